/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Protrusions and depressions as deviations from reference flow lines, after Young, Hong, Herman
 * and Yang, "Safe Navigation for Autonomous Vehicles: A Purposive and Direct Solution". It needs no
 * calibration and no known motion; only its ranges come from the camera. */

#pragma once

#include "detect/relief.h"

typedef struct {
  ObLimits limits;
  double threshold; /* in standard deviations of the noise */
  ObRegions reference;
  double cell_size;
  ObPose pose; /* as far as it is known */
} ObInvariantSettings;

typedef struct _ObInvariantDetector ObInvariantDetector;

ObInvariantDetector *ob_invariant_detector_new (void);
void ob_invariant_detector_free (ObInvariantDetector *self);

/* `odometry` only says whether the pictures can be trusted, and roughly where to look for the
 * ground. */
ObDetection *ob_invariant_detector_run (ObInvariantDetector *self,
    const ObInvariantSettings *settings, const ObFrame *frame, const ObFlow *flow,
    const ObCamera *camera, const ObMask *mask, const ObMotion *odometry);
