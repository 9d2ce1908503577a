/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detectors/stereo/bands.h"

#include "base/runs.h"
#include "detectors/stereo/label-kernels.h"

/* The rows that a rim spoils the matching of, and the noise that a nearness must exceed another by.
 */
#define RIM_ROWS 6
#define STANDING_OUT 12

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
  const ObPlane *grey = depths->grey;
  ObBandColumns columns = { 0 };
  guint16 heights[OB_MAX_VIEW_SIZE];
  guint8 have_ended[OB_MAX_VIEW_SIZE + 8];

  for (int y = 0; y < grey->height; y++) {
    ob_label_kernels (ob_cpu_get ())
        ->end_bands (
            OB_ROW (guint8, grey, y), grey->stride, grey->width, &columns, heights, have_ended);
    for (int x = 0; (x = ob_skip_run (have_ended, x, grey->width, 0)) < grey->width; x++)
      forget_cells (evidence, x, y + 1 - heights[x], y);
  }
}
