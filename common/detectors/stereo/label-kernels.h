/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The loops over cells that turn disparity into labels. */

#pragma once

#include "camera/ground.h"
#include "image/luma.h"
#include "simd/cpu.h"

/* A cell's ray in level axes is ray + x * ray_step. Lengths are in metres. */
typedef struct {
  float ray[3], ray_step[3];
  float camera_height;
  float min_height, max_height, min_depth, max_range;
  float noise; /* of nearness */
  float knots_a_metre;
  const float *rise;
  int level, under; /* the ObLabel of what lies at the terrain's level, and of a hole in it */
} ObLabelRow;

#define OB_LABEL_COLUMNS 128

/* What the rows below have shown of each column. */
typedef struct {
  float ground_level[OB_LABEL_COLUMNS]; /* the height of the latest ground */
  int rim_reach[OB_LABEL_COLUMNS];      /* rows within which a depression can still begin */
} ObLabelColumns;

/* For each column, since the last change down the picture that could be a band's rim. */
typedef struct {
  guint16 rows[OB_MAX_VIEW_SIZE]; /* 0 before the first */
  guint16 grain[OB_MAX_VIEW_SIZE];
} ObBandColumns;

typedef struct {
  /* For each pixel, 0 if it and its neighbours two pixels away are all alike, else 1. */
  void (*find_texture) (const guint8 *row, gssize stride, int width, guint8 *out);

  /* Nearness is scale * disparity + offset, or 0 for a cell with no disparity or no texture.
   * `texture` has `step` pixels a cell. Returns how many cells have one. */
  int (*to_nearness) (const guint16 *disparity, const guint8 *texture, int step, int width,
      float scale, float offset, float *out);

  /* Takes rows from the bottom up. For a depression, `nearness` becomes that of the rim. */
  void (*label) (
      const ObLabelRow *row, int width, float *nearness, ObLabelColumns *columns, guint8 *labels);

  /* Takes rows of the picture from the top down. Marks the columns in which a plain band ends, and
   * gives its rows. */
  void (*end_bands) (const guint8 *row, gssize stride, int width, ObBandColumns *columns,
      guint16 *heights, guint8 *have_ended);
} ObLabelKernels;

OB_DECLARE_KERNELS (ObLabelKernels, ob_label_kernels)
