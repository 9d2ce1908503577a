/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Between pixels and the ground.
 *
 * Optical axes: x right, y down, z along the view. Level axes: x along the ground the way the
 * camera faces, y left, z up, from the ground under the camera. */

#pragma once

#include "camera/camera.h"

typedef struct {
  ObLens lens;
  ObMat3 to_level; /* from optical axes */
  double height;
  ObMount mount;
} ObView;

/* A place on the ground as seen from the vehicle's origin: metres, and degrees to the left. */
typedef struct {
  double range, bearing;
} ObPolar;

ObView ob_view_new (ObLens lens, ObPose pose, ObMount mount);

/* Straight up, in optical axes. */
ObVec3 ob_pose_up (ObPose pose);
ObPose ob_pose_from_up (ObVec3 up, double height);

static inline ObVec3
ob_view_get_up (const ObView *self)
{
  return ob_mat3_row (&self->to_level, 2);
}

/* A pixel's ray in optical axes, with a depth of 1. */
static inline ObVec3
ob_lens_ray (const ObLens *lens, double x, double y)
{
  return (ObVec3){ (x - lens->cx) / lens->fx, (y - lens->cy) / lens->fy, 1 };
}

/* The reverse, in homogeneous coordinates. */
static inline ObMat3
ob_lens_to_matrix (const ObLens *lens)
{
  return (ObMat3){ { { lens->fx, 0, lens->cx }, { 0, lens->fy, lens->cy }, { 0, 0, 1 } } };
}

/* A pixel's ray in level axes. */
static inline ObVec3
ob_view_ray (const ObView *self, double x, double y)
{
  return ob_mat3_apply (&self->to_level, ob_lens_ray (&self->lens, x, y));
}

/* The point `depth` along a pixel's ray, in level axes. */
static inline ObVec3
ob_view_point (const ObView *self, double x, double y, double depth)
{
  return ob_vec3_add (
      ob_vec3_scale (ob_view_ray (self, x, y), depth), (ObVec3){ 0, 0, self->height });
}

/* The pixel of a point in level axes; FALSE if it is behind the camera. */
static inline gboolean
ob_view_project (const ObView *self, ObVec3 point, double *x, double *y)
{
  const double (*m)[3] = self->to_level.m;
  double up = point.z - self->height;
  double depth = m[0][2] * point.x + m[1][2] * point.y + m[2][2] * up;

  if (!(depth > 1e-3))
    return FALSE;
  *x = self->lens.cx +
      self->lens.fx * (m[0][0] * point.x + m[1][0] * point.y + m[2][0] * up) / depth;
  *y = self->lens.cy +
      self->lens.fy * (m[0][1] * point.x + m[1][1] * point.y + m[2][1] * up) / depth;
  return TRUE;
}

/* 1, or -1 if what lies to the left in level axes is really to the right. */
static inline double
ob_mount_get_hand (const ObMount *self)
{
  return self->is_mirrored ? -1 : 1;
}

/* Takes a direction from level axes to the vehicle's. */
ObMat3 ob_mount_get_axes (const ObMount *self);

ObPolar ob_mount_to_polar (const ObMount *self, ObVec3 level);
ObVec3 ob_mount_from_polar (const ObMount *self, ObPolar place);
