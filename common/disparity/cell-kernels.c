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
collect_claims (const ObSgmWinners *winners, int width, int step, guint16 *restrict claims)
{
  gssize count = (gssize) width * step * ROWS;

  memset (claims - (gssize) (OB_MAX_DISPARITIES + 1) * ROWS, 255,
      sizeof *claims * (count + (gssize) (OB_MAX_DISPARITIES + 2) * ROWS));
  for (gssize x = 0; x < width; x++)
    for (gssize y = 0; y < ROWS; y++) {
      int disparity = winners[x].disparities[y];
      guint16 claim = (guint16) (winners[x].sums[y] << 8 | disparity),
              *at = &claims[(x * step - disparity) * ROWS + y];

      *at = MIN (*at, claim);
    }
  /* In place, which leaves each pixel's result where the one before it was. */
  for (gssize i = -ROWS; i < count - ROWS; i++)
    claims[i] = step == 1 ? claims[i + ROWS]
                          : MIN (MIN (claims[i], claims[i + ROWS]), claims[i + 2 * ROWS]);
}

/* The lowest point of a V through three costs, which suits a cost that grows linearly. */
static inline void
fit_winners (const ObSgmWinners *restrict winners, guint16 *restrict out)
{
#pragma GCC unroll 1
  for (int y = 0; y < ROWS; y++) {
    int farther = winners->costs[0][y], own = winners->costs[1][y], nearer = winners->costs[2][y];
    int rise = MAX (farther, nearer) - MIN (own, MIN (farther, nearer));
    int tilt = MAX (farther, nearer) < 255 ? farther - nearer : 0;
    int is_unique = winners->runners_up[y] > winners->sums[y] + UNIQUENESS_MARGIN;
    int value = winners->disparities[y] * OB_DISPARITY_ONE +
        (int) ((float) (OB_DISPARITY_ONE * tilt) / (float) (2 * MAX (rise, 1)));

    out[y] = (guint16) (MAX (value, 1) * is_unique);
  }
}

static void
accept (const ObSgmWinners *winners, int width, int rows, int step, guint16 *restrict scratch,
    guint16 *restrict out, gssize stride)
{
  guint16 *values = scratch, *claims = scratch + (gssize) (width + OB_MAX_DISPARITIES + 1) * ROWS;

  collect_claims (winners, width, step, claims);
  for (gssize x = 0; x < width; x++)
    fit_winners (&winners[x], values + x * ROWS);
  for (gssize y = 0; y < rows; y++)
    for (gssize x = 0; x < width; x++) {
      int disparity = winners[x].disparities[y];
      gssize right_x = x * step - disparity;
      int claimed = claims[(right_x - 1) * ROWS + y] & 255;

      out[y * stride + x] = values[x * ROWS + y] &
          -(((guint) (claimed - disparity + step) <= 2U * step) & (right_x >= 0));
    }
}

static void
smooth (const guint16 *row, gssize stride, int width, guint16 *restrict out)
{
  for (int x = 0; x < width; x++) {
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
  for (int x = 0; x < width; x++) {
    guint16 a = row[x - 2 * stride], b = row[x - stride], c = row[x + stride],
            d = row[x + 2 * stride];
    /* The second farthest of the four is the median of all five if the cell is behind it. */
    guint16 median = MIN (MAX (MIN (a, b), MIN (c, d)), MIN (MAX (a, b), MAX (c, d)));

    out[x] =
        !row[x] || (guint16) (MAX (median, row[x]) - row[x]) > OB_SAME_SURFACE ? median : row[x];
  }
}

static void
keep_nearer (const guint16 *guide, int scale, int limit, int width, guint16 *restrict row)
{
  for (gssize x = 0; x < (width + 1) / 2; x++) {
    int value = MIN (scale * guide[x], G_MAXUINT16);

    for (gssize i = 2 * x; i < 2 * x + 2; i++)
      row[i] = (guint16) ((value > limit) & (value > row[i] + OB_SAME_SURFACE) ? value : row[i]);
  }
}

static void
find_extremes (const guint16 *row, gssize stride, int width, int rows, guint16 *restrict least,
    guint16 *restrict most)
{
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
    ob_cell_kernels) = { accept, smooth, close_streaks, keep_nearer, find_extremes };
