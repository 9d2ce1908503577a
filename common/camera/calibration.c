/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "camera/calibration.h"

#include "camera/calibration-keys.h"
#include "files/text.h"

#include <string.h>

static gboolean
read_size (ObKeys *keys, const char *suffix, ObCameraModel *camera)
{
  double size[2] = { 0, 0 };

  if (!ob_keys_read (keys, "image_width|width", "", &size[0], 1) ||
      !ob_keys_read (keys, "image_height|height", "", &size[1], 1) ||
      !ob_keys_read (keys, "resolution|image_size|size|S", "", size, 2) ||
      !ob_keys_read (keys, "S", suffix, size, 2))
    return FALSE;
  camera->width = (int) CLAMP (size[0], 0, 1e6);
  camera->height = (int) CLAMP (size[1], 0, 1e6);
  return TRUE;
}

static gboolean
is_lens (ObLens lens)
{
  return lens.fx > 1e-3 && lens.fy > 1e-3 && lens.fx < 1e7 && lens.fy < 1e7 &&
      fabs (lens.cx) < 1e7 && fabs (lens.cy) < 1e7;
}

static gboolean
read_lens (ObKeys *keys, const char *suffix, ObCameraModel *camera)
{
  const char *model = ob_keys_text (keys, "camera_model");
  double k[9] = { 0 };

  if (model && g_ascii_strcasecmp (model, "pinhole") != 0)
    return ob_keys_fail (keys, "camera_model", "", "is %.20s; only pinhole is supported", model);
  if (ob_keys_find (keys, "intrinsics", "")) {
    if (!ob_keys_read (keys, "intrinsics", "", k, 4))
      return FALSE;
    camera->lens = (ObLens){ k[0], k[1], k[2], k[3] };
    return is_lens (camera->lens) || ob_keys_fail (keys, "intrinsics", "", "has no focal length");
  }
  if (!ob_keys_read (keys, OB_KEYS_MATRIX, suffix, k, 9))
    return FALSE;
  camera->lens = (ObLens){ k[0], k[4], k[2], k[5] };
  if (!is_lens (camera->lens))
    return ob_keys_fail (
        keys, OB_KEYS_MATRIX, suffix, "has no focal length: the camera is not calibrated");
  return (k[6] == 0 && k[7] == 0) ||
      ob_keys_fail (
          keys, OB_KEYS_MATRIX, suffix, "seems to be transposed: its last row should be 0, 0, 1");
}

static gboolean
is_one_of (const char *text, const char *words)
{
  g_autofree char *lower = g_ascii_strdown (text, -1);
  g_autofree char *word = g_strdup_printf (" %s ", lower);

  return strstr (words, word) != NULL;
}

static gboolean
read_distortion (ObKeys *keys, const char *suffix, ObDistortion *distortion)
{
  static const char names[] =
      "distortion_coefficients|distortion_coeffs|dist_coeffs|distortion|dist|D";
  const char *model = ob_keys_text (keys, "distortion_model"),
             *flag = ob_keys_text (keys, "fisheye_model");
  double k[14] = { 0 }, beyond = 0;
  int count = ob_keys_read_up_to (keys, names, suffix, k, 14);

  if (count < 0)
    return FALSE;
  distortion->is_fisheye = model ? is_one_of (model, " equidistant fisheye equi kannala_brandt ")
                                 : flag && strcmp (flag, "0") != 0;
  memcpy (distortion->k, k, sizeof distortion->k);
  for (int i = distortion->is_fisheye ? 4 : 8; i < count; i++)
    beyond += fabs (k[i]);
  if (model && !distortion->is_fisheye &&
      !is_one_of (model, " plumb_bob rational_polynomial radtan radial-tangential none  "))
    return ob_keys_fail (keys, "distortion_model", "",
        "is %.20s; plumb_bob, rational_polynomial and equidistant are supported", model);
  if (beyond > 0 || (count > 0 && count < 4) || count == 6 || count == 7)
    return ob_keys_fail (
        keys, names, suffix, "has %d numbers; a lens has 4, 5 or 8, and a fisheye 4", count);
  if (count == 4 && !model && !flag && !ob_distortion_is_none (distortion))
    return ob_keys_fail (keys, names, suffix,
        "has 4 numbers, as both an ordinary lens and a fisheye can. Add distortion_model: "
        "plumb_bob or equidistant.");
  return TRUE;
}

/* Takes every `stride`th row of three. */
static gboolean
to_rotation (const double *numbers, int stride, ObMat3 *rotation)
{
  ObMat3 square;
  double error = 0;

  for (gssize i = 0; i < 3; i++)
    memcpy (rotation->m[i], numbers + i * stride, sizeof rotation->m[i]);
  square = ob_mat3_multiply (*rotation, ob_mat3_transpose (*rotation));
  for (int i = 0; i < 9; i++)
    error += fabs (square.m[i / 3][i % 3] - (i % 4 == 0));
  return error < 0.02;
}

static gboolean
read_rectification (ObKeys *keys, const char *rotations, const char *projections,
    const char *suffix, ObCameraModel *camera)
{
  double r[9] = { 1, 0, 0, 0, 1, 0, 0, 0, 1 }, p[12] = { 0 };

  if (!ob_keys_read (keys, rotations, suffix, r, 9) ||
      !ob_keys_read (keys, projections, suffix, p, 12))
    return FALSE;
  camera->rectified = (ObLens){ p[0], p[5], p[2], p[6] };
  camera->is_rectified = is_lens (camera->rectified);
  if (!camera->is_rectified)
    return TRUE;
  camera->position = -p[3] / p[0];
  if (fabs (p[7]) > fabs (p[3]) && p[3] == 0)
    return ob_keys_fail (keys, projections, suffix,
        "is that of cameras one above the other; they have to be side by side");
  return to_rotation (r, 3, &camera->rotation) ||
      ob_keys_fail (keys, rotations, suffix, "is not a rotation");
}

/* `suffix` tells the cameras of one file apart, as in K1 and K2. */
static gboolean
read_camera (ObKeys *keys, const char *suffix, ObCameraModel *camera)
{
  return read_size (keys, suffix, camera) && read_lens (keys, suffix, camera) &&
      read_distortion (keys, suffix, &camera->distortion) &&
      read_rectification (keys, *suffix ? "R_rect|R" : "rectification_matrix|rectification",
          "projection_matrix|projection|P_rect|P", suffix, camera);
}

static gboolean
read_transform (ObKeys *keys, const char *name, ObMat3 *rotation, ObVec3 *translation)
{
  double t[16] = { 0 };

  if (!ob_keys_read (keys, name, "", t, 16))
    return FALSE;
  *translation = (ObVec3){ t[3], t[7], t[11] };
  return to_rotation (t, 4, rotation) || ob_keys_fail (keys, name, "", "does not hold a rotation");
}

static gboolean
read_opencv_extrinsics (ObKeys *keys, ObCalibration *self)
{
  double r[9] = { 0 }, t[3];
  int count;

  if (!ob_keys_find (keys, "R|rotation", "") || !ob_keys_find (keys, "T|translation", ""))
    return TRUE;
  if ((count = ob_keys_read_up_to (keys, "R|rotation", "", r, 9)) < 0 ||
      !ob_keys_read (keys, "T|translation", "", t, 3))
    return FALSE;
  self->has_extrinsics = TRUE;
  self->translation = (ObVec3){ t[0], t[1], t[2] };
  self->rotation = ob_mat3_rotation ((ObVec3){ r[0], r[1], r[2] });
  return count == 3 || to_rotation (r, 3, &self->rotation) ||
      ob_keys_fail (keys, "R|rotation", "", "is not a rotation");
}

static gboolean
read_opencv_pair (ObKeys *keys, const char *left, const char *right, ObCalibration *self)
{
  self->count = 2;
  return read_camera (keys, left, &self->cameras[0]) &&
      read_camera (keys, right, &self->cameras[1]) && read_opencv_extrinsics (keys, self);
}

static gboolean
read_kalibr (ObKeys *keys, ObCalibration *self)
{
  ObKeys first = ob_keys_enter (keys, "cam0"), second = ob_keys_enter (keys, "cam1");

  self->count = ob_keys_find (keys, "cam1", "") ? 2 : 1;
  self->has_extrinsics = ob_keys_find (&second, "T_cn_cnm1", "") != NULL;
  return read_camera (&first, "", &self->cameras[0]) &&
      (self->count == 1 || read_camera (&second, "", &self->cameras[1])) &&
      (!self->has_extrinsics ||
          read_transform (&second, "T_cn_cnm1", &self->rotation, &self->translation));
}

/* The colour pair, cameras 2 and 3, if the file has it; the grey pair's baseline is within 1% of
 * it. */
static gboolean
read_kitti (ObKeys *keys, gboolean is_raw, ObCalibration *self)
{
  int first = ob_keys_find (keys, "P_rect|P", is_raw ? "03" : "3") ? 2 : 0;

  self->count = 2;
  for (int i = 0; i < 2; i++) {
    ObCameraModel *camera = &self->cameras[i];
    const char digits[] = { '0', (char) ('0' + first + i), '\0' }, *suffix = digits + !is_raw;
    double size[2] = { 0, 0 };

    if (is_raw && ob_keys_find (keys, "K", suffix)
            ? !read_camera (keys, suffix, camera)
            : !read_rectification (keys, "-", "P_rect|P", suffix, camera))
      return FALSE;
    if (!camera->is_rectified)
      return ob_keys_fail (
          keys, is_raw ? "P_rect" : "P", suffix, "is missing or has no focal length");
    if (!ob_keys_read (keys, "S_rect", suffix, size, 2))
      return FALSE;
    camera->lens = camera->lens.fx > 0 ? camera->lens : camera->rectified;
    camera->rectified_width = (int) CLAMP (size[0], 0, 1e6);
    camera->rectified_height = (int) CLAMP (size[1], 0, 1e6);
  }
  return TRUE;
}

/* A file for each camera: ROS, EuRoC, or OpenCV's with R and T in either. */
static gboolean
read_separate (ObKeys *both, ObCalibration *self)
{
  ObKeys each[2] = { ob_keys_new (both->documents[0], NULL, both->error),
    ob_keys_new (both->documents[1], NULL, both->error) };
  ObMat3 to_body[2];
  ObVec3 places[2];

  self->count = both->documents[1] ? 2 : 1;
  for (int i = 0; i < self->count; i++)
    if (!read_camera (&each[i], "", &self->cameras[i]))
      return FALSE;
  if (self->count == 1 || !ob_keys_find (&each[0], "T_BS", "") ||
      !ob_keys_find (&each[1], "T_BS", ""))
    return self->count == 1 ||
        read_opencv_extrinsics (
            ob_keys_find (&each[1], "T|translation", "") ? &each[1] : &each[0], self);
  if (!read_transform (&each[0], "T_BS", &to_body[0], &places[0]) ||
      !read_transform (&each[1], "T_BS", &to_body[1], &places[1]))
    return FALSE;
  to_body[1] = ob_mat3_transpose (to_body[1]);
  self->has_extrinsics = TRUE;
  self->rotation = ob_mat3_multiply (to_body[1], to_body[0]);
  self->translation = ob_mat3_apply (&to_body[1], ob_vec3_sub (places[0], places[1]));
  return TRUE;
}

gboolean
ob_calibration_read (
    const ObDocument *first, const ObDocument *second, ObCalibration *calibration, GError **error)
{
  static const char *const pairs[][2] = { { "0", "1" }, { "1", "2" }, { "left", "right" },
    { "L", "R" } };
  ObKeys keys = ob_keys_new (first, second, error);

  *calibration = (ObCalibration){ 0 };
  if (ob_keys_find (&keys, "cam0", ""))
    return read_kalibr (&keys, calibration);
  if (ob_keys_find (&keys, "P_rect", "00") || ob_keys_find (&keys, "P_rect", "02"))
    return read_kitti (&keys, TRUE, calibration);
  for (guint i = 0; i < G_N_ELEMENTS (pairs); i++)
    if (ob_keys_find (&keys, OB_KEYS_MATRIX, pairs[i][0]) &&
        ob_keys_find (&keys, OB_KEYS_MATRIX, pairs[i][1]))
      return read_opencv_pair (&keys, pairs[i][0], pairs[i][1], calibration);
  if (ob_keys_find (&keys, "P", "0") || ob_keys_find (&keys, "P", "3"))
    return read_kitti (&keys, FALSE, calibration);
  if (ob_keys_find (&keys, "P", "1") && ob_keys_find (&keys, "R", "1"))
    return ob_text_fail (error, first->name, 0,
        "this holds extrinsics only. Give the intrinsics as calibration, and this file as "
        "calibration-right.");
  return read_separate (&keys, calibration);
}

gboolean
ob_calibration_load (
    const char *first, const char *second, ObCalibration *calibration, GError **error)
{
  g_autoptr (ObDocument) one = ob_document_load (first, OB_CALIBRATION_MAX_BYTES, error);
  g_autoptr (ObDocument) other =
      one && second ? ob_document_load (second, OB_CALIBRATION_MAX_BYTES, error) : NULL;

  return one && (other || !second) && ob_calibration_read (one, other, calibration, error);
}
