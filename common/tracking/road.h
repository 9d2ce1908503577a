/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Looks at the ground in the pixels themselves, where corners are too few and stretch too much. */

#pragma once

#include "base/array.h"
#include "base/workers.h"
#include "image/mask.h"
#include "image/step.h"
#include "tracking/ego-fit.h"

/* Start from all zero. */
typedef struct {
  ObPlane *warped[2], *warped_pairs[2]; /* by level */
  ObPlane *swept[OB_MAX_WORKERS];
  ObArray matches;
} ObRoad;

/* What a call works from; the lens is that of level 0. */
typedef struct {
  const ObPyramid *now, *before;
  ObLens lens;
  const ObMask *mask;
  ObWorkers *workers;
} ObRoadView;

/* The distance at which the ground's homography explains the picture best, given the rest of `ego`.
 * It has the sign of `least`, and moves the nearest ground by at least that many pixels. 0 if none
 * stands out. */
double ob_road_sweep (ObRoad *self, const ObRoadView *view, const ObEgoMotion *ego, double least);

/* Finds patches of the ground near where `ego` expects them, on level 0 or 1, and makes them the
 * ground matches of `problem` until the next call. Returns them too. */
ObMatch *ob_road_match (
    ObRoad *self, const ObRoadView *view, const ObEgoMotion *ego, int level, ObEgoProblem *problem);

void ob_road_clear (ObRoad *self);
