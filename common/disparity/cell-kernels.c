/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "disparity/cell-kernels.h"

#include "base/maths.h"

#include <stdlib.h>
#include <string.h>

#define ROWS OB_SGM_GROUP_ROWS

/* A winner is unique if the runner-up is worse by more than this. */
#define UNIQUENESS_MARGIN 3

/* The right view's own disparities: each of its pixels goes to the best cell that matched it, or
 * one within a cell of it. A claim is a sum in the high byte and a disparity in the low, and
 * `claims` is [pixel][row]. */
static void
collect_claims (const ObSgmWinners *tiles, int width, int step, guint16 *restrict claims)
{
  gssize count = (gssize) width * step * ROWS;

  memset (claims - (gssize) (OB_MAX_DISPARITIES + 1) * ROWS, 255,
      sizeof *claims * (count + (gssize) (OB_MAX_DISPARITIES + 2) * ROWS));
  for (gssize x = 0; x < width; x++) {
    const ObSgmWinners *tile = &tiles[x / OB_SGM_TILE_COLUMNS];
    const guint8 *disparities = tile->disparities + x % OB_SGM_TILE_COLUMNS * ROWS,
                 *sums = tile->sums + x % OB_SGM_TILE_COLUMNS * ROWS;
    guint16 *column = claims + x * step * ROWS;

    UNROLLED
    for (gssize y = 0; y < ROWS; y++) {
      guint16 claim = (guint16) (sums[y] << 8 | disparities[y]),
              *at = column + y - (gssize) disparities[y] * ROWS;

      *at = MIN (*at, claim);
    }
  }
  /* In place, which leaves each pixel's result where the one before it was. */
  for (gssize i = -ROWS; i < count - ROWS && step == 2; i++)
    claims[i] = MIN (MIN (claims[i], claims[i + ROWS]), claims[i + (gssize) 2 * ROWS]);
}

/* The disparity that has claimed each winner's pixel. `claims` begins at the tile's first. */
static inline void
read_claims (
    const ObSgmWinners *tile, int columns, int step, const guint16 *claims, guint8 *restrict out)
{
  for (gssize x = 0; x < columns; x++) {
    const guint16 *column = claims + (x * step + 1 - step) * ROWS;

    UNROLLED
    for (gssize y = 0; y < ROWS; y++)
      out[x * ROWS + y] = (guint8) column[y - (gssize) tile->disparities[x * ROWS + y] * ROWS];
  }
}

/* In fractions of a disparity: the lowest point of a V through three costs, which suits a cost that
 * grows linearly. */
OB_INLINE gint16
fit_costs (guint8 farther, guint8 own, guint8 nearer)
{
  guint8 most = MAX (farther, nearer), rise = most - MIN (own, MIN (farther, nearer));
  gint16 tilt = (gint16) (most < 255 ? farther - nearer : 0);

  return (gint16) ((float) tilt * (OB_DISPARITY_ONE / 2.0F) / (float) MAX (rise, 1));
}

/* In the narrowest types that will do, since a vector holds more of those. */
static inline void
fit_winners (const ObSgmWinners *restrict tile, const guint8 *restrict claimed, int step,
    guint16 *restrict out)
{
  for (int i = 0; i < OB_SGM_TILE_CELLS; i++) {
    guint8 disparity = tile->disparities[i], sum = tile->sums[i];
    guint8 lead = MAX (tile->runners_up[i], sum) - sum,
           dispute = MAX (claimed[i], disparity) - MIN (claimed[i], disparity);
    guint16 value = (guint16) (disparity * OB_DISPARITY_ONE +
        fit_costs (tile->costs[0][i], tile->costs[1][i], tile->costs[2][i]));

    out[i] = (lead > UNIQUENESS_MARGIN) & (dispute <= (guint8) step) ? MAX (value, 1) : 0;
  }
}

/* Takes back the winners that lie outside the right view. */
static inline void
drop_unseen (const ObSgmWinners *tile, int first, int step, guint16 *restrict values)
{
  for (int i = 0; i < OB_SGM_TILE_CELLS && first * step < OB_MAX_DISPARITIES; i++)
    values[i] = tile->disparities[i] <= (first + i / ROWS) * step ? values[i] : 0;
}

static void
accept (const ObSgmWinners *tiles, int width, int rows, int step, guint16 *restrict scratch,
    guint16 *restrict out, gssize stride)
{
  guint16 *claims = scratch + (gssize) (OB_MAX_DISPARITIES + 1) * ROWS, values[OB_SGM_TILE_CELLS];
  guint8 claimed[OB_SGM_TILE_CELLS] = { 0 };

  collect_claims (tiles, width, step, claims);
  for (int first = 0; first < width; first += OB_SGM_TILE_COLUMNS, tiles++) {
    int columns = MIN (width - first, OB_SGM_TILE_COLUMNS);
    guint16 turned[ROWS][OB_SGM_TILE_COLUMNS];

    read_claims (tiles, columns, step, claims + (gssize) first * step * ROWS, claimed);
    fit_winners (tiles, claimed, step, values);
    drop_unseen (tiles, first, step, values);
    for (int x = 0; x < OB_SGM_TILE_COLUMNS; x++) {
      UNROLLED
      for (int y = 0; y < ROWS; y++)
        turned[y][x] = values[x * ROWS + y];
    }
    for (gssize y = 0; y < rows; y++)
      memcpy (out + y * stride + first, turned[y], columns * sizeof *out);
  }
}

static void
smooth (const guint16 *row, gssize stride, int width, guint16 *restrict out)
{
  for (int x = 0, end = ob_round_up (width, 64); x < end; x++) {
    gint16 own = (gint16) row[x], sum = 0;

#pragma GCC unroll 9
    for (gssize i = 0; i < 9; i++) {
      gint16 other = (gint16) row[x + (i / 3 - 1) * stride + i % 3 - 1],
             offset = (gint16) (other - own);

      sum += (other != 0) & (offset >= -OB_SAME_SURFACE) & (offset <= OB_SAME_SURFACE) ? offset : 0;
    }
    out[x] = own ? (guint16) (own + sum / 9) : 0;
  }
}

static void
close_streaks (const guint16 *row, gssize stride, int width, guint16 *restrict out)
{
  for (int x = 0, end = ob_round_up (width, 64); x < end; x++) {
    guint16 a = row[x - 2 * stride], b = row[x - stride], c = row[x + stride],
            d = row[x + 2 * stride];
    /* The second farthest of the four is the median of all five if the cell is behind it. */
    guint16 median = MIN (MAX (MIN (a, b), MIN (c, d)), MIN (MAX (a, b), MAX (c, d)));

    out[x] =
        !row[x] || (guint16) (MAX (median, row[x]) - row[x]) > OB_SAME_SURFACE ? median : row[x];
  }
}

static inline guint16
choose_nearer (guint16 own, guint16 other)
{
  return (guint16) (MAX (other, own) - own) > OB_SAME_SURFACE ? other : own;
}

static void
keep_nearer (const guint16 *guide, int scale, int limit, int width, guint16 *restrict row)
{
  guint16 least = (guint16) (limit / scale), most = (guint16) (G_MAXUINT16 / scale);

  for (gssize x = 0, end = ob_round_up (width, 64) / 2; x < end; x++) {
    guint16 value = guide[x] > least ? (guint16) (MIN (guide[x], most) * scale) : 0;

    row[2 * x] = choose_nearer (row[2 * x], value);
    row[2 * x + 1] = choose_nearer (row[2 * x + 1], value);
  }
}

static void
find_breaks (const guint16 *row, int width, guint16 max_step, guint8 *restrict out)
{
  for (gssize x = 0, end = ob_round_up (width, 64); x < end; x++) {
    guint16 most = MAX (row[x], row[x - 1]), least = MIN (row[x], row[x - 1]);

    out[x] = ((guint16) (most - least) > max_step) | ((least == 0) & (most != 0));
  }
}

static void
find_extremes (const guint16 *row, gssize stride, int width, int rows, guint16 *restrict least,
    guint16 *restrict most)
{
  width = ob_round_up (width, 64);
  memset (least, 255, sizeof *least * width);
  memset (most, 0, sizeof *most * width);
  for (gssize y = 0; y < rows; y++, row += stride)
    for (int x = 0; x < width; x++) {
      guint16 known = row[x] ? row[x] : G_MAXUINT16;

      least[x] = MIN (least[x], known);
      most[x] = MAX (most[x], row[x]);
    }
}

const ObCellKernels OB_KERNEL_TABLE (
    ob_cell_kernels) = { accept, smooth, close_streaks, keep_nearer, find_breaks, find_extremes };
