/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* One camera's size, lens and rectification, under the keys that most formats share. */

#include "camera/calibration-formats.h"

#define SIZES "resolution|image_size|size|S"

/* These may also hold something else, which is then no error. */
#define RARER_SIZES "img_size|frame_size|camera_resolution|image_shape|img_shape|DIM"

/* Pixels by which a corner of the picture may move before the skew is worth a word. */
#define MAX_SKEW_ERROR 1

int
ob_calibration_to_side (double pixels)
{
  return (int) ob_clamp (pixels, 0, 1e6);
}

gboolean
ob_calibration_is_lens (ObLens lens)
{
  return lens.fx > 1e-3 && lens.fy > 1e-3 && lens.fx < 1e7 && lens.fy < 1e7 &&
      fabs (lens.cx) < 1e7 && fabs (lens.cy) < 1e7;
}

gboolean
ob_calibration_to_rotation (const double *numbers, int stride, ObMat3 *rotation)
{
  ObMat3 square;
  double error = 0;

  for (int i = 0; i < 9; i++)
    rotation->m[i / 3][i % 3] = numbers[i / 3 * stride + i % 3];
  square = ob_mat3_multiply (*rotation, ob_mat3_transpose (*rotation));
  for (int i = 0; i < 9; i++)
    error += fabs (square.m[i / 3][i % 3] - (i % 4 == 0));
  /* A reflection would pass too, but for the sign of its determinant. */
  return error < 0.02 &&
      ob_vec3_dot (ob_vec3_cross (ob_mat3_row (rotation, 0), ob_mat3_row (rotation, 1)),
          ob_mat3_row (rotation, 2)) > 0;
}

static double
off_centre (ObLens lens, double width, double height)
{
  return hypot (lens.cx / width - 0.5, lens.cy / height - 0.5);
}

/* NumPy and MATLAB put the rows first, which only the lens's centre gives away. */
static gboolean
read_size_list (
    const ObKeys *keys, const char *names, const char *suffix, ObLens lens, double *size)
{
  ObKeys inner = ob_keys_enter (keys, names, suffix);
  double sides[3] = { 0 };
  int count = ob_keys_read_fields (&inner, "width|w|cols height|h|rows", "", sides);
  gboolean is_turned;

  if (!ob_keys_find (keys, names, suffix))
    return TRUE;
  if (count >= 0 && (count != 2 || ob_keys_find (&inner, "data", "")))
    count = ob_keys_read_up_to (keys, names, suffix, sides, 3);
  if (count < 2)
    return count >= 0 && ob_keys_fail (keys, names, suffix, "has %d numbers, not 2", count);
  is_turned = off_centre (lens, sides[0], sides[1]) > 0.1 &&
      off_centre (lens, sides[1], sides[0]) < off_centre (lens, sides[0], sides[1]) / 2;
  size[0] = sides[is_turned];
  size[1] = sides[!is_turned];
  return TRUE;
}

gboolean
ob_calibration_read_size (const ObKeys *keys, const char *suffix, ObCameraModel *camera)
{
  const ObNode *map = ob_calibration_find_map (keys);
  ObKeys quiet = *keys;
  double size[2] = { 0, 0 };

  quiet.error = NULL;
  read_size_list (&quiet, RARER_SIZES, "", camera->lens, size);
  if (ob_keys_read_fields (
          keys, "image_width|width|img_width image_height|height|img_height", "", size) < 0 ||
      !read_size_list (keys, SIZES, "", camera->lens, size) ||
      (*suffix && !read_size_list (keys, "S|image_size", suffix, camera->lens, size)))
    return FALSE;
  for (int i = 0; map && i < 2; i++)
    size[i] = size[i] > 0 ? size[i] : ob_known_or (ob_node_number (ob_node_item (map, !i)), 0);
  camera->width = ob_calibration_to_side (size[0]);
  camera->height = ob_calibration_to_side (size[1]);
  return TRUE;
}

/* Only the first of its names is read, and a file can hold another lens under a second. */
static void
name_other_matrices (const ObKeys *keys, const char *names, const char *suffix, const double k[9])
{
  g_auto (GStrv) spellings = g_strsplit (names, "|", -1);

  for (char **name = spellings; *name; name++) {
    const ObNode *node = ob_keys_find (keys, *name, suffix);
    double other[9];

    if (node && ob_document_read_numbers (keys->documents[0], node, other, 9, NULL) == 9 &&
        fabs (other[0] - k[0]) + fabs (other[2] - k[2]) > 1)
      ob_keys_warn (keys, 1, "%.40s is not used, since %.40s is, but they are different lenses.",
          node->key, ob_keys_find (keys, names, suffix)->key);
  }
}

gboolean
ob_calibration_read_matrix (const ObKeys *keys, const char *names, const char *suffix, ObLens *lens)
{
  double k[9] = { 0 };

  if (!ob_keys_require (keys, names, suffix, k, 9))
    return FALSE;
  *lens = (ObLens){ k[0], k[4], k[2], k[5] };
  if (!ob_calibration_is_lens (*lens))
    return ob_keys_fail (keys, names, suffix, "has no focal length: the camera is not calibrated");
  if (k[6] != 0 || k[7] != 0)
    return ob_keys_fail (keys, names, suffix,
        "seems to be transposed, as MATLAB's are: its last row should be 0, 0, 1. %s",
        OB_KEYS_FORMATS);
  if (fabs (k[1] * lens->cy / lens->fy) > MAX_SKEW_ERROR)
    ob_keys_warn (keys, 1, "The skew of %g in %.40s is not used; calibrate without one.", k[1],
        ob_keys_find (keys, names, suffix)->key);
  name_other_matrices (keys, names, suffix, k);
  return TRUE;
}

/* Kalibr's list, the same under names in any order, or a matrix. */
static gboolean
read_intrinsics (const ObKeys *keys, ObLens *lens)
{
  ObKeys inner = ob_keys_enter (keys, "intrinsics", "");
  double k[9] = { 0 };
  int count = ob_keys_read_fields (&inner, "fx|fu fy|fv cx|cu|ppx cy|cv|ppy", "", k);

  if (count >= 0 && count < 4)
    count = ob_keys_read_up_to (keys, "intrinsics", "", k, 9);
  if (count == 9)
    return ob_calibration_read_matrix (keys, "intrinsics", "", lens);
  if (count != 4)
    return count >= 0 && ob_keys_fail (keys, "intrinsics", "", "has %d numbers, not 4", count);
  *lens = (ObLens){ k[0], k[1], k[2], k[3] };
  return ob_calibration_is_lens (*lens) ||
      ob_keys_fail (keys, "intrinsics", "", "has no focal length");
}

static gboolean
read_lens (const ObKeys *keys, const char *suffix, ObLens *lens)
{
  if (ob_keys_find (keys, "intrinsics", ""))
    return read_intrinsics (keys, lens);
  return ob_calibration_read_matrix (keys, OB_KEYS_MATRIX, suffix, lens);
}

gboolean
ob_calibration_read_camera (const ObKeys *keys, const char *suffix, ObCameraModel *camera)
{
  const char *model = ob_keys_text (keys, "camera_model");

  if (model && g_ascii_strcasecmp (model, "pinhole") != 0)
    return ob_keys_fail (keys, "camera_model", "", "is %.20s; only pinhole is supported", model);
  return read_lens (keys, suffix, &camera->lens) &&
      ob_calibration_read_size (keys, suffix, camera) &&
      ob_calibration_read_distortion (keys, suffix, &camera->distortion);
}

gboolean
ob_calibration_read_rectification (const ObKeys *keys, const char *rotations,
    const char *projections, const char *suffix, ObCameraModel *camera)
{
  double r[9] = { 0 }, p[12] = { 0 }, sum = 0;

  if (!ob_keys_read (keys, projections, suffix, p, 12))
    return FALSE;
  camera->rectified = (ObLens){ p[0], p[5], p[2], p[6] };
  /* A projection with a rotation in it, K [R | t], is that of a camera which is not rectified. */
  camera->is_rectified = ob_calibration_is_lens (camera->rectified) &&
      (fabs (p[4]) / p[0] + fabs (p[8]) + fabs (p[9])) < 1e-4;
  if (!camera->is_rectified && p[0] != 0)
    ob_keys_warn (keys, 1, "%.40s is not used: it is no projection of a rectified camera.",
        ob_keys_find (keys, projections, suffix)->key);
  if (!camera->is_rectified)
    return TRUE;
  if (!ob_keys_read (keys, rotations, suffix, r, 9))
    return FALSE;
  /* A driver that has no rotation to give may leave it at zero. */
  for (int i = 0; i < 9; i++)
    sum += fabs (r[i]);
  camera->has_rotation = sum != 0;
  if (!camera->has_rotation)
    r[0] = r[4] = r[8] = 1;
  camera->position = -p[3] / p[0];
  if (fabs (p[7]) > fabs (p[3]) && p[3] == 0)
    return ob_keys_fail (keys, projections, suffix,
        "is that of cameras one above the other; they have to be side by side");
  if (!(fabs (camera->position) < 1e9))
    return ob_keys_fail (keys, projections, suffix, "puts the camera %g away", camera->position);
  return ob_calibration_to_rotation (r, 3, &camera->rotation) ||
      ob_keys_fail (keys, rotations, suffix, "is not a rotation");
}
