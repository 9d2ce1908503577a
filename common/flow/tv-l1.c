/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "flow/tv-l1.h"

#include "flow/field-kernels.h"
#include "image/image-kernels.h"

#define WARPS 3
#define ROUNDS 12
#define BAND_ROWS 32

/* The brightness error is taken less its mean over a cross of this reach, so exposure drops out. */
#define EXPOSURE_REACH 6

static void
warp_rows (gpointer data, int first, int end, int worker)
{
  const ObTvL1 *self = data;

  for (int y = first; y < end; y++)
    ob_image_kernels (ob_cpu_get ())
        ->follow (self->before, OB_ROW (float, self->u, y), OB_ROW (float, self->v, y), y,
            self->u->width, OB_ROW (guint8, self->warped, y));
}

static void
linearise_rows (gpointer data, int first, int end, int worker)
{
  const ObTvL1 *self = data;
  gssize stride = self->now->stride;
  int width = self->u->width, height = self->u->height;

  for (int y = first; y < end; y++) {
    const guint8 *now = OB_ROW (guint8, self->now, y), *before = OB_ROW (guint8, self->warped, y);
    const float *u = OB_ROW (float, self->u, y), *v = OB_ROW (float, self->v, y);
    float *across = OB_ROW (float, self->across, y), *down = OB_ROW (float, self->down, y),
          *rest = OB_ROW (float, self->rest, y);

    for (int x = 0; x < width; x++) {
      float from_x = (float) x - u[x], from_y = (float) y - v[x];
      float seen = (float) ((from_x >= 0) & (from_y >= 0) & (from_x <= (float) width - 1) &
          (from_y <= (float) height - 1));
      int offset = 0;

      for (gssize i = 2; i <= EXPOSURE_REACH; i += 2)
        offset += now[x - i] + now[x + i] + now[x - i * stride] + now[x + i * stride] -
            before[x - i] - before[x + i] - before[x - i * stride] - before[x + i * stride];
      across[x] = seen * (float) (now[x + 1] - now[x - 1] + before[x + 1] - before[x - 1]) / 4;
      down[x] = seen *
          (float) (now[x + stride] - now[x - stride] + before[x + stride] - before[x - stride]) / 4;
      rest[x] = (float) (now[x] - before[x]) - (float) offset / (2 * EXPOSURE_REACH) -
          across[x] * u[x] - down[x] * v[x];
    }
  }
}

static ObTvRow
row_of (const ObTvL1 *self, int y)
{
  return (ObTvRow){ OB_ROW (float, self->u, y), OB_ROW (float, self->v, y),
    { OB_ROW (float, self->duals[0], y), OB_ROW (float, self->duals[1], y),
        OB_ROW (float, self->duals[2], y), OB_ROW (float, self->duals[3], y) },
    OB_ROW (float, self->across, y), OB_ROW (float, self->down, y), OB_ROW (float, self->rest, y),
    self->u->stride / (gssize) sizeof (float) };
}

static void
primal_rows (gpointer data, int first, int end, int worker)
{
  for (int y = first; y < end; y++) {
    ObTvRow row = row_of (data, y);

    ob_field_kernels (ob_cpu_get ())->tv_primal (&row, ((ObTvL1 *) data)->u->width);
  }
}

static void
dual_rows (gpointer data, int first, int end, int worker)
{
  for (int y = first; y < end; y++) {
    ObTvRow row = row_of (data, y);

    ob_field_kernels (ob_cpu_get ())->tv_dual (&row, ((ObTvL1 *) data)->u->width);
  }
}

void
ob_tv_l1_refine (ObTvL1 *self, ObWorkers *workers, const ObPlane *now, const ObPlane *before,
    ObPlane *u, ObPlane *v)
{
  ObPlane **floats[] = { &self->duals[0], &self->duals[1], &self->duals[2], &self->duals[3],
    &self->across, &self->down, &self->rest };

  self->now = now;
  self->before = before;
  self->u = u;
  self->v = v;
  for (guint i = 0; i < G_N_ELEMENTS (floats); i++)
    ob_plane_fill (ob_plane_ensure (floats[i], u->width, u->height, sizeof (float)), 0);
  ob_plane_ensure (&self->warped, u->width, u->height, 1);
  for (int warp = 0; warp < WARPS; warp++) {
    ob_workers_run_rows (workers, u->height, BAND_ROWS, warp_rows, self);
    ob_plane_extend_edges (self->warped, EXPOSURE_REACH);
    ob_workers_run_rows (workers, u->height, BAND_ROWS, linearise_rows, self);
    for (int round = 0; round < ROUNDS; round++) {
      ob_plane_extend_edges (u, 1);
      ob_plane_extend_edges (v, 1);
      ob_workers_run_rows (workers, u->height, BAND_ROWS, dual_rows, self);
      ob_workers_run_rows (workers, u->height, BAND_ROWS, primal_rows, self);
    }
  }
}

void
ob_tv_l1_clear (ObTvL1 *self)
{
  for (int i = 0; i < 4; i++)
    ob_plane_clear (&self->duals[i]);
  ob_plane_clear (&self->across);
  ob_plane_clear (&self->down);
  ob_plane_clear (&self->rest);
  ob_plane_clear (&self->warped);
}
