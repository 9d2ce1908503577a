/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Fits a homography to the patches in the lower middle of the picture. */

#include "flow/grid.h"

#define MAX_SAMPLES 256
#define MIN_SAMPLES 16
#define TRIALS 24

/* In pixels. */
#define TOLERANCE 0.7

/* Samples come from below this share of the height, and from patches at least this firm. */
#define TOP_SHARE 0.55
#define MIN_FIRMNESS 1

/* Coordinates are shifted and scaled to about -1 to 1, to keep the equations well conditioned. */
typedef struct {
  float x[MAX_SAMPLES], y[MAX_SAMPLES], to_x[MAX_SAMPLES], to_y[MAX_SAMPLES];
  /* Along an edge a patch says nothing; this weighs each direction by what it does say. */
  float xx[MAX_SAMPLES], xy[MAX_SAMPLES], yy[MAX_SAMPLES];
  float weight[MAX_SAMPLES];
  int count;
  float centre_x, centre_y, scale;
} Samples;

static void
add_sample (Samples *self, const ObGrid *grid, int column, int row)
{
  float xx = OB_GRID_ROW (grid, XX, row)[column], yy = OB_GRID_ROW (grid, YY, row)[column],
        firmness = xx + yy;
  float x = (ob_grid_centre (column) - self->centre_x) / self->scale,
        y = (ob_grid_centre (row) - self->centre_y) / self->scale;
  float lowness = (float) row / (float) grid->rows, aside = x / MAX (lowness - 0.35F, 0.05F);
  int i = self->count;

  if (firmness < MIN_FIRMNESS || i == MAX_SAMPLES)
    return;
  self->x[i] = x;
  self->y[i] = y;
  self->to_x[i] = x + OB_GRID_ROW (grid, DX, row)[column] / self->scale;
  self->to_y[i] = y + OB_GRID_ROW (grid, DY, row)[column] / self->scale;
  self->xx[i] = xx / firmness;
  self->xy[i] = OB_GRID_ROW (grid, XY, row)[column] / firmness;
  self->yy[i] = yy / firmness;
  self->weight[i] = lowness * lowness * lowness / (1 + 4 * aside * aside);
  self->count++;
}

static void
take_samples (Samples *self, const ObGrid *grid)
{
  int top = (int) (TOP_SHARE * grid->rows), cells = (grid->rows - top) * grid->columns;
  int stride = MAX (cells / (MAX_SAMPLES * 5 / 4), 1) | 1;

  self->count = 0;
  self->centre_x = self->scale = (float) (grid->columns * OB_GRID_STEP) / 2;
  self->centre_y = (float) (grid->rows * OB_GRID_STEP) * 0.75F;
  while (stride > 1 && grid->columns % stride == 0)
    stride += 2;
  for (int i = cells - 1; i >= 0; i -= stride)
    add_sample (self, grid, i % grid->columns, top + i / grid->columns);
}

/* From 1 for a perfect fit to 0 at `tolerance` pixels. */
static inline float
closeness (const Samples *self, const ObHomography *map, int i, float tolerance)
{
  ObPoint to = ob_homography_apply (map, self->x[i], self->y[i]);
  float dx = to.x - self->to_x[i], dy = to.y - self->to_y[i], scale = self->scale / tolerance;
  float left = 1 -
      (self->xx[i] * dx * dx + 2 * self->xy[i] * dx * dy + self->yy[i] * dy * dy) * scale * scale;

  return (left + fabsf (left)) / 2;
}

static float
support (const Samples *self, const ObHomography *map)
{
  float sum = 0;

  for (int i = 0; i < self->count; i++)
    sum += self->weight[i] * closeness (self, map, i, TOLERANCE);
  return sum;
}

static void
add_equations (ObLeastSquares *system, const Samples *self, int i, double weight)
{
  double x = self->x[i], y = self->y[i], a = sqrt (self->xx[i] + 0.01), b = self->xy[i] / a,
         c = sqrt (MAX (self->yy[i] + 0.01 - b * b, 0));
  double to = a * self->to_x[i] + b * self->to_y[i], to_y = c * self->to_y[i];

  ob_least_squares_add (
      system, (double[]){ a * x, a * y, a, b * x, b * y, b, -to * x, -to * y }, to, weight);
  ob_least_squares_add (
      system, (double[]){ 0, 0, 0, c * x, c * y, c, -to_y * x, -to_y * y }, to_y, weight);
}

/* Refuses what would fold the picture or change its scale beyond any step of a vehicle. */
static gboolean
solve (const ObLeastSquares *system, ObHomography *map)
{
  double h[8];

  if (!ob_least_squares_solve (system, h) ||
      !(h[0] > 0.5 && h[0] < 2 && h[4] > 0.3 && h[4] < 3 && fabs (h[6]) < 0.3 && fabs (h[7]) < 3))
    return FALSE;
  for (int i = 0; i < 8; i++)
    map->m[i] = (float) h[i];
  map->m[8] = 1;
  return TRUE;
}

static void
refine (const Samples *self, ObHomography *map, float tolerance)
{
  ObLeastSquares system = { .n = 8 };

  for (int i = 0; i < self->count; i++) {
    float fit = closeness (self, map, i, tolerance);

    if (fit > 0)
      add_equations (&system, self, i, self->weight[i] * fit * fit);
  }
  solve (&system, map);
}

static int
draw_sample (const Samples *self, guint32 *seed)
{
  int a = ob_random_below (seed, self->count), b = ob_random_below (seed, self->count);

  return self->weight[a] > self->weight[b] ? a : b;
}

/* To the samples' coordinates, or back. */
static ObHomography
convert (const Samples *self, const ObHomography *map, gboolean back)
{
  ObMat3 in = { { { 1 / self->scale, 0, -self->centre_x / self->scale },
      { 0, 1 / self->scale, -self->centre_y / self->scale }, { 0, 0, 1 } } };
  ObMat3 out = { { { self->scale, 0, self->centre_x }, { 0, self->scale, self->centre_y },
      { 0, 0, 1 } } };

  return ob_homography_from_matrix (ob_mat3_multiply (
      ob_mat3_multiply (back ? out : in, ob_homography_to_matrix (map)), back ? in : out));
}

/* A plane that is known to be the road is only refined, or a van's back could take its place. */
static int
count_trials (const ObDominantPlane *plane)
{
  if (plane->is_road)
    return 0;
  return plane->is_known ? TRIALS : 3 * TRIALS;
}

void
ob_grid_fit_plane (ObGrid *self)
{
  Samples samples;
  ObHomography best = { { 1, 0, 0, 0, 1, 0, 0, 0, 1 } };
  float most;
  guint32 seed = 0;

  take_samples (&samples, self);
  if (samples.count < MIN_SAMPLES)
    return;
  if (self->plane.is_known) {
    best = convert (&samples, &self->plane.map, FALSE);
    refine (&samples, &best, 3 * TOLERANCE);
  }
  most = self->plane.is_known ? support (&samples, &best) : 0;
  for (int trial = 0; trial < count_trials (&self->plane); trial++) {
    ObLeastSquares system = { .n = 8 };
    ObHomography map;
    float score;

    for (int i = 0; i < 5; i++)
      add_equations (&system, &samples, draw_sample (&samples, &seed), 1);
    if (solve (&system, &map) && (score = support (&samples, &map)) > most) {
      most = score;
      best = map;
    }
  }
  if (most <= 0)
    return;
  refine (&samples, &best, 2 * TOLERANCE);
  refine (&samples, &best, 1.5F * TOLERANCE);
  self->plane.map = convert (&samples, &best, TRUE);
  self->plane.is_known = TRUE;
  if (!self->plane.is_road)
    self->plane.top = (float) (self->rows * OB_GRID_STEP) / 2;
}
