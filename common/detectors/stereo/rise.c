/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detectors/stereo/rise.h"

#include "camera/view.h"

/* The half width of the way ahead: in camera heights, and its growth with the distance. */
#define CORRIDOR 1.5
#define CORRIDOR_FLARE 0.06

#define MAX_SLOPE 0.25
#define MAX_BEND 0.06 /* change of slope from knot to knot */

/* The shares: of a knot's heights that lie under the ground's, of a surprise that goes into the
 * slope, and of the slope that is left after a knot with no samples. */
#define GROUND_QUANTILE 0.45
#define SLOPE_GAIN 0.6
#define SLOPE_KEPT 0.8

#define MIN_SAMPLES_A_KNOT 12
#define MAX_HEIGHTS_A_KNOT 256

/* The samples across the rows at the horizon. Nearer rows are many and wide, so they get fewer:
 * half as many at the first drop of their rays, and at least this part. */
#define SAMPLES_A_ROW 160
#define HALVING_DROP 0.1
#define SPARSEST_PART 13

/* In pixels of disparity. */
#define NOISE 0.5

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
          fabs (point.y) < CORRIDOR * terrain->pose.height + CORRIDOR_FLARE * point.x &&
          knots[(int) k].count < MAX_HEIGHTS_A_KNOT
      ? &knots[(int) k]
      : NULL;
}

/* The heights of the well measured cells in the corridor ahead, by their nearest knot. */
static void
gather_heights (const ObDepths *depths, const ObTerrain *terrain, Knot *knots)
{
  ObView view = ob_view_new (depths->lens, terrain->pose, (ObMount){ 0 });
  int span = ob_depths_get_span (depths), step = ob_div_up (depths->nearness->width, SAMPLES_A_ROW);

  for (int k = 0; k < OB_GROUND_KNOTS; k++)
    knots[k].count = 0;
  for (int y = span; y < depths->nearness->height - span; y++) {
    const float *nearness = OB_ROW (float, depths->nearness, y);
    ObVec3 first_ray = ob_view_ray (&view, 0, y),
           ray_step = ob_vec3_sub (ob_view_ray (&view, 1, y), first_ray);
    double drop = -ob_view_ray (&view, depths->lens.cx, y).z;
    int stride = step * (int) MIN (1 + ob_square (MAX (drop, 0) / HALVING_DROP), SPARSEST_PART);

    for (int x = (7 * y) % stride; x < depths->nearness->width && drop > -MAX_SLOPE; x += stride) {
      ObVec3 point;
      Knot *knot;

      if (nearness[x] == 0)
        continue;
      point = ob_vec3_scale (ob_vec3_add (first_ray, ob_vec3_scale (ray_step, x)), 1 / nearness[x]);
      point.z += view.height;
      if ((knot = find_knot (terrain, knots, point)) &&
          ob_depths_get_contrast (depths, x, y) >= OB_FAIR_CONTRAST) {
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
    double noise = NOISE * depths->pixel * k * spacing * terrain->pose.height;
    double most_change = MAX_BEND * spacing;
    int count = 0;

    for (int i = 0; i < knots[k].count; i++)
      if (knots[k].heights[i] - predicted <
          (knots[k].is_sloped[i] ? 2 * most_change + noise : -noise))
        knots[k].heights[count++] = knots[k].heights[i];
    if (count >= MIN_SAMPLES_A_KNOT) {
      double change = CLAMP (ob_quantile (knots[k].heights, count, GROUND_QUANTILE) - predicted,
          -most_change, most_change);

      predicted += change;
      slope = CLAMP (slope + SLOPE_GAIN * change / spacing, -MAX_SLOPE, MAX_SLOPE);
    } else {
      slope *= SLOPE_KEPT;
    }
    terrain->rise[k] = (float) predicted;
  }
}
