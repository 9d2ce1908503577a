/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Tells a hole from a shadow or a stain.
 *
 * A hole shows its far wall, all of which is as far away as its far rim. So the parallax falls from
 * there down to the near rim, by a tenth or so. That is less than the ground's own errors, and
 * shows only when a whole dark patch is set against its own rim. */

#pragma once

#include "detect/clues.h"

/* Start from all zero. */
typedef struct {
  GArray *strips, *patches, *past_patches;
  float lit; /* the grey of the ground, which a passing shadow hardly lowers */
} ObHoles;

/* Labels and ranges them, in front of the obstacles that are labelled already. It needs the flow
 * and the ground test. */
void ob_holes_find (ObHoles *self, const ObClues *clues);
void ob_holes_clear (ObHoles *self);
