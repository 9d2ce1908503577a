/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Regions are built from runs along the rows, which are far fewer than cells. */

#include "disparity/speckles.h"

#include "base/runs.h"
#include "base/sets.h"
#include "disparity/cell-kernels.h"
#include "image/luma.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
  int *parents, *sizes;
  guint16 *starts;
  int *first_of_row;
  int count;
} Runs;

static int
run_end (const Runs *runs, int run, int y, int width)
{
  return run + 1 < runs->first_of_row[y + 1] ? runs->starts[run + 1] : width;
}

/* Unknown cells form runs too, which join nothing. */
static void
find_runs (Runs *runs, const guint16 *row, int width, int max_step)
{
  guint16 *starts = runs->starts;
  int count = runs->count;
  guint8 breaks[OB_MAX_VIEW_SIZE + 8];

  ob_cell_kernels (ob_cpu_get ())->find_breaks (row, width, (guint16) max_step, breaks);
  for (int x = 0; x < width; x = ob_skip_run (breaks, x + 1, width, 0))
    starts[count++] = (guint16) x;
  for (int run = runs->count; run < count; run++) {
    runs->parents[run] = run;
    runs->sizes[run] = (run + 1 < count ? starts[run + 1] : width) - starts[run];
  }
  runs->count = count;
}

static void
join_rows (Runs *runs, const ObPlane *disparity, int y, int max_step)
{
  const guint16 *upper = OB_ROW (guint16, disparity, y - 1),
                *lower = OB_ROW (guint16, disparity, y);
  int above = runs->first_of_row[y - 1], below = runs->first_of_row[y];

  for (int x = 0; x < disparity->width;) {
    int above_end = run_end (runs, above, y - 1, disparity->width),
        below_end = run_end (runs, below, y, disparity->width);
    int end = MIN (above_end, below_end);

    if (upper[x] && lower[x]) {
      while (x < end && abs (upper[x] - lower[x]) > max_step)
        x++;
      if (x < end)
        ob_sets_join (runs->parents, above, below);
    }
    x = end;
    above += above_end == end;
    below += below_end == end;
  }
}

void
ob_remove_speckles (ObPlane *disparity, int min_cells, int max_step, ObArray *scratch)
{
  int width = disparity->width, height = disparity->height;
  gsize most = (gsize) width * height + 1;
  int *memory = ob_array_reserve (scratch, 3 * most + height + 1, sizeof (int));
  Runs runs = { memory, memory + most, (guint16 *) (memory + 2 * most), memory + 3 * most, 0 };

  runs.first_of_row[0] = 0;
  for (int y = 0; y < height; y++) {
    find_runs (&runs, OB_ROW (guint16, disparity, y), width, max_step);
    runs.first_of_row[y + 1] = runs.count;
    if (y > 0)
      join_rows (&runs, disparity, y, max_step);
  }
  /* A parent comes before its children, so one pass points every run at its root. */
  for (int run = 0; run < runs.count; run++) {
    int root = runs.parents[run] = runs.parents[runs.parents[run]];

    runs.sizes[root] += root == run ? 0 : runs.sizes[run];
  }
  for (int y = 0; y < height; y++)
    for (int run = runs.first_of_row[y]; run < runs.first_of_row[y + 1]; run++)
      if (runs.sizes[runs.parents[run]] < min_cells)
        memset (OB_ROW (guint16, disparity, y) + runs.starts[run], 0,
            sizeof (guint16) * (run_end (&runs, run, y, width) - runs.starts[run]));
}
