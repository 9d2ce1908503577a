/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detect/stixels.h"

#include "detect/ranging.h"

#include <string.h>

/* In log odds: what it costs a column to change, and what each cell leans towards the ground. */
#define TO_OBSTACLE 4.0F
#define TO_GROUND 10
#define LEAN 0.25F

#define MAX_STIXELS 3

/* A stixel takes this quantile of the nearness of those within so many columns. It needs a few. */
#define NEIGHBOURS 4
#define NEIGHBOUR_QUANTILE 0.4
#define MIN_NEIGHBOURS 3

/* Stixels whose nearness differs by less than this share can be one surface. */
#define ONE_SURFACE 0.25F

/* In camera heights: the gap that is closed in a surface, if the camera stands, if it moves, and if
 * the gap rises too. */
#define STANDING_GAP 0.3
#define GAP 0.8
#define RISING_GAP 2

/* Unless this share of it shows the ground, or has odds under these. */
#define MAX_GROUND_SHARE 0.35
#define GROUND_ODDS (-1.5F)

/* Seconds that a thing must have been in view for, besides one step, until its odds show it. */
#define NEW_SECONDS 0.1

/* A blank that is darker than this may be the night. */
#define MIN_WALL_GREY 32

/* Above the horizon, a cell belongs to a still stixel if it has this share of its nearness, or
 * flow of less than this confidence. If the camera stands, it needs these odds. */
#define TOP_NEARNESS 0.4F
#define TOP_CONFIDENCE 0.3F
#define TOP_ODDS 0.5F

/* Rows by which the greatest height is in doubt, with the horizon. */
#define TOP_MARGIN 2

/* The farthest comes first. */
typedef struct {
  ObStixel at[MAX_STIXELS];
  int count;
} Column;

/* Leaves in `leads` the lead of the obstacle at each cell, given the cells below it. */
static void
climb_columns (const ObClues *clues, const ObPlane *leads)
{
  float lead[OB_MAX_VIEW_SIZE], odds[OB_MAX_VIEW_SIZE];
  int width = leads->width, top = ob_clues_find_horizon (clues);

  for (int x = 0; x < width; x++)
    lead[x] = -TO_OBSTACLE / 2;
  for (int y = leads->height - 1; y >= top; y--) {
    const float *row = OB_ROW (float, clues->odds, y);

    for (int x = 0; x < width; x++)
      odds[x] = y < clues->ends[x] ? (row[x - 1] + row[x] + row[x + 1]) * (1.0F / 3) - LEAN : 0;
    ob_parallax_kernels (ob_cpu_get ())
        ->climb (odds, TO_OBSTACLE, TO_GROUND, width, lead, OB_ROW (float, leads, y));
  }
}

/* In its place by nearness. A full column gives up its farthest. */
static void
insert (Column *column, ObStixel stixel)
{
  int at;

  if (column->count == MAX_STIXELS)
    memmove (column->at, column->at + 1, --column->count * sizeof (ObStixel));
  for (at = column->count++; at > 0 && column->at[at - 1].nearness > stixel.nearness; at--)
    column->at[at] = column->at[at - 1];
  column->at[at] = stixel;
}

/* A blank from above the horizon down to an edge that moves like the ground. It takes the place of
 * what was made of its outline. */
static void
add_plain_wall (const ObClues *clues, int x, int horizon, Column *column)
{
  int end = clues->blank_ends[x];
  float nearness = (float) ob_clues_ground_nearness (clues, x, end);

  if (horizon > 0 && end < clues->ends[x] && nearness * clues->limits->max_range >= 1 &&
      ob_clues_prove_ground (clues, x, end) &&
      ob_byte_at (clues->test->grey, x, horizon) >= MIN_WALL_GREY) {
    while (column->count && column->at[0].nearness * (1 - ONE_SURFACE) < nearness)
      memmove (column->at, column->at + 1, --column->count * sizeof (ObStixel));
    insert (column, (ObStixel){ horizon, end, OB_LABEL_PROTRUSION, OB_GAIT_STILL, nearness, TRUE });
  }
}

/* Viterbi's way back, from the horizon down. */
static void
cut_column (const ObClues *clues, const ObPlane *leads, int x, Column *column)
{
  int horizon = ob_clues_row_under (clues, x, 0), end = clues->ends[x], top = 0,
      far = ob_clues_row_under (clues, x, 1 / clues->limits->max_range);
  gboolean is_obstacle = FALSE;
  float needed = 0;

  column->count = 0;
  for (int y = horizon; y <= end; y++) {
    gboolean was_obstacle = is_obstacle;
    ObStixel stixel = { top, y, .is_open = top <= far };

    is_obstacle = y < end && ob_float_at (leads, x, y) > needed;
    needed = is_obstacle ? -TO_OBSTACLE : TO_GROUND;
    if (is_obstacle && !was_obstacle)
      top = y;
    else if (was_obstacle && !is_obstacle && ob_range_stixel (clues, x, &stixel))
      insert (column, stixel);
  }
  add_plain_wall (clues, x, horizon, column);
}

/* The nearest of a column that lies beside `stixel`, and within `spread` of its nearness. */
static const ObStixel *
find_beside (const Column *column, const ObStixel *stixel, float spread)
{
  for (int i = column->count - 1; i >= 0; i--) {
    const ObStixel *other = &column->at[i];

    if (other->kind == stixel->kind && other->top < stixel->end && stixel->top < other->end &&
        fabsf (other->nearness - stixel->nearness) <=
            spread * MAX (other->nearness, stixel->nearness))
      return other;
  }
  return NULL;
}

static void
smooth_column (const Column *columns, int width, int x, Column *out)
{
  out->count = 0;
  for (int i = 0; i < columns[x].count; i++) {
    ObStixel stixel = columns[x].at[i];
    float samples[2 * NEIGHBOURS + 1];
    int count = 0, votes[OB_N_GAITS] = { 0 };

    for (int other = MAX (x - NEIGHBOURS, 0); other <= MIN (x + NEIGHBOURS, width - 1); other++) {
      const ObStixel *beside = find_beside (&columns[other], &stixel, 1);

      if (beside) {
        samples[count++] = beside->nearness;
        votes[beside->gait]++;
      }
    }
    if (count >= MIN_NEIGHBOURS) {
      stixel.nearness = ob_quantile (samples, count, NEIGHBOUR_QUANTILE);
      stixel.gait = ob_gait_of_most (votes);
      insert (out, stixel);
    }
  }
}

/* Whether columns `first` to `last` can be more of `stixel`. */
static gboolean
is_closable (const ObClues *clues, int first, int last, const ObStixel *stixel)
{
  const ObView *view = &clues->evidence.view;
  int ground = 0;

  if (last - first > GAP * view->height * view->lens.fx * stixel->nearness &&
      ob_clues_measure_rise (clues, (first + last) / 2, stixel->top, stixel->end) < OB_RISING)
    return FALSE;
  for (int x = first; x <= last && stixel->kind == OB_LABEL_PROTRUSION; x++)
    for (int y = stixel->top; y < stixel->end; y++)
      ground += ob_float_at (clues->odds, x, y) < GROUND_ODDS ||
          ob_clues_show_ground (clues, x, y, stixel->nearness);
  return ground <= MAX_GROUND_SHARE * (last + 1 - first) * (stixel->end - stixel->top);
}

/* The blank middle of a thing lies between its outlines, and so does the focus of expansion. */
static void
close_gap (const ObClues *clues, Column *columns, int x, const ObStixel *left)
{
  const ObView *view = &clues->evidence.view;
  double widest = (ob_clues_stand (clues) ? STANDING_GAP : RISING_GAP) * view->height *
      view->lens.fx * left->nearness;
  int last = (int) MIN (x + 2 + widest, clues->odds->width - 1), other = x + 1;
  const ObStixel *right = NULL;
  ObStixel middle = *left;

  while (other <= last && !(right = find_beside (&columns[other], left, ONE_SURFACE)))
    other++;
  if (!right || other == x + 1 || (left->gait == OB_GAIT_STILL) != (right->gait == OB_GAIT_STILL))
    return;
  middle.top = MAX (left->top, right->top);
  middle.end = MIN (left->end, right->end);
  middle.nearness = MAX (left->nearness, right->nearness);
  middle.is_open &= right->is_open;
  if (!is_closable (clues, x + 1, other - 1, &middle))
    return;
  for (int between = x + 1; between < other; between++) {
    float share = (float) (between - x) / (float) (other - x);

    middle.end = left->end + (int) (share * (float) (right->end - left->end));
    middle.nearness = left->nearness + share * (right->nearness - left->nearness);
    if (columns[between].count < MAX_STIXELS)
      insert (&columns[between], middle);
  }
}

/* Whether all from column `x` to column `edge` has come into view lately, at this nearness. */
static gboolean
is_new_in_view (const ObClues *clues, int x, int edge, const ObStixel *stixel)
{
  const ObMotion *motion = clues->evidence.motion;
  ObHomography ground = ob_ego_ground_map (&motion->ego, &clues->evidence.view.lens);
  ObPoint before = ob_homography_apply (
      &ground, (float) x, (float) ob_clues_ground_row (clues, x, stixel->nearness));

  return (before.x - (float) x) / (float) (edge - x) * (1 + NEW_SECONDS / motion->interval) >= 1;
}

/* A rear or side camera has no past to judge the newest part of a thing by, so a still surface that
 * reaches that margin goes on to the picture's edge. `side` is -1 for the left one, or 1. */
static void
reach_edge (const ObClues *clues, Column *columns, int side)
{
  int width = clues->odds->width, edge = side < 0 ? 0 : width - 1;

  for (int x = width / 2; x != edge; x += side) {
    for (const ObStixel *stixel = columns[x].at; stixel < columns[x].at + columns[x].count;
         stixel++) {
      if (stixel->kind != OB_LABEL_PROTRUSION || stixel->gait != OB_GAIT_STILL ||
          find_beside (&columns[x + side], stixel, ONE_SURFACE) ||
          !is_new_in_view (clues, x, edge, stixel))
        continue;
      for (int other = x + side; other != edge + side; other += side)
        if (columns[other].count < MAX_STIXELS &&
            !find_beside (&columns[other], stixel, ONE_SURFACE))
          insert (&columns[other], *stixel);
    }
  }
}

/* For a cell above the horizon: positive if it is more of `stixel`. What keeps pace looks like the
 * distance there, so it goes on to the full height. */
static float
vote_on_top (const ObClues *clues, int x, int y, const ObStixel *stixel)
{
  const ObParallaxField *field = clues->field;

  if (ob_clues_stand (clues))
    return ob_float_at (clues->odds, x, y) - TOP_ODDS;
  if (!field || stixel->gait != OB_GAIT_STILL || clues->blank_ends[x] >= stixel->end - 1 ||
      ob_float_at (field->nearness, x, y) >
          TOP_NEARNESS * stixel->nearness * clues->evidence.view.height)
    return 1;
  return TOP_CONFIDENCE - ob_float_at (field->confidence, x, y);
}

/* From its foot, or the least height above that, up to the greatest height. */
static void
paint (const ObClues *clues, int x, ObStixel stixel)
{
  double foot = ob_clues_ground_row (clues, x, stixel.nearness),
         rows_a_metre = clues->evidence.view.lens.fy * stixel.nearness,
         highest = MAX (foot - clues->limits->max_height * rows_a_metre - TOP_MARGIN, 0);
  float lead = 0;

  if (stixel.kind == OB_LABEL_PROTRUSION)
    stixel.end = (int) MIN (
        CLAMP (stixel.end, foot - clues->limits->min_height * rows_a_metre, foot), clues->ends[x]);
  /* The odds of what keeps pace end early, where the ground behind it hardly moves either. */
  stixel.is_open |= stixel.gait == OB_GAIT_PACING;
  for (int y = stixel.top - 1; stixel.is_open && y >= (int) MIN (highest, stixel.top); y--) {
    lead += vote_on_top (clues, x, y, &stixel);
    if (lead >= 0) {
      stixel.top = y;
      lead = 0;
    }
  }
  ob_clues_paint (clues, x, &stixel);
}

/* A standing camera sees only the parts of a thing that have texture across its motion, which often
 * lie well above its foot. Each stretch of a row is as near as its nearest column. */
static void
level_stretches (const ObEvidence *evidence, int y)
{
  const guint8 *labels = OB_ROW (guint8, evidence->labels.plane, y);
  float *nearness = OB_ROW (float, evidence->nearness, y);
  int width = evidence->nearness->width;

  for (int x = 1; x < width; x++)
    if (labels[x] == OB_LABEL_PROTRUSION && labels[x - 1] == OB_LABEL_PROTRUSION)
      nearness[x] = MAX (nearness[x], nearness[x - 1]);
  for (int x = width - 2; x >= 0; x--)
    if (labels[x] == OB_LABEL_PROTRUSION && labels[x + 1] == OB_LABEL_PROTRUSION)
      nearness[x] = nearness[x + 1];
}

typedef struct {
  const ObClues *clues;
  const ObPlane *leads;
  Column *rough, *columns;
} Job;

static void
cut_columns (gpointer data, int first, int end, int worker)
{
  const Job *job = data;

  for (int x = first; x < end; x++)
    cut_column (job->clues, job->leads, x, &job->rough[x]);
}

static void
smooth_columns (gpointer data, int first, int end, int worker)
{
  const Job *job = data;

  for (int x = first; x < end; x++)
    smooth_column (job->rough, job->leads->width, x, &job->columns[x]);
}

static void
paint_columns (gpointer data, int first, int end, int worker)
{
  const Job *job = data;

  for (int x = first; x < end; x++)
    for (int i = 0; i < job->columns[x].count; i++)
      paint (job->clues, x, job->columns[x].at[i]);
}

void
ob_stixels_find (ObStixels *self, const ObClues *clues)
{
  int width = clues->odds->width, height = clues->odds->height;
  Column *rough = ob_array_reserve (&self->columns, width, 2 * sizeof (Column)),
         *columns = rough + width;
  Job job = { clues, ob_plane_ensure (&self->leads, width, height, sizeof (float)), rough,
    columns };

  climb_columns (clues, job.leads);
  ob_workers_run_rows (clues->evidence.workers, width, OB_CELL_BAND, cut_columns, &job);
  ob_workers_run_rows (clues->evidence.workers, width, OB_CELL_BAND, smooth_columns, &job);
  reach_edge (clues, columns, -1);
  reach_edge (clues, columns, 1);
  for (int x = 0; x < width; x++)
    for (int i = 0; i < columns[x].count; i++)
      close_gap (clues, columns, x, &columns[x].at[i]);
  ob_workers_run_rows (clues->evidence.workers, width, OB_COLUMN_BAND, paint_columns, &job);
  for (int y = 0; y < height && ob_clues_stand (clues); y++)
    level_stretches (&clues->evidence, y);
}

void
ob_stixels_clear (ObStixels *self)
{
  ob_plane_clear (&self->leads);
  ob_array_clear (&self->columns);
}
