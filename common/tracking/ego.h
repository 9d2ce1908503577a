/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The geometry of a camera that moves over flat ground, between two of its frames. */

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

static inline ObVec3
ob_ego_travel (const ObEgoMotion *self)
{
  return ob_vec3_scale (self->heading, self->distance);
}

/* The motion over two steps in a row. */
ObEgoMotion ob_ego_compose (const ObEgoMotion *first, const ObEgoMotion *second);

/* Where the frame before showed each pixel of this one, if it lies on the ground or far away. */
ObHomography ob_ego_ground_map (const ObEgoMotion *self, const ObLens *lens);
ObHomography ob_ego_distant_map (const ObEgoMotion *self, const ObLens *lens);

/* The direction of travel in this frame's axes. The heading is a chord, in those of the frame
 * before: on an arc it is half way round the turn, but pitching and rolling leave it alone. */
ObVec3 ob_ego_tangent (const ObEgoMotion *self);
void ob_ego_set_tangent (ObEgoMotion *self, ObVec3 tangent);

/* The pixels by which the point at `at` was displaced, for each of its depths that the camera has
 * since travelled along `heading`. That is the direction of its epipolar line. */
static inline ObPoint
ob_ego_find_line (ObVec3 heading, const ObLens *lens, ObPoint at)
{
  return (ObPoint){ (float) (lens->fx * heading.x - (at.x - lens->cx) * heading.z),
    (float) (lens->fy * heading.y - (at.y - lens->cy) * heading.z) };
}

/* A camera that stands, with these axes. */
static inline ObEgoMotion
ob_ego_at_rest (ObVec3 heading, ObVec3 up)
{
  return (ObEgoMotion){ ob_mat3_identity (), heading, 0, up };
}

/* The row of the horizon in column `x`. */
static inline double
ob_horizon_row (ObVec3 up, const ObLens *lens, double x)
{
  return lens->cy + lens->fy * (up.x * (x - lens->cx) / lens->fx + up.z) / MAX (-up.y, 1e-3);
}

/* The first row of a picture that reaches under it. */
static inline int
ob_horizon_find_top (ObVec3 up, const ObLens *lens, int width, int height)
{
  double row = MIN (ob_horizon_row (up, lens, 0), ob_horizon_row (up, lens, width));

  return (int) ob_clamp (row, 0, height);
}
