/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* After Kroeger, Timofte, Dai and Van Gool, "Fast Optical Flow using Dense Inverse Search": each
 * patch starts from the best of several guesses and slides to the nearest minimum.
 *
 * The near road stretches too much between frames for a rigid patch. So there is a second target,
 * the frame before warped by the dominant plane, and each patch takes whichever it fits better. */

#include "flow/search.h"

/* Guesses spread within a band only, so that bands can run side by side. */
#define BAND_ROWS 8

/* Costs are mean squared grey levels. */
#define NOISE 0.7
#define PLANE_DISCOUNT 0.8

/* A guess this near, in pixels, would slide to the same place. */
#define SAME_GUESS 0.6

#define COARSEST_REACH 6

/* As shares of a patch's variance: the cost of leaving the picture, and of leaving the road. */
#define UNSEEN_COST 0.25
#define OFF_ROAD_COST 0.03

/* A new guess must cost less than this share of the one that it replaces. */
#define HYSTERESIS 0.95

/* The firmness, in its weakest direction, that gives a patch a confidence of a half. */
#define HALF_SURE 0.25

/* The share of its whole firmness that counts towards that: a sharp edge fixes half of a vector. */
#define EDGE_CREDIT 0.05F

/* A match is not trusted at all once it leaves 1 over this of the patch's variance. */
#define DISTRUST 1.2

typedef struct {
  ObPoint shift;
  int on_plane;
} Guess;

typedef struct {
  Guess guess;
  ObPoint plane_shift;
  float cost;
  gboolean is_new; /* it has yet to slide */
} State;

typedef struct {
  const ObSearch *search;
  int first, columns;
  ObPatch *patches;
  State *states;

  /* The probes that wait to be run, with the guess and the patch of each. */
  ObProbe *probes;
  Guess *guesses;
  int *owners, count;
} Band;

static inline ObPoint
centre_of (const Band *band, int index, int row)
{
  return (ObPoint){ ob_grid_centre (index - (row - band->first) * band->columns),
    ob_grid_centre (row) };
}

/* Whether the guess puts the patch at `centre` in the picture before. */
static inline gboolean
is_seen (const Band *band, ObPoint centre, Guess guess)
{
  const ObPlane *picture = band->search->before;
  ObPoint at = { centre.x + guess.shift.x, centre.y + guess.shift.y };

  return (at.x >= 0) & (at.y >= 0) & (at.x <= (float) picture->width - 1) &
      (at.y <= (float) picture->height - 1);
}

static inline ObProbe
probe_for (const Band *band, int index, int row, Guess guess)
{
  const ObSearch *search = band->search;
  ObPoint centre = centre_of (band, index, row),
          at = { centre.x + guess.shift.x, centre.y + guess.shift.y };

  if (!guess.on_plane)
    return (ObProbe){ &band->patches[index], search->before, at, 0 };
  at = ob_homography_apply (&search->unwarp, at.x, at.y);
  at.y = MAX (at.y, (float) (search->first_plane_row * OB_GRID_STEP - OB_GRID_STEP));
  return (ObProbe){ &band->patches[index], search->warped_pairs, at, 0 };
}

static inline void
queue (Band *band, int index, int row, Guess guess)
{
  band->probes[band->count] = probe_for (band, index, row, guess);
  band->guesses[band->count] = guess;
  band->owners[band->count++] = index;
}

static inline void
propose (Band *band, int index, int row, Guess guess)
{
  const Guess *held = &band->states[index].guess;

  guess.on_plane &= row >= band->search->first_plane_row;
  if (guess.on_plane != held->on_plane ||
      fabsf (guess.shift.x - held->shift.x) + fabsf (guess.shift.y - held->shift.y) > SAME_GUESS)
    queue (band, index, row, guess);
}

/* What left the picture can be neither confirmed nor refuted, so it costs as much as a poor match.
 */
static inline float
judge (const Band *band, const ObProbe *probe, ObPoint centre, Guess guess)
{
  float cost =
      (is_seen (band, centre, guess) ? probe->cost : UNSEEN_COST * probe->patch->variance) + NOISE;

  /* Warping blurs, which costs a strong edge a share of its contrast. */
  return guess.on_plane
      ? PLANE_DISCOUNT * cost
      : cost + (float) band->search->grid->plane.is_road * OFF_ROAD_COST * probe->patch->variance;
}

static void
keep_best (Band *band, int row)
{
  band->search->kernels->search (band->probes, band->count, 0);
  for (int i = 0; i < band->count; i++) {
    State *state = &band->states[band->owners[i]];
    float cost =
        judge (band, &band->probes[i], centre_of (band, band->owners[i], row), band->guesses[i]);

    if (cost < state->cost)
      *state = (State){ band->guesses[i], state->plane_shift, HYSTERESIS * cost, TRUE };
  }
  band->count = 0;
}

static void
slide (Band *band, int row)
{
  const ObSearch *search = band->search;
  int start = (row - band->first) * band->columns;

  for (int index = start; index < start + band->columns; index++) {
    State *state = &band->states[index];

    if (state->is_new && is_seen (band, centre_of (band, index, row), state->guess))
      queue (band, index, row, state->guess);
    state->is_new = FALSE;
  }
  search->kernels->search (band->probes, band->count, search->steps);
  for (int i = 0; i < band->count; i++) {
    State *state = &band->states[band->owners[i]];
    ObPoint centre = centre_of (band, band->owners[i], row), at = band->probes[i].at;

    if (state->guess.on_plane)
      at = ob_homography_apply (&search->grid->plane.map, at.x, at.y);
    state->guess.shift = (ObPoint){ at.x - centre.x, at.y - centre.y };
    state->cost = judge (band, &band->probes[i], centre, state->guess);
  }
  band->count = 0;
}

/* A patch on the plane passes on how it departs from the plane, and any other its displacement. */
static inline Guess
inherit (const ObGrid *from, int column, int row, float scale, const State *heir)
{
  float on_plane = OB_GRID_ROW (from, ON_PLANE, row)[column];

  return (Guess){
    { scale * OB_GRID_ROW (from, DX, row)[column] +
            on_plane * (heir->plane_shift.x - scale * OB_GRID_ROW (from, PLANE_DX, row)[column]),
        scale * OB_GRID_ROW (from, DY, row)[column] +
            on_plane * (heir->plane_shift.y - scale * OB_GRID_ROW (from, PLANE_DY, row)[column]) },
    on_plane > 0
  };
}

static void
propose_neighbours (Band *band, int row, int dx, int dy)
{
  int start = (row - band->first) * band->columns;

  for (int index = start + MAX (-dx, 0); index < start + band->columns - MAX (dx, 0); index++) {
    const State *other = &band->states[index + dx + dy * band->columns],
                *own = &band->states[index];
    Guess guess = other->guess;

    guess.shift.x += (float) guess.on_plane * (own->plane_shift.x - other->plane_shift.x);
    guess.shift.y += (float) guess.on_plane * (own->plane_shift.y - other->plane_shift.y);
    propose (band, index, row, guess);
  }
  keep_best (band, row);
}

static void
propose_from_grid (Band *band, int row, const ObGrid *from, int shrink, int reach, float scale)
{
  int start = (row - band->first) * band->columns,
      from_row = CLAMP ((row >> shrink) + reach * (2 * (row & 1) - 1), 0, from->rows - 1);

  for (int column = 0; column < band->columns; column++) {
    int from_column =
        CLAMP ((column >> shrink) + reach * (2 * (column & 1) - 1), 0, from->columns - 1);
    Guess guess = inherit (from, from_column, from_row, scale, &band->states[start + column]);

    /* A guess that leaves the picture cannot be refuted, so a wrong one would last and spread. */
    if (from != band->search->earlier ||
        is_seen (band, centre_of (band, start + column, row), guess))
      propose (band, start + column, row, guess);
  }
  keep_best (band, row);
}

static void
propose_everywhere_near (Band *band, int row)
{
  for (int i = 0; i < (COARSEST_REACH + 1) * (COARSEST_REACH / 2 + 1); i++) {
    /* Outwards, so that a tie goes to the smaller motion. */
    int across = i % (COARSEST_REACH + 1), down = i / (COARSEST_REACH + 1);
    Guess guess = {
      { (float) (across % 2 ? across + 1 : -across), (float) (down % 2 ? down + 1 : -down) }, FALSE
    };

    for (int column = 0; column < band->columns; column++)
      queue (band, (row - band->first) * band->columns + column, row, guess);
    keep_best (band, row);
  }
}

static void
start_row (Band *band, int row)
{
  const ObSearch *search = band->search;
  int start = (row - band->first) * band->columns;
  ObPoint *centres = (ObPoint *) band->guesses;

  for (int column = 0; column < band->columns; column++) {
    ObPoint centre = centres[column] = centre_of (band, start + column, row);
    ObPoint to = search->grid->plane.is_known
        ? ob_homography_apply (&search->grid->plane.map, centre.x, centre.y)
        : centre;

    band->states[start + column] =
        (State){ { { 0, 0 }, -1 }, { to.x - centre.x, to.y - centre.y }, G_MAXFLOAT, FALSE };
  }
  search->kernels->take (search->now, centres, band->columns, band->patches + start);
  if (search->coarser)
    propose_from_grid (band, row, search->coarser, 1, 0, 2);
  else
    propose_everywhere_near (band, row);
  if (search->coarser)
    propose_from_grid (band, row, search->coarser, 1, 1, 2);
  if (search->earlier)
    propose_from_grid (band, row, search->earlier, 0, 0, search->earlier_scale);
  for (int index = start; index < start + band->columns && row >= search->first_plane_row; index++)
    propose (band, index, row, (Guess){ band->states[index].plane_shift, TRUE });
  keep_best (band, row);
}

static void
record_row (const Band *band, int row)
{
  const ObSearch *search = band->search;
  const ObGrid *grid = search->grid;

  for (int column = 0, index = (row - band->first) * band->columns; column < band->columns;
       column++, index++) {
    const State *state = &band->states[index];
    const ObPatch *patch = &band->patches[index];
    ObPoint centre = centre_of (band, index, row);
    float unexplained = state->cost / (patch->variance + NOISE);
    float trust =
        is_seen (band, centre, state->guess) ? ob_maxf (1 - DISTRUST * unexplained, 0) : 0;
    float firmness = trust / state->cost, trace = patch->tensor.xx + patch->tensor.yy;
    float weakest =
        ob_maxf (firmness * (ob_tensor_weakest (patch->tensor) + EDGE_CREDIT * trace), 0);
    float confidence = weakest / (weakest + HALF_SURE);

    OB_GRID_ROW (grid, DX, row)[column] = ob_grid_limit (state->guess.shift.x);
    OB_GRID_ROW (grid, DY, row)[column] = ob_grid_limit (state->guess.shift.y);
    OB_GRID_ROW (grid, ON_PLANE, row)[column] = (float) state->guess.on_plane;
    OB_GRID_ROW (grid, PLANE_DX, row)[column] = ob_grid_limit (state->plane_shift.x);
    OB_GRID_ROW (grid, PLANE_DY, row)[column] = ob_grid_limit (state->plane_shift.y);
    OB_GRID_ROW (grid, XX, row)[column] = firmness * patch->tensor.xx;
    OB_GRID_ROW (grid, XY, row)[column] = firmness * patch->tensor.xy;
    OB_GRID_ROW (grid, YY, row)[column] = firmness * patch->tensor.yy;
    OB_GRID_ROW (grid, CONFIDENCE, row)[column] = confidence;
    if (search->differences) {
      ObProbe probe = probe_for (band, index, row, state->guess);
      const ObPlane *out = search->differences[2 * (row % 2) + column % 2];

      search->kernels->differ (&probe,
          OB_ROW (guint8, out, OB_GRID_STEP * row - 2) + (gssize) OB_GRID_STEP * column - 2,
          out->stride);
    }
  }
}

/* Down the band and up again, so that a good match can spread each way. */
static void
search_band (gpointer data, int first, int end, int worker)
{
  ObSearch *self = data;
  gsize columns = self->grid->columns, cells = columns * BAND_ROWS;
  Band band = { .search = self, .first = first, .columns = (int) columns };

  band.patches = ob_array_reserve (&self->scratch[worker], 1,
      cells * (sizeof (ObPatch) + sizeof (State)) +
          columns * (sizeof (ObProbe) + sizeof (Guess) + sizeof (int)));
  band.probes = (ObProbe *) (band.patches + cells);
  band.states = (State *) (band.probes + columns);
  band.guesses = (Guess *) (band.states + cells);
  band.owners = (int *) (band.guesses + columns);

  for (int row = first; row < end; row++) {
    start_row (&band, row);
    if (row > first)
      propose_neighbours (&band, row, 0, -1);
    slide (&band, row);
  }
  for (int row = end - 1; row >= first; row--) {
    if (row < end - 1)
      propose_neighbours (&band, row, 0, 1);
    propose_neighbours (&band, row, -1, 0);
    propose_neighbours (&band, row, 1, 0);
    slide (&band, row);
    record_row (&band, row);
  }
}

static void
warp_rows (gpointer data, int first, int end, int worker)
{
  const ObSearch *self = data;
  int top = self->first_plane_row * OB_GRID_STEP - 3 * OB_GRID_STEP;

  ob_warp_rows (self->before, &self->grid->plane.map, top + first, top + end, self->warped,
      self->warped_pairs);
}

void
ob_search_run (ObSearch *self, ObWorkers *workers)
{
  const ObDominantPlane *plane = &self->grid->plane;
  int width = self->now->width, height = self->now->height;

  self->kernels = ob_patch_kernels (ob_cpu_get ());
  ob_grid_resize (self->grid, width, height);
  self->first_plane_row = plane->is_known ? (int) plane->top / OB_GRID_STEP : G_MAXINT;
  if (plane->is_known) {
    self->unwarp = ob_homography_invert (&plane->map);
    ob_plane_ensure (&self->warped, width, height, 1);
    ob_plane_ensure (&self->warped_pairs, width, height, 2);
    ob_workers_run_rows (workers, height - self->first_plane_row * OB_GRID_STEP + 6 * OB_GRID_STEP,
        64, warp_rows, self);
  }
  ob_workers_run_rows (workers, self->grid->rows, BAND_ROWS, search_band, self);
}

void
ob_search_clear (ObSearch *self)
{
  ob_plane_clear (&self->warped);
  ob_plane_clear (&self->warped_pairs);
  for (int i = 0; i < OB_MAX_WORKERS; i++)
    ob_array_clear (&self->scratch[i]);
}
