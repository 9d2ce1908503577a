/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "motion/motion.h"

static void
rescale (gpointer copy, double scale_x, double scale_y)
{
  const ObMotion *self = copy;

  if (self->mask.cells)
    ob_plane_ref (self->mask.cells);
  if (self->tracks)
    ob_result_ref (self->tracks);
}

static void
clear (gpointer data)
{
  ObMotion *self = data;

  ob_plane_clear (&self->mask.cells);
  g_clear_pointer (&self->tracks, ob_result_unref);
}

ObMotion *
ob_motion_new (int width, int height, ObStatus status)
{
  static const ObResultClass klass = { sizeof (ObMotion), rescale, clear };
  ObMotion *self = ob_result_new (&klass, width, height);

  self->status = status;
  self->velocity = self->turn_rate = (ObVec3){ NAN, NAN, NAN };
  self->speed = self->likely_speed = self->distance_error = NAN;
  self->is_timed = TRUE;
  return self;
}

void
ob_motion_derive_velocities (ObMotion *self, const ObCamera *camera)
{
  ObView view =
      ob_view_new (camera->lens, ob_pose_from_up (self->ego.up, self->height), camera->mount);
  ObMat3 to_vehicle = ob_mat3_multiply (ob_mount_get_axes (&camera->mount), view.to_level);
  ObVec3 turn = ob_vec3_scale (
      ob_mat3_to_rotation_vector (&self->ego.rotation), ob_mount_get_hand (&camera->mount));
  ObVec3 travel = ob_vec3_scale (ob_ego_tangent (&self->ego), self->steady_distance);
  ObVec3 velocity =
      ob_vec3_scale (ob_mat3_apply (&to_vehicle, travel), self->height / self->interval);

  if (!self->is_timed)
    return;
  self->turn_rate =
      ob_vec3_scale (ob_mat3_apply (&to_vehicle, turn), ob_degrees (1) / self->interval);
  self->turn_rate.z = ob_known_or (camera->yaw_rate, self->turn_rate.z);
  if (ob_motion_is_known_or_coasts (self))
    self->likely_speed =
        ob_known_or (camera->speed, copysign (ob_vec3_length (velocity), velocity.x));
  if (ob_motion_is_known (self)) {
    self->velocity = velocity;
    self->speed = self->likely_speed;
  }
}
