/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstobstaclemeta-private.h"

#include "steer/steering.h"

#define STEERING(self) ((const ObSteering *) (self))

GST_OBSTACLE_DEFINE_RESULT (GstObstacleSteering, gst_obstacle_steering, FALSE)

G_STATIC_ASSERT ((int) GST_OBSTACLE_HALT_COLLISION == (int) OB_HALT_COLLISION);

/**
 * gst_obstacle_steering_from_buffer:
 * @buffer: a video buffer
 *
 * Returns: (transfer full) (nullable): the steering of @buffer, if it has one
 */
GstObstacleSteering *
gst_obstacle_steering_from_buffer (GstBuffer *buffer)
{
  return gst_obstacle_meta_get (buffer, gst_obstacle_steering_meta_api_get_type (), 0);
}

/**
 * gst_obstacle_steering_get_angle:
 * @self: a #GstObstacleSteering
 *
 * Returns: the direction to steer in; 0 in a halt
 */
gdouble
gst_obstacle_steering_get_angle (const GstObstacleSteering *self)
{
  return STEERING (self)->angle;
}

/**
 * gst_obstacle_steering_get_speed:
 * @self: a #GstObstacleSteering
 *
 * Returns: the speed to travel at; 0 in a halt
 */
gdouble
gst_obstacle_steering_get_speed (const GstObstacleSteering *self)
{
  return STEERING (self)->speed;
}

/**
 * gst_obstacle_steering_get_halt:
 * @self: a #GstObstacleSteering
 *
 * Returns: why the vehicle must halt, or %GST_OBSTACLE_HALT_NONE
 */
GstObstacleHalt
gst_obstacle_steering_get_halt (const GstObstacleSteering *self)
{
  return (GstObstacleHalt) STEERING (self)->halt;
}
