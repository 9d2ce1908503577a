/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "disparity/block-kernels.h"

#include "disparity/disparity.h"

#include <stdlib.h>
#include <string.h>

static void
accumulate (const guint8 *left, const guint8 *right, int width, int lanes, int sign,
    guint16 *restrict columns)
{
  for (int x = 0; x < width; x++, columns += lanes) {
    const guint8 *candidates = right + x - (lanes - 1);

    for (int lane = 0; lane < lanes; lane++)
      columns[lane] += (guint16) (sign * abs (left[x] - candidates[lane]));
  }
}

static void
pick (
    const guint16 *columns, int width, int lanes, int count, int size, guint8 *restrict disparities)
{
  guint16 sums[OB_MAX_DISPARITIES] = { 0 };

  for (gssize x = 0; x < size - 1; x++)
    for (int lane = 0; lane < lanes; lane++)
      sums[lane] += columns[x * lanes + lane];
  for (int x = 0; x < width; x++, columns += lanes) {
    const guint16 *entering = columns + (gssize) (size - 1) * lanes;
    int first = lanes - 1 - MIN (x, count - 1), best = G_MAXINT;

    for (int lane = 0; lane < lanes; lane++) {
      guint16 sum = sums[lane] + entering[lane];
      int key = sum << 8 | lane | (lane < first) << 24;

      best = MIN (best, key);
      sums[lane] = sum - columns[lane];
    }
    disparities[x] = (guint8) (lanes - 1 - (best & 255));
  }
}

static void
count_equal (const guint16 *row, gssize stride, int width, int size, guint8 *restrict counts)
{
  memset (counts, 0, width);
  for (int dy = -(size / 2); dy <= size / 2; dy++)
    for (int dx = -(size / 2); dx <= size / 2; dx++)
      for (int x = 0; x < width; x++)
        counts[x] += row[dy * stride + x + dx] == row[x];
}

const ObBlockKernels OB_KERNEL_TABLE (ob_block_kernels) = { accumulate, pick, count_equal };
