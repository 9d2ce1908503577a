/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Protrusions and depressions as deviations from reference flow lines, after Young, Hong, Herman
 * and Yang, "Safe Navigation for Autonomous Vehicles: A Purposive and Direct Solution". It needs no
 * calibration and no known motion; only its ranges come from the camera. */

#pragma once

#include "detect/labeller.h"

/* The values are public. */
typedef enum {
  OB_INVARIANT_PLANE,
  OB_INVARIANT_LINES,
} ObInvariantMethod;

typedef struct {
  ObLimits limits;
  double threshold; /* in standard deviations of the noise */
  ObRegions reference;
  double cell_size;
  ObPose pose; /* as far as it is known */
  ObInvariantMethod method;
} ObInvariantSettings;

typedef struct _ObInvariantDetector ObInvariantDetector;

ObInvariantDetector *ob_invariant_detector_new (void);
void ob_invariant_detector_free (ObInvariantDetector *self);

/* The input's motion says whether the pictures can be trusted, roughly where to look for the
 * ground, and how far it was proven. The lines need none, and take NULL. */
ObDetection *ob_invariant_detector_run (
    ObInvariantDetector *self, const ObInvariantSettings *settings, const ObMonoInput *input);
