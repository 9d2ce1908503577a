/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/obstacle/obstacle-prelude.h>

G_BEGIN_DECLS

/**
 * GstObstacleCamera:
 *
 * The camera that took a frame: the left one, if there are two.
 */
typedef struct _GstObstacleCamera GstObstacleCamera;

#define GST_TYPE_OBSTACLE_CAMERA (gst_obstacle_camera_get_type ())

GST_OBSTACLE_API GType gst_obstacle_camera_get_type (void);
GST_OBSTACLE_API GType gst_obstacle_camera_meta_api_get_type (void);
GST_OBSTACLE_API const GstMetaInfo *gst_obstacle_camera_meta_get_info (void);
GST_OBSTACLE_API GstObstacleCamera *gst_obstacle_camera_ref (GstObstacleCamera *self);
GST_OBSTACLE_API void gst_obstacle_camera_unref (GstObstacleCamera *self);

GST_OBSTACLE_API GstObstacleCamera *gst_obstacle_camera_from_buffer (GstBuffer *buffer);
GST_OBSTACLE_API gboolean gst_obstacle_camera_is_calibrated (const GstObstacleCamera *self);
GST_OBSTACLE_API void gst_obstacle_camera_get_intrinsics (
    const GstObstacleCamera *self, gdouble *fx, gdouble *fy, gdouble *cx, gdouble *cy);
GST_OBSTACLE_API gdouble gst_obstacle_camera_get_baseline (const GstObstacleCamera *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstObstacleCamera, gst_obstacle_camera_unref)

G_END_DECLS
