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

ObMat3
ob_mount_get_axes (const ObMount *self)
{
  double c = cos (ob_radians (self->yaw)), s = sin (ob_radians (self->yaw)),
         hand = ob_mount_get_hand (self);

  return (ObMat3){ { { c, -s * hand, 0 }, { s, c * hand, 0 }, { 0, 0, 1 } } };
}

ObPolar
ob_mount_to_polar (const ObMount *self, ObVec3 level)
{
  ObMat3 axes = ob_mount_get_axes (self);
  ObVec3 turned = ob_mat3_apply (&axes, level);
  double x = self->x + turned.x, y = self->y + turned.y;

  return (ObPolar){ sqrt (x * x + y * y), ob_degrees (atan2 (y, x)) };
}

ObVec3
ob_mount_from_polar (const ObMount *self, ObPolar place)
{
  ObMat3 to_level = ob_mat3_transpose (ob_mount_get_axes (self));

  return ob_mat3_apply (&to_level,
      (ObVec3){ place.range * cos (ob_radians (place.bearing)) - self->x,
          place.range * sin (ob_radians (place.bearing)) - self->y, 0 });
}
