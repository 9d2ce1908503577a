/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detectors/stereo/label-kernels.h"

#include "detect/detection.h"

/* In grey levels. Clipped white lies near 235 in limited-range video, and compression leaves a
 * ripple on it. */
#define WHITE 224
#define WHITE_RIPPLE 1

/* How much of a gentle change in height the ground's level follows in one row. */
#define LEVEL_FOLLOWS 0.35F

/* A hole shows its rim. Without ground just in front, a point below the ground is a false match.
 * The rows allow for the strip behind a slanting rim that only one camera sees. */
#define RIM_ROWS 6
#define MAX_RIM_ROWS 320

/* That strip grows with the nearness: rows for each time that the noise goes into it. */
#define RIM_GROWTH 0.08F

/* The least depth is less than the least height, and noise must not reach it. */
#define DEPTH_MARGINS 3

/* In radians. The ground under an overhang may be this much higher than the fitted one. */
#define GROUND_UNEVENNESS 0.025F

/* A band's rim is a change down the picture of at least this many grey levels, and of this part of
 * the brightness. */
#define RIM_STEP 8
#define RIM_PART 7

/* The least rows of a band, and the mean contrast that noise can give it. */
#define MIN_BAND_ROWS 8
#define MAX_GRAIN_HALVES 5

/* So that the sum over a column fits. */
#define MAX_CONTRAST 15

static void
find_texture (const guint8 *row, gssize stride, int width, guint8 *restrict out)
{
  for (int x = 0, end = ob_round_up (width, 64); x < end; x++) {
    guint8 least = 255, most = 0;

#pragma GCC unroll 9
    for (gssize i = 0; i < 9; i++) {
      guint8 value = row[x + 2 * ((i / 3 - 1) * stride + i % 3 - 1)];

      least = MIN (least, value);
      most = MAX (most, value);
    }
    out[x] = most - least > (least >= WHITE ? WHITE_RIPPLE : 0);
  }
}

static inline int
convert (const guint16 *disparity, const guint8 *texture, gssize step, int width, float scale,
    float offset, float *restrict out)
{
  int count = 0;

  for (int x = 0, end = ob_pad_row (width); x < end; x++) {
    float nearness = (float) disparity[x] * scale + offset;
    int trusted = (disparity[x] != 0) & (MAX (texture[x * step], texture[x * step + step - 1]) > 0);

    out[x] = (float) trusted * MAX (nearness, 1e-6F);
    count += trusted;
  }
  return count;
}

static int
to_nearness (const guint16 *disparity, const guint8 *texture, int step, int width, float scale,
    float offset, float *out)
{
  return step == 1 ? convert (disparity, texture, 1, width, scale, offset, out)
                   : convert (disparity, texture, 2, width, scale, offset, out);
}

/* How far the camera is above the ground at each cell's distance. */
static void
find_eye_heights (const ObLabelRow *row, int width, const float *nearness, float *restrict eyes)
{
  const float *rise = row->rise;

  for (int x = 0, end = ob_pad_row (width); x < end; x++) {
    float forward = (row->ray[0] + (float) x * row->ray_step[0]) / ob_maxf (nearness[x], 1e-6F);
    float at = ob_clampf (forward * row->knots_a_metre, 0, OB_GROUND_KNOTS - 1.001F);
    int knot = (int) at;

    eyes[x] =
        row->camera_height - (rise[knot] + (at - (float) knot) * (rise[knot + 1] - rise[knot]));
  }
}

/* Badal's step 3, as a height over the fitted ground with a margin for the noise at that depth. */
static void
label (const ObLabelRow *shared, int width, float *restrict nearness,
    ObLabelColumns *restrict columns, guint8 *restrict labels)
{
  const ObLabelRow row = *shared;
  float eyes[OB_LABEL_COLUMNS];

  find_eye_heights (&row, width, nearness, eyes);

  for (int x = 0, end = ob_pad_row (width); x < end; x++) {
    float own = nearness[x], depth = 1 / ob_maxf (own, 1e-6F), level = columns->ground_level[x];
    float forward = depth * (row.ray[0] + (float) x * row.ray_step[0]);
    float left = depth * (row.ray[1] + (float) x * row.ray_step[1]);
    float drop = -depth * (row.ray[2] + (float) x * row.ray_step[2]);
    float eye = eyes[x];
    float height = eye - drop, margin = fabsf (drop) * depth * row.noise;
    float rim = own * drop / ob_maxf (eye - level, 1e-3F);
    int is_known = own > 0,
        is_far = forward * forward + left * left > row.max_range * row.max_range;
    int is_above = height > row.min_height + margin,
        is_overhang = height > row.max_height + GROUND_UNEVENNESS * depth;
    int is_below = height < ob_minf (level, 0) - row.min_depth - DEPTH_MARGINS * margin;
    int is_near = is_known & !is_far, is_ground = is_near & !is_above & !is_below;

    int rim_rows = (int) ob_clampf (RIM_GROWTH * own / row.noise, RIM_ROWS, MAX_RIM_ROWS);
    int is_hole = is_near & is_below & (columns->rim_reach[x] > 0);

    labels[x] = (guint8) (is_ground * row.level +
        (is_near & is_above & !is_overhang) * OB_LABEL_PROTRUSION + is_hole * row.under +
        (is_known & is_far) * OB_LABEL_DISTANT);
    nearness[x] = is_hole ? rim : own;
    columns->ground_level[x] = level + (float) is_ground * LEVEL_FOLLOWS * (height - level);
    columns->rim_reach[x] = MAX ((is_ground | is_hole) * rim_rows, columns->rim_reach[x] - 1);
  }
}

static void
end_bands (const guint8 *row, gssize stride, int width, ObBandColumns *restrict columns,
    guint16 *restrict heights, guint8 *restrict have_ended)
{
  for (int x = 0, end = ob_pad_row (width); x < end; x++) {
    guint16 step = (guint16) ABS (row[x + stride] - row[x - stride]),
            contrast = (guint16) ABS (row[x + 1] - row[x - 1]);
    guint16 rows = columns->rows[x], grain = columns->grain[x];
    gint16 is_rim = (gint16) ((step >= RIM_STEP) & ((guint16) (RIM_PART * step) >= row[x]));

    heights[x] = rows;
    have_ended[x] = (guint8) (is_rim & (rows > MIN_BAND_ROWS) &
        (grain < (guint16) (MAX_GRAIN_HALVES * rows + 1) / 2));
    columns->grain[x] = is_rim ? 0 : (guint16) (grain + MIN (contrast, MAX_CONTRAST));
    columns->rows[x] = is_rim ? 1 : (guint16) (rows + (rows > 0));
  }
}

const ObLabelKernels OB_KERNEL_TABLE (
    ob_label_kernels) = { find_texture, to_nearness, label, end_bands };
