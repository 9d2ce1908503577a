/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Semi-global matching with a census cost. */

#pragma once

#include "base/workers.h"
#include "image/plane.h"

/* Pixels by which a guide may be off. */
#define OB_GUIDE_MARGIN 4

typedef struct _ObSgm ObSgm;

ObSgm *ob_sgm_new (void);
void ob_sgm_free (ObSgm *self);

typedef struct {
  const ObPlane *left, *right; /* with their edges extended */
  int step;                    /* pixels a cell each way: 1 or 2 */

  /* The disparities of the same views at half the size and with a step of 2, or NULL. Where these
   * views leave a doubt, it tips the balance. */
  const ObPlane *guide;

  /* Each band of rows is searched as far as the guide suggests, within these bounds. */
  int least_disparities, most_disparities;

  guint8 noise; /* grey levels by which pixels may differ and still count as alike */
} ObSgmInput;

/* Fills `disparity`, which has a cell for each step. Disparities are searched at every pixel
 * whatever the step. */
void ob_sgm_match (ObSgm *self, ObWorkers *workers, const ObSgmInput *input, ObPlane *disparity);
