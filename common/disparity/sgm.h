/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Semi-global matching with a census cost. */

#pragma once

#include "base/workers.h"
#include "image/plane.h"

typedef struct _ObSgm ObSgm;

ObSgm *ob_sgm_new (void);
void ob_sgm_free (ObSgm *self);

/* Fills `disparity`, which has a cell for each `step` x `step` pixels of the views; `step` is 1 or
 * 2. Disparities are searched at every pixel whatever the step. The views' edges are extended. */
void ob_sgm_match (ObSgm *self, ObWorkers *workers, const ObPlane *left, const ObPlane *right,
    int step, int disparities, ObPlane *disparity);
