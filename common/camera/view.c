/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "camera/view.h"

ObView
ob_view_new (ObLens lens, ObPose pose, ObMount mount)
{
  static const ObMat3 optical_to_body = { { { 0, 0, 1 }, { -1, 0, 0 }, { 0, -1, 0 } } };
  ObMat3 pitch = ob_mat3_rotation ((ObVec3){ 0, ob_radians (pose.pitch), 0 });
  ObMat3 roll = ob_mat3_rotation ((ObVec3){ ob_radians (pose.roll), 0, 0 });

  return (ObView){ lens, ob_mat3_multiply (ob_mat3_multiply (pitch, roll), optical_to_body),
    pose.height, mount };
}

ObVec3
ob_pose_up (ObPose pose)
{
  double pitch = ob_radians (pose.pitch), roll = ob_radians (pose.roll);

  return (ObVec3){ -cos (pitch) * sin (roll), -cos (pitch) * cos (roll), -sin (pitch) };
}

ObPose
ob_pose_from_up (ObVec3 up, double height)
{
  return (ObPose){ height, ob_degrees (atan2 (-up.z, hypot (up.x, up.y))),
    ob_degrees (atan2 (-up.x, -up.y)) };
}

gboolean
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

ObPolar
ob_mount_to_polar (const ObMount *self, ObVec3 level)
{
  double c = cos (ob_radians (self->yaw)), s = sin (ob_radians (self->yaw));
  double x = self->x + c * level.x - s * level.y, y = self->y + s * level.x + c * level.y;

  return (ObPolar){ sqrt (x * x + y * y), ob_degrees (atan2 (y, x)) };
}

ObVec3
ob_mount_from_polar (const ObMount *self, ObPolar place)
{
  double c = cos (ob_radians (self->yaw)), s = sin (ob_radians (self->yaw));
  double x = place.range * cos (ob_radians (place.bearing)) - self->x;
  double y = place.range * sin (ob_radians (place.bearing)) - self->y;

  return (ObVec3){ c * x + s * y, c * y - s * x, 0 };
}
