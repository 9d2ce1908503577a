/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "stereo/cell-kernels.h"

#include "detect/detection.h"

/* In grey levels. A match with less is only what the neighbours suggest. */
#define MIN_CONTRAST 3

/* How much of a gentle change in height the ground's level follows in one row. */
#define LEVEL_FOLLOWS 0.35F

static void
contrast (const guint8 *row, gssize stride, int width, guint8 *restrict out)
{
  for (int x = 0; x < width; x++) {
    guint8 least = 255, most = 0;

#pragma GCC unroll 9
    for (gssize i = 0; i < 9; i++) {
      guint8 value = row[x + 2 * ((i / 3 - 1) * stride + i % 3 - 1)];

      least = MIN (least, value);
      most = MAX (most, value);
    }
    out[x] = most - least;
  }
}

static inline int
convert (const guint16 *disparity, const guint8 *contrasts, gssize step, int width, float scale,
    float offset, float *restrict out)
{
  int count = 0;

  for (int x = 0; x < width; x++) {
    float nearness = (float) disparity[x] * scale + offset;
    int trusted = (disparity[x] != 0) &
        (MAX (contrasts[x * step], contrasts[x * step + step - 1]) >= MIN_CONTRAST);

    out[x] = (float) trusted * MAX (nearness, 1e-6F);
    count += trusted;
  }
  return count;
}

static int
to_nearness (const guint16 *disparity, const guint8 *contrasts, int step, int width, float scale,
    float offset, float *out)
{
  return step == 1 ? convert (disparity, contrasts, 1, width, scale, offset, out)
                   : convert (disparity, contrasts, 2, width, scale, offset, out);
}

/* Badal's step 3, as a height over the fitted ground with a margin for the noise at that depth. */
static void
label (const ObLabelRow *shared, int width, float *restrict nearness, float *restrict ground_level,
    guint8 *restrict labels)
{
  const ObLabelRow row = *shared;
  const float *restrict rise = row.rise;

  for (int x = 0; x < width; x++) {
    float own = nearness[x], depth = 1 / MAX (own, 1e-6F), level = ground_level[x];
    float forward = depth * (row.ray[0] + (float) x * row.ray_step[0]);
    float left = depth * (row.ray[1] + (float) x * row.ray_step[1]);
    float drop = -depth * (row.ray[2] + (float) x * row.ray_step[2]);
    float at = MIN (MAX (forward * row.knots_a_metre, 0), OB_GROUND_KNOTS - 1.001F);
    int knot = (int) at;
    float eye =
        row.camera_height - (rise[knot] + (at - (float) knot) * (rise[knot + 1] - rise[knot]));
    float height = eye - drop, margin = fabsf (drop) * depth * row.noise;
    float rim = own * drop / MAX (eye - level, 1e-3F);
    int is_known = own > 0,
        is_far = forward * forward + left * left > row.max_range * row.max_range;
    int is_above = height > row.min_height + margin, is_overhang = height > row.max_height;
    int is_below = height < MIN (level, 0) - row.min_depth - 2 * margin;
    int is_near = is_known & !is_far, is_ground = is_near & !is_above & !is_below;

    labels[x] = (guint8) (is_ground * OB_LABEL_GROUND +
        (is_near & is_above & !is_overhang) * OB_LABEL_PROTRUSION +
        (is_near & is_below) * OB_LABEL_DEPRESSION + (is_known & is_far) * OB_LABEL_DISTANT);
    nearness[x] = is_near & is_below ? rim : own;
    ground_level[x] = level + (float) is_ground * LEVEL_FOLLOWS * (height - level);
  }
}

const ObCellKernels OB_KERNEL_TABLE (ob_cell_kernels) = { contrast, to_nearness, label };
