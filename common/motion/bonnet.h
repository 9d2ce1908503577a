/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Finds the part of the vehicle that shows at the bottom of the picture: it stays put while the
 * ground streams past. */

#pragma once

#include "image/step.h"
#include "motion/motion.h"

#define OB_BONNET_ROWS 32

/* Start from all zero. */
typedef struct {
  float stillness[OB_BONNET_ROWS][OB_BONNET_COLUMNS]; /* from the bottom up */
  int steps;
  ObPlane *warped;
} ObBonnetFinder;

/* Adds what a step shows, if the ground moved enough in it. The lens is that of level 0. */
void ob_bonnet_finder_observe (
    ObBonnetFinder *self, const ObStep *step, const ObEgoMotion *ego, const ObLens *lens);

/* Sets ObMotion.bonnet. */
void ob_bonnet_finder_outline (const ObBonnetFinder *self, ObMotion *motion);

void ob_bonnet_finder_clear (ObBonnetFinder *self);
