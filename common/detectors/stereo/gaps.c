/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detectors/stereo/gaps.h"

#include "base/runs.h"
#include "image/luma.h"
#include "simd/cpu.h"

#include <string.h>

/* In camera heights: the widest unmatched patch that is taken as part of the obstacles around it.
 */
#define MAX_PATCH 0.22

/* In least heights: the widest unmatched crack that is taken as part of the ground around it. */
#define MAX_CRACK 1.5

/* Cells beside an occlusion that the matcher also loses. */
#define OCCLUSION_SLACK 4

typedef struct {
  const ObEvidence *evidence;
  float cells_per_nearness;
} Bridge;

/* The right camera cannot see a strip to the left of a near thing, as wide as the two differ in
 * disparity; the strip belongs to what lies behind. Nor can it see the picture's left end. */
static gboolean
is_part_of_obstacle (
    const Bridge *self, int start, int end, const guint8 *labels, const float *nearness)
{
  const ObView *view = &self->evidence->view;
  float cells = (float) (end - start - OCCLUSION_SLACK);

  if (end == self->evidence->nearness->width || labels[end] != OB_LABEL_PROTRUSION)
    return FALSE;
  if (start == 0)
    return cells <= nearness[end] * self->cells_per_nearness;
  return labels[start - 1] == OB_LABEL_PROTRUSION &&
      (cells <= (nearness[end] - nearness[start - 1]) * self->cells_per_nearness ||
          end - start <=
              MAX_PATCH * view->height * view->lens.fx * MIN (nearness[start - 1], nearness[end]));
}

static gboolean
is_crack_in_ground (
    const ObEvidence *evidence, int start, int end, const guint8 *labels, const float *nearness)
{
  return start > 0 && end < evidence->nearness->width && labels[start - 1] == OB_LABEL_GROUND &&
      labels[end] == OB_LABEL_GROUND &&
      end - start <= MAX_CRACK * evidence->min_height * evidence->view.lens.fx * nearness[end];
}

static void
bridge_row (const Bridge *self, int y)
{
  guint8 *labels = OB_ROW (guint8, self->evidence->labels.plane, y);
  float *nearness = OB_ROW (float, self->evidence->nearness, y);
  int width = self->evidence->nearness->width;
  guint8 is_gap[OB_MAX_VIEW_SIZE + 8];

  for (int x = 0, end = ob_pad_row (width); x < end; x++)
    is_gap[x] = nearness[x] == 0;
  for (int x = 0, start; (start = ob_skip_run (is_gap, x, width, FALSE)) < width;) {
    x = ob_skip_run (is_gap, start, width, TRUE);
    if (is_part_of_obstacle (self, start, x, labels, nearness) ||
        is_crack_in_ground (self->evidence, start, x, labels, nearness)) {
      float farther = start > 0 ? MIN (nearness[start - 1], nearness[x]) : nearness[x];

      memset (labels + start, labels[x], x - start);
      while (start < x)
        nearness[start++] = farther;
    }
  }
}

/* Ground seen just beyond a gap proves that nothing of the least height stands in it. */
static void
bridge_ground (const ObEvidence *evidence, int x, int bottom)
{
  const ObPlane *labels = evidence->labels.plane, *nearness = evidence->nearness;
  float limit =
      OB_ROW (float, nearness, bottom + 1)[x] / (float) ob_evidence_harmless_gap (evidence);
  int top = bottom;

  while (top > 0 && OB_ROW (float, nearness, top)[x] == 0)
    top--;
  if (OB_ROW (guint8, labels, top)[x] == OB_LABEL_GROUND &&
      OB_ROW (float, nearness, top)[x] >= limit)
    for (int y = top + 1; y <= bottom; y++)
      OB_ROW (guint8, labels, y)[x] = OB_LABEL_GROUND;
}

static void
bridge_rows (gpointer data, int first, int end, int worker)
{
  for (int y = first; y < end; y++)
    bridge_row (data, y);
}

void
ob_bridge_gaps (const ObEvidence *evidence, double cells_per_nearness)
{
  const ObPlane *plane = evidence->labels.plane;
  Bridge bridge = { evidence, (float) cells_per_nearness };

  ob_workers_run_rows (evidence->workers, plane->height, OB_CELL_BAND, bridge_rows, &bridge);
  for (int y = plane->height - 2; y > 0; y--) {
    const guint8 *row = OB_ROW (guint8, plane, y), *below = OB_ROW (guint8, plane, y + 1),
                 *end = row + plane->width;

    if (!memchr (below, OB_LABEL_GROUND, plane->width))
      continue;
    for (const guint8 *cell = row; (cell = memchr (cell, OB_LABEL_UNKNOWN, end - cell)); cell++)
      if (below[cell - row] == OB_LABEL_GROUND)
        bridge_ground (evidence, (int) (cell - row), y);
  }
}
