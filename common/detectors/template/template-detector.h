/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Labels superpixels as ground, distant or obstacle by the flow template that explains them. */

#pragma once

#include "detect/labeller.h"
#include "image/step.h"

/* The defaults. */
#define OB_TEMPLATE_SUPERPIXELS 2000
#define OB_TEMPLATE_FLOW_NOISE 0.15

typedef struct {
  ObLimits limits;
  int superpixels;
  int iterations;    /* of EM */
  double flow_noise; /* in pixels of the step */
  double obstacle_prior;
} ObTemplateSettings;

typedef struct _ObTemplateDetector ObTemplateDetector;

ObTemplateDetector *ob_template_detector_new (void);
void ob_template_detector_free (ObTemplateDetector *self);

/* Each frame takes these two in turn. The first refines `motion`, which is that of the input and
 * needs no ground test yet; the second gives the detection. */
void ob_template_detector_fit (ObTemplateDetector *self, const ObTemplateSettings *settings,
    const ObMonoInput *input, ObMotion *motion);
ObDetection *ob_template_detector_label (
    ObTemplateDetector *self, const ObTemplateSettings *settings, const ObMonoInput *input);
