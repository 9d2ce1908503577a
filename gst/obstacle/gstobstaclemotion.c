/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstobstaclemeta-private.h"

#include "motion/motion.h"

#define MOTION(self) ((const ObMotion *) (self))

GST_OBSTACLE_DEFINE_RESULT (GstObstacleMotion, gst_obstacle_motion, TRUE)

/**
 * gst_obstacle_motion_from_buffer:
 * @buffer: a video buffer
 *
 * Returns: (transfer full) (nullable): the motion of @buffer, if it has one
 */
GstObstacleMotion *
gst_obstacle_motion_from_buffer (GstBuffer *buffer)
{
  return gst_obstacle_meta_get (buffer, gst_obstacle_motion_meta_api_get_type (), 0);
}

/**
 * gst_obstacle_motion_get_status:
 * @self: a #GstObstacleMotion
 *
 * Returns: ok, no-motion for a vehicle that stands, or why the motion is not known
 */
GstObstacleStatus
gst_obstacle_motion_get_status (const GstObstacleMotion *self)
{
  return (GstObstacleStatus) ob_motion_get_rate_status (MOTION (self));
}

/**
 * gst_obstacle_motion_get_speed:
 * @self: a #GstObstacleMotion
 *
 * Returns: the speed, negative in reverse
 */
gdouble
gst_obstacle_motion_get_speed (const GstObstacleMotion *self)
{
  return MOTION (self)->speed;
}

/**
 * gst_obstacle_motion_get_speed_error:
 * @self: a #GstObstacleMotion
 *
 * Returns: the standard deviation of the speed, which is far greater while the camera's height or
 * lens is only assumed
 */
gdouble
gst_obstacle_motion_get_speed_error (const GstObstacleMotion *self)
{
  return ob_motion_get_speed_error (MOTION (self));
}

/**
 * gst_obstacle_motion_is_moving:
 * @self: a #GstObstacleMotion
 *
 * Returns: whether the camera was seen to move, be the speed known or not
 */
gboolean
gst_obstacle_motion_is_moving (const GstObstacleMotion *self)
{
  return ob_motion_is_moving (MOTION (self));
}

/**
 * gst_obstacle_motion_get_velocity:
 * @self: a #GstObstacleMotion
 * @x: (out) (optional): forwards
 * @y: (out) (optional): to the left
 * @z: (out) (optional): upwards
 */
void
gst_obstacle_motion_get_velocity (const GstObstacleMotion *self, gdouble *x, gdouble *y, gdouble *z)
{
  GST_OBSTACLE_SET_OUT (x, MOTION (self)->velocity.x);
  GST_OBSTACLE_SET_OUT (y, MOTION (self)->velocity.y);
  GST_OBSTACLE_SET_OUT (z, MOTION (self)->velocity.z);
}

/**
 * gst_obstacle_motion_get_turn_rate:
 * @self: a #GstObstacleMotion
 * @x: (out) (optional): of roll
 * @y: (out) (optional): of pitch
 * @z: (out) (optional): of yaw
 */
void
gst_obstacle_motion_get_turn_rate (
    const GstObstacleMotion *self, gdouble *x, gdouble *y, gdouble *z)
{
  GST_OBSTACLE_SET_OUT (x, MOTION (self)->turn_rate.x);
  GST_OBSTACLE_SET_OUT (y, MOTION (self)->turn_rate.y);
  GST_OBSTACLE_SET_OUT (z, MOTION (self)->turn_rate.z);
}
