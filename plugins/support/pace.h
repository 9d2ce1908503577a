/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Keeps a live stream's latency bounded, and measures what an element adds to it. Frames of a
 * source that is not live are never skipped. */

#pragma once

#include <gst/gst.h>
#include <stdatomic.h>

/* Start from all zero. */
typedef struct {
  /* How long the work on a frame is reported to take; any thread may read it. */
  _Atomic GstClockTime latency;

  /* What upstream said, as of the latest frame. */
  gboolean is_live;
  GstClockTime upstream_latency;

  /*< private >*/
  gint64 asked_at, started_at, finished_at, passed_at; /* monotonic microseconds */
  double usual_work;                                   /* microseconds */
  guint64 processed, skipped;
} GstObstaclePace;

typedef struct {
  GstPad *sinkpad;
  const GstSegment *segment;
  GstBuffer *buffer;
  GstClockTime period;
  GstClockTime waited;  /* that the element itself may have held the frame back */
  gboolean is_analysed; /* upstream has spent time on it already */
} GstObstacleArrival;

/* Forgets the stream. Another thread may be reading the latency meanwhile. */
void gst_obstacle_pace_reset (GstObstaclePace *self);

/* Call as a frame arrives. Returns TRUE, with a QoS message, if it should be skipped. */
gboolean gst_obstacle_pace_should_skip (GstObstaclePace *self, const GstObstacleArrival *arrival);

/* Call when the work on it is done. Returns TRUE if the latency has grown. */
gboolean gst_obstacle_pace_finish_work (GstObstaclePace *self);

/* Call when downstream has taken it. */
static inline void
gst_obstacle_pace_rest (GstObstaclePace *self)
{
  self->finished_at = g_get_monotonic_time ();
}
