/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detectors/stereo/blanks.h"

#include "base/runs.h"

#include <string.h>

/* An edge is a change of at least this many grey levels, for the noise, and of this part of the
 * brightness, for a surface's own grain. */
#define EDGE_NOISE 4
#define EDGE_PART 7

/* The same for the rim of what could be a hole or water, where only a grain was matched as ground.
 */
#define RIM_PART 4

/* Cells to either side of an edge that are matched by it. */
#define EDGE_REACH 2

/* In pixels of disparity: over more than this, a stretch is no copy of one edge. */
#define MAX_FRINGE_SPREAD 3

/* A faint grain is no blank. Over n cells, of which at most so many are tried, it misfits less than
 * the ground would by this share over the root of n. */
#define GRAIN_CELLS 24
#define GRAIN_GAIN 2

/* In camera heights: the widest blank stretch that is taken for the ground around it. */
#define MAX_BLANK_GROUND 4

/* A row or a column of cells. */
typedef struct {
  guint8 *labels;
  const guint8 *grey;
  gssize step; /* in both */
  int length;
} Line;

static inline guint8
label_at (const Line *line, int i)
{
  return line->labels[i * line->step];
}

static void
set_labels (const Line *line, int start, int end, ObLabel label)
{
  for (int i = start; i < end; i++)
    line->labels[i * line->step] = label;
}

static int
find_run_end (const Line *line, int start)
{
  int end = start + 1;

  if (line->step == 1)
    return ob_skip_run (line->labels, end, line->length, line->labels[start]);
  while (end < line->length && label_at (line, end) == label_at (line, start))
    end++;
  return end;
}

/* The first edge from `i` towards `limit`, across the line or across a row; or else `limit`. */
static int
find_edge (const Line *line, int i, int limit, int part)
{
  for (int direction = i < limit ? 1 : -1; i != limit; i += direction) {
    const guint8 *at = line->grey + i * line->step;

    int contrast = MAX (ABS (at[1] - at[-1]), ABS (at[line->step] - at[-line->step]));

    if (contrast >= EDGE_NOISE && part * contrast >= *at)
      break;
  }
  return i;
}

/* Makes the cells of an obstacle unknown, unless they bear out their disparity. */
static void
drop_cells (const ObEvidence *evidence, const Line *line, int start, int end)
{
  const ObPlane *labels = evidence->labels.plane;
  ObMisfits misfits = { 0 };
  int count = 0;

  for (int i = start; i < end; i += ob_div_up (end - start, GRAIN_CELLS), count++) {
    gssize offset = line->labels + i * line->step - labels->data;
    int y = (int) (offset / labels->stride);

    evidence->weigh (evidence->weigh_data, (int) (offset % labels->stride), y, y + 1, &misfits);
  }
  if (misfits.own == 0 || ob_misfits_exceed (&misfits, 1 - GRAIN_GAIN / sqrt (count)))
    set_labels (line, start, end, OB_LABEL_UNKNOWN);
}

/* Whether the first thing that is known from `i` on is the ground. */
static gboolean
leads_to_ground (const Line *line, int i, int direction)
{
  for (; i >= 0 && i < line->length; i += direction)
    if (label_at (line, i) != OB_LABEL_UNKNOWN)
      return label_at (line, i) == OB_LABEL_GROUND;
  return FALSE;
}

/* The first cell of an obstacle's row, from its end `x` towards `limit`, that is no fringe. */
static int
skip_fringe (const Line *row, const float *nearness, double pixel, int x, int limit)
{
  int direction = x < limit ? 1 : -1, edge;

  if (x == limit || !leads_to_ground (row, x - direction, -direction))
    return x;
  edge = find_edge (row, x, limit, EDGE_PART);
  if (edge < 0 || edge >= row->length)
    return x;
  return fabsf (nearness[edge == limit ? edge - direction : edge] - nearness[x]) <=
          MAX_FRINGE_SPREAD * pixel
      ? edge
      : x;
}

static gboolean
is_blank_ground (const Line *row, int start, int end, double cells_a_height)
{
  int before = start - EDGE_REACH, after = end + EDGE_REACH;

  return before >= 0 && after < row->length && row->labels[start - 1] == OB_LABEL_GROUND &&
      row->labels[end] == OB_LABEL_GROUND && end - start <= MAX_BLANK_GROUND * cells_a_height &&
      find_edge (row, before, after, RIM_PART) == after;
}

static Line
get_row (const ObEvidence *evidence, const ObDepths *depths, int y)
{
  return (Line){ OB_ROW (guint8, evidence->labels.plane, y), OB_ROW (guint8, depths->grey, y), 1,
    depths->nearness->width };
}

static void
trim_row (const ObEvidence *evidence, const ObDepths *depths, int y)
{
  const float *nearness = OB_ROW (float, depths->nearness, y);
  Line row = get_row (evidence, depths, y);

  for (int start = 0, end; start < row.length; start = end) {
    end = find_run_end (&row, start);
    if (ob_label_is_obstacle (row.labels[start])) {
      int first = skip_fringe (&row, nearness, depths->pixel, start, end),
          last = skip_fringe (&row, nearness, depths->pixel, end - 1, first - 1);

      drop_cells (evidence, &row, start, first);
      drop_cells (evidence, &row, last + 1, end);
    }
  }
}

/* Only the cells under the ground in a column are looked at, and those are found row by row. */
static void
trim_columns (const ObEvidence *evidence, const ObDepths *depths)
{
  const ObPlane *labels = evidence->labels.plane;
  guint8 above[OB_MAX_VIEW_SIZE] = { 0 }, is_top[OB_MAX_VIEW_SIZE];

  for (int y = 0, width = labels->width; y < labels->height; y++) {
    const guint8 *row = OB_ROW (guint8, labels, y);

    for (int x = 0; x < width; x++) {
      is_top[x] = (above[x] == OB_LABEL_GROUND) & ob_label_is_obstacle (row[x]);
      above[x] = row[x] == OB_LABEL_UNKNOWN ? above[x] : row[x];
    }
    for (const guint8 *top = is_top; (top = memchr (top, TRUE, is_top + width - top)); top++) {
      Line column = { labels->data + (top - is_top), depths->grey->data + (top - is_top),
        labels->stride, labels->height };
      int end = find_run_end (&column, y);

      if (find_edge (&column, MAX (y - EDGE_REACH, 0), end, EDGE_PART) == end)
        drop_cells (evidence, &column, y, end);
    }
  }
}

/* A row with no edge may just be a plain stripe on an obstacle. */
static void
restore_stripe (const ObPlane *labels, const float *nearness, int y)
{
  const guint8 *above = OB_ROW (guint8, labels, y - 1), *below = OB_ROW (guint8, labels, y + 1);
  guint8 *restrict row = OB_ROW (guint8, labels, y);

  for (int x = 0, width = labels->width; x < width; x++)
    row[x] |= OB_LABEL_PROTRUSION *
        ((row[x] == OB_LABEL_UNKNOWN) & (nearness[x] > 0) & (above[x] == OB_LABEL_PROTRUSION) &
            (below[x] == OB_LABEL_PROTRUSION));
}

typedef struct {
  const ObEvidence *evidence;
  const ObDepths *depths;
} Job;

static void
run_rows (const ObEvidence *evidence, const ObDepths *depths, ObRowsFunc func)
{
  ob_workers_run_rows (
      evidence->workers, depths->nearness->height, OB_CELL_BAND, func, &(Job){ evidence, depths });
}

static void
trim_rows (gpointer data, int first, int end, int worker)
{
  const Job *job = data;

  for (int y = first; y < end; y++)
    trim_row (job->evidence, job->depths, y);
}

void
ob_trim_blank_obstacles (const ObEvidence *evidence, const ObDepths *depths)
{
  trim_columns (evidence, depths);
  run_rows (evidence, depths, trim_rows);
  for (int y = 1; y < depths->nearness->height - 1; y++)
    restore_stripe (evidence->labels.plane, OB_ROW (float, depths->nearness, y), y);
}

static void
fill_rows (gpointer data, int first, int last, int worker)
{
  const Job *job = data;
  const ObView *view = &job->evidence->view;

  for (int y = first; y < last; y++) {
    Line row = get_row (job->evidence, job->depths, y);
    double cells_a_height = view->lens.fx * -ob_view_ray (view, view->lens.cx, y).z;
    const guint8 *gap;

    for (int end = 0; cells_a_height > 0 &&
         (gap = memchr (row.labels + end, OB_LABEL_UNKNOWN, row.length - end));) {
      int start = (int) (gap - row.labels);

      end = find_run_end (&row, start);
      if (is_blank_ground (&row, start, end, cells_a_height))
        set_labels (&row, start, end, OB_LABEL_GROUND);
    }
  }
}

void
ob_fill_blank_ground (const ObEvidence *evidence, const ObDepths *depths)
{
  run_rows (evidence, depths, fill_rows);
}
