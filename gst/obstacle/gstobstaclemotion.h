/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/obstacle/gstobstacledetection.h>

G_BEGIN_DECLS

/**
 * GstObstacleMotion:
 *
 * How the camera moved since the frame before, in the vehicle's axes.
 */
typedef struct _GstObstacleMotion GstObstacleMotion;

#define GST_TYPE_OBSTACLE_MOTION (gst_obstacle_motion_get_type ())

GST_OBSTACLE_API GType gst_obstacle_motion_get_type (void);
GST_OBSTACLE_API GType gst_obstacle_motion_meta_api_get_type (void);
GST_OBSTACLE_API const GstMetaInfo *gst_obstacle_motion_meta_get_info (void);
GST_OBSTACLE_API GstObstacleMotion *gst_obstacle_motion_ref (GstObstacleMotion *self);
GST_OBSTACLE_API void gst_obstacle_motion_unref (GstObstacleMotion *self);

GST_OBSTACLE_API GstObstacleMotion *gst_obstacle_motion_from_buffer (GstBuffer *buffer);
GST_OBSTACLE_API GstObstacleStatus gst_obstacle_motion_get_status (const GstObstacleMotion *self);
GST_OBSTACLE_API gdouble gst_obstacle_motion_get_speed (const GstObstacleMotion *self);
GST_OBSTACLE_API gdouble gst_obstacle_motion_get_speed_error (const GstObstacleMotion *self);
GST_OBSTACLE_API gboolean gst_obstacle_motion_is_moving (const GstObstacleMotion *self);
GST_OBSTACLE_API void gst_obstacle_motion_get_velocity (
    const GstObstacleMotion *self, gdouble *x, gdouble *y, gdouble *z);
GST_OBSTACLE_API void gst_obstacle_motion_get_turn_rate (
    const GstObstacleMotion *self, gdouble *x, gdouble *y, gdouble *z);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstObstacleMotion, gst_obstacle_motion_unref)

G_END_DECLS
