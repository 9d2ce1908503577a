/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "flow/grid.h"

#include "flow/field-kernels.h"

#include <string.h>

/* A job's rows. Fewer take less time than handing them to another thread. */
#define RELAXED_ROWS 24

void
ob_grid_resize (ObGrid *self, int width, int height)
{
  self->columns = ob_div_up (width, OB_GRID_STEP);
  self->rows = ob_div_up (height, OB_GRID_STEP);
  for (int i = 0; i < OB_GRID_FIELDS; i++)
    ob_plane_ensure (&self->fields[i], self->columns, self->rows, sizeof (float));
}

void
ob_grid_clear (ObGrid *self)
{
  for (int i = 0; i < OB_GRID_FIELDS; i++)
    ob_plane_clear (&self->fields[i]);
  self->columns = self->rows = 0;
}

static void
swap_planes (ObPlane **a, ObPlane **b)
{
  ObPlane *first = *a;

  *a = *b;
  *b = first;
}

typedef struct {
  const ObGrid *grid;
  ObPlane **measured, **next;
} Round;

static void
relax_rows (gpointer data, int first, int end, int worker)
{
  const Round *job = data;

  for (int row = first; row < end; row++)
    ob_field_kernels (ob_cpu_get ())
        ->relax (job->grid, row, OB_ROW (float, job->measured[0], row),
            OB_ROW (float, job->measured[1], row), OB_ROW (float, job->next[0], row),
            OB_ROW (float, job->next[1], row));
}

void
ob_grid_relax (ObGrid *self, ObWorkers *workers, ObGrid *scratch, int rounds)
{
  ObPlane **measured = scratch->fields, **next = scratch->fields + 2;

  ob_grid_resize (scratch, self->columns * OB_GRID_STEP, self->rows * OB_GRID_STEP);
  for (int i = 0; i < 2; i++)
    memcpy (measured[i]->data, self->fields[i]->data, self->fields[i]->stride * self->rows);
  for (int i = OB_GRID_ON_PLANE; i <= OB_GRID_PLANE_DY; i++)
    ob_plane_extend_edges (self->fields[i], 1);
  for (int round = 0; round < rounds; round++) {
    ob_plane_extend_edges (self->fields[OB_GRID_DX], 1);
    ob_plane_extend_edges (self->fields[OB_GRID_DY], 1);
    ob_workers_run_rows (
        workers, self->rows, RELAXED_ROWS, relax_rows, &(Round){ self, measured, next });
    swap_planes (&self->fields[OB_GRID_DX], &next[0]);
    swap_planes (&self->fields[OB_GRID_DY], &next[1]);
  }
  for (int i = 0; i < OB_GRID_FIELDS; i++)
    ob_plane_extend_edges (self->fields[i], 1);
}

ObDominantPlane
ob_dominant_plane_scale (const ObDominantPlane *self, double factor)
{
  return (ObDominantPlane){ self->is_known, self->is_road, ob_homography_scale (&self->map, factor),
    self->top * (float) factor };
}
