/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Checks a match against the simplest other explanation: that the cell shows the ground.
 *
 * Along a horizontal line, or on nearly white road, every disparity fits and smoothness drags the
 * wrong one along the row. Such a streak looks like a low wall or a trench. */

#pragma once

#include "detect/evidence.h"
#include "disparity/disparity.h"

typedef struct {
  const ObPlane *left, *right; /* as they were matched */
  const ObDisparity *disparity;
  const ObEvidence *evidence;
} ObGroundMisfit;

/* An ObWeighFunc; `data` is an ObGroundMisfit. */
void ob_ground_misfit_weigh (gconstpointer data, int x, int top, int end, ObMisfits *misfits);
