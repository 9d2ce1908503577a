/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The files of data sets whose video is rectified already: KITTI and Middlebury. */

#include "camera/calibration-formats.h"

static gboolean
read_kitti_camera (const ObKeys *keys, gboolean is_raw, const char *suffix, ObCameraModel *camera)
{
  gboolean has_lens = is_raw && ob_keys_find (keys, "K", suffix);
  double size[2] = { 0, 0 };

  if ((has_lens && !ob_calibration_read_camera (keys, suffix, camera)) ||
      !ob_calibration_read_rectification (
          keys, has_lens ? "R_rect|R" : "-", "P_rect|P", suffix, camera) ||
      !ob_keys_read (keys, "S_rect", suffix, size, 2))
    return FALSE;
  if (!camera->is_rectified)
    return ob_keys_fail (
        keys, is_raw ? "P_rect" : "P", suffix, "is no projection of a rectified camera");
  camera->rectified_width = ob_calibration_to_side (size[0]);
  camera->rectified_height = ob_calibration_to_side (size[1]);
  if (!has_lens)
    camera->lens = camera->rectified;
  return has_lens || ob_calibration_read_size (keys, "", camera);
}

/* The colour pair, cameras 2 and 3, if the file has it; the grey pair's baseline is within 1% of
 * it. */
gboolean
ob_calibration_read_kitti (const ObKeys *keys, gboolean is_raw, ObCalibration *self)
{
  static const char *const suffixes[] = { "00", "01", "02", "03" };
  int first = ob_keys_find (keys, "P_rect|P", is_raw ? "03" : "3") ? 2 : 0;

  self->count = 2;
  for (int i = 0; i < 2; i++) {
    if (!read_kitti_camera (keys, is_raw, suffixes[first + i] + !is_raw, &self->cameras[i]))
      return FALSE;
    ob_keys_use (keys, "D", suffixes[i]);
    ob_keys_use (keys, "P", suffixes[i] + 1);
  }
  return TRUE;
}

/* The baseline is in millimetres. doffs is how far right of the first centre the second lies. */
gboolean
ob_calibration_read_middlebury (const ObKeys *keys, ObCalibration *self)
{
  ObCameraModel *cameras = self->cameras;
  double baseline = 0, offset = NAN;

  self->count = 2;
  for (int i = 0; i < 2; i++) {
    if (!ob_calibration_read_matrix (keys, "cam", i ? "1" : "0", &cameras[i].lens) ||
        !ob_calibration_read_size (keys, "", &cameras[i]))
      return FALSE;
    cameras[i].is_rectified = TRUE;
    cameras[i].rotation = ob_mat3_identity ();
    cameras[i].rectified = cameras[i].lens;
  }
  if (!ob_keys_read (keys, "baseline", "", &baseline, 1) ||
      !ob_keys_read (keys, "doffs", "", &offset, 1))
    return FALSE;
  if (baseline < 0 || baseline > 1e9)
    return ob_keys_fail (keys, "baseline", "", "is %g, which is no distance", baseline);
  cameras[1].position = baseline / 1000;
  if (fabs (cameras[1].lens.cx - cameras[0].lens.cx - offset) > 0.5)
    ob_keys_warn (keys, 2,
        "doffs is not used: it is %g, but the centres of cam0 and cam1 lie %g apart.", offset,
        cameras[1].lens.cx - cameras[0].lens.cx);
  return TRUE;
}
