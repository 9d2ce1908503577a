/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A seeded, endless texture with detail at every scale, which can be read without aliasing.
 *
 * It is a tile of noise, kept at every pair of halved widths and halved heights: ground seen at a
 * grazing angle needs far more smoothing along the view than across it. */

#pragma once

#include "base/maths.h"

#define OB_GRAIN_SIZE 512
#define OB_GRAIN_TEXELS_A_METRE 64
#define OB_GRAIN_PERIOD ((double) OB_GRAIN_SIZE / OB_GRAIN_TEXELS_A_METRE)

typedef struct {
  /* Each holds a texel and its neighbours to the right, below, and both, in a byte each. */
  guint32 quads[4 * OB_GRAIN_SIZE * OB_GRAIN_SIZE];
} ObGrain;

/* Release it with g_free(). */
ObGrain *ob_grain_new (guint32 seed);

/* Along one axis: a position in 256ths of a stored texel. */
OB_INLINE int
ob_grain_locate (float position, float extent)
{
  union {
    float value;
    int bits;
  } texels = { ob_clampf (extent * (1.4F * OB_GRAIN_TEXELS_A_METRE), 1, OB_GRAIN_SIZE) };
  int level = (texels.bits >> 23) - 127;
  int fixed =
      ((int) (ob_clampf (position, -1e5F, 1e5F) * (256 * OB_GRAIN_TEXELS_A_METRE)) >> level) - 128;

  return 256 * (2 * OB_GRAIN_SIZE - (2 * OB_GRAIN_SIZE >> level)) +
      (fixed & ((256 * OB_GRAIN_SIZE >> level) - 1));
}

/* The mean, about -1 to 1, over a rectangle of `extent_u` x `extent_v` at (u, v); all in metres. */
OB_INLINE float
ob_grain_read (const guint32 *quads, float u, float v, float extent_u, float extent_v)
{
  int x = ob_grain_locate (u, extent_u), y = ob_grain_locate (v, extent_v), right = x & 255,
      down = y & 255;
  guint32 quad = quads[(y >> 8) * 2 * OB_GRAIN_SIZE + (x >> 8)];
  int top = (int) (quad & 255) * (256 - right) + (int) (quad >> 8 & 255) * right;
  int bottom = (int) (quad >> 16 & 255) * (256 - right) + (int) (quad >> 24) * right;

  return (float) (top * (256 - down) + bottom * down) * (1.0F / (128 << 16)) - 1;
}
