/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A grey picture at ever smaller sizes. */

#pragma once

#include "image/luma.h"

#define OB_MAX_LEVELS 8

/* Each level is half the one before. The edges are extended. */
typedef struct {
  ObPlane *grey[OB_MAX_LEVELS];
  ObPlane *pairs[OB_MAX_LEVELS]; /* see image-kernels.h */
  int levels;
} ObPyramid;

/* Start from all zero. */
typedef struct {
  ObPlanePool grey[OB_MAX_LEVELS], pairs[OB_MAX_LEVELS];
} ObPyramidPool;

/* Level 0 has a pixel for `factor` of `pixels` each way. */
ObPyramid ob_pyramid_build (ObPyramidPool *pool, const ObPixels *pixels, double factor);

/* Makes the pairs that are missing from that level on; a new pyramid has none. */
void ob_pyramid_add_pairs (ObPyramid *self, ObPyramidPool *pool, int first_level);

void ob_pyramid_pool_clear (ObPyramidPool *pool);

/* The level that has about half the resolution of level 0, or 0 if there is none. */
static inline int
ob_pyramid_half_level (const ObPyramid *self)
{
  return self->levels > 1;
}

/* The level whose pixels are the detectors' cells: the half one, unless the picture is tiny. */
static inline int
ob_pyramid_cell_level (const ObPyramid *self)
{
  return self->levels && self->grey[0]->width <= 256 ? 0 : ob_pyramid_half_level (self);
}

/* The coarsest level that is at least this wide, or else 0. */
static inline int
ob_pyramid_find_level (const ObPyramid *self, int least_width)
{
  int level = 0;

  while (level + 1 < self->levels && self->grey[level + 1]->width >= least_width)
    level++;
  return level;
}

/* The same planes, with a reference to each. */
ObPyramid ob_pyramid_share (const ObPyramid *self);
void ob_pyramid_clear (ObPyramid *self);
