/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* How the camera moved from the frame before to this one. */

#pragma once

#include "camera/view.h"
#include "image/warp.h"

/* In optical axes. A still point X of this frame was at rotation X + travel in the frame before,
 * with lengths in camera heights. */
typedef struct {
  ObMat3 rotation;
  ObVec3 heading;  /* a unit vector */
  double distance; /* along it; negative in reverse */
  ObVec3 up;       /* the ground's normal in this frame */
} ObEgoMotion;

#define OB_BONNET_COLUMNS 64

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
  return y >= self->bonnet[(int) CLAMP (x * OB_BONNET_COLUMNS, 0, OB_BONNET_COLUMNS - 1)];
}

static inline ObVec3
ob_ego_travel (const ObEgoMotion *self)
{
  return ob_vec3_scale (self->heading, self->distance);
}

/* Where the frame before showed each pixel of this one, if it lies on the ground or far away. */
ObHomography ob_ego_ground_map (const ObEgoMotion *self, const ObLens *lens);
ObHomography ob_ego_distant_map (const ObEgoMotion *self, const ObLens *lens);

/* The row of the horizon in column `x`. */
static inline double
ob_horizon_row (ObVec3 up, const ObLens *lens, double x)
{
  return lens->cy + lens->fy * (up.x * (x - lens->cx) / lens->fx + up.z) / MAX (-up.y, 1e-3);
}
