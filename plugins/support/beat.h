/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Learns how often a camera's frames really come, and gives the times of the stand-ins that follow
 * when they stop. All times are running times. */

#pragma once

#include <gst/gst.h>

#define GST_OBSTACLE_BEAT_GAPS 8

/* Start with gst_obstacle_beat_reset(). */
typedef struct {
  GstClockTime nominal;   /* the frame time in the caps, or 0; the owner sets it */
  GstClockTime last_time; /* of the latest frame or stand-in that went on */
  gboolean is_stopped;    /* that was a stand-in */

  /*< private >*/
  GstClockTime frame_time; /* of the latest frame, even if it was overtaken */
  GstClockTime gaps[GST_OBSTACLE_BEAT_GAPS];
  guint64 n_gaps;
} GstObstacleBeat;

/* Forgets the frames, but not the caps. */
void gst_obstacle_beat_reset (GstObstacleBeat *self);

/* Whether a stand-in has taken the place of the frame of `time`, which must then be dropped. */
gboolean gst_obstacle_beat_is_overtaken (const GstObstacleBeat *self, GstClockTime time);

/* Call once for each frame, overtaken or not. `waited` is for how long it was awaited, or 0; behind
 * a slow element that is longer than the timestamps say. */
void gst_obstacle_beat_add_frame (GstObstacleBeat *self, GstClockTime time, GstClockTime waited);
void gst_obstacle_beat_add_stand_in (GstObstacleBeat *self, GstClockTime time);

/* From frame to frame; never 0. */
GstClockTime gst_obstacle_beat_get_period (const GstObstacleBeat *self);

/* The silence after which the camera counts as stopped: `periods`, or more if it is unsteady. */
GstClockTime gst_obstacle_beat_get_patience (const GstObstacleBeat *self, guint periods);

/* The time of the next stand-in, with that patience. None if nothing has gone on yet. */
GstClockTime gst_obstacle_beat_get_next_time (const GstObstacleBeat *self, guint periods);
