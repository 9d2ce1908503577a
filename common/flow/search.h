/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Finds each patch of one pyramid level in the frame before. */

#pragma once

#include "base/array.h"
#include "base/workers.h"
#include "flow/grid.h"

/* Start from all zero, and set the fields up to the private ones for each level. */
typedef struct {
  const ObPlane *now, *before; /* planes of pairs */
  ObGrid *grid;                /* the result, with its plane set */
  const ObGrid *coarser;       /* NULL on the coarsest level */
  const ObGrid *earlier;       /* this level of the step before, or NULL */
  float earlier_scale;         /* this step's interval over that one's */
  int steps;                   /* of each search */

  /* Optional, for densifying: how each pixel differs under each of the four patches that cover it,
   * by 2 (row % 2) + column % 2 of the patch. */
  ObPlane **differences;

  /*< private >*/
  const ObPatchKernels *kernels;
  ObPlane *warped, *warped_pairs;
  ObHomography unwarp;
  int first_plane_row;
  ObArray scratch[OB_MAX_WORKERS];
} ObSearch;

void ob_search_run (ObSearch *self, ObWorkers *workers);
void ob_search_clear (ObSearch *self);
