/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A calibration brought to the size of the video, with the rectification worked out if it has none.
 * The views come out with one lens and no empty borders. */

#pragma once

#include "base/report.h"
#include "camera/calibration.h"

typedef struct {
  int width, height;
  ObRectification views[2];
  double baseline; /* 0 if the calibration does not give it */
} ObOptics;

/* With one view, only the first camera counts. With two and one camera, both are taken to be alike.
 */
ObOptics ob_optics_new (const ObCalibration *calibration, int n_views, int width, int height,
    double pixel_aspect, ObWarnings *warnings);
