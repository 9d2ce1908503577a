/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Loops over one row that find edges and look for them in another picture. */

#pragma once

#include "simd/cpu.h"

/* Planes of gradients: signed bytes, in half grey levels a pixel. */
typedef struct {
  const gint8 *across, *down;
  gssize stride;
} ObGradientRow;

typedef struct {
  /* A 3 x 3 Gaussian and then Sobel's operator, in one pass. */
  void (*find_gradients) (const guint8 *row, gssize stride, int width, gint8 *across, gint8 *down);

  /* 255 for each edge of `actual`, of at least `threshold`, that has none like it within the 3 x 3
   * pixels of `predicted`; else 0. */
  void (*find_unpredicted) (const ObGradientRow *actual, const ObGradientRow *predicted,
      int threshold, int width, guint8 *out);
} ObEdgeKernels;

OB_DECLARE_KERNELS (ObEdgeKernels, ob_edge_kernels)
