/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "disparity/feature-kernels.h"

#include "base/maths.h"
#include "disparity/disparity.h"

static void
census (const guint8 *restrict row, gssize stride, int radius, guint8 margin, int width,
    guint8 *restrict out)
{
  for (gssize x = 0, end = ob_round_up (width, 64); x < end; x++) {
    guint8 centre = MAX (row[x], margin) - margin, bits = 0;

    UNROLLED
    for (gssize i = 0; i < 9; i++)
      if (i != 4)
        bits |=
            row[x + ((i / 3 - 1) * stride + i % 3 - 1) * radius] < centre ? 1 << (i - i / 5) : 0;
    out[x] = bits;
  }
}

static void
slope (const guint8 *restrict row, gssize stride, int step, int width, guint8 *restrict out)
{
  const guint8 *lower = row + (step - 1) * stride;

  for (gssize x = 0, end = ob_round_up (width, 64); x < end; x++) {
    guint8 before = (guint8) ((row[x - 1] + lower[x - 1] + 1) >> 1),
           after = (guint8) ((row[x + step] + lower[x + step] + 1) >> 1);
    guint8 rise = MAX (after, before) - before, fall = MAX (after, before) - after;

    out[x] = (guint8) (128 + MIN (rise, 127) - MIN (fall, 127));
  }
}

static void
split (const guint8 *restrict in, int count, guint8 *restrict even, guint8 *restrict odd)
{
  for (gssize x = 0, end = ob_round_up (count, 64); x < end; x++) {
    even[x] = in[2 * x];
    odd[x] = in[2 * x + 1];
  }
}

static void
penalise_jumps (
    const guint8 *a, const guint8 *b, int width, ObJumpPenalty penalty, guint8 *restrict out)
{
  guint8 enough = (guint8) ((penalty.most - penalty.least) / penalty.fall_per_grey_level);

  for (gssize x = 0, end = ob_round_up (width, 64); x < end; x++) {
    guint8 contrast = MAX (a[x], b[x]) - MIN (a[x], b[x]);

    out[x] = (guint8) (penalty.most - MIN (contrast, enough) * penalty.fall_per_grey_level);
  }
}

static void
bound (const guint16 *guide, int width, int scale, int margin, int limit, guint8 *restrict farthest,
    guint8 *restrict nearest)
{
  for (gssize x = 0, end = ob_round_up (width, 64); x < end; x++) {
    int value = guide[x] * scale;
    int low = value / OB_DISPARITY_ONE, high = (value + OB_DISPARITY_ONE - 1) / OB_DISPARITY_ONE;
    int is_free = (value == 0) | (high >= limit);

    farthest[2 * x] = farthest[2 * x + 1] = (guint8) (is_free ? 0 : MAX (low - margin, 0));
    nearest[2 * x] = nearest[2 * x + 1] = (guint8) (is_free ? 255 : MIN (high + margin, 255));
  }
}

const ObFeatureKernels OB_KERNEL_TABLE (
    ob_feature_kernels) = { census, slope, split, penalise_jumps, bound };
