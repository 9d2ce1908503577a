/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* SLIC superpixels on a grey picture (Achanta, Shaji, Smith, Lucchi, Fua and Süsstrunk, "SLIC
 * Superpixels Compared to State-of-the-Art Superpixel Methods"). */

#pragma once

#include "base/array.h"
#include "image/plane.h"

/* Start from all zero. */
typedef struct {
  int count;
  ObPlane *keys; /* ints, with each pixel's superpixel in the low 16 bits */
  ObArray seeds, sums;
} ObSuperpixels;

/* About `wanted` of them, which is below 30000. */
void ob_superpixels_find (ObSuperpixels *self, const ObPlane *grey, int wanted);
void ob_superpixels_clear (ObSuperpixels *self);

static inline int
ob_superpixel_of (int key)
{
  return key & 0xffff;
}
