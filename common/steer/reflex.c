/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "steer/reflex.h"

/* The steering vector S, with the range that each hindrance came from. */
typedef struct {
  int half;    /* directions run from -half to half */
  double step; /* degrees */
  double ranges[OB_MAX_DIRECTIONS];
  double nearest;
} Directions;

/* The nearest that any detector found, and the farthest that any saw. */
static ObScan
merge_scans (const GPtrArray *detections)
{
  ObScan merged;

  ob_scan_init (&merged);
  for (guint i = 0; i < detections->len; i++) {
    const ObDetection *detection = detections->pdata[i];

    for (int bin = 0; bin < OB_SCAN_BINS; bin++) {
      merged.ranges[bin] = MIN (merged.ranges[bin], detection->scan.ranges[bin]);
      merged.seen[bin] = MAX (merged.seen[bin], detection->scan.seen[bin]);
    }
  }
  return merged;
}

/* Section 4.1: each point is widened by the angle that half the vehicle spans at its range. */
static void
widen_obstacles (const ObReflexSettings *settings, const ObScan *scan, Directions *directions)
{
  directions->half = settings->angle_steps / 2;
  directions->step = settings->max_angle / directions->half;
  directions->nearest = INFINITY;
  for (int j = 0; j <= 2 * directions->half; j++)
    directions->ranges[j] = INFINITY;
  for (int bearing = -90; bearing <= 90; bearing++) {
    double range = scan->ranges[ob_scan_bin (bearing)];
    double spread =
        ob_degrees (asin (MIN (settings->vehicle_width / 2 / range, 1))) + directions->step / 2;

    directions->nearest = MIN (directions->nearest, range);
    for (int j = -directions->half; j <= directions->half; j++)
      if (fabs (j * directions->step - bearing) <= spread)
        directions->ranges[j + directions->half] =
            MIN (directions->ranges[j + directions->half], range);
  }
}

/* Equation 1 gives the hindrance (n - i)^2, so a direction passes from the level t = n - i on. */
static int
level_of (const ObReflexSettings *settings, double range)
{
  return range < settings->max_range
      ? settings->range_steps - (int) (range / settings->max_range * settings->range_steps)
      : 0;
}

/* Equation 2. */
static double
speed_for (const ObReflexSettings *settings, int level, double angle)
{
  double by_range = ob_square ((double) (settings->range_steps - level) / settings->range_steps);
  double by_angle = ob_square ((fabs (angle) - settings->max_angle) / settings->max_angle);

  return settings->max_speed *
      (settings->range_weight * by_range + (1 - settings->range_weight) * by_angle);
}

/* Section 4.2: the lowest level that some direction passes and, of those, the nearest to the
 * centre. A direction that was not seen does not pass. */
static ObHalt
search (const ObReflexSettings *settings, const ObScan *scan, const Directions *directions,
    ObSteering *steering)
{
  int best_level = settings->max_level + 1;
  ObHalt halt = OB_HALT_BLIND;

  for (int i = 0; i <= 2 * directions->half; i++) {
    int j = i % 2 ? (i + 1) / 2 : -i / 2;
    double angle = j * directions->step, range = directions->ranges[j + directions->half],
           seen = scan->seen[ob_scan_bin (angle)];
    int level = level_of (settings, range);

    if (seen <= settings->halt_range)
      continue;
    if (level < best_level) {
      best_level = level;
      steering->angle = angle;
      steering->speed = speed_for (settings, level, angle);
      steering->free_range = MIN (range, settings->max_range);
      steering->seen_range = seen;
    }
    halt = best_level <= settings->max_level ? OB_HALT_NONE : OB_HALT_BLOCKED;
  }
  return halt;
}

ObSteering *
ob_reflex_steer (const ObReflexSettings *settings, const GPtrArray *detections)
{
  static const ObResultClass klass = { sizeof (ObSteering), NULL, NULL };
  ObSteering *steering = ob_result_new (&klass, 0, 0);
  ObScan scan = merge_scans (detections);
  Directions directions;

  steering->vehicle_width = settings->vehicle_width;
  steering->max_speed = settings->max_speed;
  steering->max_range = settings->max_range;
  widen_obstacles (settings, &scan, &directions);
  steering->halt = directions.nearest < settings->halt_range
      ? OB_HALT_TOO_CLOSE
      : search (settings, &scan, &directions, steering);
  return steering;
}
