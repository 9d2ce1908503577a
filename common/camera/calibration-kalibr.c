/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Kalibr's chain of cameras, and the poses against an IMU or a body of OpenVINS and EuRoC. */

#include "camera/calibration-formats.h"

#define TO_BODY "T_BS|T_imu_cam"
#define FROM_BODY "T_cam_imu"

static gboolean
read_transform (const ObKeys *keys, const char *names, ObTransform *transform)
{
  double t[16] = { 0 };
  int count = ob_keys_read_up_to (keys, names, "", t, 16);

  if (count != 12 && count != 16)
    return count >= 0 && ob_keys_fail (keys, names, "", "has %d numbers, not 16", count);
  if (t[12] != 0 || t[13] != 0 || t[14] != 0)
    return ob_keys_fail (
        keys, names, "", "seems to be transposed: its last row should be 0, 0, 0, 1");
  transform->translation = (ObVec3){ t[3], t[7], t[11] };
  return ob_calibration_to_rotation (t, 4, &transform->rotation) ||
      ob_keys_fail (keys, names, "", "does not hold a rotation");
}

static gboolean
read_pose (const ObKeys *keys, ObTransform *pose)
{
  if (ob_keys_find (keys, TO_BODY, ""))
    return read_transform (keys, TO_BODY, pose);
  if (!read_transform (keys, FROM_BODY, pose))
    return FALSE;
  pose->rotation = ob_mat3_transpose (pose->rotation);
  pose->translation = ob_mat3_apply (&pose->rotation, ob_vec3_scale (pose->translation, -1));
  return TRUE;
}

void
ob_calibration_set_poses (ObCalibration *self, const ObTransform poses[2])
{
  ObMat3 to_second = ob_mat3_transpose (poses[1].rotation);

  self->has_extrinsics = TRUE;
  self->rotation = ob_mat3_multiply (to_second, poses[0].rotation);
  self->translation =
      ob_mat3_apply (&to_second, ob_vec3_sub (poses[0].translation, poses[1].translation));
}

gboolean
ob_calibration_read_poses (const ObKeys each[2], ObCalibration *self)
{
  ObTransform poses[2] = { 0 };

  for (int i = 0; i < 2; i++)
    if (!ob_keys_find (&each[i], TO_BODY "|" FROM_BODY, ""))
      return TRUE;
  if (!read_pose (&each[0], &poses[0]) || !read_pose (&each[1], &poses[1]))
    return FALSE;
  ob_calibration_set_poses (self, poses);
  return TRUE;
}

gboolean
ob_calibration_read_kalibr (const ObKeys *keys, ObCalibration *self)
{
  ObKeys each[2] = { ob_keys_enter (keys, "cam0", ""), ob_keys_enter (keys, "cam1", "") };
  ObTransform step = { 0 };

  self->count = ob_keys_find (keys, "cam1", "") ? 2 : 1;
  for (int i = 0; i < self->count; i++)
    if (!ob_calibration_read_camera (&each[i], "", &self->cameras[i]) ||
        !ob_calibration_read_rectification (
            &each[i], OB_KEYS_RECTIFICATION, OB_KEYS_PROJECTION, "", &self->cameras[i]))
      return FALSE;
  for (char digit[] = "2"; *digit <= '9' && ob_keys_use (keys, "cam", digit); ++*digit)
    ob_keys_warn (keys, 2, "The pair is cam0 and cam1; the other cameras are not used.");
  if (!ob_keys_find (&each[1], "T_cn_cnm1", ""))
    return ob_calibration_read_poses (each, self);
  if (!read_transform (&each[1], "T_cn_cnm1", &step))
    return FALSE;
  self->has_extrinsics = TRUE;
  self->rotation = step.rotation;
  self->translation = step.translation;
  return TRUE;
}
