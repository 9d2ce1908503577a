/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The reference for sgm-simd.c. */

#include "disparity/sgm-kernels.h"

#include <string.h>

static void
census (const guint8 *restrict row, gssize stride, int radius, guint8 margin, int width,
    guint8 *restrict out)
{
  memset (out, 0, width);
  for (int dy = -radius; dy <= radius; dy += radius)
    for (int dx = -radius; dx <= radius; dx += radius)
      for (int x = 0; x < width && (dx || dy); x++)
        out[x] = (guint8) (2 * out[x] + (row[dy * stride + x + dx] + margin < row[x]));
}

static inline guint8
add_saturated (guint8 a, guint8 b)
{
  guint8 room = (guint8) (255 - b);

  return (guint8) (MIN (a, room) + b);
}

static inline guint8
count_bits (guint8 bits)
{
  bits = (guint8) (bits - ((bits >> 1) & 0x55));
  bits = (guint8) ((bits & 0x33) + ((bits >> 2) & 0x33));
  return (bits + (bits >> 4)) & 15;
}

static void
match_costs (const ObSgmBand *band, int row, int cell, guint8 *restrict costs)
{
  int x = cell * band->step, lanes = band->lanes;

  memset (costs, 0, lanes);
  for (int ring = 0; ring < OB_SGM_RINGS; ring++) {
    guint8 left = band->left[row][ring][x];
    const guint8 *right = band->right[row][ring] + x - (lanes - 1);

    for (int lane = 0; lane < lanes; lane++)
      costs[lane] += count_bits (left ^ right[lane]);
  }
  memset (costs, OB_SGM_COST_UNSEEN, MAX (lanes - 1 - x, 0));
  for (int lane = 0; lane < lanes; lane++)
    costs[lane] += band->priors[band->guides[row][cell] + lane];
  memset (costs, OB_SGM_COST_BARRED, lanes - band->disparities);
}

/* Hirschmüller's equation 13. `carried` is what the path adds to this cell's costs, and becomes
 * what it adds to the next cell's. */
static void
advance_path (guint8 *restrict carried, const guint8 *restrict costs, int lanes, guint8 p1_farther,
    guint8 p1_nearer, guint8 p2)
{
  guint8 path[OB_SGM_MAX_LANES + 2], least = 255;

  path[0] = path[lanes + 1] = 255;
  for (int lane = 0; lane < lanes; lane++) {
    path[lane + 1] = add_saturated (costs[lane], carried[lane]);
    least = MIN (least, path[lane + 1]);
  }
  for (int lane = 0; lane < lanes; lane++) {
    guint8 farther = add_saturated (path[lane], p1_farther),
           nearer = add_saturated (path[lane + 2], p1_nearer);
    guint8 stepped = MIN (farther, nearer), best = MIN (path[lane + 1], stepped) - least;

    carried[lane] = MIN (best, p2);
  }
}

static void
add_lanes (guint8 *out, const guint8 *a, const guint8 *b, int lanes)
{
  for (int lane = 0; lane < lanes; lane++)
    out[lane] = add_saturated (a[lane], b[lane]);
}

static void
aggregate_vertically (const ObSgmBand *band)
{
  int lanes = band->lanes;

  for (gssize x = 0; x < band->width; x++) {
    guint8 costs[OB_SGM_INPUT_ROWS][OB_SGM_MAX_LANES];
    guint8 down[OB_SGM_MAX_LANES] = { 0 }, up[OB_SGM_MAX_LANES] = { 0 };

    for (int row = 0; row < OB_SGM_INPUT_ROWS; row++)
      match_costs (band, row, (int) x, costs[row]);
    for (int row = 0; row < OB_SGM_RUN_IN + OB_SGM_BAND_ROWS; row++) {
      if (row >= OB_SGM_RUN_IN)
        add_lanes (band->sums[row - OB_SGM_RUN_IN] + x * lanes, costs[row], down, lanes);
      advance_path (down, costs[row], lanes, OB_SGM_P1_AGAINST_GROUND, OB_SGM_P1_ALONG_GROUND,
          band->p2_vertical[row][x]);
    }
    for (int row = OB_SGM_INPUT_ROWS - 1; row >= OB_SGM_RUN_IN; row--) {
      if (row < OB_SGM_RUN_IN + OB_SGM_BAND_ROWS) {
        guint8 *sums = band->sums[row - OB_SGM_RUN_IN] + x * lanes;

        add_lanes (sums, sums, up, lanes);
      }
      advance_path (up, costs[row], lanes, OB_SGM_P1_ALONG_GROUND, OB_SGM_P1_AGAINST_GROUND,
          band->p2_vertical[row - 1][x]);
    }
  }
}

static ObSgmWinner
pick_winner (const guint8 *sums, int lanes)
{
  guint8 least = 255, close = 0, limit;
  int best = 0;

  for (int lane = 0; lane < lanes; lane++)
    least = MIN (least, sums[lane]);
  while (best < lanes - 1 && sums[best] != least)
    best++;
  limit = ob_sgm_rival_limit (least);
  for (int lane = 0; lane < lanes; lane++)
    close += sums[lane] <= limit;
  return (ObSgmWinner){ (guint8) best, least, close };
}

static void
aggregate_horizontally (const ObSgmBand *band, int row, guint8 *scratch, ObSgmWinner *winners)
{
  int lanes = band->lanes;

  for (int y = row; y < row + OB_SGM_GROUP_ROWS; y++, winners += band->width) {
    const guint8 *costs = band->sums[y], *p2 = band->p2_horizontal[y];
    guint8 forwards[OB_SGM_MAX_LANES] = { 0 }, backwards[OB_SGM_MAX_LANES] = { 0 };

    for (gssize x = 0; x < band->width; x++) {
      add_lanes (scratch + x * lanes, costs + x * lanes, forwards, lanes);
      advance_path (
          forwards, costs + x * lanes, lanes, OB_SGM_P1_SIDEWAYS, OB_SGM_P1_SIDEWAYS, p2[x]);
    }
    for (gssize x = band->width - 1; x >= 0; x--) {
      add_lanes (scratch + x * lanes, scratch + x * lanes, backwards, lanes);
      winners[x] = pick_winner (scratch + x * lanes, lanes);
      ob_sgm_finish_winner (&winners[x], scratch + x * lanes, costs + x * lanes, lanes);
      advance_path (backwards, costs + x * lanes, lanes, OB_SGM_P1_SIDEWAYS, OB_SGM_P1_SIDEWAYS,
          p2[MAX (x - 1, 0)]);
    }
  }
}

const ObSgmKernels ob_sgm_kernels_c = { census, aggregate_vertically, aggregate_horizontally };
