/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The inner loops of semi-global matching (Hirschmüller, "Stereo Processing by Semiglobal Matching
 * and Mutual Information"): from a band of described rows to each cell's best disparity.
 *
 * The paths from above and below are added to the costs. Those from the left and the right then run
 * over these sums, so each cell draws on an area and not only on a cross. */

#pragma once

#include "base/maths.h"
#include "simd/cpu.h"

#define OB_SGM_DISPARITY_MULTIPLE 4

/* A band is matched on its own. Its vertical paths start a few rows outside it, which is as far as
 * their small penalties let them remember. */
#define OB_SGM_BAND_ROWS 32
#define OB_SGM_RUN_IN 4
#define OB_SGM_INPUT_ROWS (OB_SGM_BAND_ROWS + 2 * OB_SGM_RUN_IN)

/* The columns that share a range of disparities, and the rows whose horizontal paths run side by
 * side. */
#define OB_SGM_TILE_COLUMNS 64
#define OB_SGM_GROUP_ROWS 16

/* A cell's features are four bytes of census, and then the slope of its brightness. */
#define OB_SGM_RINGS 4
#define OB_SGM_FEATURES (OB_SGM_RINGS + 1)

/* In bits of census, as all costs are: the most for unlike slopes, and that of a match outside the
 * right view, which lies between a true one's and a random one's. */
#define OB_SGM_SLOPE_COST 6
#define OB_SGM_UNSEEN_COST 13

/* Penalties for a step of one disparity. Ground comes nearer with each row down, so that is cheap:
 * at twice the price a dark road stands up in steps, and for free an obstacle leans like a road. */
#define OB_SGM_P1_ALONG_GROUND 1
#define OB_SGM_P1_AGAINST_GROUND 4
#define OB_SGM_P1_SIDEWAYS 24

/* Each has a byte a cell, and can be read up to the end of the last tile. */
typedef struct {
  const guint8 *left[OB_SGM_FEATURES];
  const guint8 *right[2][OB_SGM_FEATURES]; /* at a disparity of 0 and of 1 */
  const guint8 *farthest, *nearest;        /* the disparities that the guide allows */
  const guint8 *p2_down, *p2_right;        /* the penalties for a jump to those neighbours */
} ObSgmRow;

/* The disparities that a tile is searched for, in multiples of OB_SGM_DISPARITY_MULTIPLE. */
typedef struct {
  int first, end;
} ObSgmRange;

typedef struct {
  int width, height; /* in cells; the height is a multiple of the group's */
  int step;          /* pixels a cell, 1 or 2 */
  int disparities;   /* the end of the widest range */
  const ObSgmRange *ranges;

  guint8 farther_cost, nearer_cost; /* the most for what the guide does not allow */

  ObSgmRow rows[OB_SGM_INPUT_ROWS];
} ObSgmBand;

#define OB_SGM_TILE_CELLS (OB_SGM_TILE_COLUMNS * OB_SGM_GROUP_ROWS)

/* Of a tile's columns in one group of rows, as [column][row]. */
typedef struct {
  guint8 disparities[OB_SGM_TILE_CELLS]; /* the largest with the least sum */
  guint8 sums[OB_SGM_TILE_CELLS];
  guint8 runners_up[OB_SGM_TILE_CELLS]; /* the least sum that is not beside it */

  /* One disparity less, the winner and one more, without the horizontal paths, whose penalty would
   * pull a sub-pixel fit to the whole pixel. 255 beyond the range. */
  guint8 costs[3][OB_SGM_TILE_CELLS];
} ObSgmWinners;

/* The features of the right view that the cells of a row meet at a disparity. */
static inline const guint8 *
ob_sgm_get_right (const ObSgmRow *row, int step, int disparity, int feature)
{
  return row->right[disparity & 1][feature] - (disparity & ~1) / step;
}

static inline gssize
ob_sgm_count_tiles (int width)
{
  return ob_div_up (width, OB_SGM_TILE_COLUMNS);
}

static inline gsize
ob_sgm_get_scratch_size (const ObSgmBand *band)
{
  return (gsize) (band->disparities + 8) *
      ((band->width + OB_SGM_TILE_COLUMNS) * 2 * OB_SGM_BAND_ROWS +
          3 * OB_SGM_INPUT_ROWS * OB_SGM_TILE_COLUMNS);
}

typedef struct {
  /* `scratch` is aligned to 64 bytes, and `winners` is [group of rows][tile]. */
  void (*match) (const ObSgmBand *band, guint8 *scratch, ObSgmWinners *winners);
} ObSgmKernels;

OB_DECLARE_KERNELS (ObSgmKernels, ob_sgm_kernels)
