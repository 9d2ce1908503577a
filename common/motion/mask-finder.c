/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "motion/mask-finder.h"

#include "base/sets.h"

#include <string.h>

/* The brightest grey of a bar: black is 16 in most video. */
#define BLACK 24

/* The most of the picture that one bar takes, as in an upright phone's video on a wide screen. */
#define MAX_BAR_SHARE 0.4

/* The body's outline earns 1 for each column in which it follows a fixed edge. These are what it
 * earns for each cell under it that is fixed or shows the ground, and pays for each row that it
 * climbs. */
#define FIXED_BELOW 0.1F
#define MAX_FIXED_BELOW 0.5F /* or it would pay to climb over the vehicle ahead */
#define GROUND_BELOW (-2.0F)
#define CLIMB_COST 1.2F
#define FORBIDDEN (-1e6F) /* more than any outline earns */

/* The outline follows an edge in this share of the columns, which no vehicle ahead fills, and lies
 * this far under the horizon, as a tangent. */
#define MIN_BODY_SHARE 0.5
#define MIN_BODY_DROP 0.08

/* Anything else needs this many times the proof. */
#define ISLAND_PROOF 2

/* What rises by this share of the camera's height over its lowest edge can be a vehicle. */
#define VEHICLE_HEIGHT 0.4

/* The flank shows to a camera with up to this yaw in degrees. It stands out of the vehicle's line
 * by at most this tangent, and its outline has gaps of up to this many cells. */
#define MAX_FLANK_YAW 175
#define FLANK_BULGE 0.12
#define FLANK_GAP 2

enum {
  TOP,
  BOTTOM,
  LEFT,
  RIGHT
};

typedef struct {
  const ObPlane *fixtures;
  ObPlane *cells;
  ObVec3 up;
  ObLens lens;            /* in cells */
  int *body, *reflection; /* outlines: a row for each column */
} Job;

static gboolean
is_black (const guint8 *first, gssize step, int count)
{
  for (int i = 0; i < count; i++)
    if (first[i * step] > BLACK)
      return FALSE;
  return TRUE;
}

static void
narrow_bars (int bars[4], const ObPlane *grey)
{
  const guint8 *firsts[] = { grey->data, OB_ROW (guint8, grey, grey->height - 1), grey->data,
    grey->data + grey->width - 1 };
  const gssize inwards[] = { grey->stride, -grey->stride, 1, -1 };

  for (int side = TOP; side <= RIGHT; side++) {
    int depth = 0;

    while (depth < bars[side] &&
        is_black (firsts[side] + depth * inwards[side], side < LEFT ? 1 : grey->stride,
            side < LEFT ? grey->width : grey->height))
      depth++;
    bars[side] = depth;
  }
  /* Bars come in pairs, which a dark sky and a dark road need not. */
  for (int side = TOP; side <= RIGHT; side++)
    bars[side] = MIN (bars[side], 2 * bars[side ^ 1]);
}

/* With the half cell beside each, in which a corner would take in the bar's edge. */
static void
cover_bars (const ObMaskFinder *self, const ObPlane *grey)
{
  ObPlane *cells = self->cells;
  int size = self->fixtures.cell_size, reach[4];

  for (int side = TOP; side <= RIGHT; side++)
    reach[side] = self->bars[side] ? self->bars[side] + size / 2 : -size;
  ob_plane_fill_box (cells, 0, 0, cells->width, ob_div_up (reach[TOP], size), OB_MASKING_SOLID);
  ob_plane_fill_box (cells, 0, (grey->height - reach[BOTTOM]) / size, cells->width, cells->height,
      OB_MASKING_SOLID);
  ob_plane_fill_box (cells, 0, 0, ob_div_up (reach[LEFT], size), cells->height, OB_MASKING_SOLID);
  ob_plane_fill_box (
      cells, (grey->width - reach[RIGHT]) / size, 0, cells->width, cells->height, OB_MASKING_SOLID);
}

static const ObFixture *
fixture_at (const Job *job, int x, int y)
{
  return OB_ROW (ObFixture, job->fixtures, y) + x;
}

static gboolean
is_fixed (const Job *job, int x, int y)
{
  return fixture_at (job, x, y)->fixed >= OB_PROVEN;
}

/* The tangent of the angle under the horizon. */
static double
drop_at (const Job *job, int x, double y)
{
  return -ob_vec3_dot (job->up, ob_lens_ray (&job->lens, x, y));
}

/* Adds to `totals` what the outline earns in each row of a column; the last row is "no body". */
static void
add_column (const Job *job, int x, float ground_below, float *totals)
{
  float ground = 0, fixed = 0;

  for (int y = job->fixtures->height - 1; y >= 0; y--) {
    if (drop_at (job, x, y) < MIN_BODY_DROP)
      totals[y] += FORBIDDEN;
    else
      totals[y] += ground + (float) is_fixed (job, x, y) * (1 + MIN (fixed, MAX_FIXED_BELOW));
    fixed += FIXED_BELOW * (float) is_fixed (job, x, y);
    ground += ground_below *
        (float) (!is_fixed (job, x, y) && fixture_at (job, x, y)->ground >= OB_PROVEN);
  }
}

/* Lets each row take over a better total from another, and notes which. */
static void
climb (float *totals, int *from, int count)
{
  for (int y = 0; y < count; y++)
    from[y] = y;
  for (int pass = 0; pass < 2; pass++) {
    for (int i = 1; i < count; i++) {
      int y = pass ? count - 1 - i : i, other = pass ? y + 1 : y - 1;

      if (totals[other] - CLIMB_COST > totals[y]) {
        totals[y] = totals[other] - CLIMB_COST;
        from[y] = from[other];
      }
    }
  }
}

/* The best line across the picture, by dynamic programming. Paint is blank or mirrors the world, so
 * only an outline can be counted on. Without support, it lies under the last row. */
static gboolean
find_outline (const Job *job, float ground_below, int *outline, ObArray *scratch)
{
  int width = job->fixtures->width, rows = job->fixtures->height + 1, supported = 0, y = rows - 1;
  int *from = ob_array_reserve (scratch, (gsize) (width + 1) * rows, sizeof (int));
  float *totals = memset (from + (gssize) width * rows, 0, rows * sizeof (float));

  for (int x = 0; x < width; x++) {
    climb (totals, from + (gssize) x * rows, rows);
    add_column (job, x, ground_below, totals);
  }
  for (int other = 0; other < rows; other++)
    y = totals[other] > totals[y] ? other : y;
  for (int x = width - 1; x >= 0; y = from[x-- * rows + y]) {
    outline[x] = y;
    supported += y < rows - 1 && is_fixed (job, x, y);
  }
  for (int x = 0; x < width && supported < MIN_BODY_SHARE * width; x++)
    outline[x] = rows - 1;
  return supported >= MIN_BODY_SHARE * width;
}

/* With the cells around it, whose flow it drags along, unless it is the body's fringe: the ground
 * next to that is the nearest and sharpest in the picture. */
static void
cover_fixture (const Job *job, int x, int y)
{
  int margin = job->body[x] == job->fixtures->height || y < job->body[x] - 1;

  for (int row = MAX (y - margin, 0); row <= MIN (y + margin, job->cells->height - 1); row++) {
    guint8 *cells = OB_ROW (guint8, job->cells, row);

    for (int i = MAX (x - margin, 0); i <= MIN (x + margin, job->cells->width - 1); i++)
      if (cells[i] != OB_MASKING_SOLID)
        cells[i] = margin ? OB_MASKING_SPOT : OB_MASKING_SOLID;
  }
}

static gboolean
cover_body (const Job *job, ObArray *scratch)
{
  gboolean has_body = find_outline (job, GROUND_BELOW, job->body, scratch);

  for (int x = 0; x < job->fixtures->width; x++)
    ob_plane_fill_box (job->cells, x, job->body[x], x + 1, job->fixtures->height, OB_MASKING_SOLID);
  return has_body;
}

/* The cells from the picture's edge to the outermost fixed one that can be on the flank. */
static int
measure_flank (const Job *job, int y, int side, int most)
{
  int width = job->fixtures->width;

  while (most > 0 && !is_fixed (job, side < 0 ? most - 1 : width - most, y))
    most--;
  return most;
}

/* A camera like a wing mirror sees its own flank on one side, up to about where the road runs back
 * to the horizon. That shows in most rows, as nothing that follows us does. */
static void
cover_flank (const Job *job, const ObMount *mount, ObVec3 heading)
{
  double yaw = ob_wrap_degrees (mount->yaw) * ob_mount_get_hand (mount);
  int side = yaw > 0 ? -1 : 1, width = job->cells->width, height = job->cells->height, rows = 0,
      most;
  double limit = job->lens.cx + job->lens.fx * (heading.x / heading.z - side * FLANK_BULGE);

  if (fabs (yaw) <= 90 || fabs (yaw) > MAX_FLANK_YAW || !(heading.z < 0))
    return;
  most = (int) ob_clamp (side < 0 ? limit + 1 : width - limit, 0, width);
  for (int y = 0; y < height; y++)
    rows += measure_flank (job, y, side, most) > 0;
  for (int y = 0; y < height && 2 * rows > height; y++) {
    int cells = measure_flank (job, y, side, most);

    ob_plane_fill_box (job->cells, side < 0 ? 0 : width - cells, y - FLANK_GAP,
        side < 0 ? cells : width, y + FLANK_GAP + 1, OB_MASKING_SOLID);
  }
}

/* An outline with the ground passing under it is the dashboard's reflection in the glass, of which
 * only the edges are covered. */
static void
cover_reflection (const Job *job, ObArray *scratch)
{
  find_outline (job, 0, job->reflection, scratch);
  for (int x = 0; x < job->fixtures->width; x++)
    for (int y = job->reflection[x]; y < job->body[x]; y++)
      if (is_fixed (job, x, y))
        cover_fixture (job, x, y);
}

static gboolean
is_island (const Job *job, int x, int y)
{
  return x >= 0 && x < job->fixtures->width && y >= 0 &&
      fixture_at (job, x, y)->kept >= OB_PROVEN && !OB_ROW (guint8, job->cells, y)[x];
}

/* Clocks, watermarks, dirt and bumpers: groups of still cells with gaps of at most one. */
static void
cover_islands (const Job *job, ObArray *scratch)
{
  int width = job->fixtures->width, count = width * job->fixtures->height;
  int *parents = ob_array_reserve (scratch, count, 2 * sizeof (int)), *lowest = parents + count;

  for (int i = 0; i < count; i++) {
    int x = i % width, y = i / width;

    parents[i] = is_island (job, x, y) ? i : -1;
    for (int k = 0; k < 12 && parents[i] >= 0; k++)
      if (is_island (job, x + k % 5 - 2, y + k / 5 - 2))
        ob_sets_join (parents, i, i + (k / 5 - 2) * width + k % 5 - 2);
  }
  for (int i = 0; i < count; i++)
    if (parents[i] >= 0)
      lowest[ob_sets_find (parents, i)] = i;
  for (int i = 0; i < count; i++) {
    int x = i % width, y = i / width, top, foot_row;
    double foot;

    if (parents[i] < 0 || fixture_at (job, x, y)->fixed < ISLAND_PROOF * OB_PROVEN)
      continue;
    top = ob_sets_find (parents, i);
    foot_row = lowest[top] / width;
    foot = drop_at (job, lowest[top] % width, foot_row + 0.5);
    top /= width;
    if (foot < 0 || drop_at (job, x, top - 0.5) > (1 - VEHICLE_HEIGHT) * foot)
      cover_fixture (job, x, y);
  }
}

static void
draw_bars (ObMaskFinder *self, const ObPlane *grey)
{
  const ObPlane *fixtures = self->fixtures.cells;

  ob_plane_clear (&self->cells);
  self->cells = ob_plane_pool_acquire (&self->pool, fixtures->width, fixtures->height, 1);
  ob_plane_fill (self->cells, 0);
  narrow_bars (self->bars, grey);
  cover_bars (self, grey);
}

void
ob_mask_finder_start (ObMaskFinder *self, const ObStep *step)
{
  const ObPlane *grey = step->now.grey[0];

  ob_fixtures_start (&self->fixtures, &step->now);
  self->has_body = FALSE;
  self->bars[TOP] = self->bars[BOTTOM] = (int) (MAX_BAR_SHARE * grey->height);
  self->bars[LEFT] = self->bars[RIGHT] = (int) (MAX_BAR_SHARE * grey->width);
  draw_bars (self, grey);
}

void
ob_mask_finder_update (ObMaskFinder *self, const ObStep *step, const ObEgoMotion *ego,
    const ObLens *lens, const ObMount *mount)
{
  double scale = 1.0 / self->fixtures.cell_size;
  Job job = { self->fixtures.cells, NULL, ego->up, ob_lens_scale (*lens, scale, scale) };

  draw_bars (self, step->now.grey[0]);
  job.cells = self->cells;
  job.body = ob_array_reserve (&self->outlines, job.cells->width, 2 * sizeof (int));
  job.reflection = job.body + job.cells->width;
  self->has_body = cover_body (&job, &self->scratch) && !self->bars[BOTTOM];
  cover_flank (&job, mount, ego->heading);
  cover_reflection (&job, &self->scratch);
  cover_islands (&job, &self->scratch);
}

ObMask
ob_mask_finder_get (const ObMaskFinder *self, const ObStep *step, const ObRegions *given)
{
  double size = step->factor * self->fixtures.cell_size;

  if (!self->cells)
    return (ObMask){ .given = *given };
  return (ObMask){ ob_plane_ref (self->cells), step->result.width / size,
    step->result.height / size, *given };
}

void
ob_mask_finder_clear (ObMaskFinder *self)
{
  ob_fixtures_clear (&self->fixtures);
  ob_plane_clear (&self->cells);
  ob_plane_pool_clear (&self->pool);
  ob_array_clear (&self->outlines);
  ob_array_clear (&self->scratch);
}
