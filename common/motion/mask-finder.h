/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Makes the mask of what is not the world: black bars, the vehicle's own body, and whatever else is
 * fixed to the camera.
 *
 * A vehicle that keeps pace is as still as any of these. It stands on the ground and reaches up
 * towards the horizon, and nothing of that shape is masked. */

#pragma once

#include "base/array.h"
#include "image/mask.h"
#include "motion/fixtures.h"

/* Start from all zero. */
typedef struct {
  ObFixtures fixtures;
  gboolean has_body; /* the vehicle shows along the bottom */

  /*< private >*/
  int bars[4]; /* pixels that have always been black at the top, bottom, left and right */
  ObPlane *cells;
  ObPlanePool pool;
  ObArray outlines, scratch;
} ObMaskFinder;

/* Forgets what it has found, and looks for bars in the step's picture. */
void ob_mask_finder_start (ObMaskFinder *self, const ObStep *step);

/* Draws the mask anew from the fixtures. The lens is that of level 0. */
void ob_mask_finder_update (ObMaskFinder *self, const ObStep *step, const ObEgoMotion *ego,
    const ObLens *lens, const ObMount *mount);

/* The latest mask, with a reference to its plane. */
ObMask ob_mask_finder_get (const ObMaskFinder *self, const ObStep *step, const ObRegions *given);

void ob_mask_finder_clear (ObMaskFinder *self);
