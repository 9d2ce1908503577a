/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The two views as they are matched: grey, at the working size, and with their rows aligned. */

#pragma once

#include "disparity/alignment.h"

/* Start from all zero. */
typedef struct {
  ObPyramid views[2]; /* left, right */
  int factor;         /* frame pixels for a pixel of level 0 */
  ObAlignment alignment;

  /*< private >*/
  const ObPixels *pixels;
  ObPyramidPool pools[2];
  ObPlane *aligned;
} ObPair;

/* Takes the views as they come. */
void ob_pair_read (ObPair *self, const ObFrame *frame, const ObPixels pixels[2], int factor);

/* Aligns the right one. Returns `mask` with the rows added that it then has no picture for. */
ObMask ob_pair_align (ObPair *self, const ObFrame *frame, const ObLens *lens, const ObMask *mask);

void ob_pair_clear (ObPair *self);
