/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "motion/aligner.h"

/* The ground moves by at least this share of what the tracks suggest. */
#define LEAST_SHARE 0.25

/* Seconds for which the best support is remembered. Ground that has kept a share of it is believed
 * by this power of that share: by half once a sixth is lost. */
#define SUPPORT_SECONDS 4.0
#define DOUBTING 4

/* Shares of the speed: the noise of an alignment, that of a step's share in it, and what a search
 * is good to. */
#define ALIGNMENT_NOISE 0.015
#define SHARE_NOISE 0.03
#define SEARCH_ERROR 0.05

/* Degrees by which a step may differ from what is expected of it: at first, and once settled. */
#define FIRST_HEADING_SPREAD 20
#define HEADING_SPREAD 2
#define FIRST_UP_SPREAD 3
#define UP_SPREAD 0.15
#define CLIMB_SPREAD 0.12

static double
settle (double first, double settled, double progress)
{
  return ob_radians (settled + first / (1 + progress));
}

static ObEgoProblem
pose_problem (const ObSpeedInput *input, const ObEgoMotion *expected)
{
  const ObAttitude *attitude = input->attitude;
  ObEgoProblem problem = ob_ego_problem_new (input->lens);
  double heading_progress = ob_square (attitude->heading_seconds / OB_SETTLING_SECONDS);

  problem.prior = *expected;
  ob_ego_set_tangent (&problem.prior, attitude->forward);
  problem.rotation_spread = OB_ROTATION_SPREAD;
  problem.heading_spread = settle (FIRST_HEADING_SPREAD, HEADING_SPREAD, heading_progress);
  problem.up_spread = settle (input->is_tilt_given ? 0 : FIRST_UP_SPREAD, UP_SPREAD,
      attitude->ground_travel / OB_SETTLING_TRAVEL);
  problem.slope_spread = settle (FIRST_UP_SPREAD, UP_SPREAD, heading_progress);
  problem.climb_spread = ob_radians (CLIMB_SPREAD);
  return problem;
}

/* As a wall takes the ground's place, its lowest part fits as ground that streams ever faster. The
 * steps since the keyframe then come out `excess` times as long as they were measured to be. The
 * more of its support the ground has lost, the less of that is believed, and the tracks carry the
 * speed on. Returns the factor that is not believed. */
static double
find_drag (const ObAligner *self, double excess, double support)
{
  return excess > 1 && self->best_support > MAX (support, OB_GOOD_SUPPORT)
      ? pow (excess, 1 - pow (support / self->best_support, DOUBTING))
      : 1;
}

ObAlignment
ob_aligner_run (ObAligner *self, const ObSpeedInput *input, double interval, const ObEgoMotion *ego,
    double speed, double error)
{
  const ObKeyframe *key = ob_keyframes_find_by_travel (input->keyframes, speed);
  double seconds = key->seconds + interval;
  ObEgoMotion whole = ob_keyframe_extend (key, ego, input->step->interval);
  ObRoadView view = { &input->step->now, &key->picture, input->lens, input->mask,
    input->frame->workers };
  ObMatch matches[OB_TURN_MATCHES], step_matches[OB_TURN_MATCHES];
  ObAlignment result = { *ego };
  ObEgoProblem problem;
  double share = NAN;

  whole.distance = speed * seconds;
  problem = pose_problem (input, &whole);
  problem.distance_spread = 2 * error * seconds;
  problem.anywhere = matches;
  problem.n_anywhere =
      ob_keyframe_match (key, input->tracks, OB_TURN_MATCHES, matches, step_matches);
  ob_matches_straighten (matches, problem.n_anywhere, &input->lens, input->bend);
  ob_matches_straighten (step_matches, problem.n_anywhere, &input->lens, input->bend);
  for (int level = ob_pyramid_half_level (&input->step->now); level >= 0; level--) {
    ObMatch *ground = ob_road_match (&self->road, &view, &whole, level, &problem);

    ob_matches_straighten (ground, problem.n_ground, &input->lens, input->bend);
    ob_ego_refine (&problem, &whole, level ? 3 : 1.2, 1);
    ob_ego_refine (&problem, &whole, level ? 1.5 : 0.8, 1);
  }
  result.speed = whole.distance / seconds;
  result.error = hypot (MIN (ob_ego_errors (&problem, &whole).distance / seconds, 2 * error),
      ALIGNMENT_NOISE * result.speed);
  result.lag = MIN (OB_ACCELERATION / input->height, MAX (fabs (result.speed), 1)) * seconds / 2;
  result.support = ob_ego_ground_support (&problem, &whole);
  if (key == input->keyframes->at) {
    result.ego.rotation = whole.rotation;
    ob_ego_set_tangent (&result.ego, ob_ego_tangent (&whole));
  } else {
    result.ego = ob_turn_hold_heading (input->turn, &input->lens, ob_ego_tangent (&whole));
    /* The mean speed since the keyframe lags behind a vehicle that brakes. */
    share = ob_turn_measure_share (&problem, &whole, step_matches, &result.ego);
  }
  result.ego.up = whole.up;
  if (!isnan (share)) {
    result.speed = whole.distance * share / interval;
    result.error = hypot (result.error, SHARE_NOISE * result.speed * sqrt (seconds / interval));
    result.lag *= interval / seconds;
    result.speed /= find_drag (self, whole.distance * (1 - share) / key->travel, result.support);
  }
  /* What is fixed to the camera aligns perfectly at no speed, but the ground is nearer than most
   * things and cannot move much less than they do. */
  if (input->turn->direction * input->turn->ego.distance > 0 &&
      result.speed * interval / input->turn->ego.distance <
          LEAST_SHARE * MIN (input->turn->pace - 0.5, 1))
    result.support = 0;
  return result;
}

ObAlignment
ob_aligner_search (ObAligner *self, const ObSpeedInput *input, double interval,
    const ObEgoMotion *ego, double *error)
{
  const ObKeyframe *key = input->turn->key;
  ObRoadView view = { &input->step->now, &key->picture, input->lens, input->mask,
    input->frame->workers };
  ObEgoMotion whole = ob_keyframe_extend (key, ego, input->step->interval);
  double least = (input->turn->direction < 0 ? -1 : 1) * input->turn->parallax * key->age /
      input->step->interval * input->lens.fx / 2;
  double speed = ob_road_sweep (&self->road, &view, &whole, least) / key->age;
  ObAlignment alignment = { .support = 0 };

  *error = SEARCH_ERROR * fabs (speed);
  if (speed != 0)
    alignment = ob_aligner_run (self, input, interval, ego, speed, *error);
  if (alignment.support < OB_FAIR_SUPPORT || !(alignment.speed / speed > 0.5) ||
      !(alignment.speed * interval / input->turn->ego.distance > LEAST_SHARE))
    return (ObAlignment){ .support = 0 };
  return alignment;
}

void
ob_aligner_accept (ObAligner *self, const ObAlignment *alignment, double interval)
{
  self->best_support =
      MAX (alignment->support, self->best_support * exp (-interval / SUPPORT_SECONDS));
}
