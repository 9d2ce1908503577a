/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The reference for sgm-simd.c, a cell at a time. */

#include "disparity/disparity.h"
#include "disparity/sgm-kernels.h"

#include <string.h>

static inline guint8
add_saturated (guint8 a, guint8 b)
{
  guint8 room = (guint8) (255 - b);

  return (guint8) (MIN (a, room) + b);
}

static inline guint8
excess (guint8 a, guint8 b)
{
  return MAX (a, b) - b;
}

static inline guint8
count_bits (guint8 bits)
{
  bits = (guint8) (bits - ((bits >> 1) & 0x55));
  bits = (guint8) ((bits & 0x33) + ((bits >> 2) & 0x33));
  return (bits + (bits >> 4)) & 15;
}

/* Of one disparity, for a row's cells from `first` to the end of that tile. */
static void
match_costs (
    const ObSgmBand *band, const ObSgmRow *row, int first, guint8 disparity, guint8 *restrict costs)
{
  const guint8 *slopes = ob_sgm_get_right (row, band->step, disparity, OB_SGM_RINGS) + first,
               *own = row->left[OB_SGM_RINGS] + first;

  for (int x = 0; x < OB_SGM_TILE_COLUMNS; x++) {
    guint8 difference = MAX (own[x], slopes[x]) - MIN (own[x], slopes[x]);

    costs[x] = MIN (difference, OB_SGM_SLOPE_COST);
  }
  for (int ring = 0; ring < OB_SGM_RINGS; ring++) {
    const guint8 *left = row->left[ring] + first,
                 *right = ob_sgm_get_right (row, band->step, disparity, ring) + first;

    for (int x = 0; x < OB_SGM_TILE_COLUMNS; x++)
      costs[x] += count_bits (left[x] ^ right[x]);
  }
  for (int x = 0; x < OB_SGM_TILE_COLUMNS && (first + x) * band->step < disparity; x++)
    costs[x] = OB_SGM_UNSEEN_COST;
  for (int x = 0; x < OB_SGM_TILE_COLUMNS; x++) {
    guint8 farther = excess (row->farthest[first + x], disparity),
           nearer = excess (disparity, row->nearest[first + x]);

    costs[x] += MIN (farther, band->farther_cost) + MIN (nearer, band->nearer_cost);
  }
}

/* `costs` is [column of the tile][input row][disparity]. */
static void
match_tile (const ObSgmBand *band, int first, guint8 *costs)
{
  gssize count = band->disparities;
  ObSgmRange range = band->ranges[first / OB_SGM_TILE_COLUMNS];
  guint8 some[OB_SGM_TILE_COLUMNS];

  for (gssize row = 0; row < band->height + 2 * OB_SGM_RUN_IN; row++)
    for (int disparity = range.first; disparity < range.end; disparity++) {
      match_costs (band, &band->rows[row], first, (guint8) disparity, some);
      for (gssize x = 0; x < OB_SGM_TILE_COLUMNS; x++)
        costs[(x * OB_SGM_INPUT_ROWS + row) * count + disparity] = some[x];
    }
}

/* Hirschmüller's equation 13. `carried` is what the path adds to this cell's costs, and becomes
 * what it adds to the next cell's. */
static void
advance_path (guint8 *restrict carried, const guint8 *restrict costs, int count, guint8 p1_nearer,
    guint8 p1_farther, guint8 p2)
{
  guint8 path[OB_MAX_DISPARITIES + 2], least = 255;

  path[0] = path[count + 1] = 255;
  for (int i = 0; i < count; i++) {
    path[i + 1] = add_saturated (costs[i], carried[i]);
    least = MIN (least, path[i + 1]);
  }
  for (int i = 0; i < count; i++) {
    guint8 nearer = add_saturated (path[i], p1_nearer),
           farther = add_saturated (path[i + 2], p1_farther);
    guint8 stepped = MIN (farther, nearer), best = MIN (path[i + 1], stepped) - least;

    carried[i] = MIN (best, p2);
  }
}

static void
add_costs (guint8 *out, const guint8 *a, const guint8 *b, int count)
{
  for (int i = 0; i < count; i++)
    out[i] = add_saturated (a[i], b[i]);
}

/* From one column's costs to `sums`, which is [row][column][disparity]. */
static void
aggregate_vertically (const ObSgmBand *band, int x, const guint8 *costs, guint8 *sums)
{
  ObSgmRange range = band->ranges[x / OB_SGM_TILE_COLUMNS];
  int count = range.end - range.first;
  gssize pitch = band->disparities, row_size = band->width * pitch;
  guint8 down[OB_MAX_DISPARITIES] = { 0 }, up[OB_MAX_DISPARITIES] = { 0 };

  /* No path can pass through the greatest cost. */
  sums += x * pitch;
  for (gssize y = 0; y < band->height; y++)
    memset (sums + y * row_size, 255, pitch);
  sums += range.first;
  costs += range.first;
  for (gssize y = -OB_SGM_RUN_IN; y < band->height; y++) {
    const guint8 *own = costs + (y + OB_SGM_RUN_IN) * pitch;

    if (y >= 0)
      add_costs (sums + y * row_size, own, down, count);
    advance_path (down, own, count, OB_SGM_P1_ALONG_GROUND, OB_SGM_P1_AGAINST_GROUND,
        band->rows[y + OB_SGM_RUN_IN].p2_down[x]);
  }
  for (gssize y = band->height + OB_SGM_RUN_IN - 1; y >= 0; y--) {
    if (y < band->height) {
      guint8 *own = sums + y * row_size;

      add_costs (own, own, up, count);
    }
    advance_path (up, costs + (y + OB_SGM_RUN_IN) * pitch, count, OB_SGM_P1_AGAINST_GROUND,
        OB_SGM_P1_ALONG_GROUND, band->rows[y + OB_SGM_RUN_IN - 1].p2_down[x]);
  }
}

static void
pick_winner (
    const guint8 *sums, const guint8 *costs, ObSgmRange range, ObSgmWinners *winners, gssize cell)
{
  guint8 least = 255, runner_up = 255;
  int best = range.end - 1;

  for (int i = range.first; i < range.end; i++)
    least = MIN (least, sums[i]);
  while (best > range.first && sums[best] != least)
    best--;
  for (int i = range.first; i < best - 1; i++)
    runner_up = MIN (runner_up, sums[i]);
  for (int i = best + 2; i < range.end; i++)
    runner_up = MIN (runner_up, sums[i]);
  winners->disparities[cell] = (guint8) best;
  winners->sums[cell] = least;
  winners->runners_up[cell] = runner_up;
  for (int i = best - 1; i <= best + 1; i++)
    winners->costs[i - best + 1][cell] = i >= range.first && i < range.end ? costs[i] : 255;
}

static void
aggregate_horizontally (
    const ObSgmBand *band, int y, const guint8 *costs, guint8 *sums, ObSgmWinners *winners)
{
  int count = band->disparities;
  const guint8 *p2 = band->rows[y + OB_SGM_RUN_IN].p2_right;
  guint8 forwards[OB_MAX_DISPARITIES] = { 0 }, backwards[OB_MAX_DISPARITIES] = { 0 };

  for (gssize x = 0; x < band->width; x++) {
    add_costs (sums + x * count, costs + x * count, forwards, count);
    advance_path (
        forwards, costs + x * count, count, OB_SGM_P1_SIDEWAYS, OB_SGM_P1_SIDEWAYS, p2[x]);
  }
  for (gssize x = band->width - 1; x >= 0; x--) {
    add_costs (sums + x * count, sums + x * count, backwards, count);
    pick_winner (sums + x * count, costs + x * count, band->ranges[x / OB_SGM_TILE_COLUMNS],
        &winners[x / OB_SGM_TILE_COLUMNS],
        x % OB_SGM_TILE_COLUMNS * OB_SGM_GROUP_ROWS + y % OB_SGM_GROUP_ROWS);
    advance_path (backwards, costs + x * count, count, OB_SGM_P1_SIDEWAYS, OB_SGM_P1_SIDEWAYS,
        p2[MAX (x - 1, 0)]);
  }
}

static void
match (const ObSgmBand *band, guint8 *scratch, ObSgmWinners *winners)
{
  gssize row_size = (gssize) band->width * band->disparities;
  guint8 *sums = scratch, *spare = sums + band->height * row_size;

  for (int x = 0; x < band->width; x++) {
    gssize column = x % OB_SGM_TILE_COLUMNS;

    if (column == 0)
      match_tile (band, x, spare);
    aggregate_vertically (band, x, spare + column * OB_SGM_INPUT_ROWS * band->disparities, sums);
  }
  for (int y = 0; y < band->height; y++)
    aggregate_horizontally (band, y, sums + y * row_size, spare,
        winners + y / OB_SGM_GROUP_ROWS * ob_sgm_count_tiles (band->width));
}

const ObSgmKernels ob_sgm_kernels_c = { match };
