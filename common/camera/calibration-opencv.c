/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* OpenCV's matrices, as its own files and NumPy's hold them, and as ROS does. */

#include "camera/calibration-formats.h"

#define ROTATION "R|rotation"
#define TRANSLATION "T|translation"

/* In one camera's own file these are more often the pose of a chessboard. */
#define PAIR_ROTATION ROTATION "|rotation_matrix|rot"
#define PAIR_TRANSLATION TRANSLATION "|translation_vector|translation_matrix|trans"

static gboolean
read_extrinsics (
    const ObKeys *keys, const char *rotations, const char *translations, ObCalibration *self)
{
  double r[9] = { 0 }, t[3] = { 0 };
  int count;

  if (!ob_keys_find (keys, rotations, "") || !ob_keys_find (keys, translations, ""))
    return TRUE;
  if ((count = ob_keys_read_up_to (keys, rotations, "", r, 9)) < 0 ||
      !ob_keys_read (keys, translations, "", t, 3))
    return FALSE;
  self->has_extrinsics = TRUE;
  self->translation = (ObVec3){ t[0], t[1], t[2] };
  self->rotation = ob_mat3_rotation ((ObVec3){ r[0], r[1], r[2] });
  return (count == 3 ? isfinite (self->rotation.m[0][0])
                     : ob_calibration_to_rotation (r, 3, &self->rotation)) ||
      ob_keys_fail (keys, rotations, "", "is not a rotation");
}

gboolean
ob_calibration_read_pair (const ObKeys *keys, const char *const suffixes[2], ObCalibration *self)
{
  static const char *const numbered[] = { "1", "2" };
  static const char rotations[] = "R_rect|R|" OB_KEYS_RECTIFICATION;
  const char *const *rectified = suffixes;

  self->count = 2;
  for (int i = 0; i < 2; i++)
    if (!ob_calibration_read_camera (keys, suffixes[i], &self->cameras[i]))
      return FALSE;
  if (!read_extrinsics (keys, PAIR_ROTATION, PAIR_TRANSLATION, self))
    return FALSE;
  /* Whatever the lenses are called, the results of stereoRectify tend to keep its own names. */
  if (!self->has_extrinsics && !ob_keys_find (keys, OB_KEYS_PROJECTION, suffixes[0]))
    rectified = numbered;
  for (int i = 0; i < 2; i++)
    if (!ob_calibration_read_rectification (
            keys, rotations, OB_KEYS_PROJECTION, rectified[i], &self->cameras[i]))
      return FALSE;
  return TRUE;
}

/* A CameraInfo message describes the whole sensor. The camera sends its `roi`, and then bins it. */
static gboolean
read_readout (const ObKeys *keys, ObCameraModel *camera)
{
  ObKeys roi = ob_keys_enter (keys, "roi", "");
  double bins[2] = { 1, 1 }, part[4] = { 0 }, x, y;

  if (ob_keys_read_fields (keys, "binning_x binning_y", "", bins) < 0 ||
      (ob_keys_find (&roi, "x_offset", "") &&
          ob_keys_read_fields (&roi, "x_offset y_offset width height", "", part) < 0))
    return FALSE;
  x = 1 / CLAMP (bins[0], 1, 64);
  y = 1 / CLAMP (bins[1], 1, 64);
  if (x < 1 || y < 1) {
    camera->lens = ob_lens_scale (camera->lens, x, y);
    camera->rectified = ob_lens_scale (camera->rectified, x, y);
    camera->width = ob_calibration_to_side (camera->width * x + 1e-6);
    camera->height = ob_calibration_to_side (camera->height * y + 1e-6);
  }
  camera->region.x = ob_calibration_to_side (part[0]) * x;
  camera->region.y = ob_calibration_to_side (part[1]) * y;
  camera->region.width = ob_calibration_to_side (part[2] * x + 1e-6);
  camera->region.height = ob_calibration_to_side (part[3] * y + 1e-6);
  return TRUE;
}

/* R is the rectification in a CameraInfo message, but beside a T it is the pair's rotation. */
static gboolean
read_single (const ObKeys *keys, ObCameraModel *camera)
{
  gboolean is_message =
      ob_keys_find (keys, OB_KEYS_PROJECTION, "") && !ob_keys_find (keys, TRANSLATION, "");

  return ob_calibration_read_camera (keys, "", camera) &&
      ob_calibration_read_rectification (keys,
          is_message ? OB_KEYS_RECTIFICATION "|R" : OB_KEYS_RECTIFICATION, OB_KEYS_PROJECTION, "",
          camera) &&
      read_readout (keys, camera);
}

/* A file for each camera: ROS, EuRoC, or OpenCV's with R and T in either. */
gboolean
ob_calibration_read_separate (const ObKeys *keys, ObCalibration *self)
{
  ObKeys each[2] = { ob_keys_narrow (keys, 0, keys->nodes[0]),
    ob_keys_narrow (keys, 1, keys->nodes[1]) };
  gboolean is_in_second = ob_keys_find (&each[1], TRANSLATION, "") != NULL;
  ObCalibration first = { 0 };

  self->count = keys->documents[1] ? 2 : 1;
  for (int i = 0; i < self->count; i++)
    if (!read_single (&each[i], &self->cameras[i]))
      return FALSE;
  if (!ob_calibration_read_poses (each, self))
    return FALSE;
  if (self->count == 1 || self->has_extrinsics)
    return TRUE;
  if (!read_extrinsics (&each[is_in_second], ROTATION, TRANSLATION, self))
    return FALSE;

  each[0].error = NULL;
  if (is_in_second && read_extrinsics (&each[0], ROTATION, TRANSLATION, &first) &&
      ob_vec3_length (first.translation) > 0 &&
      ob_vec3_length (ob_vec3_sub (first.translation, self->translation)) > 0)
    ob_keys_warn (keys, 2,
        "Both files hold a rotation and a translation. The second's are taken to lead from the "
        "left camera to the right one, and the first's are not used.");
  return TRUE;
}

/* An [image] section with the size, and one with the camera's name; twice for a pair. */
gboolean
ob_calibration_read_ost (const ObKeys *keys, ObCalibration *self)
{
  for (int which = 0; which < 2 && keys->documents[which]; which++) {
    const ObDocument *document = keys->documents[which];
    ObKeys camera = { { document, document }, { NULL }, keys->log, keys->error,
      .four_is_fisheye = TRUE };
    const ObNode *section;

    for (guint i = 0; self->count < 2 && (section = ob_node_item (document->root, i)); i++) {
      if (section->key && g_ascii_strcasecmp (section->key, "image") == 0)
        camera.nodes[1] = section;
      camera.nodes[0] = section;
      if (ob_node_find (section, "camera_matrix", NULL) &&
          !read_single (&camera, &self->cameras[self->count++]))
        return FALSE;
    }
  }
  return self->count > 0 || ob_keys_fail (keys, "camera matrix", "", "is outside its section");
}
