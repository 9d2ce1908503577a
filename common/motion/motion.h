/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* How the camera moved from the frame before to this one. */

#pragma once

#include "tracking/ego.h"

typedef struct {
  ObResult result;
  ObStatus status; /* ok or no-motion if the rest is known */
  guint serial;    /* of the step */
  ObEgoMotion ego;
  double interval, height;
  gboolean knows_rotation; /* which it can without the ground */
  gboolean sees_ground;    /* else the distance is only carried on or given */

  /* In the vehicle's axes: m/s and degrees a second. */
  ObVec3 velocity, turn_rate;
  double speed;

  /* From which share of the frame's height on each stretch of columns shows the vehicle itself. */
  float bonnet[OB_BONNET_COLUMNS];
} ObMotion;

ObMotion *ob_motion_new (int width, int height, ObStatus status);

/* Sets the velocities from the rest, or from the camera where it gives them. */
void ob_motion_derive_velocities (ObMotion *self, const ObCamera *camera);

static inline gboolean
ob_motion_is_known (const ObMotion *self)
{
  return self->status == OB_STATUS_OK || self->status == OB_STATUS_NO_MOTION;
}

/* How many metres ahead the ground still moves by `min_parallax` pixels of `lens`, up to
 * `max_range`. */
double ob_motion_reach (
    const ObMotion *self, const ObLens *lens, double min_parallax, double max_range);

/* Whether a point, in shares of the frame, shows the vehicle itself. */
static inline gboolean
ob_motion_is_bonnet (const ObMotion *self, double x, double y)
{
  return ob_bonnet_covers (self->bonnet, x, y);
}
