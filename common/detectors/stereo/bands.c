/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detectors/stereo/bands.h"

/* A rim is a change down the picture of at least this many grey levels, and of this part of the
 * brightness. */
#define RIM_STEP 8
#define RIM_PART 7

/* The least rows of a band, and the mean contrast that noise can give it. */
#define MIN_ROWS 8
#define MAX_GRAIN 2.5

/* The rows that a rim spoils the matching of, and the noise that a nearness must exceed another by.
 */
#define RIM_ROWS 6
#define STANDING_OUT 12

/* So that the sum over a column fits. */
#define MAX_CONTRAST 15

/* For each column, since the last rim. */
typedef struct {
  guint16 rows[OB_MAX_VIEW_SIZE]; /* 0 before the first */
  guint16 grain[OB_MAX_VIEW_SIZE];
} Columns;

/* Sets `heights` to the rows of each band that ends in this row, or 0. Returns whether any does. */
static gboolean
advance (Columns *restrict columns, const ObPlane *grey, int y, guint16 *restrict heights)
{
  const guint8 *row = OB_ROW (guint8, grey, y), *above = row - grey->stride,
               *below = row + grey->stride;
  guint16 any = 0;

  for (int x = 0, width = grey->width; x < width; x++) {
    guint16 step = (guint16) ABS (below[x] - above[x]),
            contrast = (guint16) ABS (row[x + 1] - row[x - 1]);
    guint16 rows = columns->rows[x], grain = columns->grain[x];
    int is_rim = (step >= RIM_STEP) & (RIM_PART * step >= row[x]);

    heights[x] = is_rim & (rows > MIN_ROWS) & (2 * grain < (int) (2 * MAX_GRAIN) * rows) ? rows : 0;
    any |= heights[x];
    columns->grain[x] = is_rim ? 0 : (guint16) (grain + MIN (contrast, MAX_CONTRAST));
    columns->rows[x] = is_rim ? 1 : (guint16) (rows + (rows > 0));
  }
  return any != 0;
}

/* An obstacle on the ground ends the sight, however far it seems. In the air, one that is no nearer
 * than what shows past the rims would let the sight through. */
static void
forget_cells (const ObEvidence *evidence, int x, int top, int end)
{
  const ObPlane *nearness = evidence->nearness;
  float behind = 0;

  if (evidence->is_aloft && top < end)
    behind = MAX (OB_ROW (float, nearness, MAX (top - RIM_ROWS, 0))[x],
                 OB_ROW (float, nearness, MIN (end + RIM_ROWS, nearness->height - 1))[x]) +
        STANDING_OUT * (float) evidence->nearness_noise;
  for (int y = top; y < end; y++) {
    guint8 *label = OB_ROW (guint8, evidence->labels.plane, y) + x;
    float *own = OB_ROW (float, nearness, y) + x;

    if (!ob_label_is_obstacle (*label) || *own < behind) {
      *label = OB_LABEL_UNKNOWN;
      *own = 0;
    }
  }
}

void
ob_doubt_bands (const ObEvidence *evidence, const ObDepths *depths)
{
  Columns columns = { 0 };
  guint16 heights[OB_MAX_VIEW_SIZE];

  for (int y = 0; y < depths->grey->height; y++)
    if (advance (&columns, depths->grey, y, heights))
      for (int x = 0; x < depths->grey->width; x++)
        forget_cells (evidence, x, y + 1 - heights[x], y);
}
