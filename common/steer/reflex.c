/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "steer/reflex.h"

/* From this many times min_ttc on, a collision does not slow the vehicle yet. */
#define SLOWING_SPAN 2.5

/* The vehicle's width includes a margin, which something that is being passed may use up. */
#define REMEMBERED_WIDTH_SHARE 0.85

/* No camera shows the corners of the way right in front of the vehicle. Its whole width must be
 * seen from this many widths ahead, or from where the ground comes into view. */
#define WIDTHS_TO_VIEW 2

/* For which a vehicle that starts may creep unseen, unless it can see this many times as far as it
 * must. */
#define STARTING_SECONDS 2.5
#define SIGHTED 1.5

/* For which the last command holds when one camera loses its speed. One odd picture spoils two
 * steps, so it holds for those too, while the odometer coasts. */
#define COASTING_SECONDS 0.15
#define COASTING_STEPS 2.5

/* What the vehicle reaches, at its measured speed, in this share of min_ttc cannot be steered
 * round. It then brakes for at least so long. */
#define UNAVOIDABLE_SHARE (1.0 / 3)
#define BRAKING_SECONDS 0.15

/* In which a vehicle with no wheelbase is told to turn by the angle. */
#define TURNING_SECONDS 1.0

/* The steering vector S, as the range that each hindrance comes from. */
typedef struct {
  int half;    /* directions run from -half to half */
  double step; /* degrees */
  double ranges[OB_MAX_DIRECTIONS];
  double seen[OB_MAX_DIRECTIONS]; /* over the vehicle's whole width */
  double nearest;
} Directions;

typedef struct {
  gboolean passes;
  int level; /* of the obstacles or, up to the last that passes, of what is unknown */
  double angle, range, seen;
} Choice;

/* The bearing of the point that the vehicle reaches at `range`, as a share of the angle that it
 * steers by. Its wheels point that way at once, and its body follows within about a wheelbase. */
static double
path_share (const ObReflexSettings *settings, double range)
{
  return settings->wheelbase > 0
      ? 1 + expm1 (-range / settings->wheelbase) * settings->wheelbase / range
      : 1;
}

/* Section 4.1: each point is widened by the angle that half the vehicle spans at its range. The
 * directions within that have their `least` lowered to `value`. */
static void
add_point (const ObReflexSettings *settings, const Directions *directions, ObPolar point,
    double width, double value, double *least)
{
  double spread = ob_degrees (asin (MIN (width / 2 / point.range, 1))) + directions->step / 2,
         share = path_share (settings, MAX (point.range, 1e-3));

  for (int j = -directions->half; j <= directions->half; j++)
    if (fabs (j * directions->step * share - point.bearing) <= spread)
      least[j + directions->half] = MIN (least[j + directions->half], value);
}

static double
find_near_range (const ObReflexSettings *settings, const ObScan *scan)
{
  return MAX (MAX (scan->blind, settings->halt_range), WIDTHS_TO_VIEW * settings->vehicle_width);
}

static void
add_passed_point (const ObReflexSettings *settings, ObPolar place, Directions *directions)
{
  if (ob_point_from_polar (place).x > settings->vehicle_width / 4)
    add_point (settings, directions, place, REMEMBERED_WIDTH_SHARE * settings->vehicle_width,
        place.range, directions->ranges);
}

/* What keeps pace beyond `headway` metres is followed: it ends the sight, but blocks nothing. A
 * fused scan also shows what is being passed, which is too close only if it is in the way. */
static void
add_obstacle (const ObReflexSettings *settings, const ObScan *scan, int bearing, double headway,
    gboolean is_fused, Directions *directions)
{
  int bin = ob_scan_bin (bearing);
  ObPolar place = { ob_scan_get_shown (scan, bin), bearing };
  gboolean is_followed = scan->gaits[bin] == OB_GAIT_PACING && scan->ranges[bin] > headway;

  if (scan->is_remembered[bin] && !is_followed)
    add_passed_point (settings, (ObPolar){ scan->ranges[bin], bearing }, directions);
  if (isinf (place.range))
    return;
  if (is_fused && abs (bearing) > settings->max_angle &&
      fabsf (ob_point_from_polar (place).y) > settings->vehicle_width / 2) {
    add_passed_point (settings, place, directions);
    return;
  }
  directions->nearest = MIN (directions->nearest, place.range);
  if (!is_followed || scan->is_remembered[bin])
    add_point (
        settings, directions, place, settings->vehicle_width, place.range, directions->ranges);
}

static void
widen_obstacles (const ObReflexSettings *settings, const ObScan *scan, double headway,
    gboolean is_fused, Directions *directions)
{
  double near = find_near_range (settings, scan);

  directions->half = settings->angle_steps / 2;
  directions->step = settings->max_angle / directions->half;
  directions->nearest = INFINITY;
  for (int j = 0; j <= 2 * directions->half; j++)
    directions->ranges[j] = directions->seen[j] = INFINITY;
  for (int bearing = -90; bearing <= 90; bearing++) {
    double seen = scan->seen[ob_scan_bin (bearing)];

    if (isfinite (scan->ranges[ob_scan_bin (bearing)]))
      add_obstacle (settings, scan, bearing, headway, is_fused, directions);
    add_point (settings, directions, (ObPolar){ MAX (seen, near), bearing },
        settings->vehicle_width, seen, directions->seen);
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

static gboolean
is_better (const Choice *a, const Choice *b, double goal, int levels, double degrees)
{
  return a->passes &&
      (!b->passes || a->level < b->level - levels ||
          (a->level <= b->level && fabs (a->angle - goal) + degrees < fabs (b->angle - goal)));
}

/* Section 4.2: the lowest level that some direction passes and, of those, the nearest to the goal.
 * A direction that was not seen does not pass, and one that ends in the unknown comes last. Finds
 * the best on the right of the goal and on its left. */
static gboolean
search (const ObReflexSettings *settings, const ObScan *scan, const Directions *directions,
    double goal, Choice best[2])
{
  gboolean sees_any = FALSE;

  for (int j = -directions->half; j <= directions->half; j++) {
    double angle = j * directions->step, range = directions->ranges[j + directions->half];
    Choice choice = { FALSE, level_of (settings, range), angle, range,
      directions->seen[j + directions->half] };

    sees_any |= choice.seen > settings->halt_range;
    choice.passes = choice.seen > settings->halt_range && choice.level <= settings->max_level;
    if (choice.seen < OB_OPEN_SHARE * scan->reach)
      choice.level =
          MAX (choice.level, MIN (level_of (settings, choice.seen), settings->max_level));
    for (int side = 0; side < 2; side++)
      if ((side ? angle - goal : goal - angle) >= -directions->step / 2 &&
          is_better (&choice, &best[side], goal, 0, 0))
        best[side] = choice;
  }
  return sees_any;
}

/* A tie goes to the left. Once on one side of something, the vehicle stays there unless the other
 * side is clearly better. */
static Choice
choose_side (ObReflex *self, const ObReflexSettings *settings, const Choice best[2], double goal)
{
  int side = !is_better (&best[0], &best[1], goal, 0, 0), held = self->side > 0;

  if (settings->hysteresis > 0 && self->side != 0)
    side = is_better (&best[!held], &best[held], goal, 1, settings->hysteresis) ? !held : held;
  self->side = best[side].passes && best[0].angle != best[1].angle ? 2 * side - 1 : 0;
  return best[side];
}

static double
soonest_collision (const GPtrArray *detections)
{
  double soonest = INFINITY;

  for (guint i = ob_detections_find_first (detections); i < detections->len; i++) {
    const ObDetection *detection = detections->pdata[i];

    for (guint j = 0; j < detection->obstacles->len; j++) {
      const ObObstacle *obstacle = ob_detection_obstacle (detection, j);

      /* Braking does not help against what comes from behind. */
      if (obstacle->collision && !(fabs (obstacle->bearing) > 90) && obstacle->ttc < soonest)
        soonest = obstacle->ttc;
    }
  }
  return soonest;
}

/* One camera sees only while it moves, so a vehicle that stands has to start on trust. That lasts
 * until the camera could see the way, or should have. */
static void
update_trust (ObReflex *self, const ObReflexSettings *settings, const ObReflexInput *input,
    const ObScan *scan)
{
  self->trust -= ob_known_or (input->interval, STARTING_SECONDS);
  if (isfinite (scan->reach) && scan->reach > SIGHTED * find_near_range (settings, scan))
    self->trust = 0;
  for (guint i = 0; i < input->detections->len; i++) {
    ObStatus status = ((const ObDetection *) input->detections->pdata[i])->status;

    if (status == OB_STATUS_NO_MOTION || status == OB_STATUS_WARMING_UP) {
      self->trust = STARTING_SECONDS;
      return;
    }
    if (status == OB_STATUS_NO_INPUT || status == OB_STATUS_UNRELIABLE)
      self->trust = 0;
  }
}

/* Unless it is given, the vehicle just stops from full speed in the nearest ring that passes. */
static double
get_deceleration (const ObReflexSettings *settings)
{
  double way = settings->max_range * (1 - (double) settings->max_level / settings->range_steps) -
      settings->halt_range;

  return settings->deceleration > 0 ? settings->deceleration
                                    : ob_square (settings->max_speed) / (2 * MAX (way, 1e-3));
}

static void
follow (const ObReflexSettings *settings, const Choice *choice, double speed, ObSteering *steering)
{
  steering->angle = choice->angle;
  steering->speed = speed;
  steering->free_range = MIN (choice->range, settings->max_range);
  steering->seen_range = choice->seen;
  if (choice->seen > 0)
    steering->speed = MIN (speed,
        sqrt (2 * get_deceleration (settings) *
            MAX (MIN (choice->range, choice->seen) - settings->halt_range, 0)));
}

static gboolean
may_hold (const ObReflex *self, const ObReflexInput *input)
{
  return self->last.seen_range > 0 && self->coasted > 0 &&
      self->coasted < MAX (COASTING_SECONDS, COASTING_STEPS * input->interval);
}

/* The last command again, as far as what is found in its direction now allows. */
static ObHalt
hold (const ObReflex *self, const ObReflexSettings *settings, const Directions *directions,
    ObSteering *steering)
{
  int j = (int) CLAMP (
      round (self->last.angle / directions->step), -directions->half, directions->half);
  double range = MIN (directions->ranges[j + directions->half], self->last.free_range);

  if (level_of (settings, range) > settings->max_level)
    return OB_HALT_BLOCKED;
  follow (settings, &(Choice){ TRUE, 0, self->last.angle, range, self->last.seen_range },
      self->last.speed, steering);
  return OB_HALT_NONE;
}

static ObHalt
decide (ObReflex *self, const ObReflexSettings *settings, const ObReflexInput *input,
    const ObScan *scan, ObSteering *steering)
{
  const GPtrArray *detections = input->detections;
  double goal = CLAMP (settings->goal_angle, -settings->max_angle, settings->max_angle),
         ttc = soonest_collision (detections);
  gboolean gives_way = ob_crossers_give_way (&self->crossers, settings->max_speed,
      settings->vehicle_width, SLOWING_SPAN * settings->min_ttc);
  double headway = settings->min_ttc * input->travel.distance / input->interval;
  Choice best[2] = { { FALSE }, { FALSE } }, choice;
  Directions directions;

  widen_obstacles (
      settings, scan, headway, ob_detections_find_fused (detections) != NULL, &directions);
  if (directions.nearest < settings->halt_range)
    return OB_HALT_TOO_CLOSE;
  /* Slowing down would only move the meeting, so the vehicle gives way. */
  if (ttc <= settings->min_ttc || gives_way)
    return OB_HALT_COLLISION;
  self->braking -= ob_known_or (input->interval, INFINITY);
  if (directions.ranges[directions.half] < UNAVOIDABLE_SHARE * headway)
    self->braking = BRAKING_SECONDS;
  if (self->braking > 0)
    return OB_HALT_COLLISION;
  if (search (settings, scan, &directions, goal, best)) {
    choice = choose_side (self, settings, best, goal);
    if (!choice.passes)
      return OB_HALT_BLOCKED;
    follow (settings, &choice,
        speed_for (settings, level_of (settings, choice.range), choice.angle), steering);
  } else if (may_hold (self, input)) {
    return hold (self, settings, &directions, steering);
  } else if (level_of (settings, directions.ranges[directions.half]) > settings->max_level) {
    return OB_HALT_BLOCKED;
  } else if (settings->creep_speed > 0 && self->trust > 0) {
    choice = (Choice){ TRUE, 0, 0, directions.ranges[directions.half], 0 };
    follow (settings, &choice, MIN (settings->creep_speed, settings->max_speed), steering);
  } else {
    return OB_HALT_BLIND;
  }
  if (settings->min_ttc > 0)
    steering->speed *= MIN ((ttc / settings->min_ttc - 1) / (SLOWING_SPAN - 1), 1);
  return OB_HALT_NONE;
}

/* It starts with the first measured step. Over any that is not, the vehicle is taken to have done
 * as it was told. */
static void
update_memory (
    ObReflex *self, const ObReflexSettings *settings, const ObReflexInput *input, ObScan *scan)
{
  ObTravel travel = { ob_known_or (input->travel.distance, self->last.speed * input->interval),
    ob_known_or (input->travel.turn, 0) };
  gboolean is_measured = !isnan (input->travel.distance + input->travel.turn);

  self->is_travelling =
      settings->memory > 0 && !isnan (travel.distance) && (is_measured || self->is_travelling);
  if (!self->is_travelling)
    self->crossers = (ObCrossers){ 0 };
  else if (input->interval > 0)
    ob_crossers_update (
        &self->crossers, input->detections, scan, travel, input->interval, settings->max_range);
  if (!self->is_travelling || ob_detections_find_fused (input->detections)) {
    ob_occupancy_clear (&self->grid);
    return;
  }
  /* The setting is a distance, so nothing fades while the vehicle stands. */
  ob_occupancy_move (&self->grid, travel, 0, settings->memory);
  ob_occupancy_add_scan (&self->grid, scan, (ObScanWeight){ 0 });
  ob_occupancy_recall (&self->grid, scan);
}

/* That of path_share() at its start. What has no wheelbase turns to the bearing. */
static double
find_yaw_rate (const ObReflexSettings *settings, const ObSteering *steering)
{
  if (settings->wheelbase > 0)
    return ob_degrees (steering->speed * sin (ob_radians (steering->angle)) / settings->wheelbase);
  return steering->angle / TURNING_SECONDS;
}

ObSteering *
ob_reflex_steer (ObReflex *self, const ObReflexSettings *settings, const ObReflexInput *input)
{
  ObSteering *steering = ob_steering_new ();
  ObScan scan = ob_scan_merge (input->detections);

  self->coasted = input->is_coasting ? self->coasted + input->interval : 0;
  update_trust (self, settings, input, &scan);
  update_memory (self, settings, input, &scan);
  steering->vehicle_width = settings->vehicle_width;
  steering->max_speed = settings->max_speed;
  steering->max_range = settings->max_range;
  steering->halt = decide (self, settings, input, &scan, steering);
  steering->yaw_rate = find_yaw_rate (settings, steering);
  self->last = *steering;
  return steering;
}

void
ob_reflex_clear (ObReflex *self)
{
  ob_occupancy_clear (&self->grid);
  *self = (ObReflex){ 0 };
}
