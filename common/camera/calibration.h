/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Calibration files. */

#pragma once

#include "camera/camera.h"

#define OB_CALIBRATION_MAX_BYTES (1 << 20)

typedef struct {
  int width, height; /* of the pictures that it was made from; 0 if the file does not say */
  ObLens lens;
  double baseline; /* 0 unless this is the right camera of a pair */
} ObCalibration;

/* Reads a ROS camera_info file of a camera whose video is rectified already. */
gboolean ob_calibration_load (const char *path, ObCalibration *calibration, GError **error);
