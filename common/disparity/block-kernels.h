/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The inner loops of block matching. A column has a lane for each disparity, the largest first, so
 * that the right view is read forwards. Their number is padded as a row's is. */

#pragma once

#include "simd/cpu.h"

typedef struct {
  /* Adds `sign` times the absolute differences of one row to `columns`, which is [x][lane].
   * `lanes` bytes before `right` can be read. */
  void (*accumulate) (
      const guint8 *left, const guint8 *right, int width, int lanes, int sign, guint16 *columns);

  /* For each x, the disparity up to x and under `count` with the least sum over columns x to x +
   * size - 1. Of equal ones the largest wins. */
  void (*pick) (
      const guint16 *columns, int width, int lanes, int count, int size, guint8 *disparities);

  /* For each x, how many of the `size` x `size` cells around it hold the same value. */
  void (*count_equal) (const guint16 *row, gssize stride, int width, int size, guint8 *counts);
} ObBlockKernels;

OB_DECLARE_KERNELS (ObBlockKernels, ob_block_kernels)
