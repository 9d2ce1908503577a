/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The loops over cells that turn disparity into labels. */

#pragma once

#include "camera/ground.h"
#include "simd/cpu.h"

/* A cell's ray in level axes is ray + x * ray_step. Lengths are in metres. */
typedef struct {
  float ray[3], ray_step[3];
  float camera_height;
  float min_height, max_height, min_depth, max_range;
  float noise; /* of nearness */
  float knots_a_metre;
  const float *rise;
} ObLabelRow;

typedef struct {
  /* For each pixel, the spread of brightness among it and its neighbours two pixels away. */
  void (*contrast) (const guint8 *row, gssize stride, int width, guint8 *out);

  /* Nearness is scale * disparity + offset, or 0 for a cell with no disparity or too little
   * contrast. `contrast` has `step` pixels a cell. Returns how many cells have one. */
  int (*to_nearness) (const guint16 *disparity, const guint8 *contrast, int step, int width,
      float scale, float offset, float *out);

  /* `ground_level` holds the height of the latest ground in each column, and is updated. For a
   * depression, `nearness` becomes that of the rim. */
  void (*label) (
      const ObLabelRow *row, int width, float *nearness, float *ground_level, guint8 *labels);
} ObCellKernels;

OB_DECLARE_KERNELS (ObCellKernels, ob_cell_kernels)
