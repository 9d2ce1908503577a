/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/obstacle/obstacle-prelude.h>

G_BEGIN_DECLS

/**
 * GstObstacleHalt:
 * @GST_OBSTACLE_HALT_NONE: it need not
 * @GST_OBSTACLE_HALT_BLIND: no detector can see the way ahead
 * @GST_OBSTACLE_HALT_TOO_CLOSE: an obstacle is within the halt range
 * @GST_OBSTACLE_HALT_BLOCKED: no direction is free far enough
 * @GST_OBSTACLE_HALT_COLLISION: something on a collision course arrives too soon
 *
 * Why the vehicle must halt. Later releases may add reasons.
 */
typedef enum {
  GST_OBSTACLE_HALT_NONE,
  GST_OBSTACLE_HALT_BLIND,
  GST_OBSTACLE_HALT_TOO_CLOSE,
  GST_OBSTACLE_HALT_BLOCKED,
  GST_OBSTACLE_HALT_COLLISION,
} GstObstacleHalt;

/**
 * GstObstacleSteering:
 *
 * A command for the vehicle.
 */
typedef struct _GstObstacleSteering GstObstacleSteering;

#define GST_TYPE_OBSTACLE_STEERING (gst_obstacle_steering_get_type ())

GST_OBSTACLE_API GType gst_obstacle_steering_get_type (void);
GST_OBSTACLE_API GType gst_obstacle_steering_meta_api_get_type (void);
GST_OBSTACLE_API const GstMetaInfo *gst_obstacle_steering_meta_get_info (void);
GST_OBSTACLE_API GstObstacleSteering *gst_obstacle_steering_ref (GstObstacleSteering *self);
GST_OBSTACLE_API void gst_obstacle_steering_unref (GstObstacleSteering *self);

GST_OBSTACLE_API GstObstacleSteering *gst_obstacle_steering_from_buffer (GstBuffer *buffer);
GST_OBSTACLE_API gdouble gst_obstacle_steering_get_angle (const GstObstacleSteering *self);
GST_OBSTACLE_API gdouble gst_obstacle_steering_get_speed (const GstObstacleSteering *self);
GST_OBSTACLE_API GstObstacleHalt gst_obstacle_steering_get_halt (const GstObstacleSteering *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstObstacleSteering, gst_obstacle_steering_unref)

G_END_DECLS
