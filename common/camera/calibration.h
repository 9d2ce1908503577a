/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Calibration files, told apart by their content. */

#pragma once

#include "camera/distortion.h"
#include "files/document.h"

#define OB_CALIBRATION_MAX_BYTES (1 << 20)
/* NumPy's archives often hold whole maps beside the few numbers that matter. */
#define OB_CALIBRATION_MAX_ARCHIVE_BYTES (256 << 20)
#define OB_CALIBRATION_MAX_MODES 8

typedef struct {
  int width, height; /* of the pictures that it was made from; 0 if the file does not say */
  ObLens lens;
  ObDistortion distortion;

  /* Whether the file says how to rectify. */
  gboolean is_rectified;
  gboolean has_rotation; /* or else that is taken to be none */
  ObMat3 rotation;       /* from the camera's axes to the rectified ones */
  ObLens rectified;
  double position; /* along the rectified x axis */

  /* KITTI publishes both raw and rectified video for one file; this is the size of the latter. */
  int rectified_width, rectified_height;

  /* The part of those pictures that the camera sends; all of them if its width is 0. */
  struct {
    double x, y;
    int width, height;
  } region;

  gboolean crops_rows; /* video of another shape spans the same width, about the same middle row */
} ObCameraModel;

/* One of several sizes or cameras that a file describes, with fields as in ObCalibration. */
typedef struct {
  int count;
  ObCameraModel cameras[2];
  ObMat3 rotation;
  ObVec3 translation;
} ObCalibrationMode;

typedef struct {
  int count; /* of cameras: 1 or 2 */
  ObCameraModel cameras[2];

  /* A point X of the first camera is rotation X + translation in the second. */
  gboolean has_extrinsics;
  ObMat3 rotation;
  ObVec3 translation;

  /* If there are any, the video's size chooses one in place of the above. */
  int n_modes;
  ObCalibrationMode modes[OB_CALIBRATION_MAX_MODES];

  /* What the files hold and is not used, or had to be guessed: for one view, and for two. */
  char warnings[2][1024];
} ObCalibration;

/* `second` may be NULL. It is the right camera's own file, or holds what `first` lacks of a pair.
 */
gboolean ob_calibration_read (
    const ObDocument *first, const ObDocument *second, ObCalibration *calibration, GError **error);

gboolean ob_calibration_load (
    const char *first, const char *second, ObCalibration *calibration, GError **error);

/* Puts one of its modes in place of its cameras. */
void ob_calibration_choose_mode (ObCalibration *self, int index);
