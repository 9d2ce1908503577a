/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detect/ground-kernels.h"

#include "image/luma.h"

#define WINDOW 15

/* Grey levels over two cells: the gradient that compression can hold still. */
#define FAINT 6

/* In whole misfits: from where to where each kind of evidence comes to count. */
#define ANY_MISFIT 0.0F, 0.2F
#define STARK_MISFIT 0.3F, 0.55F
#define SLIGHTLY_NEARER 0.0F, 0.125F
#define NEARER 0.12F, 0.37F
#define LATELY_NEARER 0.08F, 0.41F
#define FARTHER 0.24F, 0.49F

/* The log odds that the pixels give by themselves. */
#define MAX_ODDS 3

/* Flow rises if it leaves the ground's this many times as far along its epipolar line as off it. */
#define RISING 3

static void
sum_around (const guint8 *row, gssize stride, int width, guint16 *restrict sums)
{
  guint16 columns[OB_MAX_VIEW_SIZE + 32];

  width = ob_pad_row (width);
  for (gssize x = 0; x < width + 32; x++)
    columns[x] = (guint16) (row[x - 2 - stride] + row[x - 2] + row[x - 2 + stride]);
  /* NOLINTBEGIN(clang-analyzer-core.UndefinedBinaryOperatorResult): the loop above filled them. */
  for (int x = 0; x < width; x++)
    sums[x] =
        (guint16) (columns[x] + columns[x + 1] + columns[x + 2] + columns[x + 3] + columns[x + 4]);
  /* NOLINTEND(clang-analyzer-core.UndefinedBinaryOperatorResult) */
}

OB_INLINE guint8
to_byte (float value)
{
  return (guint8) (int) ob_clampf (value + 0.5F, 0, 255);
}

static void
weigh (const guint16 *const *sums, const guint8 *grey, const ObHomography *shared, int y, int width,
    int height, float rate, const ObGroundRow *rows)
{
  const ObHomography map = *shared;
  const ObGroundRow out = *rows;
  const guint16 *distant = sums[OB_SURFACE_DISTANT], *farther = sums[OB_SURFACE_FARTHER],
                *low = sums[OB_SURFACE_LOW_GROUND], *level = sums[OB_SURFACE_GROUND],
                *high = sums[OB_SURFACE_HIGH_GROUND], *nearer = sums[OB_SURFACE_NEARER],
                *nearest = sums[OB_SURFACE_NEAREST], *own = sums[OB_N_SURFACES];

  OB_INDEPENDENT
  for (int x = 0, end = ob_pad_row (width); x < end; x++) {
    ObPoint from = ob_homography_apply (&map, (float) x, (float) y);
    float inside = ob_minf (ob_minf (from.x, (float) width - 1 - from.x),
        ob_minf (from.y, (float) height - 1 - from.y));
    float seen = OB_WHOLE_MISFIT * ob_clampf (inside, 0, 1),
          whole = (float) own[x] + WINDOW * ob_blank_gradient (grey[x]), share = 1 / whole,
          scale = seen * share, stark_scale = seen / (whole + WINDOW * FAINT);
    float ground = ob_minf (ob_minf (low[x], level[x]), high[x]),
          far = ob_minf (distant[x], farther[x]), near = ob_minf (nearer[x], nearest[x]),
          support = out.support[x];

    out.texture[x] = to_byte (255 * share * (float) own[x]);
    out.misfit[x] = to_byte (scale * (float) level[x]);
    /* What has only just come into view refutes no flow. */
    out.stark_misfit[x] = to_byte (stark_scale * (float) level[x] + (OB_WHOLE_MISFIT - seen));
    out.nearer[x] = to_byte (scale * (ob_minf (ground, far) - near));
    out.farther[x] = to_byte (stark_scale * (ob_minf (ground, near) - far));
    out.support[x] = to_byte (
        support + rate * (OB_NO_SUPPORT + 2 * scale * (ob_minf (far, near) - ground) - support));
  }
}

OB_INLINE float
ramp (float byte, float low, float high)
{
  return ob_clampf ((byte - low * OB_WHOLE_MISFIT) * (1 / ((high - low) * OB_WHOLE_MISFIT)), 0, 1);
}

static void
temper (const ObGroundRow *rows, const ObRiseRow *flow_rows, float trust, int width,
    float *restrict odds)
{
  const ObGroundRow test = *rows;
  const ObRiseRow flow = *flow_rows;

  for (int x = 0, end = ob_pad_row (width); x < end; x++) {
    float rise = flow.along[x] - ob_maxf (flow.ground[x], 0), nearer = test.nearer[x];
    float rises = rise >= RISING * fabsf (flow.across[x]) ? 1 : 0,
          still_nearer = ramp (nearer, SLIGHTLY_NEARER);
    float borne_out = ob_maxf (
        ramp (test.stark_misfit[x], STARK_MISFIT), rises * ramp (test.misfit[x], ANY_MISFIT));
    float by_itself = ob_maxf (ramp (nearer, NEARER),
        ob_minf (2 * still_nearer, ramp (OB_NO_SUPPORT - (float) test.support[x], LATELY_NEARER)));

    odds[x] = ob_minf (odds[x], 0) * (1 - still_nearer) + ob_maxf (odds[x], 0) * borne_out +
        MAX_ODDS * (trust * by_itself + ramp (test.farther[x], FARTHER));
  }
}

static void
remember (const ObPlane *past, const float *u, const float *v, const guint8 *open, int y,
    ObPoint dither, float kept, float *restrict odds)
{
  const ObCells cells = ob_cells_of (past, dither);
  const float *values = OB_ROW (float, past, 0);

  for (int x = 0, end = ob_pad_row (past->width); x < end; x++) {
    float before = values[ob_cells_find (cells, (float) x - u[x], (float) y - v[x])];

    odds[x] = (float) open[x] * (odds[x] + kept * (before - odds[x]));
  }
  /* The last cell has this as its neighbour. */
  odds[past->width] = 0;
}

const ObGroundKernels OB_KERNEL_TABLE (ob_ground_kernels) = { sum_around, weigh, temper, remember };
