/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detectors/ttc/crossing.h"

/* Close is within this many widths of the vehicle. */
#define CLOSE_WIDTHS 3

/* Its time is that in which it covers its own distance from us, and must be under this. */
#define MAX_SECONDS 2.0

/* Seconds: before it enters the way from which it counts, that confirm it, and for which a blank
 * flank may show no corners. */
#define LEAD 0.5
#define CONFIRMING 0.15
#define HOLDING 0.4

/* In camera heights a second; a slower vehicle counts as standing. */
#define CREEPING 0.5

/* The corners of one thing cross at the same pace to within this ratio. Those of a shadow do so in
 * proportion to their drop under the horizon, so none at this share of the lowest one's keeps up.
 */
#define PACE_RATIO 1.25
#define HIGH_DROP 0.33
#define MIN_CORNERS 3

/* Radians a second to the right, or 0 for a corner that does not cross. */
static double
find_pace (const ObCourse *course, const ObSpan *span, const ObMatch *corner)
{
  double across = corner->now.x - corner->before.x,
         pace = across / span->seconds / course->view.lens.fx;

  return fabs (pace) * MAX_SECONDS > 1 &&
          fabs (across) > 2 * fabsf (corner->now.y - corner->before.y)
      ? pace
      : 0;
}

static double
find_drop (const ObCourse *course, const ObMatch *corner)
{
  return -ob_view_ray (&course->view, corner->now.x, corner->now.y).z;
}

static gboolean
keep_pace (double a, double b)
{
  return a / b > 1 / PACE_RATIO && a / b < PACE_RATIO;
}

/* The pace of what crosses within `close` metres, or NaN unless most of it has one. */
static double
find_close_pace (const ObCourse *course, const ObSpan *span, double close)
{
  float paces[OB_MAX_EXPANSION_MATCHES];
  int count = 0;

  for (int i = 0; i < span->count && count < OB_MAX_EXPANSION_MATCHES; i++) {
    paces[count] = (float) find_pace (course, span, &span->corners[i]);
    count += paces[count] != 0 &&
        find_drop (course, &span->corners[i]) * close > OB_FOOT_BIAS * course->view.height;
  }
  if (count < MIN_CORNERS ||
      !keep_pace (ob_quantile (paces, count, 0.25), ob_quantile (paces, count, 0.7)))
    return NAN;
  return ob_quantile (paces, count, 0.5);
}

/* Sets `found` to what crosses at `pace`. Returns whether that is upright and enters the way. */
static gboolean
look (const ObCourse *course, const ObSpan *span, double pace, ObObstacle *found)
{
  ObMatch corners[OB_MAX_EXPANSION_MATCHES];
  ObCluster thing = { .expansion.rate_error = INFINITY };
  double shift = pace * LEAD * course->view.lens.fx, lowest = 0;
  ObAssessment assessment;
  int high = 0;

  for (int i = 0; i < span->count && thing.count < OB_MAX_EXPANSION_MATCHES; i++) {
    if (keep_pace (find_pace (course, span, &span->corners[i]), pace)) {
      corners[thing.count++] = span->corners[i];
      lowest = MAX (lowest, find_drop (course, &span->corners[i]));
    }
  }
  for (int i = 0; i < thing.count; i++)
    high += find_drop (course, &corners[i]) < HIGH_DROP * lowest;
  if (high < MIN_CORNERS)
    return FALSE;
  thing.box = ob_corners_bound (corners, thing.count);
  assessment = ob_course_assess (course, &thing);
  *found = assessment.obstacle;
  found->ttc = 1 / fabs (pace);
  found->crossing_speed = -pace * assessment.depth;
  return ob_course_is_ahead (course, ob_box_sweep (thing.box, shift), assessment.depth);
}

void
ob_crossing_update (ObCrossing *self, const ObCourse *course, const ObSpan *span, double interval)
{
  const ObMotion *motion = course->motion;
  gboolean is_flagged = self->obstacle.collision,
           stands = ob_motion_is_known (motion) && fabs (motion->speed) < CREEPING * motion->height;
  double pace = stands || is_flagged
      ? find_close_pace (course, span, CLOSE_WIDTHS * course->settings->vehicle_width)
      : NAN;
  ObObstacle found;

  self->unseen += interval;
  if (!isnan (pace) && look (course, span, pace, &found)) {
    found.id = self->obstacle.id;
    found.collision = self->seen > CONFIRMING;
    *self = (ObCrossing){ found, self->seen + interval, 0 };
  } else if (self->unseen > (is_flagged ? HOLDING : CONFIRMING)) {
    *self = (ObCrossing){ 0 };
  }
}
