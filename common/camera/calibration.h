/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Calibration files, told apart by their content. */

#pragma once

#include "camera/distortion.h"
#include "files/document.h"

#define OB_CALIBRATION_MAX_BYTES (1 << 20)

typedef struct {
  int width, height; /* of the pictures that it was made from; 0 if the file does not say */
  ObLens lens;
  ObDistortion distortion;

  /* Whether the file says how to rectify. */
  gboolean is_rectified;
  ObMat3 rotation; /* from the camera's axes to the rectified ones */
  ObLens rectified;
  double position; /* along the rectified x axis */

  /* KITTI publishes both raw and rectified video for one file; this is the size of the latter. */
  int rectified_width, rectified_height;
} ObCameraModel;

typedef struct {
  int count; /* of cameras: 1 or 2 */
  ObCameraModel cameras[2];

  /* A point X of the first camera is rotation X + translation in the second. */
  gboolean has_extrinsics;
  ObMat3 rotation;
  ObVec3 translation;
} ObCalibration;

/* `second` may be NULL. It is the right camera's own file, or holds what `first` lacks of a pair.
 */
gboolean ob_calibration_read (
    const ObDocument *first, const ObDocument *second, ObCalibration *calibration, GError **error);

gboolean ob_calibration_load (
    const char *first, const char *second, ObCalibration *calibration, GError **error);
