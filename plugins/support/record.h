/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The record of a frame: the fields of its JSON line and of its bus message. */

#pragma once

#include "payload/stamp.h"

#include <gst/video/video.h>

/* Start from all zero. */
typedef struct {
  guint64 frames;
  GstClockTime replay_offset; /* of the recorded timestamps from the buffers'; it may wrap */
  gboolean knows_liveness, is_live;
} GstObstacleRecorder;

/* Counts a frame for which no record is made. */
static inline void
gst_obstacle_recorder_skip (GstObstacleRecorder *self)
{
  self->frames++;
}

/* Of the frame whose record comes next. */
ObStamp *gst_obstacle_recorder_stamp (
    GstObstacleRecorder *self, GstPad *sinkpad, const GstSegment *segment, GstBuffer *buffer);

/* Everything that `buffer` holds. Unknown numbers are NaN and unknown strings NULL. */
GstStructure *gst_obstacle_recorder_describe (GstObstacleRecorder *self, GstPad *sinkpad,
    const GstSegment *segment, const GstVideoInfo *info, GstBuffer *buffer);
