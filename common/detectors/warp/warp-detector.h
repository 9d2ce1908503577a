/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Finds what is off the ground by the edges that the ground's motion fails to predict, after
 * Batavia, Pomerleau and Thorpe, "Detecting Overtaking Vehicles With Implicit Optical Flow". */

#pragma once

#include "detectors/warp/windows.h"

/* The defaults. */
#define OB_WARP_EDGE_THRESHOLD 3
#define OB_WARP_ROW_SHARE 0.08

typedef struct {
  ObLimits limits;
  double edge_threshold; /* grey levels a pixel */
  ObWatchSettings watch;
} ObWarpSettings;

typedef struct _ObWarpDetector ObWarpDetector;

ObWarpDetector *ob_warp_detector_new (void);
void ob_warp_detector_free (ObWarpDetector *self);

ObDetection *ob_warp_detector_run (
    ObWarpDetector *self, const ObWarpSettings *settings, const ObMonoInput *input);
