/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detectors/warp/edge-kernels.h"

#include "base/maths.h"
#include "image/luma.h"

#include <stdlib.h>

/* Two edges are alike if their difference is within this many 16ths of their sum. Exposure may then
 * change a good deal, but an edge cannot stand in for one that runs another way. */
#define LIKENESS 6

/* Pixels; a row can be run over up to a multiple of this. */
#define STRETCH 64

static void
find_gradients (
    const guint8 *row, gssize stride, int width, gint8 *restrict across, gint8 *restrict down)
{
  gint16 smooth[OB_MAX_VIEW_SIZE + 4], slope[OB_MAX_VIEW_SIZE + 4];

  for (gssize x = 0; x < width + 4; x++) {
    const guint8 *at = row + x - 2;

    smooth[x] =
        (gint16) (at[-2 * stride] + at[2 * stride] + 4 * (at[-stride] + at[stride]) + 6 * at[0]);
    slope[x] = (gint16) (at[2 * stride] - at[-2 * stride] + 2 * (at[stride] - at[-stride]));
  }
  /* NOLINTBEGIN(clang-analyzer-core.UndefinedBinaryOperatorResult): the loop above filled them. */
  for (int x = 0; x < width; x++) {
    gint16 gx =
        (gint16) (smooth[x + 4] - smooth[x] + 2 * (smooth[x + 3] - smooth[x + 1]) + 32) >> 6;
    gint16 gy = (gint16) (slope[x] + slope[x + 4] + 4 * (slope[x + 1] + slope[x + 3]) +
                    6 * slope[x + 2] + 32) >>
        6;

    across[x] = (gint8) CLAMP (gx, -127, 127);
    down[x] = (gint8) CLAMP (gy, -127, 127);
  }
  /* NOLINTEND(clang-analyzer-core.UndefinedBinaryOperatorResult) */
}

OB_INLINE gint16
length (gint16 x, gint16 y)
{
  return (gint16) ((gint16) abs (x) + (gint16) abs (y));
}

static void
find_edges (const ObGradientRow *actual, const guint8 *grey, int threshold, int width,
    guint8 *restrict edges)
{
  const gint8 *across = actual->across, *down = actual->down;

  for (int x = 0, end = ob_pad_row (width); x < end; x++)
    edges[x] = length (across[x], down[x]) * 128 > threshold * grey[x] + 128 ? 255 : 0;
}

/* By the `count` of the 3 x 3 pixels from the `first` on. Returns whether an edge is left. */
OB_INLINE gboolean
strike (
    ObGradientRow a, ObGradientRow p, gssize first, gssize count, int width, guint8 *restrict edges)
{
  guint8 left = 0;
  gint16 likeness = LIKENESS;

  for (int x = 0; x < width; x++) {
    gint16 strength = length (a.across[x], a.down[x]), least = G_MAXINT16;

    UNROLLED
    for (gssize i = first; i < first + count; i++) {
      gssize j = x + (i / 3 - 1) * p.stride + i % 3 - 1;
      gint16 unlike = (gint16) (16 *
              length ((gint16) (a.across[x] - p.across[j]), (gint16) (a.down[x] - p.down[j])) -
          likeness * (strength + length (p.across[j], p.down[j])));

      least = MIN (least, unlike);
    }
    edges[x] &= least > 0 ? 255 : 0;
    left |= edges[x];
  }
  return left != 0;
}

/* Most edges are just where they were predicted, and a stretch with none left is done. */
static void
strike_predicted (
    const ObGradientRow *actual, const ObGradientRow *predicted, int width, guint8 *restrict edges)
{
  for (gssize x = 0; x < width; x += STRETCH) {
    ObGradientRow a = { actual->across + x, actual->down + x },
                  p = { predicted->across + x, predicted->down + x, predicted->stride };

    if (strike (a, p, 0, 0, STRETCH, edges + x) && strike (a, p, 3, 3, STRETCH, edges + x) &&
        strike (a, p, 0, 3, STRETCH, edges + x))
      strike (a, p, 6, 3, STRETCH, edges + x);
  }
}

const ObEdgeKernels OB_KERNEL_TABLE (
    ob_edge_kernels) = { find_gradients, find_edges, strike_predicted };
