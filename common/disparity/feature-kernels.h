/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The loops that describe rows of the views for semi-global matching. Each may run on to the next
 * multiple of 64. */

#pragma once

#include "simd/cpu.h"

/* The penalty for a jump in disparity falls where the brightness jumps too. */
typedef struct {
  guint8 most, least, fall_per_grey_level;
} ObJumpPenalty;

typedef struct {
  /* One bit for each of the eight pixels `radius` away that is darker than the centre, by more
   * than `margin`. */
  void (*census) (
      const guint8 *row, gssize stride, int radius, guint8 margin, int width, guint8 *out);

  /* 128 and the rise in brightness across a cell of `step` pixels that begins at each pixel. */
  void (*slope) (const guint8 *row, gssize stride, int step, int width, guint8 *out);

  /* Deals out `count` pairs of bytes. */
  void (*split) (const guint8 *in, int count, guint8 *even, guint8 *odd);

  void (*penalise_jumps) (
      const guint8 *a, const guint8 *b, int width, ObJumpPenalty penalty, guint8 *out);

  /* For two cells to each of a guide's: the whole disparities around `scale` times its own and
   * `margin` more, or all where it has none or one beyond `limit`. */
  void (*bound) (const guint16 *guide, int width, int scale, int margin, int limit,
      guint8 *farthest, guint8 *nearest);
} ObFeatureKernels;

OB_DECLARE_KERNELS (ObFeatureKernels, ob_feature_kernels)
