/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/obstacle/obstacle-prelude.h>

G_BEGIN_DECLS

/**
 * GstObstacleDisparity:
 *
 * How far each pixel of the left view lies to the left in the right view.
 */
typedef struct _GstObstacleDisparity GstObstacleDisparity;

#define GST_TYPE_OBSTACLE_DISPARITY (gst_obstacle_disparity_get_type ())

GST_OBSTACLE_API GType gst_obstacle_disparity_get_type (void);
GST_OBSTACLE_API GType gst_obstacle_disparity_meta_api_get_type (void);
GST_OBSTACLE_API const GstMetaInfo *gst_obstacle_disparity_meta_get_info (void);
GST_OBSTACLE_API GstObstacleDisparity *gst_obstacle_disparity_ref (GstObstacleDisparity *self);
GST_OBSTACLE_API void gst_obstacle_disparity_unref (GstObstacleDisparity *self);

GST_OBSTACLE_API GstObstacleDisparity *gst_obstacle_disparity_from_buffer (GstBuffer *buffer);
GST_OBSTACLE_API void gst_obstacle_disparity_get_size (
    const GstObstacleDisparity *self, gint *width, gint *height);
GST_OBSTACLE_API gdouble gst_obstacle_disparity_get_at (
    const GstObstacleDisparity *self, gint x, gint y);
GST_OBSTACLE_API gdouble gst_obstacle_disparity_get_depth_at (
    const GstObstacleDisparity *self, gint x, gint y);
GST_OBSTACLE_API GBytes *gst_obstacle_disparity_depth_to_bytes (const GstObstacleDisparity *self);
GST_OBSTACLE_API GBytes *gst_obstacle_disparity_to_bytes (const GstObstacleDisparity *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstObstacleDisparity, gst_obstacle_disparity_unref)

G_END_DECLS
