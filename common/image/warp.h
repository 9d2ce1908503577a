/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Homographies, and pictures seen through them. */

#pragma once

#include "base/maths.h"
#include "image/plane.h"

typedef struct {
  float x, y;
} ObPoint;

/* The same place this many levels coarser in a pyramid, or finer if that is negative. */
static inline ObPoint
ob_point_to_level (ObPoint point, int levels)
{
  float scale = levels < 0 ? (float) (1 << -levels) : 1.0F / (float) (1 << levels);

  return (ObPoint){ (point.x + 0.5F) * scale - 0.5F, (point.y + 0.5F) * scale - 0.5F };
}

/* The next of a series of points that spread evenly over the unit square. Rounding a place with
 * them, and not with a half, lets what is carried from cell to cell keep up with a slow motion. */
static inline ObPoint
ob_dither (ObPoint last)
{
  return (ObPoint){ fmodf (last.x + 0.7548777F, 1), fmodf (last.y + 0.5698403F, 1) };
}

/* Finds the element of a plane of floats that a place is rounded to, or the nearest one. */
typedef struct {
  ObPoint dither;
  float last_x, last_y;
  int stride;
} ObCells;

OB_INLINE ObCells
ob_cells_of (const ObPlane *floats, ObPoint dither)
{
  return (ObCells){ dither, (float) floats->width - 1, (float) floats->height - 1,
    (int) (floats->stride / (gssize) sizeof (float)) };
}

OB_INLINE int
ob_cells_find (ObCells self, float x, float y)
{
  return (int) ob_clampf (y + self.dither.y, 0, self.last_y) * self.stride +
      (int) ob_clampf (x + self.dither.x, 0, self.last_x);
}

/* Row by row. A point that it takes to a third coordinate of 0 or less lands far outside. */
typedef struct {
  float m[9];
} ObHomography;

ObHomography ob_homography_from_matrix (ObMat3 matrix);
ObMat3 ob_homography_to_matrix (const ObHomography *self);
ObHomography ob_homography_invert (const ObHomography *self);

/* The same mapping between pictures that are `factor` times as large. */
ObHomography ob_homography_scale (const ObHomography *self, double factor);

OB_INLINE ObPoint
ob_homography_apply (const ObHomography *self, float x, float y)
{
  const float *m = self->m;
  float scale = 1 / ob_maxf (m[6] * x + m[7] * y + m[8], 1e-3F);

  return (ObPoint){ (m[0] * x + m[1] * y + m[2]) * scale, (m[3] * x + m[4] * y + m[5]) * scale };
}

/* Fills a plane of pairs (see image-kernels.h) from a grey one whose edges are extended. */
void ob_make_pairs (const ObPlane *grey, ObPlane *pairs);

/* Sets rows `top` to `end` - 1 of `grey` to the plane of pairs `source` where `map` takes them. The
 * rows may lie in the margin. If `pairs` is not NULL it gets the same picture. */
void ob_warp_rows (const ObPlane *source, const ObHomography *map, int top, int end, ObPlane *grey,
    ObPlane *pairs);
