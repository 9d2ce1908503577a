/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detectors/stereo/rise.h"

#include "camera/view.h"

/* In camera heights: the half width of the way ahead. */
#define CORRIDOR 1.5

#define MAX_SLOPE 0.25
#define MAX_BEND 0.06 /* change of slope from knot to knot */
#define MIN_SAMPLES_A_KNOT 12

#define MAX_HEIGHTS_A_KNOT 256

typedef struct {
  float heights[MAX_HEIGHTS_A_KNOT];
  guint8 is_sloped[MAX_HEIGHTS_A_KNOT]; /* like the ground */
  int count;
} Knot;

/* NULL outside the corridor, or if that knot is full. */
static Knot *
find_knot (const ObTerrain *terrain, Knot *knots, ObVec3 point)
{
  double k = point.x / terrain->knot_spacing + 0.5;

  return k >= 1 && k < OB_GROUND_KNOTS &&
          fabs (point.y) < CORRIDOR * terrain->pose.height + 0.06 * point.x &&
          knots[(int) k].count < MAX_HEIGHTS_A_KNOT
      ? &knots[(int) k]
      : NULL;
}

/* The heights of the well measured cells in the corridor ahead, by their nearest knot. */
static void
gather_heights (const ObDepths *depths, const ObTerrain *terrain, Knot *knots)
{
  ObView view = ob_view_new (depths->lens, terrain->pose, (ObMount){ 0 });
  int span = ob_depths_get_span (depths), step = ob_div_up (depths->nearness->width, 160);

  for (int k = 0; k < OB_GROUND_KNOTS; k++)
    knots[k].count = 0;
  for (int y = span; y < depths->nearness->height - span; y++) {
    const float *nearness = OB_ROW (float, depths->nearness, y);
    /* Near rows are many and wide, so few of their cells are needed. */
    double drop = -ob_view_ray (&view, depths->lens.cx, y).z;
    int stride = step * (1 + (int) MIN (ob_square (10 * MAX (drop, 0)), 12));

    for (int x = (7 * y) % stride; x < depths->nearness->width && drop > -MAX_SLOPE; x += stride) {
      ObVec3 point;
      Knot *knot;

      if (nearness[x] == 0 || ob_depths_get_contrast (depths, x, y) < OB_FAIR_CONTRAST)
        continue;
      point = ob_view_point (&view, x, y, 1 / nearness[x]);
      if ((knot = find_knot (terrain, knots, point))) {
        knot->is_sloped[knot->count] = (guint8) ob_depths_slope_like_ground (depths, x, y, span);
        knot->heights[knot->count++] = (float) point.z;
      }
    }
  }
}

/* Follows the ground outwards, by the cells that lie like it near the height that the slope so far
 * predicts, and by any that lie lower. Where there are none, the slope fades. */
void
ob_fit_rise (const ObDepths *depths, ObArray *scratch, ObTerrain *terrain)
{
  Knot *knots = ob_array_reserve (scratch, OB_GROUND_KNOTS, sizeof (Knot));
  double spacing = terrain->knot_spacing, slope = 0;

  gather_heights (depths, terrain, knots);
  for (int k = 1; k < OB_GROUND_KNOTS; k++) {
    double predicted = terrain->rise[k - 1] + slope * spacing;
    double noise = 0.5 * depths->pixel * k * spacing * terrain->pose.height;
    double most_change = MAX_BEND * spacing;
    int count = 0;

    for (int i = 0; i < knots[k].count; i++)
      if (knots[k].heights[i] - predicted <
          (knots[k].is_sloped[i] ? 2 * most_change + noise : -noise))
        knots[k].heights[count++] = knots[k].heights[i];
    if (count >= MIN_SAMPLES_A_KNOT) {
      double change = CLAMP (
          ob_quantile (knots[k].heights, count, 0.45) - predicted, -most_change, most_change);

      predicted += change;
      slope = CLAMP (slope + 0.6 * change / spacing, -MAX_SLOPE, MAX_SLOPE);
    } else {
      slope *= 0.8;
    }
    terrain->rise[k] = (float) predicted;
  }
}
