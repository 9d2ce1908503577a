/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* From the odds to labelled and ranged obstacles, as stixels (Badino, Franke and Pfeiffer, "The
 * Stixel World").
 *
 * Things stand on the ground, so a column is read from the bottom up, and a cell that says nothing
 * is taken to be what lies below it. The columns of one surface then agree on its range. */

#pragma once

#include "base/array.h"
#include "detect/clues.h"

/* Start from all zero. */
typedef struct {
  ObPlane *leads;
  ObArray columns;
} ObStixels;

void ob_stixels_find (ObStixels *self, const ObClues *clues);
void ob_stixels_clear (ObStixels *self);
