/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detect/fusion/describe.h"

/* Standard deviations from which a closing speed counts. */
#define SIGNIFICANT 1.5

/* Radians by which the way to come is in doubt. */
#define STEERING_ERROR 0.02

/* Of the error of a velocity: a hit that is likelier than not must not wait to be certain. */
#define HEEDED 0.5

/* In camera heights a second: the error up to which even a slow closing speed is reported. */
#define MAX_CLOSING_ERROR 1.5

/* Seconds beyond which nobody can tell the way of either. */
#define FORESIGHT 4

/* Seconds: on a collision course until that is flagged, and for which a detector's flag holds. */
#define CONFIRMING 0.2
#define FLAG_SECONDS 0.25

/* Of the vehicle's speed: from which something that goes its way keeps pace. */
#define PACING 0.7

/* Whether it reaches into what the vehicle sweeps, as seen from the object, by more than the error
 * of that. */
static gboolean
is_on_course (const ObTracked *self, const ObFusionSettings *settings, const ObEgo *ego, double ttc)
{
  double turn = ob_predict_mean_turn (ego->yaw_rate, ttc);
  ObPoint own = ob_point_resolve (ego->velocity, ob_point_from_polar ((ObPolar){ 1, -turn })),
          velocity =
              self->movement == OB_MOVEMENT_STILL ? (ObPoint){ 0, 0 } : self->filter.velocity,
          way = ob_point_sub (own, velocity), axis = ob_point_unit (way), least, most;
  double error = STEERING_ERROR * ob_point_length (way);

  if (self->movement != OB_MOVEMENT_STILL)
    error = hypot (error,
        HEEDED *
            sqrt (ob_filter_get_variance (
                &self->filter, OB_FILTER_VELOCITY, ob_point_turn_left (axis))));
  ob_outline_bound (&self->outline, axis, &least, &most);
  return self->may_collide && ttc < FORESIGHT && most.x > 0 &&
      MIN (most.y, -least.y) + settings->vehicle_width / 2 > error * ttc;
}

static void
judge_approach (ObTracked *self, const ObFusionSettings *settings, const ObEgo *ego,
    ObPoint nearest, double interval, ObObstacle *obstacle)
{
  ObPoint axis = ob_point_unit (nearest);
  gboolean is_still = self->movement == OB_MOVEMENT_STILL && isfinite (ego->error);
  double error = sqrt (ob_filter_get_variance (&self->filter, OB_FILTER_VELOCITY, axis)),
         closing = ob_point_dot (ob_point_sub (ego->velocity, self->filter.velocity), axis);

  if (is_still) {
    closing = ob_point_dot (ego->velocity, axis);
    error = ego->error;
  }
  if (error < MAX (fabs (closing), MAX_CLOSING_ERROR * self->unit))
    obstacle->closing_speed = closing;
  if (closing > SIGNIFICANT * error && obstacle->range < closing * settings->max_ttc)
    obstacle->ttc = obstacle->range / closing;
  self->on_course +=
      obstacle->ttc > 0 && is_on_course (self, settings, ego, obstacle->ttc) ? interval : -interval;
  self->on_course = CLAMP (self->on_course, 0, 2 * CONFIRMING);
  obstacle->collision = self->on_course >= CONFIRMING && !isnan (obstacle->ttc);
  /* A detector's own time comes from the picture alone, and needs no range. */
  if (self->flagged_age < FLAG_SECONDS) {
    obstacle->collision = TRUE;
    obstacle->ttc =
        fmin (obstacle->ttc, self->flagged_ttc - MIN (self->flagged_age, self->flagged_ttc));
  }
}

/* Empty if the camera does not show it. */
static ObBox
project (const ObTracked *self, const ObScenery *scenery)
{
  double left = INFINITY, top = INFINITY, right = -INFINITY, end = -INFINITY;
  ObBox box;

  for (int i = 0; i < 2 * self->outline.count; i++) {
    ObPoint at = self->outline.at[i / 2];
    ObVec3 point = ob_mount_from_polar (
        &scenery->view.mount, (ObPolar){ ob_point_length (at), ob_point_bearing (at) });
    double x = 0, y = 0;

    point.z =
        ob_terrain_rise (&scenery->terrain, point.x) + (i % 2) * ob_known_or (self->height, 0);
    if (ob_view_project (&scenery->view, point, &x, &y)) {
      left = MIN (left, x);
      right = MAX (right, x + 1);
      top = MIN (top, y);
      end = MAX (end, y + 1);
    }
  }
  box = ob_box_intersect ((ObBox){ left, top, right - left, end - top },
      (ObBox){ 0, 0, scenery->width, scenery->height });
  return left < right && box.width >= 1 && box.height >= 1 ? box : (ObBox){ 0 };
}

ObObstacle
ob_tracked_describe (ObTracked *self, const ObFusionSettings *settings, const ObEgo *ego,
    const ObScenery *main, double interval)
{
  ObPoint nearest = ob_outline_find_nearest (&self->outline, (ObPoint){ 0, 0 }),
          middle = ob_outline_get_middle (&self->outline), least, most;
  gboolean knows_ground = isfinite (ego->error);
  ObObstacle obstacle = {
    .id = self->identity.id,
    .age = self->identity.lifetime,
    .kind = self->seen.kind,
    .label = self->seen.label,
    .box = self->main_box.width > 0 ? self->main_box : project (self, main),
    .confidence = self->seen.confidence / (1 + self->unseen),
    .range = ob_point_length (nearest),
    .bearing = ob_point_bearing (middle),
    .ttc = NAN,
    .gait = ob_tracked_get_gait (self, ego),
    .position = middle,
    .velocity = { NAN, NAN },
    .closing_speed = NAN,
    .movement = knows_ground ? self->movement : OB_MOVEMENT_UNKNOWN,
  };

  ob_outline_bound (&self->outline, ob_point_unit (middle), &least, &most);
  obstacle.size = ob_point (most.y - least.y, self->height);
  if (obstacle.movement != OB_MOVEMENT_UNKNOWN)
    obstacle.velocity =
        obstacle.movement == OB_MOVEMENT_MOVING ? self->filter.velocity : (ObPoint){ 0, 0 };
  judge_approach (self, settings, ego, nearest, interval, &obstacle);
  return obstacle;
}

ObGait
ob_tracked_get_gait (const ObTracked *self, const ObEgo *ego)
{
  ObPoint velocity = ob_point_resolve (self->filter.velocity, ob_point_unit (ego->velocity));

  if (self->movement != OB_MOVEMENT_MOVING)
    return OB_GAIT_STILL;
  return velocity.x > MAX (PACING * ob_point_length (ego->velocity), 2 * fabsf (velocity.y))
      ? OB_GAIT_PACING
      : OB_GAIT_MOVING;
}
