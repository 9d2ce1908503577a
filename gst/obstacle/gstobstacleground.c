/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstobstaclemeta-private.h"

#include "camera/ground.h"

#define GROUND(self) ((const ObGround *) (self))

GST_OBSTACLE_DEFINE_RESULT (GstObstacleGround, gst_obstacle_ground, TRUE)

/**
 * gst_obstacle_ground_from_buffer:
 * @buffer: a video buffer
 *
 * Returns: (transfer full) (nullable): the ground of @buffer, if it has one
 */
GstObstacleGround *
gst_obstacle_ground_from_buffer (GstBuffer *buffer)
{
  return gst_obstacle_meta_get (buffer, gst_obstacle_ground_meta_api_get_type (), 0);
}

/**
 * gst_obstacle_ground_get_height:
 * @self: a #GstObstacleGround
 *
 * Returns: the camera's height over the ground
 */
gdouble
gst_obstacle_ground_get_height (const GstObstacleGround *self)
{
  return GROUND (self)->terrain.pose.height;
}

/**
 * gst_obstacle_ground_get_pitch:
 * @self: a #GstObstacleGround
 *
 * Returns: the camera's pitch against the ground, positive looking down
 */
gdouble
gst_obstacle_ground_get_pitch (const GstObstacleGround *self)
{
  return GROUND (self)->terrain.pose.pitch;
}

/**
 * gst_obstacle_ground_get_roll:
 * @self: a #GstObstacleGround
 *
 * Returns: the camera's roll against the ground, positive with its right side down
 */
gdouble
gst_obstacle_ground_get_roll (const GstObstacleGround *self)
{
  return GROUND (self)->terrain.pose.roll;
}

/**
 * gst_obstacle_ground_get_rise:
 * @self: a #GstObstacleGround
 * @distance: along the ground, the way that the camera faces
 *
 * Returns: how far the ground there lies above the plane under the camera
 */
gdouble
gst_obstacle_ground_get_rise (const GstObstacleGround *self, gdouble distance)
{
  return isnan (distance) ? NAN : ob_terrain_rise (&GROUND (self)->terrain, distance);
}
