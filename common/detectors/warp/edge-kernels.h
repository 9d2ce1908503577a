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

  /* 255 for each pixel whose gradient is at least `threshold` at mid grey; else 0. The threshold
   * follows the brightness, as the noise does. */
  void (*find_edges) (
      const ObGradientRow *actual, const guint8 *grey, int threshold, int width, guint8 *edges);

  /* Zeroes each of `edges` that has one like it within the 3 x 3 pixels of `predicted`. */
  void (*strike_predicted) (
      const ObGradientRow *actual, const ObGradientRow *predicted, int width, guint8 *edges);
} ObEdgeKernels;

OB_DECLARE_KERNELS (ObEdgeKernels, ob_edge_kernels)
