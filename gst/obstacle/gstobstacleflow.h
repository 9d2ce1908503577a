/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/obstacle/gstobstacledetection.h>

G_BEGIN_DECLS

/**
 * GstObstacleFlow:
 *
 * Dense optical flow. The point at a pixel of this frame was at that pixel less its flow in the
 * frame before.
 */
typedef struct _GstObstacleFlow GstObstacleFlow;

#define GST_TYPE_OBSTACLE_FLOW (gst_obstacle_flow_get_type ())

GST_OBSTACLE_API GType gst_obstacle_flow_get_type (void);
GST_OBSTACLE_API GType gst_obstacle_flow_meta_api_get_type (void);
GST_OBSTACLE_API const GstMetaInfo *gst_obstacle_flow_meta_get_info (void);
GST_OBSTACLE_API GstObstacleFlow *gst_obstacle_flow_ref (GstObstacleFlow *self);
GST_OBSTACLE_API void gst_obstacle_flow_unref (GstObstacleFlow *self);

GST_OBSTACLE_API GstObstacleFlow *gst_obstacle_flow_from_buffer (GstBuffer *buffer);
GST_OBSTACLE_API void gst_obstacle_flow_get_size (
    const GstObstacleFlow *self, gint *width, gint *height);
GST_OBSTACLE_API GstObstacleStatus gst_obstacle_flow_get_status (const GstObstacleFlow *self);
GST_OBSTACLE_API gboolean gst_obstacle_flow_get_at (
    const GstObstacleFlow *self, gint x, gint y, gdouble *u, gdouble *v, gdouble *confidence);
GST_OBSTACLE_API GBytes *gst_obstacle_flow_to_bytes (const GstObstacleFlow *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstObstacleFlow, gst_obstacle_flow_unref)

G_END_DECLS
