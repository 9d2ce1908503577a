/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The inner loops of semi-global matching (Hirschmüller, "Stereo Processing by Semiglobal Matching
 * and Mutual Information").
 *
 * A cell holds one byte of cost for each of `lanes` disparities, the largest disparity first, so
 * that the right view's census is read forwards. */

#pragma once

#include "simd/cpu.h"

#define OB_SGM_LANE_MULTIPLE 64
#define OB_SGM_MAX_LANES 256

/* A band is matched on its own. Its vertical paths start a few rows outside it, which is as far as
 * their small penalty lets them remember. */
#define OB_SGM_BAND_ROWS 16
#define OB_SGM_RUN_IN 2
#define OB_SGM_INPUT_ROWS (OB_SGM_BAND_ROWS + 2 * OB_SGM_RUN_IN)

/* What the kernels take at once: columns for the vertical paths, rows for the horizontal ones. */
#define OB_SGM_TILE_COLUMNS 4
#define OB_SGM_GROUP_ROWS 4

/* A descriptor is four census bytes, so a cost is 0 to 32. */
#define OB_SGM_RINGS 4
#define OB_SGM_COST_UNSEEN \
  11                           /* the match lies outside the right view: between right and random \
                                */
#define OB_SGM_COST_BARRED 220 /* a lane beyond the largest disparity */

/* Penalties for a step of one disparity. Ground comes nearer with each row down, so that is cheap:
 * at twice the price a dark road stands up in steps, and for free an obstacle leans like a road. */
#define OB_SGM_P1_ALONG_GROUND 1
#define OB_SGM_P1_AGAINST_GROUND 6
#define OB_SGM_P1_SIDEWAYS 24

typedef struct {
  int width; /* cells */
  int step;  /* pixels a cell */
  int lanes, disparities;

  /* [input row][ring][pixel]. `lanes` bytes before a row and a tile after it can be read. */
  const guint8 *left[OB_SGM_INPUT_ROWS][OB_SGM_RINGS];
  const guint8 *right[OB_SGM_INPUT_ROWS][OB_SGM_RINGS];

  /* Penalties for a larger step: [input row][cell] towards the row below, and [band row][cell]
   * towards the cell on the right. */
  const guint8 *p2_vertical[OB_SGM_INPUT_ROWS];
  const guint8 *p2_horizontal[OB_SGM_BAND_ROWS];

  /* A cell's costs are raised by `lanes` bytes of `priors`, from its guide on. [input row][cell],
   * with room for whole tiles. */
  const guint8 *priors;
  const guint16 *guides[OB_SGM_INPUT_ROWS];

  /* [band row][cell][lane], with room for whole tiles. */
  guint8 *sums[OB_SGM_BAND_ROWS];
} ObSgmBand;

typedef struct {
  guint8 lane; /* the first with the least sum */
  guint8 sum;
  guint8 rivals; /* lanes within ob_sgm_rival_limit(), other than it and its neighbours */
  /* Of the lane before, itself and the lane after, without the horizontal paths, whose penalty
   * would pull a sub-pixel fit to the whole pixel. 255 where there is no such lane. */
  guint8 costs[3];
} ObSgmWinner;

static inline guint8
ob_sgm_rival_limit (int sum)
{
  return (guint8) MIN (sum + sum / 16, 254);
}

/* Completes a winner whose `rivals` still counts every lane within the limit. */
static inline void
ob_sgm_finish_winner (ObSgmWinner *winner, const guint8 *sums, const guint8 *costs, int lanes)
{
  int lane = winner->lane, limit = ob_sgm_rival_limit (winner->sum);

  winner->rivals -=
      1 + (lane > 0 && sums[lane - 1] <= limit) + (lane < lanes - 1 && sums[lane + 1] <= limit);
  winner->costs[0] = lane > 0 ? costs[lane - 1] : 255;
  winner->costs[1] = costs[lane];
  winner->costs[2] = lane < lanes - 1 ? costs[lane + 1] : 255;
}

typedef struct {
  /* One bit for each of the eight pixels `radius` away that is darker than the centre, by more
   * than `margin`. */
  void (*census) (
      const guint8 *row, gssize stride, int radius, guint8 margin, int width, guint8 *out);

  /* Sets band->sums to the cost plus the paths from above and below. */
  void (*aggregate_vertically) (const ObSgmBand *band);

  /* Runs the paths from the left and the right over those sums, for a group of rows from `row` on.
   * `scratch` has the size of the group's sums. `winners` is [row of the group][cell]. */
  void (*aggregate_horizontally) (
      const ObSgmBand *band, int row, guint8 *scratch, ObSgmWinner *winners);
} ObSgmKernels;

OB_DECLARE_KERNELS (ObSgmKernels, ob_sgm_kernels)
