/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Loops over one row of cells that set the flow against the camera's own motion. */

#pragma once

#include "image/warp.h"
#include "simd/cpu.h"

/* All in cells. */
typedef struct {
  ObHomography ground, distant;
  float epipole[3]; /* the travel in camera heights, projected */
} ObFlowModel;

/* Where a cell was in the frame before, from where it would have been if it were far away. */
typedef struct {
  float *along, *across; /* the line that a still point moves on; along grows as it gets nearer */
  float *ground;         /* `along` for the ground; negative above the horizon */
  float *nearness;       /* of a still point with that `along`, in 1 / camera heights */
} ObParallaxRow;

/* The deviations of the frame before, and how to carry them on. */
typedef struct {
  ObPlane *x, *y;
  ObPoint dither;
  float kept;
} ObCarry;

/* From which deviation a cell is an obstacle: the noise, plus this share of the ground's parallax.
 * Past the ground's end it is the parallax of something at `far_nearness`. */
typedef struct {
  float noise, unevenness, far_nearness;
} ObThreshold;

/* A superpixel's centre as the assignment needs it. */
typedef struct {
  int x, y, grey, index;
} ObSeed;

typedef struct {
  /* Where each cell was, less where the ground or, above the horizon, the distance was. To that is
   * added what is kept of its deviation there. */
  void (*deviate) (const ObFlowModel *model, const float *u, const float *v, const ObCarry *carry,
      int y, float *off_x, float *off_y);

  void (*decompose) (const ObFlowModel *model, const float *off_x, const float *off_y, int y,
      int width, const ObParallaxRow *out);

  /* The odds of an obstacle from the 3 x 3 medians of those deviations. A row through the focus of
   * expansion is blind, and so is a column, so each family counts by how far it is from there. */
  void (*weigh) (const ObFlowModel *model, const ObThreshold *threshold, const ObPlane *across,
      const ObPlane *down, const float *ground, const float *confidence, int y, float *odds);

  /* One step of Viterbi's algorithm up each column. `lead` is by how much the best path that ends
   * in an obstacle beats the best that ends on the ground; its update also goes to `history`. */
  void (*climb) (const float *odds, float to_obstacle, float to_ground, int width, float *lead,
      float *history);

  /* Lowers each key within `reach` of the seed to its distance from it, with its index in the low
   * 16 bits. `compactness` weighs a cell squared against a grey level squared. */
  void (*claim) (const ObPlane *grey, ObSeed seed, int reach, int compactness, const ObPlane *keys);
} ObParallaxKernels;

OB_DECLARE_KERNELS (ObParallaxKernels, ob_parallax_kernels)
