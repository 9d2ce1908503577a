/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "motion/fixtures.h"

#include "motion/motion-kernels.h"

#include <string.h>

/* Cells are this many pixels square, on the finest level that is at most this wide. */
#define CELL 4
#define MAX_WIDTH 400

/* Grey levels a pixel. Compression holds fainter texture still, whatever the world does. */
#define FAINT 1.5

/* The correlation of two pictures' gradients from which they are taken for the same. */
#define SAME 0.6

/* The share of a cell's gradient that leaks into the direction of an edge. */
#define ALONG 0.1

/* Seconds of plain evidence that decide a cell, and those that it can hold at the most. */
#define DECIDING_SECONDS 0.15
#define MAX_SECONDS 0.6

/* Seconds for which a sight of the ground counts: the dashes of a line come and go. */
#define GROUND_MEMORY 3.0

#define MAX_COLUMNS (OB_MAX_VIEW_SIZE / 2 / CELL)

typedef struct {
  double xx, xy, yy, other, both;
} Cell;

void
ob_fixtures_start (ObFixtures *self, const ObPyramid *picture)
{
  const ObPlane *grey;

  self->level = picture->levels > 1 && picture->grey[0]->width > MAX_WIDTH;
  self->cell_size = CELL << self->level;
  grey = picture->grey[self->level];
  ob_plane_fill (
      ob_plane_ensure (&self->cells, grey->width / CELL, grey->height / CELL, sizeof (ObFixture)),
      0);
}

/* How surely a part of the world would look different after moving this way: were it to move far,
 * and as far as it does. An edge that runs along its own motion, as a lane line does, would not. */
typedef struct {
  double by_direction, surely;
} Change;

static Change
expect_change (const Cell *cell, ObPoint at, const ObHomography *world)
{
  ObPoint from = ob_homography_apply (world, at.x, at.y);
  double dx = from.x - at.x, dy = from.y - at.y, energy = cell->xx + cell->yy + 1;
  double across = (cell->xx * dx * dx + 2 * cell->xy * dx * dy + cell->yy * dy * dy) / energy;
  double by_direction = ob_ramp (across / (dx * dx + dy * dy + 1e-9), ALONG, 3 * ALONG);

  return (Change){ by_direction, by_direction * ob_ramp (across, 1, 4) };
}

/* From -1 for texture that has changed to 1 for texture that has not; 0 for a blank. */
static double
compare (const Cell *cell)
{
  double energy = cell->xx + cell->yy + cell->other,
         contrast = energy / (energy + 2 * CELL * CELL * ob_square (2 * FAINT)),
         likeness = 2 * cell->both / (energy + 1);

  return likeness < SAME ? -contrast * ob_ramp (SAME - likeness, 0, SAME / 2)
                         : ob_ramp (likeness * contrast, SAME, (1 + SAME) / 2);
}

static ObPoint
centre_of (int column, int row)
{
  return (ObPoint){ CELL * ((float) column + 0.5F) - 0.5F, CELL * ((float) row + 0.5F) - 0.5F };
}

static void
add_evidence (float *score, double evidence, double seconds)
{
  const double most = OB_PROVEN * MAX_SECONDS / DECIDING_SECONDS;
  double sum = *score + OB_PROVEN * evidence * seconds / DECIDING_SECONDS;

  *score = (float) CLAMP (sum, -OB_PROVEN, most);
}

static void
sum_cells (const ObPlane *now, const ObPlane *then, int row, int count, Cell *cells)
{
  int sums[5][OB_MAX_VIEW_SIZE / 2], totals[5][MAX_COLUMNS];

  for (int i = 0; i < 5; i++)
    memset (sums[i], 0, sizeof (int) * CELL * count);
  for (int y = CELL * row; y < CELL * (row + 1); y++)
    ob_motion_kernels (ob_cpu_get ())
        ->compare_gradients (OB_ROW (guint8, now, y), OB_ROW (guint8, then, y), now->stride,
            CELL * count, &(ObGradientSums){ sums[0], sums[1], sums[2], sums[3], sums[4] });
  for (int i = 0; i < 5; i++) {
    for (gssize column = 0; column < count; column++) {
      const int *first = &sums[i][CELL * column];

      G_STATIC_ASSERT (CELL == 4);
      totals[i][column] = first[0] + first[1] + first[2] + first[3];
    }
  }
  for (int x = 0; x < count; x++)
    cells[x] = (Cell){ totals[0][x], totals[1][x], totals[2][x], totals[3][x], totals[4][x] };
}

void
ob_fixtures_observe (ObFixtures *self, const ObPyramid *now, const ObPyramid *then,
    const ObEgoMotion *least, const ObLens *lens, double seconds)
{
  ObLens scaled = ob_lens_scale (*lens, ldexp (1, -self->level), ldexp (1, -self->level));
  /* Nothing under the horizon is farther than the ground. */
  ObHomography ground = ob_ego_ground_map (least, &scaled),
               distant = ob_ego_distant_map (least, &scaled);
  Cell cells[MAX_COLUMNS];

  for (int row = 0; row < self->cells->height; row++) {
    sum_cells (now->grey[self->level], then->grey[self->level], row, self->cells->width, cells);
    for (int column = 0; column < self->cells->width; column++) {
      ObFixture *fixture = OB_ROW (ObFixture, self->cells, row) + column;
      ObPoint at = centre_of (column, row);
      double sameness = compare (&cells[column]);
      Change change = { 1, 1 };

      if (sameness > 0)
        change = expect_change (&cells[column], at,
            at.y > ob_horizon_row (least->up, &scaled, at.x) ? &ground : &distant);
      add_evidence (&fixture->fixed, sameness * change.surely, seconds);
      add_evidence (&fixture->kept, sameness * change.by_direction, seconds);
    }
  }
}

void
ob_fixtures_observe_ground (ObFixtures *self, const ObPyramid *now, const ObPyramid *then,
    const ObEgoMotion *ego, const ObLens *lens, double seconds)
{
  const ObPlane *grey = now->grey[self->level];
  ObLens scaled = ob_lens_scale (*lens, ldexp (1, -self->level), ldexp (1, -self->level));
  ObHomography ground = ob_ego_ground_map (ego, &scaled);
  int top =
      (int) ob_clamp (ob_horizon_row (ego->up, &scaled, scaled.cx) / CELL, 0, self->cells->height);
  float fading = expf ((float) -seconds / GROUND_MEMORY);
  Cell cells[MAX_COLUMNS];

  ob_warp_rows (then->pairs[self->level], &ground, CELL * top - 1, grey->height + 1,
      ob_plane_ensure (&self->warped, grey->width, grey->height, 1), NULL);
  for (int row = top; row < self->cells->height; row++) {
    sum_cells (grey, self->warped, row, self->cells->width, cells);
    for (int column = 0; column < self->cells->width; column++) {
      ObFixture *fixture = OB_ROW (ObFixture, self->cells, row) + column;
      double sameness = compare (&cells[column]);

      fixture->ground *= fading;
      if (sameness <= 0 || fixture->fixed >= OB_PROVEN)
        continue;
      /* An edge along the way fits too, and counts only if it was not there before. */
      if (fixture->fixed >= 0)
        sameness *= expect_change (&cells[column], centre_of (column, row), &ground).surely;
      add_evidence (&fixture->ground, sameness, 2 * DECIDING_SECONDS);
    }
  }
}

void
ob_fixtures_clear (ObFixtures *self)
{
  ob_plane_clear (&self->cells);
  ob_plane_clear (&self->warped);
}
