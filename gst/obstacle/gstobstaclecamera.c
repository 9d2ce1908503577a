/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstobstaclemeta-private.h"

#include "camera/camera.h"

#define CAMERA(self) ((const ObCamera *) (self))

GST_OBSTACLE_DEFINE_RESULT (GstObstacleCamera, gst_obstacle_camera, TRUE)

/**
 * gst_obstacle_camera_from_buffer:
 * @buffer: a video buffer
 *
 * Returns: (transfer full) (nullable): the camera of @buffer, if it has one
 */
GstObstacleCamera *
gst_obstacle_camera_from_buffer (GstBuffer *buffer)
{
  return gst_obstacle_meta_get (buffer, gst_obstacle_camera_meta_api_get_type (), 0);
}

/**
 * gst_obstacle_camera_is_calibrated:
 * @self: a #GstObstacleCamera
 *
 * Returns: %FALSE if the field of view, the height or the baseline had to be assumed
 */
gboolean
gst_obstacle_camera_is_calibrated (const GstObstacleCamera *self)
{
  return CAMERA (self)->assumptions == 0;
}

/**
 * gst_obstacle_camera_get_intrinsics:
 * @self: a #GstObstacleCamera
 * @fx: (out) (optional): the focal length in pixel widths
 * @fy: (out) (optional): the focal length in pixel heights
 * @cx: (out) (optional): the column of the optical axis
 * @cy: (out) (optional): the row of the optical axis
 *
 * Pixel centres lie at whole numbers.
 */
void
gst_obstacle_camera_get_intrinsics (
    const GstObstacleCamera *self, gdouble *fx, gdouble *fy, gdouble *cx, gdouble *cy)
{
  GST_OBSTACLE_SET_OUT (fx, CAMERA (self)->lens.fx);
  GST_OBSTACLE_SET_OUT (fy, CAMERA (self)->lens.fy);
  GST_OBSTACLE_SET_OUT (cx, CAMERA (self)->lens.cx);
  GST_OBSTACLE_SET_OUT (cy, CAMERA (self)->lens.cy);
}

/**
 * gst_obstacle_camera_get_baseline:
 * @self: a #GstObstacleCamera
 *
 * Returns: the distance between the two cameras, or 0 with one
 */
gdouble
gst_obstacle_camera_get_baseline (const GstObstacleCamera *self)
{
  return CAMERA (self)->baseline;
}
