/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "steer/memory.h"

/* A detector loses an obstacle somewhat before it leaves the picture. */
#define BLIND_MARGIN 1.35
#define EDGE_MARGIN 3 /* degrees */

/* As a ratio of ranges. */
#define SAME_PLACE 1.1

#define MAX_POINTS 1024

static gboolean
is_in_view (const ObScan *scan, const ObRemembered *point)
{
  double range = hypot (point->x, point->y), bearing = ob_degrees (atan2 (point->y, point->x));

  return range > BLIND_MARGIN * scan->blind &&
      scan->seen[ob_scan_bin (bearing - EDGE_MARGIN)] > 0 &&
      scan->seen[ob_scan_bin (bearing + EDGE_MARGIN)] > 0;
}

/* The scan has seen past the point, or has something there itself. An obstacle that has merely
 * turned unknown, as a hole does from close by, stays in the memory. */
static gboolean
is_superseded (const ObScan *scan, const ObRemembered *point)
{
  double range = hypot (point->x, point->y);
  int bin = ob_scan_bin (ob_degrees (atan2 (point->y, point->x)));

  return is_in_view (scan, point) &&
      (scan->ranges[bin] < SAME_PLACE * range || ob_scan_sees_past (scan, bin, range));
}

static void
add_scan (GArray *points, const ObScan *scan)
{
  for (int bin = 0; bin < OB_SCAN_BINS && points->len < MAX_POINTS; bin++) {
    ObRemembered point = { scan->ranges[bin] * cos (ob_radians (bin)),
      scan->ranges[bin] * sin (ob_radians (bin)), 0 };

    /* Only what was properly in view: the rest is in the memory already, or was never sure. */
    if (isfinite (scan->ranges[bin]) && scan->gaits[bin] != OB_GAIT_PACING &&
        is_in_view (scan, &point))
      g_array_append_val (points, point);
  }
}

void
ob_memory_update (ObMemory *self, const ObScan *scan, ObTravel travel, double span)
{
  guint kept = 0;

  if (self->points)
    add_scan (self->points, &self->latest);
  else
    self->points = g_array_new (FALSE, FALSE, sizeof (ObRemembered));
  for (guint i = 0; i < self->points->len; i++) {
    ObRemembered old = g_array_index (self->points, ObRemembered, i);
    ObPoint at = ob_travel_carry (travel, (ObPoint){ (float) old.x, (float) old.y });
    ObRemembered point = { at.x, at.y, old.travelled + fabs (travel.distance) };

    if (point.travelled <= span && hypot (point.x, point.y) <= span &&
        !is_superseded (scan, &point))
      g_array_index (self->points, ObRemembered, kept++) = point;
  }
  g_array_set_size (self->points, kept);
  self->latest = *scan;
}

void
ob_memory_clear (ObMemory *self)
{
  g_clear_pointer (&self->points, g_array_unref);
}
