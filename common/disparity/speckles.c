/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Regions are built from runs along the rows, which are far fewer than cells. */

#include "disparity/speckles.h"

#include "base/runs.h"
#include "base/sets.h"
#include "disparity/cell-kernels.h"
#include "image/luma.h"

#include <stdlib.h>
#include <string.h>

#define BAND_ROWS 48

/* The runs of a row, by their indices. Those of a band follow each other, from the index of its
 * first cell on. */
typedef struct {
  int first, end;
} Row;

typedef struct {
  const ObPlane *disparity;
  int min_cells, max_step;
  int *parents, *sizes;
  guint16 *starts;
  Row *rows;
} Runs;

static int
run_end (const Runs *runs, int run, int y)
{
  return run + 1 < runs->rows[y].end ? runs->starts[run + 1] : runs->disparity->width;
}

/* Unknown cells form runs too, which join nothing. */
static void
find_runs (const Runs *runs, int y, int first)
{
  guint16 *starts = runs->starts;
  int width = runs->disparity->width, end = first;
  guint8 breaks[OB_MAX_VIEW_SIZE + 8];

  ob_cell_kernels (ob_cpu_get ())
      ->find_breaks (OB_ROW (guint16, runs->disparity, y), width, (guint16) runs->max_step, breaks);
  for (int x = 0; x < width; x = ob_skip_run (breaks, x + 1, width, 0))
    starts[end++] = (guint16) x;
  for (int run = first; run < end; run++) {
    runs->parents[run] = run;
    runs->sizes[run] = (run + 1 < end ? starts[run + 1] : width) - starts[run];
  }
  runs->rows[y] = (Row){ first, end };
}

static void
join_rows (const Runs *runs, int y)
{
  const guint16 *upper = OB_ROW (guint16, runs->disparity, y - 1),
                *lower = OB_ROW (guint16, runs->disparity, y);
  int above = runs->rows[y - 1].first, below = runs->rows[y].first;

  for (int x = 0, width = runs->disparity->width; x < width;) {
    int above_end = run_end (runs, above, y - 1), below_end = run_end (runs, below, y);
    int end = MIN (above_end, below_end);

    if (upper[x] && lower[x]) {
      while (x < end && abs (upper[x] - lower[x]) > runs->max_step)
        x++;
      if (x < end)
        ob_sets_join (runs->parents, above, below);
    }
    x = end;
    above += above_end == end;
    below += below_end == end;
  }
}

static void
join_band (gpointer data, int top, int end, int worker)
{
  const Runs *runs = data;

  find_runs (runs, top, top * runs->disparity->width);
  for (int y = top + 1; y < end; y++) {
    find_runs (runs, y, runs->rows[y - 1].end);
    join_rows (runs, y);
  }
}

static void
erase_band (gpointer data, int top, int end, int worker)
{
  const Runs *runs = data;

  for (int y = top; y < end; y++)
    for (int run = runs->rows[y].first; run < runs->rows[y].end; run++)
      if (runs->sizes[runs->parents[run]] < runs->min_cells)
        memset (OB_ROW (guint16, runs->disparity, y) + runs->starts[run], 0,
            sizeof (guint16) * (run_end (runs, run, y) - runs->starts[run]));
}

void
ob_remove_speckles (
    ObPlane *disparity, ObWorkers *workers, int min_cells, int max_step, ObArray *scratch)
{
  int height = disparity->height;
  gsize cells = (gsize) disparity->width * height;
  Row *rows = ob_array_reserve (
      scratch, 1, height * sizeof (Row) + cells * (2 * sizeof (int) + sizeof (guint16)));
  int *parents = (int *) (rows + height), *sizes = parents + cells;
  Runs runs = { disparity, min_cells, max_step, parents, sizes, (guint16 *) (sizes + cells), rows };

  ob_workers_run_rows (workers, height, BAND_ROWS, join_band, &runs);
  for (int y = BAND_ROWS; y < height; y += BAND_ROWS)
    join_rows (&runs, y);
  /* A parent comes before its children, so one pass points every run at its root. */
  for (int y = 0; y < height; y++) {
    for (int run = rows[y].first, end = rows[y].end; run < end; run++) {
      int root = parents[run] = parents[parents[run]];

      sizes[root] += root == run ? 0 : sizes[run];
    }
  }
  ob_workers_run_rows (workers, height, BAND_ROWS, erase_band, &runs);
}
