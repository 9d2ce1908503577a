/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/obstacle/obstacle-prelude.h>

G_BEGIN_DECLS

/**
 * GstObstacleGround:
 *
 * The ground under and ahead of the camera.
 */
typedef struct _GstObstacleGround GstObstacleGround;

#define GST_TYPE_OBSTACLE_GROUND (gst_obstacle_ground_get_type ())

GST_OBSTACLE_API GType gst_obstacle_ground_get_type (void);
GST_OBSTACLE_API GType gst_obstacle_ground_meta_api_get_type (void);
GST_OBSTACLE_API const GstMetaInfo *gst_obstacle_ground_meta_get_info (void);
GST_OBSTACLE_API GstObstacleGround *gst_obstacle_ground_ref (GstObstacleGround *self);
GST_OBSTACLE_API void gst_obstacle_ground_unref (GstObstacleGround *self);

GST_OBSTACLE_API GstObstacleGround *gst_obstacle_ground_from_buffer (GstBuffer *buffer);
GST_OBSTACLE_API gdouble gst_obstacle_ground_get_height (const GstObstacleGround *self);
GST_OBSTACLE_API gdouble gst_obstacle_ground_get_pitch (const GstObstacleGround *self);
GST_OBSTACLE_API gdouble gst_obstacle_ground_get_roll (const GstObstacleGround *self);
GST_OBSTACLE_API gdouble gst_obstacle_ground_get_rise (
    const GstObstacleGround *self, gdouble distance);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstObstacleGround, gst_obstacle_ground_unref)

G_END_DECLS
