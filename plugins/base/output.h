/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Passes one view on as a frame of its own, without copying it where downstream allows. */

#pragma once

#include "support/video.h"

#include <gst/base/gstaggregator.h>

/* Start from all zero. */
typedef struct {
  GstVideoInfo info;
  GstBufferPool *pool; /* NULL until the caps are set */
  gboolean knows_downstream, takes_video_meta;
} GstObstacleOutput;

/* Sets the caps if they change. FALSE if downstream refuses them. */
gboolean gst_obstacle_output_negotiate (
    GstObstacleOutput *self, GstAggregator *element, const GstVideoInfo *info);

/* A writable buffer with the part of `video` from (x, y) on, and its timestamps. It unmaps `video`.
 * The metas follow if the part is the whole frame. */
GstBuffer *gst_obstacle_output_take_view (GstObstacleOutput *self, GstAggregator *element,
    GstObstacleVideo *video, int x, int y, gboolean is_whole);

/* A black frame, marked as a stand-in. */
GstBuffer *gst_obstacle_output_make_blank (GstObstacleOutput *self);

void gst_obstacle_output_clear (GstObstacleOutput *self);
