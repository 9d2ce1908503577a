/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "motion/motion.h"

ObMotion *
ob_motion_new (int width, int height, ObStatus status)
{
  static const ObResultClass klass = { sizeof (ObMotion), NULL, NULL };
  ObMotion *self = ob_result_new (&klass, width, height);

  self->status = status;
  self->velocity = self->turn_rate = (ObVec3){ NAN, NAN, NAN };
  self->speed = NAN;
  for (int i = 0; i < OB_BONNET_COLUMNS; i++)
    self->bonnet[i] = 2;
  return self;
}

void
ob_motion_derive_velocities (ObMotion *self, const ObCamera *camera)
{
  ObView view =
      ob_view_new (camera->lens, ob_pose_from_up (self->ego.up, self->height), camera->mount);
  ObMat3 to_vehicle = ob_mat3_multiply (
      ob_mat3_rotation ((ObVec3){ 0, 0, ob_radians (camera->mount.yaw) }), view.to_level);
  ObVec3 turn = ob_mat3_to_rotation_vector (&self->ego.rotation);
  /* The travel is a chord, in the axes of the frame before; half the turn makes it a tangent. */
  ObMat3 half_back = ob_mat3_rotation (ob_vec3_scale (turn, -0.5));
  ObVec3 travel = ob_mat3_apply (&half_back, ob_ego_travel (&self->ego));

  self->velocity =
      ob_vec3_scale (ob_mat3_apply (&to_vehicle, travel), self->height / self->interval);
  self->turn_rate =
      ob_vec3_scale (ob_mat3_apply (&to_vehicle, turn), ob_degrees (1) / self->interval);
  self->speed =
      ob_known_or (camera->speed, copysign (ob_vec3_length (self->velocity), self->velocity.x));
  self->turn_rate.z = ob_known_or (camera->yaw_rate, self->turn_rate.z);
}

double
ob_motion_reach (const ObMotion *self, const ObLens *lens, double min_parallax, double max_range)
{
  double heights = sqrt (lens->fy * fabs (self->ego.distance) / min_parallax);

  return self->status == OB_STATUS_NO_MOTION ? max_range
                                             : MIN (max_range, self->height * MAX (heights, 1));
}
