/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Semi-global matching with a census cost. */

#pragma once

#include "base/workers.h"
#include "image/plane.h"

typedef struct _ObSgm ObSgm;

ObSgm *ob_sgm_new (void);
void ob_sgm_free (ObSgm *self);

typedef struct {
  const ObPlane *left, *right; /* with their edges extended */
  int step;                    /* pixels a cell each way: 1 or 2 */

  /* The result in cells of twice the size, or NULL: a step of 2 on the same views if this step is
   * 1, and else on views of half the size. Where these views leave a doubt, it tips the balance. */
  const ObPlane *guide;

  /* Each band of rows is searched as far as the guide suggests, within these bounds. */
  int least_disparities, most_disparities;

  /* The level that guides the others must not let noise choose between the repeats of a pattern.
   * It ignores slight contrasts, holds firmly along its rows, and its vertical paths are short. */
  gboolean is_coarsest;

  /* The result for the frame before, or NULL. With it and a guide, each tile is searched only
   * around what the guide shows there and up to the nearest of this, except when `turn`, which
   * counts the frames, comes to it. */
  const ObPlane *last;
  guint turn;

  const ObPlane *halved; /* the left view at half the size, or NULL if that has yet to be made */
} ObSgmInput;

/* Fills `disparity`, which has a cell for each step. Disparities are searched at every pixel
 * whatever the step. */
void ob_sgm_match (ObSgm *self, ObWorkers *workers, const ObSgmInput *input, ObPlane *disparity);
