/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Stereolabs' factory calibration, SN<serial>.conf, which has a pair of lenses for each size. */

#include "camera/calibration-formats.h"

static const struct {
  const char *name;
  int width, height;
} MODES[OB_CALIBRATION_MAX_MODES] = {
  { "_2K", 2208, 1242 },
  { "_FHD", 1920, 1080 },
  { "_HD", 1280, 720 },
  { "_VGA", 672, 376 },
  { "_FHD1200", 1920, 1200 },
  { "_SVGA", 960, 600 },
  { "_4K", 3840, 2160 },
  { "_QHDPLUS", 3200, 1800 },
};

static const char *const LENSES[] = { "LEFT_CAM", "RIGHT_CAM" };

gboolean
ob_calibration_is_zed (const ObKeys *keys)
{
  for (guint i = 0; i < G_N_ELEMENTS (MODES); i++)
    if (ob_keys_find (keys, LENSES[0], MODES[i].name))
      return TRUE;
  return FALSE;
}

/* Newer files have a finer model of the distortion in a section for all sizes. */
static gboolean
read_camera (const ObKeys *keys, int side, int mode, ObCameraModel *camera)
{
  static const char *const fields[] = { "fx", "fy", "cx", "cy" };
  ObKeys lens = ob_keys_enter (keys, LENSES[side], MODES[mode].name),
         finer = ob_keys_enter (keys, side ? "RIGHT_DISTO" : "LEFT_DISTO", "");
  ObDistortion distortion = { 0 };
  double k[4] = { 0 };

  if (!ob_keys_find (keys, LENSES[side], MODES[mode].name))
    return ob_keys_fail (keys, LENSES[side], MODES[mode].name, "is missing");
  for (int i = 0; i < 4; i++)
    if (!ob_keys_require (&lens, fields[i], "", &k[i], 1))
      return FALSE;
  *camera = (ObCameraModel){ MODES[mode].width, MODES[mode].height, { k[0], k[1], k[2], k[3] } };
  if (ob_calibration_read_terms (&lens, &camera->distortion) < 0 ||
      ob_calibration_read_terms (&finer, &distortion) < 0)
    return FALSE;
  if (distortion.k[0] != 0)
    camera->distortion = distortion;
  return ob_calibration_is_lens (camera->lens) ||
      ob_keys_fail (keys, LENSES[side], MODES[mode].name, "has no focal length");
}

/* RX, CV and RZ are OpenCV's rotation vector, and -Baseline, TY and TZ its T in millimetres. */
static gboolean
read_extrinsics (const ObKeys *keys, int mode, ObCalibrationMode *pair)
{
  static const char fields[] = "Baseline TY TZ RX CV|RY RZ";
  ObKeys stereo = ob_keys_enter (keys, "STEREO", "");
  double v[6] = { 0 };

  if (!ob_keys_require (&stereo, "Baseline", "", v, 1) ||
      ob_keys_read_fields (&stereo, fields, "", v) < 0 ||
      ob_keys_read_fields (&stereo, fields, MODES[mode].name, v) < 0)
    return FALSE;
  if (!(fabs (v[0]) > fabs (v[1]) + fabs (v[2]) && fabs (v[0]) < 1e9))
    return ob_keys_fail (&stereo, "Baseline", "", "does not put the cameras side by side");
  if (fabs (v[3]) + fabs (v[4]) + fabs (v[5]) > 1)
    return ob_keys_fail (keys, "STEREO", "", "has angles too large to be radians");
  if (!ob_keys_find (&stereo, "CV|RY", MODES[mode].name) && !ob_keys_find (&stereo, "CV|RY", ""))
    ob_keys_warn (
        keys, 2, "There is no CV%s, so the cameras are taken to be parallel.", MODES[mode].name);
  pair->translation = (ObVec3){ -v[0] / 1000, v[1] / 1000, v[2] / 1000 };
  pair->rotation = ob_mat3_rotation ((ObVec3){ v[3], v[4], v[5] });
  return TRUE;
}

gboolean
ob_calibration_read_zed (const ObKeys *keys, ObCalibration *self)
{
  for (int i = 0; i < OB_CALIBRATION_MAX_MODES; i++) {
    ObCalibrationMode *pair = &self->modes[self->n_modes];

    if (!ob_keys_find (keys, LENSES[0], MODES[i].name))
      continue;
    self->n_modes++;
    pair->count = 2;
    if (!read_camera (keys, 0, i, &pair->cameras[0]) ||
        !read_camera (keys, 1, i, &pair->cameras[1]) || !read_extrinsics (keys, i, pair))
      return FALSE;
  }
  self->has_extrinsics = TRUE;
  ob_calibration_choose_mode (self, 0);
  return TRUE;
}
