/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "flow/estimator.h"

#include "flow/field-kernels.h"
#include "flow/road-guess.h"
#include "flow/search.h"
#include "flow/tv-l1.h"

/* After a cut, fewer than this share of the patches match, on a level where most would. */
#define MIN_MATCHED_SHARE 0.04
#define CUT_LEVEL 1

/* The ground is looked for afresh this often, on the coarsest level that is this wide. */
#define GUESS_INTERVAL 16
#define GUESS_WIDTH 200

#define DENSIFY_BAND 8

/* Descent steps and relaxation rounds. The finest level starts close to its answer. */
#define STEPS 4
#define FINEST_STEPS 2
#define ROUNDS 10
#define FINEST_ROUNDS 6

/* The confidence from which a patch counts as matched. */
#define MATCHED 0.8

struct _ObFlowEstimator {
  /* By level: this step's, and those of the step before. */
  ObGrid grids[OB_MAX_LEVELS], earlier[OB_MAX_LEVELS], scratch[OB_MAX_LEVELS];
  ObSearch searches[OB_MAX_LEVELS];
  guint earlier_serial;
  double earlier_interval;
  int finest;

  ObPlane *differences[4];
  ObArray covers[OB_MAX_WORKERS];
  ObPlanePool vectors, confidences;
  ObRoad road;
  int steps_since_guess;
  ObTvL1 tv;
  ObFlow *flow; /* at hand */
};

ObFlowEstimator *
ob_flow_estimator_new (void)
{
  return g_new0 (ObFlowEstimator, 1);
}

void
ob_flow_estimator_free (ObFlowEstimator *self)
{
  for (int level = 0; level < OB_MAX_LEVELS; level++) {
    ob_grid_clear (&self->grids[level]);
    ob_grid_clear (&self->earlier[level]);
    ob_grid_clear (&self->scratch[level]);
    ob_search_clear (&self->searches[level]);
  }
  for (int i = 0; i < 4; i++)
    ob_plane_clear (&self->differences[i]);
  for (int i = 0; i < OB_MAX_WORKERS; i++)
    ob_array_clear (&self->covers[i]);
  ob_plane_pool_clear (&self->vectors);
  ob_plane_pool_clear (&self->confidences);
  ob_road_clear (&self->road);
  ob_tv_l1_clear (&self->tv);
  g_free (self);
}

static void
search_level (ObFlowEstimator *self, ObWorkers *workers, const ObStep *step, int level,
    gboolean follows_earlier)
{
  ObSearch *search = &self->searches[level];
  ObGrid *grid = &self->grids[level];
  int guess_level = ob_pyramid_find_level (&step->now, GUESS_WIDTH);

  search->now = step->now.pairs[level];
  search->before = step->before.pairs[level];
  search->grid = grid;
  search->coarser = level + 1 < step->now.levels ? grid + 1 : NULL;
  search->earlier = follows_earlier ? &self->earlier[level] : NULL;
  search->earlier_scale = follows_earlier ? (float) (step->interval / self->earlier_interval) : 1;
  search->steps = level == self->finest ? FINEST_STEPS : STEPS;
  search->differences = level == self->finest ? self->differences : NULL;

  /* The coarsest level is too small to show the plane, so it borrows that of the step before. */
  if (search->coarser)
    grid->plane = ob_dominant_plane_scale (&search->coarser->plane, 2);
  else if (follows_earlier)
    grid->plane = ob_dominant_plane_scale (
        &self->earlier[self->finest].plane, ldexp (1, self->finest - level));
  else
    grid->plane.is_known = grid->plane.is_road = FALSE;

  ob_search_run (search, workers);
  if (level == guess_level && (!follows_earlier || ++self->steps_since_guess >= GUESS_INTERVAL)) {
    self->steps_since_guess = 0;
    if ((grid->plane.is_road = ob_guess_road (&self->road, workers, step, grid, level)))
      ob_search_run (search, workers);
  }
  if (level > self->finest && (search->coarser || !follows_earlier))
    ob_grid_fit_plane (grid);
  ob_grid_relax (
      grid, workers, &self->scratch[level], level == self->finest ? FINEST_ROUNDS : ROUNDS);
}

/* Patches of one parity lie side by side, 8 pixels each. */
static void
spread_patches (const ObGrid *grid, int row, int parity, const ObCover *cover)
{
  for (gssize column = -parity; column <= grid->columns; column += 2) {
    float on_plane = OB_GRID_ROW (grid, ON_PLANE, row)[column],
          confidence = OB_GRID_ROW (grid, CONFIDENCE, row)[column];
    float dx =
        OB_GRID_ROW (grid, DX, row)[column] - on_plane * OB_GRID_ROW (grid, PLANE_DX, row)[column];
    float dy =
        OB_GRID_ROW (grid, DY, row)[column] - on_plane * OB_GRID_ROW (grid, PLANE_DY, row)[column];

    OB_INDEPENDENT
    for (gssize x = OB_GRID_STEP * column - 2; x < OB_GRID_STEP * column + 6; x++) {
      cover->dx[x] = dx;
      cover->dy[x] = dy;
      cover->on_plane[x] = on_plane;
      cover->confidence[x] = confidence;
    }
  }
}

/* Band k is the four pixel rows that grid rows k - 1 and k both cover. */
static void
densify_bands (gpointer data, int first, int end, int worker)
{
  ObFlowEstimator *self = data;
  const ObGrid *grid = &self->grids[self->finest];
  const ObFlow *flow = self->flow;
  gssize width = ob_round_up (flow->u.plane->width, 64), length = width + 32;
  float *room =
      (float *) ob_array_reserve (&self->covers[worker], 16 * length, sizeof (float)) + 16;
  ObCover covers[4];

  for (gssize i = 0; i < 4; i++)
    covers[i] = (ObCover){ room + 4 * i * length, room + (4 * i + 1) * length,
      room + (4 * i + 2) * length, room + (4 * i + 3) * length };
  for (int row = first - 1; row < end; row++) {
    for (int parity = 0; parity < 2; parity++)
      spread_patches (grid, row, parity, &covers[2 * (row & 1) + parity]);
    for (int y = MAX (OB_GRID_STEP * row - 2, 0);
         row >= first && y < MIN (OB_GRID_STEP * row + 2, flow->u.plane->height); y++) {
      const guint8 *differences[4];

      for (int i = 0; i < 4; i++)
        differences[i] = OB_ROW (guint8, self->differences[i], y);
      ob_field_kernels (ob_cpu_get ())
          ->densify (covers, differences, &grid->plane.map, y, (int) width,
              OB_ROW (float, flow->u.plane, y), OB_ROW (float, flow->v.plane, y),
              OB_ROW (guint8, flow->confidence.plane, y));
    }
  }
}

static gboolean
is_cut (const ObGrid *grid)
{
  int matched = 0;

  for (int row = 0; row < grid->rows; row++)
    for (int column = 0; column < grid->columns; column++)
      matched += OB_GRID_ROW (grid, CONFIDENCE, row)[column] > MATCHED;
  return matched < MIN_MATCHED_SHARE * grid->rows * grid->columns;
}

static ObMap
acquire_map (ObPlanePool *pool, const ObPlane *picture, int element_size, double cell)
{
  return (ObMap){ ob_plane_pool_acquire (pool, picture->width, picture->height, element_size), cell,
    cell };
}

static void
make_dense (ObFlowEstimator *self, ObWorkers *workers, const ObStep *step, ObFlow *flow)
{
  const ObPlane *picture = step->now.grey[self->finest];
  double cell = ldexp (step->factor, self->finest);

  flow->u = acquire_map (&self->vectors, picture, sizeof (float), cell);
  flow->v = acquire_map (&self->vectors, picture, sizeof (float), cell);
  flow->confidence = acquire_map (&self->confidences, picture, 1, cell);
  flow->interval = step->interval;
  self->flow = flow;
  ob_workers_run_rows (
      workers, self->grids[self->finest].rows + 1, DENSIFY_BAND, densify_bands, self);
}

ObFlow *
ob_flow_estimator_run (
    ObFlowEstimator *self, ObFlowPreset preset, ObWorkers *workers, const ObStep *step)
{
  ObFlow *flow = ob_flow_new (step->result.width, step->result.height, step->status);
  int finest = preset == OB_FLOW_FAST && step->now.levels > 2;
  gboolean follows_earlier = step->serial_before == self->earlier_serial && finest == self->finest;
  const ObPlane *picture = step->now.grey[finest];

  flow->reason = step->reason;
  flow->threads = ob_workers_count (workers);
  if (step->status != OB_STATUS_OK)
    return flow;
  self->finest = finest;
  for (int i = 0; i < 4; i++)
    ob_plane_ensure (&self->differences[i], picture->width, picture->height, 1);
  for (int level = step->now.levels - 1; level >= finest; level--)
    search_level (self, workers, step, level, follows_earlier);
  if (is_cut (&self->grids[MIN (CUT_LEVEL, step->now.levels - 1)])) {
    flow->status = OB_STATUS_WARMING_UP;
    flow->reason = "hardly anything of the picture before was found again";
    return flow;
  }
  make_dense (self, workers, step, flow);
  if (preset == OB_FLOW_ACCURATE)
    ob_tv_l1_refine (
        &self->tv, workers, picture, step->before.pairs[finest], flow->u.plane, flow->v.plane);

  for (int level = 0; level < OB_MAX_LEVELS; level++) {
    ObGrid spare = self->earlier[level];

    self->earlier[level] = self->grids[level];
    self->grids[level] = spare;
  }
  self->earlier_serial = step->serial;
  self->earlier_interval = step->interval;
  return flow;
}
