/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The base of elements that join the streams of several cameras by running time, and pass on that
 * of the main one. When a live main camera stops, blank frames can stand in for it. */

#pragma once

#include "base/core.h"
#include "base/output.h"
#include "support/beat.h"

#include <gst/base/gstaggregator.h>

#define GST_TYPE_OBSTACLE_JOINER (gst_obstacle_joiner_get_type ())
#define GST_TYPE_OBSTACLE_JOINER_PAD (gst_obstacle_joiner_pad_get_type ())
#define GST_OBSTACLE_JOINER(object) ((GstObstacleJoiner *) (object))
#define GST_OBSTACLE_JOINER_GET_CLASS(object) \
  ((GstObstacleJoinerClass *) G_OBJECT_GET_CLASS (object))
#define GST_OBSTACLE_JOINER_PAD(object) ((GstObstacleJoinerPad *) (object))

typedef struct {
  GstAggregatorPad parent;

  GThread *feeder;          /* that started its stream; under the element's object lock */
  atomic_bool is_cut;       /* its next frame does not follow from the last */
  atomic_bool is_closed;    /* the output has ended, so its frames are refused */
  atomic_bool owes_latency; /* the pipeline's was worked out without this pad's */

  GstVideoInfo info; /* belongs to the element's streaming thread */
} GstObstacleJoinerPad;

typedef struct {
  GstAggregatorPadClass parent_class;
} GstObstacleJoinerPadClass;

typedef struct {
  GstAggregator parent;
  GstObstacleJoinerPad *main_pad;

  /* Under the object lock: the latency is raised because one thread feeds several pads. */
  gboolean has_lead;

  /* The rest belongs to the streaming thread. */
  GstObstacleCore core;
  GstObstacleOutput output;
  GstSegment segment;   /* that was last sent */
  GstObstacleBeat beat; /* of the main camera */
  GstClockTime latency; /* that was last reported */
} GstObstacleJoiner;

typedef struct {
  GstAggregatorClass parent_class;

  /* In place of the aggregator's `aggregate`. */
  GstFlowReturn (*join) (GstAggregator *aggregator, gboolean timeout);

  /* Before a gap of the main camera goes on: sets the caps, and takes the other cameras' gaps, and
   * what else of theirs is of no use from that running time on. */
  GstFlowReturn (*begin_gap) (GstObstacleJoiner *self, GstClockTime time);

  /*< private >*/
  const char *main_name;
  gboolean keeps_size;
} GstObstacleJoinerClass;

GType gst_obstacle_joiner_get_type (void);
GType gst_obstacle_joiner_pad_get_type (void);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstObstacleJoiner, gst_object_unref)
G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstObstacleJoinerPad, gst_object_unref)

/* Adds the templates. The other cameras' pads are on request, and their name may hold a %u. Unless
 * the element `keeps_size`, its frames may be a part of the main camera's. */
void gst_obstacle_joiner_class_add_pads (gpointer klass, const char *main_name,
    const char *other_name, GType pad_type, gboolean keeps_size);

gboolean gst_obstacle_joiner_is_live (GstObstacleJoiner *self);

/* What the element adds by waiting for other cameras, besides its work. */
void gst_obstacle_joiner_report_latency (GstObstacleJoiner *self, GstClockTime waiting);

/* When the next stand-in is due, less the latency. None until a frame has gone on. */
GstClockTime gst_obstacle_joiner_get_stand_in_time (const GstObstacleJoiner *self);

/* An empty buffer with the timestamps of the stand-in for `time`. */
GstBuffer *gst_obstacle_joiner_stand_in (GstObstacleJoiner *self, GstClockTime time);

/* Drops the main camera's oldest frame, of `time`, if a stand-in has taken its place. */
gboolean gst_obstacle_joiner_drop_overtaken (GstObstacleJoiner *self, GstClockTime time);

/* Takes that frame off its pad. */
void gst_obstacle_joiner_take_frame (GstObstacleJoiner *self, GstClockTime time);

/* Whether the main camera has been flushed or has started a new stream since the last call. */
gboolean gst_obstacle_joiner_take_cut (GstObstacleJoiner *self);

/* Call before the work on a frame or a stand-in. Returns FALSE if it is too late, and skipped. */
gboolean gst_obstacle_joiner_admit (
    GstObstacleJoiner *self, GstBuffer *frame, gboolean is_analysed);

/* Ends the job, and pushes `out`, which is writable. */
GstFlowReturn gst_obstacle_joiner_finish (
    GstObstacleJoiner *self, GstObstacleJob *job, GstBuffer *out);

/* The base class makes empty buffers of gap events. */
gboolean gst_obstacle_is_gap (GstBuffer *buffer);

/* A reference to the oldest frame on the pad that has a picture, or NULL. A stand-in from upstream
 * counts as one if it `takes_stand_ins`. */
GstBuffer *gst_obstacle_pad_peek_frame (GstObstacleJoinerPad *pad, gboolean takes_stand_ins);

/* None if `buffer` is NULL or has no time. */
GstClockTime gst_obstacle_pad_get_running_time (GstObstacleJoinerPad *pad, GstBuffer *buffer);

GstSegment gst_obstacle_pad_get_segment (GstObstacleJoinerPad *pad);
