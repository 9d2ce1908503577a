/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* patch-c.h with a patch in vectors, to the same bit. */

#pragma once

#include "simd/shorts.h"

#define BLOCK_VECTORS (OB_PATCH_SIZE / OB_SHORT_ROWS)

typedef struct {
  ObShorts rows[BLOCK_VECTORS];
} Block;

typedef ObShorts Stored __attribute__ ((may_alias));

OB_INLINE Block
block_sample (const guint8 *from, gssize stride, int right, int down)
{
  ObShorts top = ob_shorts_blend_pairs (from, stride, right);
  Block block;

  UNROLLED
  for (gssize i = 0; i < BLOCK_VECTORS; i++) {
    /* Of the vector after the last, only the first row is needed. */
    ObShorts after = ob_shorts_blend_pairs (
        from + (i + 1) * OB_SHORT_ROWS * stride, i + 1 < BLOCK_VECTORS ? stride : 0, right);

    block.rows[i] = (top + ob_shorts_scale (ob_shorts_next_row (top, after) - top, down << 9)) >> 3;
    top = after;
  }
  return block;
}

OB_INLINE Block
block_copy (const guint8 *from, gssize stride)
{
  Block block;

  UNROLLED
  for (gssize i = 0; i < BLOCK_VECTORS; i++)
    block.rows[i] = ob_shorts_blend_pairs (from + i * OB_SHORT_ROWS * stride, stride, 0) >> 3;
  return block;
}

OB_INLINE Block
block_subtract (Block a, Block b)
{
  UNROLLED
  for (int i = 0; i < BLOCK_VECTORS; i++)
    a.rows[i] -= b.rows[i];
  return a;
}

OB_INLINE void
block_moments (Block a, Block b, Block c, int sums[4])
{
  ObShorts plain = { 0 };
  ObInts aa = { 0 }, ab = { 0 }, ac = { 0 };

  UNROLLED
  for (int i = 0; i < BLOCK_VECTORS; i++) {
    plain += a.rows[i];
    aa += ob_shorts_dot (a.rows[i], a.rows[i]);
    ab += ob_shorts_dot (a.rows[i], b.rows[i]);
    ac += ob_shorts_dot (a.rows[i], c.rows[i]);
  }
  ob_ints_total (ob_shorts_dot (plain, (ObShorts){ 0 } + 1), aa, ab, ac, sums);
}

/* A vector at a time, or the block would pass through the stack. */
OB_INLINE Block
block_load (const gint16 *values)
{
  Block block;

  UNROLLED
  for (gssize i = 0; i < BLOCK_VECTORS; i++)
    block.rows[i] = ((const Stored *) values)[i];
  return block;
}

OB_INLINE void
block_store (Block block, gint16 *values)
{
  UNROLLED
  for (gssize i = 0; i < BLOCK_VECTORS; i++)
    ((Stored *) values)[i] = block.rows[i];
}
