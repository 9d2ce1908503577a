/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Compares a small window of one view with every place along a row of the other. */

#pragma once

#include "simd/cpu.h"

/* With five grades of contrast, the differences over a window just fit into a byte. */
#define OB_TIE_WIDTH 9
#define OB_TIE_HEIGHT 7

typedef struct {
  /* From 0 for a pixel much darker than those around it to 4 for a much brighter one, which
   * exposure and focus hardly change. */
  void (*grade) (const guint8 *row, gssize stride, int width, guint8 *out);

  /* For the window whose top left corner is `window`, against those whose corners are the first
   * `width` places of `row`. `width` is a multiple of 64. */
  void (*slide) (const guint8 *window, const guint8 *row, gssize stride, int width, guint8 *costs);
} ObTieKernels;

OB_DECLARE_KERNELS (ObTieKernels, ob_tie_kernels)
