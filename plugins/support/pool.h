/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Pools of frames in the default layout. Their memory starts as zeros, so the bytes that no pixel
 * covers, such as the padding of a row, never take old heap contents into a file or a socket. */

#pragma once

#include <gst/video/video.h>

/* An active one. */
GstBufferPool *gst_obstacle_pool_new (const GstVideoInfo *info);

/* A buffer that is mapped for writing as `frame`, or NULL. */
GstBuffer *gst_obstacle_pool_acquire_mapped (
    GstBufferPool *pool, const GstVideoInfo *info, GstVideoFrame *frame);

/* Says on the bus that an output frame cannot be allocated or mapped. Returns GST_FLOW_ERROR. */
GstFlowReturn gst_obstacle_post_output_error (gpointer element);

void gst_obstacle_pool_clear (GstBufferPool **pool);

/* Makes an allocation query choose such a pool, whatever downstream offered. */
void gst_obstacle_choose_plain_pool (GstQuery *query, const GstVideoInfo *info);

/* The same, unless downstream offered a pool of its own. */
void gst_obstacle_default_to_plain_pool (GstQuery *query, const GstVideoInfo *info);
