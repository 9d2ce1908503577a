/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Loops over one row of a grey picture.
 *
 * A plane of "pairs" holds each pixel with its right neighbour, as two bytes, so that one load
 * fetches both sides of an interpolation. */

#pragma once

#include "base/maths.h"
#include "image/plane.h"
#include "simd/cpu.h"

typedef struct {
  /* `width` means of 2 x 2 pixels. */
  void (*average) (const guint8 *row, gssize stride, int width, guint8 *out);

  /* The same with the weights 1 3 3 1 each way, which leaves less aliasing. */
  void (*halve) (const guint8 *row, gssize stride, int width, guint8 *out);

  void (*add_row) (const guint8 *row, int width, guint16 *sums);

  /* `width` means of `factor` x `factor` pixels, from the sums of their rows. */
  void (*reduce) (const guint16 *sums, int factor, int width, guint8 *out);

  /* Adds `weight` times each pixel to its sum. */
  void (*accumulate) (const guint8 *row, int weight, int width, int *sums);

  /* `width` means over `factor` pixels each. `totals[x]` is 256 times the sum of the first x of
   * `length` pixels. */
  void (*resample) (const int *totals, int length, float factor, int width, guint8 *out);

  /* Sums how unlike the gradients are, less `noise` and up to `most` for each pixel. */
  int (*change) (const guint8 *a, const guint8 *b, gssize stride, int noise, int most, int width);

  void (*pair) (const guint8 *row, int width, guint16 *out);

  /* Reads `pairs` where `map`, a 3 x 3 matrix, takes each pixel of row `y`. */
  void (*warp) (const ObPlane *pairs, const float *map, int y, int width, guint8 *out);

  /* Reads `pairs` at each pixel of row `y` less its flow. */
  void (*follow) (
      const ObPlane *pairs, const float *u, const float *v, int y, int width, guint8 *out);

  /* How unlike the two pictures' gradients are at each pixel, which exposure hardly changes. No
   * pixel counts for more than its own gradient in `a`: a blank one is no evidence, whatever hid it
   * in `b`. */
  void (*misfit) (const guint8 *a, const guint8 *b, gssize stride, int width, guint8 *out);
} ObImageKernels;

OB_DECLARE_KERNELS (ObImageKernels, ob_image_kernels)
