/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detect/recall.h"

/* For which a point is remembered. */
#define SECONDS 0.5

/* Ranges within this factor are those of one surface. */
#define SAME_SURFACE 1.3

typedef struct {
  ObPoint at; /* in the vehicle's axes */
  double age;
} Point;

/* Only the nearest of a bearing is kept. */
static void
carry (GArray *points, ObTravel travel, double interval, Point nearest[OB_SCAN_BINS],
    float ranges[OB_SCAN_BINS])
{
  ob_ranges_clear (ranges);
  for (guint i = 0; i < points->len && !isnan (travel.distance + travel.turn); i++) {
    Point old = g_array_index (points, Point, i),
          point = { ob_travel_carry (travel, old.at), old.age + interval };
    float range = hypotf (point.at.x, point.at.y);
    int bin = ob_scan_bin (ob_point_bearing (point.at));

    if (point.age < SECONDS && range < ranges[bin]) {
      nearest[bin] = point;
      ranges[bin] = range;
    }
  }
}

void
ob_recall_apply (ObRecall *self, ObScan *scan, ObTravel travel, double interval)
{
  Point nearest[OB_SCAN_BINS];
  float ranges[OB_SCAN_BINS];

  if (!self->points)
    self->points = g_array_new (FALSE, FALSE, sizeof (Point));
  carry (self->points, travel, interval, nearest, ranges);
  g_array_set_size (self->points, 0);
  for (int bin = 0; bin < OB_SCAN_BINS; bin++) {
    float range = scan->ranges[bin];
    gboolean is_still = isfinite (range) && scan->gaits[bin] == OB_GAIT_STILL;

    if (is_still)
      g_array_append_vals (
          self->points, &(Point){ ob_point_from_polar ((ObPolar){ range, bin }), 0 }, 1);
    if (ranges[bin] >= range)
      continue;
    g_array_append_val (self->points, nearest[bin]);
    scan->seen[bin] = MIN (scan->seen[bin], ranges[bin]);
    if (is_still && range < SAME_SURFACE * ranges[bin])
      scan->ranges[bin] = ranges[bin];
  }
}

void
ob_recall_coast (ObRecall *self, ObScan *scan, ObTravel travel, double interval)
{
  Point nearest[OB_SCAN_BINS];

  if (!self->points)
    return;
  carry (self->points, travel, interval, nearest, scan->ranges);
  g_array_set_size (self->points, 0);
  for (int bin = 0; bin < OB_SCAN_BINS; bin++)
    if (isfinite (scan->ranges[bin]))
      g_array_append_val (self->points, nearest[bin]);
}

void
ob_recall_clear (ObRecall *self)
{
  g_clear_pointer (&self->points, g_array_unref);
}
