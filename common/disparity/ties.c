/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "disparity/ties.h"

#include "disparity/tie-kernels.h"
#include "tracking/patch-kernels.h"

#include <string.h>

/* The least widths of the level that is searched, and of the one that gives the final place. */
#define SEARCH_WIDTH 128
#define FINAL_WIDTH 400

/* In rows of the searched level: about half a degree each. */
#define NEAR_REACH 2
#define FAR_REACH 12

/* A match costs at most this share of any other that lies more than so many pixels from it. */
#define UNIQUENESS 0.8
#define OWN_PIXELS 2

/* A place is missing from the other view if nothing there costs less than this. Unrelated windows
 * differ by about one and a half grades a pixel. */
#define MAX_COST (0.7 * OB_TIE_WIDTH * OB_TIE_HEIGHT)

/* The least ob_tensor_weakest() of a place that is sought. */
#define MIN_TEXTURE 0.5F

/* In pixels: no match is better than this, since the two views see a surface from two sides. */
#define LEAST_ERROR 0.15F

/* Pixels of the searched level between its edges and the outermost places. */
#define BORDER (OB_TIE_WIDTH / 2 + 2)

#define PLACES_A_JOB 16

#define STEPS 4
#define CANDIDATES 4

typedef enum {
  FOUND,
  MISSING,
  UNDECIDED, /* it is in several places, or its row is not in the view */
} Outcome;

/* Of the corners of a square round `centre`, the one whose row can be measured best. */
static ObPoint
pick_patch (const ObPlane *pairs, ObPoint centre, float reach, ObPatch *patch)
{
  ObPoint places[CANDIDATES];
  ObPatch patches[CANDIDATES];
  int best = 0;

  for (int i = 0; i < CANDIDATES; i++)
    places[i] =
        (ObPoint){ centre.x + (i & 1 ? reach : -reach), centre.y + (i & 2 ? reach : -reach) };
  ob_patch_kernels (ob_cpu_get ())->take (pairs, places, CANDIDATES, patches);
  for (int i = 1; i < CANDIDATES; i++)
    best = patches[i].inverse.yy < patches[best].inverse.yy ? i : best;
  *patch = patches[best];
  return places[best];
}

static guint8
least_of (const guint8 *costs, int count)
{
  guint8 least = 255;

  for (int i = 0; i < count; i++)
    least = MIN (least, costs[i]);
  return least;
}

/* Sets how far the window round (x, y) has moved, if it is found. */
static Outcome
search (
    const ObTies *self, guint8 *costs, int x, int y, int expected_row, int reach, ObPoint *shift)
{
  const ObPlane *left = self->grades[0], *right = self->grades[1];
  int top = MAX (expected_row - reach - OB_TIE_HEIGHT / 2, 0),
      rows =
          MIN (expected_row + reach - OB_TIE_HEIGHT / 2, right->height - OB_TIE_HEIGHT) + 1 - top,
      places = right->width - OB_TIE_WIDTH + 1, lanes = ob_round_up (places, 64), best;
  guint8 least;

  if (rows < 1)
    return UNDECIDED;
  x -= OB_TIE_WIDTH / 2;
  y -= OB_TIE_HEIGHT / 2;
  for (gssize row = 0; row < rows; row++) {
    ob_tie_kernels (ob_cpu_get ())
        ->slide (OB_ROW (guint8, left, y) + x, OB_ROW (guint8, right, top + row), left->stride,
            lanes, costs + row * lanes);
    memset (costs + row * lanes + places, 255, lanes - places);
  }
  least = least_of (costs, rows * lanes);
  best = (int) ((guint8 *) memchr (costs, least, (gsize) rows * lanes) - costs);
  for (int row = -OWN_PIXELS; row <= OWN_PIXELS; row++)
    for (int i = best + row * lanes - OWN_PIXELS; i <= best + row * lanes + OWN_PIXELS; i++)
      if (i >= 0 && i < rows * lanes)
        costs[i] = 255;
  top += best / lanes;
  *shift = (ObPoint){ (float) (best % lanes - x), (float) (top - y) };
  if (least < UNIQUENESS * least_of (costs, rows * lanes))
    return FOUND;
  return least < MAX_COST ? UNDECIDED : MISSING;
}

/* Follows a match down the pyramids, each time to the best part of the patch before. */
static ObTie
refine (const ObPyramid views[2], int level, int final_level, ObPoint left, ObPoint shift,
    ObPatch *patch)
{
  for (;; level--) {
    ObProbe probe = { patch, views[1].pairs[level], { left.x + shift.x, left.y + shift.y } };

    ob_patch_kernels (ob_cpu_get ())->search (&probe, 1, STEPS);
    /* Neighbouring pixels share their noise, so a patch counts as a row of them. */
    if (level == final_level)
      return (ObTie){ ob_point_to_level (left, -level), ob_point_to_level (probe.at, -level),
        (LEAST_ERROR * LEAST_ERROR + probe.cost * patch->inverse.yy / OB_PATCH_SIZE) *
            (float) (1 << 2 * level) };
    shift = (ObPoint){ 2 * (probe.at.x - left.x), 2 * (probe.at.y - left.y) };
    left = pick_patch (views[0].pairs[level - 1], ob_point_to_level (left, -1), 3, patch);
  }
}

static void
grade (const ObPlane *grey, ObPlane **grades)
{
  ob_plane_ensure (grades, grey->width, grey->height, 1);
  for (int y = 0; y < grey->height; y++)
    ob_tie_kernels (ob_cpu_get ())
        ->grade (OB_ROW (guint8, grey, y), grey->stride, grey->width, OB_ROW (guint8, *grades, y));
}

int
ob_ties_get_finest_level (const ObPyramid *view)
{
  return ob_pyramid_find_level (view, FINAL_WIDTH);
}

typedef struct {
  ObTies *self;
  const ObPyramid *views;
  const ObMask *mask;
  const ObHomography *expected;
  int level, reach;
  int rows, columns; /* of the grid of places */
  Outcome outcomes[OB_MAX_TIES];
} Job;

/* Leaves the tie, if there is one, at the place's own index. */
static Outcome
try_place (const Job *job, int index, guint8 *costs)
{
  const ObPlane *pairs = job->views[0].pairs[job->level];
  int x = BORDER + index % job->columns * (pairs->width - 2 * BORDER - 1) / (job->columns - 1),
      y = BORDER + index / job->columns * (pairs->height - 2 * BORDER - 1) / (job->rows - 1);
  Outcome outcome;
  ObPatch patch;
  ObPoint left = pick_patch (pairs, (ObPoint){ (float) x - 0.5F, (float) y - 0.5F }, 1, &patch),
          there = ob_point_to_level (left, -job->level), shift = { 0, 0 };

  if (ob_tensor_weakest (patch.tensor) < MIN_TEXTURE ||
      ob_mask_covers (job->mask, (double) x / pairs->width, (double) y / pairs->height))
    return UNDECIDED;
  there = ob_point_to_level (ob_homography_apply (job->expected, there.x, there.y), job->level);
  outcome = search (job->self, costs, (int) left.x, (int) left.y,
      (int) floorf (ob_clampf (there.y, -1e4F, 1e4F)), job->reach, &shift);
  if (outcome == FOUND)
    job->self->at[index] =
        refine (job->views, job->level, ob_ties_get_finest_level (job->views), left, shift, &patch);
  return outcome;
}

static void
try_places (gpointer data, int first, int end, int worker)
{
  Job *job = data;
  guint8 *costs = ob_array_reserve (&job->self->costs[worker],
      (gsize) ob_round_up (job->self->grades[0]->width, 64) * (2 * FAR_REACH + 1), 1);

  for (int i = first; i < end; i++)
    job->outcomes[i] = try_place (job, i, costs);
}

void
ob_ties_find (ObTies *self, ObWorkers *workers, const ObPyramid views[2], const ObMask *mask,
    const ObHomography *expected, gboolean looks_far)
{
  Job job = { self, views, mask, expected, ob_pyramid_find_level (&views[0], SEARCH_WIDTH),
    looks_far ? FAR_REACH : NEAR_REACH };
  int width = views[0].grey[job.level]->width - 2 * BORDER,
      height = views[0].grey[job.level]->height - 2 * BORDER;

  self->count = self->missing = 0;
  self->pixel = (float) (1 << ob_ties_get_finest_level (&views[0]));
  if (width < 1 || height < 1)
    return;
  job.rows = CLAMP ((int) sqrt ((double) OB_MAX_TIES * height / width), 4, OB_MAX_TIES / 4);
  job.columns = OB_MAX_TIES / job.rows;
  for (int i = 0; i < 2; i++)
    grade (views[i].grey[job.level], &self->grades[i]);
  ob_workers_run_rows (workers, job.rows * job.columns, PLACES_A_JOB, try_places, &job);
  for (int i = 0; i < job.rows * job.columns; i++) {
    self->missing += job.outcomes[i] == MISSING;
    if (job.outcomes[i] == FOUND)
      self->at[self->count++] = self->at[i];
  }
}

void
ob_ties_clear (ObTies *self)
{
  ob_plane_clear (&self->grades[0]);
  ob_plane_clear (&self->grades[1]);
  for (int i = 0; i < OB_MAX_WORKERS; i++)
    ob_array_clear (&self->costs[i]);
}
