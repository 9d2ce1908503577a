/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The loops over pixels that the mask and the ground's speed come from. */

#pragma once

#include "base/maths.h"
#include "simd/cpu.h"

/* Sums over some rows, for each column, of products of two pictures' gradients. */
typedef struct {
  int *xx, *xy, *yy; /* of the first with itself */
  int *other, *both; /* the second's energy, and the dot product of the two */
} ObGradientSums;

/* A strip of ground has this many lines along the way, side by side in memory, of this many cells.
 */
#define OB_STRIP_LINES 96
#define OB_STRIP_LENGTH 192
#define OB_STRIP_CELLS (OB_STRIP_LINES * OB_STRIP_LENGTH)

/* The shifts that are correlated in one pass. */
#define OB_STRIP_SHIFTS 8

/* The units of a difference in a grey level. */
#define OB_CHANGE_GAIN 4

typedef struct {
  /* Adds one row to the sums. */
  void (*compare_gradients) (
      const guint8 *a, const guint8 *b, gssize stride, int width, const ObGradientSums *sums);

  /* a - b in those units, clipped to a signed byte. */
  void (*subtract) (const guint8 *a, const guint8 *b, int width, gint8 *out);

  /* Takes a strip of differences with 128 for none. Along each line it removes the local mean and
   * divides by the local contrast, so that faint asphalt has as much say as a vehicle beside it. */
  void (*whiten) (const guint8 *strip, const float *line_weights, gint16 *out);

  /* The dot products of `count` cells of `a`, which are whole rows, with `b` from each of its first
   * OB_STRIP_SHIFTS rows on. */
  void (*correlate) (const gint16 *a, const gint16 *b, int count, int *sums);
} ObMotionKernels;

OB_DECLARE_KERNELS (ObMotionKernels, ob_motion_kernels)
