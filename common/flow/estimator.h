/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Dense flow from a step, coarse to fine. */

#pragma once

#include "flow/flow.h"
#include "image/step.h"

typedef enum {
  OB_FLOW_FAST, /* stops one level short of the step's own resolution */
  OB_FLOW_BALANCED,
  OB_FLOW_ACCURATE, /* refines by TV-L1 */
} ObFlowPreset;

typedef struct _ObFlowEstimator ObFlowEstimator;

ObFlowEstimator *ob_flow_estimator_new (void);
void ob_flow_estimator_free (ObFlowEstimator *self);

ObFlow *ob_flow_estimator_run (
    ObFlowEstimator *self, ObFlowPreset preset, ObWorkers *workers, const ObStep *step);
