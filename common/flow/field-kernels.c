/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "flow/field-kernels.h"

/* How hard a neighbour pulls, against a patch's own inverse covariance. */
#define SMOOTHNESS 0.5F

/* Pulls fade beyond these distances in pixels, so edges stay and outliers give way. */
#define NEIGHBOUR_REACH 0.5F
#define OWN_REACH 1.5F

#define TV_LAMBDA 0.3F
#define TV_THETA 0.25F
#define TV_TAU 0.25F

/* The pull of a neighbour that has no texture. */
#define LEAST_PULL 0.15F

/* In grey levels: the misfit of a perfect match. */
#define MISFIT_NOISE 2

/* As many as ob_pad_row() rounds up to. */
#define HALVED_RUN 32

static void
relax (const ObGrid *grid, int row, const float *measured_x, const float *measured_y,
    float *restrict out_x, float *restrict out_y)
{
  const float *dx = OB_GRID_ROW (grid, DX, row), *dy = OB_GRID_ROW (grid, DY, row),
              *on_plane = OB_GRID_ROW (grid, ON_PLANE, row);
  const float *plane_dx = OB_GRID_ROW (grid, PLANE_DX, row),
              *plane_dy = OB_GRID_ROW (grid, PLANE_DY, row);
  const float *xx = OB_GRID_ROW (grid, XX, row), *xy = OB_GRID_ROW (grid, XY, row),
              *yy = OB_GRID_ROW (grid, YY, row);
  gssize stride = grid->fields[0]->stride / (gssize) sizeof (float);
  const gssize neighbours[4] = { -1, 1, -stride, stride };

  OB_INDEPENDENT
  for (gssize i = 0, count = ob_round_up (grid->columns, 16); i < count; i++) {
    float moved = (fabsf (dx[i] - measured_x[i]) + fabsf (dy[i] - measured_y[i])) * (1 / OWN_REACH),
          own = 1 / (1 + moved * moved);
    float a = own * xx[i], b = own * xy[i], c = own * yy[i];
    float pull_x = a * measured_x[i] + b * measured_y[i],
          pull_y = b * measured_x[i] + c * measured_y[i], total = 0;

    UNROLLED
    for (int k = 0; k < 4; k++) {
      gssize j = i + neighbours[k];
      float x = dx[j] + on_plane[j] * (plane_dx[i] - plane_dx[j]),
            y = dy[j] + on_plane[j] * (plane_dy[i] - plane_dy[j]);
      float weight = SMOOTHNESS * (LEAST_PULL + ob_minf (xx[j] + yy[j], 1)) /
          (1 + (fabsf (x - dx[i]) + fabsf (y - dy[i])) * (1 / NEIGHBOUR_REACH));

      pull_x += weight * x;
      pull_y += weight * y;
      total += weight;
    }
    /* The floor keeps the system regular where rounding has made the tensor singular. */
    total += 1e-4F * (a + c);
    pull_x += 1e-4F * (a + c) * dx[i];
    pull_y += 1e-4F * (a + c) * dy[i];
    a += total;
    c += total;
    total = 1 / ob_maxf (a * c - b * b, 1e-30F);
    out_x[i] = ob_grid_limit ((c * pull_x - b * pull_y) * total);
    out_y[i] = ob_grid_limit ((a * pull_y - b * pull_x) * total);
  }
}

static void
densify (const ObCover covers[4], const guint8 *const differences[4], const ObHomography *plane,
    int y, int width, float *restrict u, float *restrict v, guint8 *restrict confidence)
{
  const ObHomography map = *plane;
  const ObCover cover[4] = { covers[0], covers[1], covers[2], covers[3] };
  const guint8 *const difference[4] = { differences[0], differences[1], differences[2],
    differences[3] };

  OB_INDEPENDENT
  for (int x = 0; x < width; x++) {
    ObPoint to = ob_homography_apply (&map, (float) x, (float) y);
    float dx = 0, dy = 0, on_plane = 0, sureness = 0, total = 0;

    UNROLLED
    for (int k = 0; k < 4; k++) {
      float misfit = (float) difference[k][x] + MISFIT_NOISE,
            weight = (0.3F + cover[k].confidence[x]) / (misfit * misfit);

      dx += weight * cover[k].dx[x];
      dy += weight * cover[k].dy[x];
      on_plane += weight * cover[k].on_plane[x];
      sureness += weight * cover[k].confidence[x];
      total += weight;
    }
    total = 1 / total;
    u[x] = -(dx + on_plane * ob_grid_limit (to.x - (float) x)) * total;
    v[x] = -(dy + on_plane * ob_grid_limit (to.y - (float) y)) * total;
    confidence[x] = (guint8) (int) (255 * sureness * total);
  }
}

static void
tv_primal (const ObTvRow *shared, int width)
{
  const ObTvRow row = *shared;

  OB_INDEPENDENT
  for (int x = 0; x < width; x++) {
    float across = row.across[x], down = row.down[x],
          error = row.rest[x] + across * row.u[x] + down * row.v[x];
    float move = ob_clampf (error / (across * across + down * down + 1e-3F), -TV_LAMBDA * TV_THETA,
        TV_LAMBDA * TV_THETA);

    row.u[x] += TV_THETA *
            (row.dual[0][x] - row.dual[0][x - 1] + row.dual[1][x] - row.dual[1][x - row.stride]) -
        move * across;
    row.v[x] += TV_THETA *
            (row.dual[2][x] - row.dual[2][x - 1] + row.dual[3][x] - row.dual[3][x - row.stride]) -
        move * down;
  }
}

OB_INLINE void
ascend (const float *field, gssize stride, int width, float *dual_across, float *dual_down)
{
  OB_INDEPENDENT
  for (int x = 0; x < width; x++) {
    float across = (field[x + 1] - field[x]) * (TV_TAU / TV_THETA),
          down = (field[x + stride] - field[x]) * (TV_TAU / TV_THETA);
    float scale = 1 / (1 + sqrtf (across * across + down * down));

    dual_across[x] = (dual_across[x] + across) * scale;
    dual_down[x] = (dual_down[x] + down) * scale;
  }
}

static void
tv_dual (const ObTvRow *row, int width)
{
  ascend (row->u, row->stride, width, row->dual[0], row->dual[1]);
  ascend (row->v, row->stride, width, row->dual[2], row->dual[3]);
}

/* Half the mean of four. The rows are added first, which leaves half as much to be shuffled. */
static void
halve (const float *row, gssize stride, int width, float *restrict out)
{
  float sums[2 * HALVED_RUN];

  for (gssize first = 0; first < width; first += HALVED_RUN) {
    for (gssize x = 0; x < (gssize) G_N_ELEMENTS (sums); x++)
      sums[x] = row[2 * first + x] + row[2 * first + x + stride];
    for (gssize x = 0; x < HALVED_RUN; x++)
      out[first + x] = 0.125F * (sums[2 * x] + sums[2 * x + 1]);
  }
}

static void
halve_confidence (const guint8 *row, int width, float *restrict out)
{
  for (gssize x = 0, end = ob_pad_row (width); x < end; x++)
    out[x] = (float) row[2 * x + 1] * (1.0F / 255);
}

const ObFieldKernels OB_KERNEL_TABLE (
    ob_field_kernels) = { relax, densify, tv_primal, tv_dual, halve, halve_confidence };
