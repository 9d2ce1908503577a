/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detect/boxes.h"

/* Metres from which a given range stands for none. */
#define MAX_GIVEN_RANGE 1e6

static ObPolar
place_column (const ObView *view, const ObObstacle *obstacle, double x)
{
  double foot = obstacle->box.y + obstacle->box.height - 0.5, drop = -ob_view_ray (view, x, foot).z;
  double depth = ob_known_or (obstacle->range, view->height / MAX (drop, 1e-9));

  return ob_mount_to_polar (&view->mount, ob_view_point (view, x, foot, MIN (depth, OB_FAR_AWAY)));
}

static void
place_box (const ObView *view, ObObstacle *obstacle, ObScan *scan)
{
  double left = obstacle->box.x - 0.5, right = left + obstacle->box.width, nearest = INFINITY;
  double farthest = isnan (obstacle->range) ? OB_FAR_AWAY / 2 : MAX_GIVEN_RANGE;
  int steps = (int) CLAMP (4 * ob_degrees (obstacle->box.width / view->lens.fx), 1, 720);

  obstacle->is_by_foot = isnan (obstacle->range);
  for (int i = 0; i <= steps; i++) {
    ObPolar place = place_column (view, obstacle, left + (right - left) * i / steps);
    int bin = ob_scan_bin (place.bearing);

    place.range = ob_known_or (obstacle->range, place.range);
    nearest = MIN (nearest, place.range);
    if (place.range < farthest) {
      scan->ranges[bin] = MIN (scan->ranges[bin], (float) place.range);
      scan->seen[bin] = MIN (scan->seen[bin], scan->ranges[bin]);
    }
  }
  obstacle->bearing = place_column (view, obstacle, (left + right) / 2).bearing;
  obstacle->range = nearest < farthest ? nearest : NAN;
}

void
ob_place_boxes (ObDetection *detection, const ObView *view)
{
  for (guint i = 0; i < detection->obstacles->len; i++)
    place_box (view, ob_detection_obstacle (detection, i), &detection->scan);
  ob_obstacles_sort (detection->obstacles);
  ob_scan_find_span (&detection->scan, view->mount.yaw);
}
