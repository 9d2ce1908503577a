/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detectors/stereo/overlap.h"

/* Metres. What the views do not share at all could be touching the lenses. */
#define TOUCHING 0.01

/* The least width at which texture is looked for. What is near is blurred. */
#define TEXTURE_WIDTH 64

/* Grey levels there, at which noise has averaged out. */
#define MIN_SLOPE 3

/* Of the angle between the slopes at a true match. */
#define MAX_TANGENT (2.0 / 3)

/* The share of the width from which the lost columns are filled. */
#define MIN_LOST 0.3

/* Fewer rows of cells are mostly border. */
#define MIN_ROWS 8

/* Of the places there, the share by which the unmatched must outnumber the matched. */
#define MIN_LEAD 0.15

/* What has hidden them shows in this share of the width after them, in this share of the cells,
 * with this share of the disparity that they stand for. */
#define SEAM_WIDTH 0.1
#define SEAM_CELLS 0.25
#define SEAM_DISPARITY 0.8

/* The part that is not shared may stand out from the seam. */
#define BULGE 1.1

typedef struct {
  int across, down;
} Slope;

static Slope
get_slope (const ObPlane *grey, int x, int y)
{
  const guint8 *at = OB_ROW (guint8, grey, y) + x;

  return (Slope){ at[1] - at[-1], at[grey->stride] - at[-grey->stride] };
}

/* In direction only, since their sizes differ with the cameras' exposure and focus. Half a grey
 * level of `b` may be rounding. */
static gboolean
are_alike (Slope a, Slope b)
{
  int along = a.across * b.across + a.down * b.down,
      aside = ABS (a.across * b.down - a.down * b.across) - (ABS (a.across) + ABS (a.down)) / 2;

  return MAX (aside, 0) < MAX_TANGENT * along;
}

/* Smooth pictures match by chance, and then their slopes differ at this larger scale. */
static gboolean
has_match (const ObDepths *depths, const ObPlane *right, int x, int y, Slope slope)
{
  const ObPlane *cells = depths->nearness;
  float nearness = OB_ROW (float, cells,
      (2 * y + 1) * cells->height /
          (2 * right->height))[(2 * x + 1) * cells->width / (2 * right->width)];
  double disparity = (nearness - depths->offset) / depths->cell * right->width / cells->width;

  return nearness > 0 &&
      are_alike (slope, get_slope (right, (int) ob_clamp (x - disparity + 0.5, 0, x), y));
}

/* The share of the width that has mostly no match, or 0 if that is not plain. */
static double
measure_loss (const ObDepths *depths, const ObPyramid views[2], const ObMask *mask)
{
  int level = ob_pyramid_find_level (&views[0], TEXTURE_WIDTH);
  const ObPlane *left = views[0].grey[level];
  int lead = 0, most = 0, lost = 0;

  for (int x = 0; x < left->width; x++) {
    for (int y = 0; y < left->height; y++) {
      Slope slope = get_slope (left, x, y);

      if (ABS (slope.across) >= MIN_SLOPE &&
          !ob_mask_covers (mask, (x + 0.5) / left->width, (y + 0.5) / left->height))
        lead += has_match (depths, views[1].grey[level], x, y, slope) ? -1 : 1;
    }
    if (lead > most) {
      most = lead;
      lost = x + 1;
    }
  }
  return most > MIN_LEAD * lost * left->height ? (double) lost / left->width : 0;
}

/* The nearness of what has hidden the `lost` columns, or 0 if it does not show. */
static double
measure_seam (const ObDepths *depths, int lost)
{
  const ObPlane *cells = depths->nearness;
  double least = SEAM_DISPARITY * lost * depths->cell + depths->offset, sum = 0;
  int width = (int) (SEAM_WIDTH * cells->width), count = 0;

  for (int y = 0; y < cells->height; y++) {
    const float *row = OB_ROW (float, cells, y);

    for (int x = lost; x < MIN (lost + width, cells->width); x++) {
      sum += row[x] > least ? row[x] : 0;
      count += row[x] > least;
    }
  }
  return count > SEAM_CELLS * width * cells->height ? sum / count : 0;
}

static void
fill_columns (ObDepths *depths, int count, double nearness)
{
  const ObPlane *cells = depths->nearness;

  for (int y = 0; y < cells->height; y++)
    for (int x = 0; x < count; x++)
      OB_ROW (float, cells, y)[x] = (float) nearness;
  depths->matched_share = MAX (depths->matched_share, (double) count / cells->width);
}

ObOverlap
ob_fill_lost_overlap (ObDepths *depths, const ObPyramid views[2], const ObMask *mask)
{
  int width = depths->nearness->width, lost = (int) (width * measure_loss (depths, views, mask));
  double nearness;

  if (lost < MIN_LOST * width || depths->nearness->height < MIN_ROWS)
    return OB_OVERLAP_WIDE;
  if ((nearness = measure_seam (depths, lost)) > 0) {
    fill_columns (depths, lost, BULGE * nearness);
    return OB_OVERLAP_NARROW;
  }
  fill_columns (depths, width, 1 / TOUCHING);
  return OB_OVERLAP_NONE;
}
