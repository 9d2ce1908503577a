/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tracking/ego.h"

static ObHomography
to_pixels (ObMat3 map, const ObLens *lens)
{
  ObMat3 lift = { { { 1 / lens->fx, 0, -lens->cx / lens->fx },
      { 0, 1 / lens->fy, -lens->cy / lens->fy }, { 0, 0, 1 } } };

  return ob_homography_from_matrix (
      ob_mat3_multiply (ob_mat3_multiply (ob_lens_to_matrix (lens), map), lift));
}

ObEgoMotion
ob_ego_compose (const ObEgoMotion *first, const ObEgoMotion *second)
{
  ObVec3 travel =
      ob_vec3_add (ob_mat3_apply (&first->rotation, ob_ego_travel (second)), ob_ego_travel (first));
  double distance = copysign (ob_vec3_length (travel), ob_vec3_dot (travel, first->heading));

  return (ObEgoMotion){ ob_mat3_multiply (first->rotation, second->rotation),
    distance != 0 ? ob_vec3_scale (travel, 1 / distance) : first->heading, distance, second->up };
}

/* On the ground up . X is -1, so the travel can be written as -travel (up . X). */
ObHomography
ob_ego_ground_map (const ObEgoMotion *self, const ObLens *lens)
{
  ObVec3 t = ob_ego_travel (self);
  const double travel[3] = { t.x, t.y, t.z }, up[3] = { self->up.x, self->up.y, self->up.z };
  ObMat3 map = self->rotation;

  for (int i = 0; i < 9; i++)
    map.m[i / 3][i % 3] -= travel[i / 3] * up[i % 3];
  return to_pixels (map, lens);
}

ObHomography
ob_ego_distant_map (const ObEgoMotion *self, const ObLens *lens)
{
  return to_pixels (self->rotation, lens);
}

static ObMat3
tangent_to_chord (const ObEgoMotion *self)
{
  double yaw = ob_vec3_dot (ob_mat3_to_rotation_vector (&self->rotation), self->up);

  return ob_mat3_multiply (self->rotation, ob_mat3_rotation (ob_vec3_scale (self->up, -yaw / 2)));
}

ObVec3
ob_ego_tangent (const ObEgoMotion *self)
{
  ObMat3 to_tangent = ob_mat3_transpose (tangent_to_chord (self));

  return ob_mat3_apply (&to_tangent, self->heading);
}

void
ob_ego_set_tangent (ObEgoMotion *self, ObVec3 tangent)
{
  ObMat3 to_chord = tangent_to_chord (self);

  self->heading = ob_mat3_apply (&to_chord, tangent);
}
