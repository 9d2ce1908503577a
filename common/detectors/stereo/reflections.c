/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detectors/stereo/reflections.h"

#include <string.h>

/* In pixels of disparity. */
#define TOLERANCE 1.5

static gboolean
is_mirrored (const ObEvidence *evidence, const ObDisparity *disparity, int x, int y)
{
  const ObPlane *cells = disparity->map.plane;
  double depth = ob_disparity_to_depth (disparity, OB_ROW (guint16, cells, y)[x] * disparity->unit),
         to_x, to_y;
  ObVec3 point = ob_view_point (&evidence->view, x, y, depth);

  point.z = 2 * ob_terrain_rise (&evidence->terrain, point.x) - point.z;
  if (depth == 0 || !ob_view_project (&evidence->view, point, &to_x, &to_y) ||
      !(to_x >= 0 && to_y >= 0 && to_x <= cells->width - 1 && to_y <= cells->height - 1))
    return FALSE;
  depth = ob_disparity_to_depth (
      disparity, OB_ROW (guint16, cells, lround (to_y))[lround (to_x)] * disparity->unit);
  return depth > 0 &&
      fabs (ob_view_point (&evidence->view, to_x, to_y, depth).x / point.x - 1) *
          disparity->depth_scale / depth <=
      TOLERANCE * disparity->unit * OB_DISPARITY_ONE;
}

void
ob_drop_reflections (const ObEvidence *evidence, const ObDisparity *disparity)
{
  const ObPlane *labels = evidence->labels.plane;

  for (int y = 0; y < labels->height; y++) {
    guint8 *row = OB_ROW (guint8, labels, y), *end = row + labels->width;

    for (guint8 *cell = row; (cell = memchr (cell, OB_LABEL_DEPRESSION, end - cell)); cell++)
      if (is_mirrored (evidence, disparity, (int) (cell - row), y))
        *cell = OB_LABEL_UNKNOWN;
  }
}
