/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "disparity/search-ranges.h"

#include "base/maths.h"
#include "disparity/cell-kernels.h"
#include "image/luma.h"

/* Disparities that are searched beyond those that are known. */
#define HEADROOM 4

/* Cells around a tile whose disparities may reach into it: by a coarse outline, or within a frame.
 */
#define GUIDE_REACH 4
#define LAST_REACH 16

/* The least and the greatest disparity in each column of some rows. Unknown ones do not count. */
typedef struct {
  guint16 least[OB_MAX_VIEW_SIZE], most[OB_MAX_VIEW_SIZE];
  int width;
} Extremes;

static void
find_extremes (const ObPlane *plane, int top, int end, Extremes *out)
{
  top = CLAMP (top, 0, plane->height - 1);
  out->width = plane->width;
  ob_cell_kernels (ob_cpu_get ())
      ->find_extremes (OB_ROW (guint16, plane, top), plane->stride / 2, plane->width,
          CLAMP (end - top, 1, plane->height - top), out->least, out->most);
}

/* In whole disparities of `scale` times the size. It is empty if no column has any. */
static ObSgmRange
span_columns (const Extremes *extremes, int first, int end, int scale)
{
  guint16 least = G_MAXUINT16, most = 0;

  for (int x = MAX (first, 0); x < MIN (end, extremes->width); x++) {
    least = MIN (least, extremes->least[x]);
    most = MAX (most, extremes->most[x]);
  }
  return (
      ObSgmRange){ least * scale / OB_DISPARITY_ONE, ob_div_up (most * scale, OB_DISPARITY_ONE) };
}

static ObSgmRange
widen (ObSgmRange range, int limit)
{
  int end = MIN (ob_round_up (range.end + 1 + HEADROOM, OB_SGM_DISPARITY_MULTIPLE), limit);
  int first = CLAMP (range.first - HEADROOM, 0, end - 1);

  return (ObSgmRange){ first - first % OB_SGM_DISPARITY_MULTIPLE, end };
}

int
ob_choose_ranges (const ObSgmInput *input, int top, int end, ObSgmRange *ranges)
{
  int width = input->left->width / input->step, limit = input->least_disparities, widest = 0;
  Extremes guide, last;

  if (input->guide) {
    find_extremes (input->guide, (top - GUIDE_REACH) / 2, (end + GUIDE_REACH) / 2, &guide);
    limit = MAX (limit,
        widen (span_columns (&guide, 0, guide.width, input->step), input->most_disparities).end);
  }
  if (input->guide && input->last)
    find_extremes (input->last, top - GUIDE_REACH, end + GUIDE_REACH, &last);
  for (int x = 0, tile = 0; x < width; x += OB_SGM_TILE_COLUMNS, tile++) {
    int right = x + OB_SGM_TILE_COLUMNS;
    ObSgmRange known = { 0 };

    /* The stride between bands spreads a frame's turns over the picture. */
    if (input->guide && input->last &&
        (input->turn + tile + 3 * top / OB_SGM_BAND_ROWS) % OB_FULL_SEARCH_PERIOD != 0)
      known = span_columns (&guide, (x - GUIDE_REACH) / 2, (right + GUIDE_REACH) / 2, input->step);
    if (known.end > 0)
      known.end = MAX (known.end, span_columns (&last, x - LAST_REACH, right + LAST_REACH, 1).end);
    else
      known = (ObSgmRange){ 0, limit };
    /* A larger disparity would leave the right view. */
    ranges[tile] = widen (known,
        ob_round_up (MIN (limit, MIN (right, width) * input->step), OB_SGM_DISPARITY_MULTIPLE));
    widest = MAX (widest, ranges[tile].end);
  }
  return widest;
}
