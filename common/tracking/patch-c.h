/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The arithmetic of patch-kernels.c on whole patches, in plain C: the reference for patch-simd.h.
 */

#pragma once

#include <string.h>

typedef struct {
  gint16 at[OB_PATCH_AREA];
} Block;

/* `right` and `down` are in 64ths of a pixel. */
OB_INLINE Block
block_sample (const guint8 *from, gssize stride, int right, int down)
{
  Block block;

  for (gssize y = 0; y < OB_PATCH_SIZE; y++) {
    const guint16 *upper = (const guint16 *) (from + y * stride),
                  *lower = (const guint16 *) (from + (y + 1) * stride);

    for (int x = 0; x < OB_PATCH_SIZE; x++) {
      int top = (upper[x] & 255) * (64 - right) + (upper[x] >> 8) * right,
          bottom = (lower[x] & 255) * (64 - right) + (lower[x] >> 8) * right;

      block.at[y * OB_PATCH_SIZE + x] = (gint16) ((top + (((bottom - top) * down + 32) >> 6)) >> 3);
    }
  }
  return block;
}

/* The same on whole pixels. */
OB_INLINE Block
block_copy (const guint8 *from, gssize stride)
{
  return block_sample (from, stride, 0, 0);
}

OB_INLINE Block
block_subtract (Block a, Block b)
{
  for (int i = 0; i < OB_PATCH_AREA; i++)
    a.at[i] -= b.at[i];
  return a;
}

/* The sums of a, a a, a b and a c. */
OB_INLINE void
block_moments (Block a, Block b, Block c, int sums[4])
{
  sums[0] = sums[1] = sums[2] = sums[3] = 0;
  for (int i = 0; i < OB_PATCH_AREA; i++) {
    sums[0] += a.at[i];
    sums[1] += a.at[i] * a.at[i];
    sums[2] += a.at[i] * b.at[i];
    sums[3] += a.at[i] * c.at[i];
  }
}

OB_INLINE Block
block_load (const gint16 *values)
{
  Block block;

  memcpy (&block, values, sizeof block);
  return block;
}

OB_INLINE void
block_store (Block block, gint16 *values)
{
  memcpy (values, &block, sizeof block);
}
