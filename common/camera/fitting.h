/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Brings a calibration to the size of the video, and warns where that takes a guess. */

#pragma once

#include "base/report.h"
#include "camera/calibration.h"

/* Afterwards its lenses are in the video's pixels. */
void ob_calibration_fit (ObCalibration *self, int n_views, int width, int height,
    double pixel_aspect, ObWarnings *warnings);
