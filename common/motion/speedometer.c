/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "motion/speedometer.h"

/* Seconds of standing from which the next speed is known to start from 0, and after it for
 * which that limits the speed. */
#define MIN_STAND 0.25
#define PULLING_AWAY 2.0

/* In standard deviations: the lead that makes the strips sure, the one that keeps them so, and the
 * score that shows the ground to be in sight still. */
#define SURE_LEAD 5
#define HOLDING_LEAD 3
#define IN_SIGHT 2

/* Seconds: that a gap between road markings may last, and in which the speed follows the strips. */
#define MAX_UNSEEN 0.3
#define FOLLOWING 0.15

/* Seconds for which an unconfirmed speed is still worth aligning from. */
#define MAX_TRACKED 1.0

/* The strips' speed is a second hypothesis if it differs by this share. */
#define DISAGREEING_SHARE 0.1

/* They must lead twice as clearly to change a known speed by more than this share at once. */
#define JUMP_SHARE 0.25

/* No traffic keeps pace with a vehicle in reverse, so at most this share of its tracks is still. */
#define REVERSING_STILL_SHARE 0.15

/* The tracks mostly run one way if the mean of their directions, from -1 to 1, is beyond this. */
#define MOSTLY 0.5

/* Seconds between searches of the ground. */
#define SEARCH_INTERVAL 0.09

/* A speed with a greater error than this share of it, and these camera heights a second, is none.
 */
#define VAGUE_SHARE 0.35
#define VAGUE_SPEED 0.7

/* In camera heights a second: the least error, and that of a vehicle that may just have started. */
#define MIN_ERROR 0.01
#define STARTING_ERROR 0.5

/* The strips are blurred if their error is over this share of their speed. */
#define BLURRED_SHARE 0.15

/* Shares of the speed: the error that the ground's unevenness and tilt leave however many
 * alignments there are, and the error of a vehicle's own sensor. */
#define GROUND_ERROR 0.04
#define GIVEN_ERROR 0.05

/* The share by which the tracks must find a step too long or too short for its timestamps, and
 * the ratio to the step before that shows a dropped picture at any speed. */
#define PACE_TOLERANCE 0.15
#define DROPPED_PACE 1.5

/* The pace below which the tracks show braking and not noise, and the least share of the speed that
 * one step of it leaves. */
#define BRAKING_PACE 0.95
#define LEAST_KEPT 0.5

/* The step's interval, stretched if no acceleration can explain how far it went. */
static double
find_interval (ObSpeedometer *self, const ObSpeedInput *input)
{
  double pace = input->turn->pace, excess = fabs (pace - 1);
  gboolean is_jump = pace > DROPPED_PACE * MAX (self->pace, 1 / DROPPED_PACE),
           is_beyond_reach = excess > PACE_TOLERANCE &&
      excess * fabs (self->speed) * input->height > OB_MAX_ACCELERATION * input->turn->key->age;

  self->pace = pace;
  return input->step->interval *
      (self->is_known && (is_jump || is_beyond_reach) ? CLAMP (pace, 1.0 / 3, 3) : 1);
}

/* Of the filter and of the strips alike. The error stays. */
static void
scale_speeds (ObSpeedometer *self, double factor)
{
  self->speed *= factor;
  self->ground.speed *= factor;
  ob_speed_votes_scale (&self->votes, factor);
}

/* The strips remember a second and allow for the usual acceleration only, so they would go on
 * without a vehicle that brakes hard. The tracks know no speed, but they know what share of it is
 * left: the step's pace gives that, if the braking has been even since the keyframe. */
static void
follow_braking (ObSpeedometer *self, const ObSpeedInput *input)
{
  const ObTurn *turn = input->turn;
  double before = turn->key->seconds;
  /* A step that was stretched makes the next ones look short. */
  double pace =
      turn->pace * MAX (input->step->interval / turn->key->age * (before / self->interval + 1), 1);
  double kept, braking;

  if (!self->is_tracking || turn->direction * self->speed <= 0 || before == 0 ||
      pace > BRAKING_PACE)
    return;
  kept = MAX (pace > 0 ? 1 / (1 + 2 * (1 / pace - 1) * self->interval / before) : 0, LEAST_KEPT);
  braking = (1 - kept) * fabs (self->speed) * input->height / self->interval;
  if (braking < OB_ACCELERATION || braking > 2 * OB_MAX_ACCELERATION)
    return;
  scale_speeds (self, kept);
  ob_speed_votes_fade (&self->votes, kept);
}

static gboolean
vote (ObSpeedometer *self, const ObSpeedInput *input, const ObStripView *view, ObSpeedVotes *votes,
    ObSpeedVerdict *verdict, gboolean was_sure)
{
  double settledness = ob_attitude_get_settledness (input->attitude);
  float scores[OB_SPEED_BINS];

  ob_strips_score (&self->strips, input->frame->workers, view, scores);
  /* Under a horizon that is a few degrees off, the ground streams at half or twice its speed. But
   * where the tracks are still, as behind a van, nothing else shows that the camera moves. */
  self->awaits_horizon = settledness < 1 && !self->is_tracking && !input->is_tilt_given &&
      input->turn->verdict == OB_TRACKS_STREAM;
  for (int bin = 0; bin < OB_SPEED_BINS && self->awaits_horizon; bin++)
    scores[bin] *= (float) ob_square (settledness);
  ob_speed_votes_add (
      votes, scores, self->since_votes, OB_ACCELERATION / input->height * self->since_votes);
  /* Traffic that overtakes streams backwards, and takes nothing from a speed that is followed
   * already. Until then any other peak counts, since it also shows what chance can score. */
  *verdict = ob_speed_votes_count (votes, self->is_tracking ? (int) lround (self->direction) : 0);
  return verdict->lead > (was_sure ? HOLDING_LEAD : SURE_LEAD);
}

static void
consult_strips (
    ObSpeedometer *self, const ObSpeedInput *input, gboolean looks_overhead, const ObEgoMotion *ego)
{
  double scale = ldexp (1, -ob_pyramid_half_level (&input->step->now));
  ObStripView view = { ob_lens_scale (input->lens, scale, scale), input->attitude->forward,
    input->attitude->up, self->is_tracking ? self->speed : NAN };

  self->since_votes += self->interval;
  self->since_strips += self->interval;
  if (!ob_strips_advance (&self->strips, input->step, input->mask, &ego->rotation, self->interval))
    return;
  self->is_ground_sure =
      vote (self, input, &view, &self->votes, &self->ground, self->is_ground_sure);
  if (self->is_ground_sure && self->ground.recent > IN_SIGHT &&
      self->ground.latest > IN_SIGHT / 2.0)
    self->since_strips = 0;
  view.up = ob_vec3_scale (view.up, -1);
  self->is_overhead_sure = looks_overhead &&
      vote (self, input, &view, &self->overhead_votes, &self->overhead, self->is_overhead_sure);
  self->since_votes = 0;
}

/* Each row of a wall that takes the ground's place streams like ground at another, higher speed. */
static gboolean
sees_a_wall (const ObSpeedometer *self)
{
  return self->is_tracking && self->aligner.best_support > OB_GOOD_SUPPORT &&
      self->ground.error > BLURRED_SHARE * fabs (self->ground.speed) &&
      self->ground.speed / self->speed > 1 + JUMP_SHARE;
}

/* The strips see passing traffic better than ground that hardly moves. So a speed of theirs must be
 * one that the vehicle can have reached, and in reverse the scenery must bear it out. */
static gboolean
is_believable (const ObSpeedometer *self, const ObSpeedInput *input, double speed)
{
  if (self->stood >= MIN_STAND && self->since_standing < PULLING_AWAY &&
      fabs (speed) * input->height > OB_MAX_ACCELERATION * (self->since_standing + MIN_STAND))
    return FALSE;
  if (speed < 0 && (self->direction > -MOSTLY || input->turn->still_share > REVERSING_STILL_SHARE))
    return FALSE;
  if (sees_a_wall (self))
    return FALSE;
  if (self->is_tracking &&
      fabs (speed - self->speed) <
          MAX (JUMP_SHARE * fabs (speed),
              OB_MAX_ACCELERATION / input->height * (self->since_ground + MIN_STAND)))
    return TRUE;
  return (!self->is_tracking || self->ground.lead > 2 * SURE_LEAD) &&
      self->direction * copysign (1, speed) > -MOSTLY;
}

/* From the last speed, and from that of the strips too if they disagree with it. */
static ObAlignment
align_best (
    ObSpeedometer *self, const ObSpeedInput *input, const ObEgoMotion *ego, gboolean strips_see)
{
  ObAlignment held = { .support = 0 }, fresh;
  double apart = fabs (self->speed - self->ground.speed);

  if (self->is_tracking)
    held = ob_aligner_run (&self->aligner, input, self->interval, ego, self->speed, self->error);
  if (!strips_see ||
      (self->is_tracking &&
          MAX (apart, fabs (held.speed - self->ground.speed) * (held.support >= OB_MIN_SUPPORT)) <
              DISAGREEING_SHARE * fabs (self->ground.speed)) ||
      held.support > OB_GOOD_SUPPORT)
    return held;
  fresh = ob_aligner_run (
      &self->aligner, input, self->interval, ego, self->ground.speed, 2 * self->ground.error);
  /* Compression drags faint texture along too slowly, and a few patches of that prove nothing. */
  if (fabs (held.speed) < fabs (self->ground.speed) / 2 && held.support < OB_FAIR_SUPPORT)
    held.support = 0;
  if (fabs (fresh.speed) < fabs (self->ground.speed) / 2)
    fresh.support = 0;
  if (held.support >= MAX (fresh.support, OB_MIN_SUPPORT))
    return held;
  /* Start again from there, unless the strips only lag a little. */
  if (fresh.support >= OB_MIN_SUPPORT || !self->is_tracking ||
      apart > 3 * hypot (self->error, self->ground.error)) {
    self->speed = self->ground.speed;
    self->error = 2 * self->ground.error;
    self->is_tracking = TRUE;
  }
  return fresh;
}

/* Ground with plain texture shows the speed in the very first step, and under a vehicle that fills
 * the strips. */
static ObAlignment
search_ground (ObSpeedometer *self, const ObSpeedInput *input, const ObEgoMotion *ego)
{
  double error;
  ObAlignment alignment = ob_aligner_search (&self->aligner, input, self->interval, ego, &error);

  if (alignment.support > 0) {
    self->speed = alignment.speed;
    self->error = error;
    self->is_tracking = TRUE;
  }
  return alignment;
}

/* A Kalman filter's update. The strips' verdicts are sums over time, and are only followed. */
static void
correct (ObSpeedometer *self, const ObAlignment *alignment, gboolean strips_see, double height)
{
  double gain;

  if (self->sees_ground) {
    double most = self->error + 2 * OB_MAX_ACCELERATION / height * self->interval,
           surprise = CLAMP (alignment->speed - self->speed, -most, most);

    /* Hard braking is rare, but no error of measurement. */
    gain = 1 / (1 + ob_square (alignment->error / MAX (self->error, fabs (surprise))));
    self->speed += gain * surprise;
    self->error = alignment->error * sqrt (gain);
  } else if (strips_see) {
    gain = -expm1 (-self->interval / FOLLOWING);
    self->speed += gain * (self->ground.speed - self->speed);
    self->error += gain * (self->ground.error - self->error);
  }
}

void
ob_speedometer_run (
    ObSpeedometer *self, const ObSpeedInput *input, gboolean looks_overhead, ObEgoMotion *ego)
{
  gboolean is_given = !isnan (input->given_speed), strips_see;
  ObAlignment alignment;

  self->interval = find_interval (self, input);
  self->since_ground += self->interval;
  self->since_search += self->interval;
  self->since_standing += self->interval;
  self->direction +=
      (input->turn->direction - self->direction) * -expm1 (-self->interval / FOLLOWING);
  if (!is_given)
    follow_braking (self, input);
  consult_strips (self, input, looks_overhead, ego);
  ob_trace_stage (input->frame->trace, "strips");
  strips_see = !is_given && self->is_ground_sure && self->since_strips <= MAX_UNSEEN &&
      self->ground.error < MAX (VAGUE_SHARE * fabs (self->ground.speed), VAGUE_SPEED) &&
      is_believable (self, input, self->ground.speed);
  self->error = hypot (self->error, OB_ACCELERATION / input->height * self->interval);
  if (is_given) {
    self->speed = input->given_speed / input->height;
    self->error = GIVEN_ERROR / 2 * fabs (self->speed) + MIN_ERROR;
    self->is_tracking = TRUE;
  }
  alignment = align_best (self, input, ego, strips_see);
  if (alignment.support < OB_MIN_SUPPORT && !is_given && input->turn->verdict == OB_TRACKS_STREAM &&
      !(strips_see && self->ground.lead > 2 * SURE_LEAD) && self->since_search >= 0) {
    alignment = search_ground (self, input, ego);
    self->since_search = -SEARCH_INTERVAL;
  }
  ob_trace_stage (input->frame->trace, "alignment");
  ob_trace_note (input->frame->trace,
      "strips %.3f +- %.3f lead %.1f recent %.1f, overhead %.3f lead %.1f, aligned %.3f +- %.3f "
      "support %.1f dir %.1f",
      self->ground.speed, self->ground.error, self->ground.lead, self->ground.recent,
      self->overhead.speed, self->overhead.lead, alignment.speed, alignment.error,
      alignment.support, self->direction);
  self->sees_ground = alignment.support >= OB_MIN_SUPPORT;
  ob_aligner_accept (&self->aligner, &alignment, self->interval);
  self->lag = self->sees_ground && !is_given ? alignment.lag : 0;
  if (!is_given)
    correct (self, &alignment, strips_see, input->height);
  if (self->sees_ground)
    *ego = alignment.ego;
  ego->distance = (self->sees_ground ? alignment.speed : self->speed) * self->interval;
  self->is_known = self->sees_ground || strips_see || is_given;
  /* To the side, a row of parked cars makes as good a strip as the ground. */
  if (!is_given && ob_attitude_looks_sideways (input->attitude))
    self->is_known = self->sees_ground;
  if (self->is_known)
    self->since_ground = 0;
  self->is_tracking &= self->since_ground <= MAX_TRACKED;
}

gboolean
ob_speedometer_sees_stream (const ObSpeedometer *self)
{
  return self->sees_ground || (self->is_known && self->is_ground_sure && self->since_strips == 0);
}

gboolean
ob_speedometer_coasts (const ObSpeedometer *self)
{
  return !self->is_known && self->is_tracking && self->speed != 0 &&
      self->since_ground <= MAX_UNSEEN;
}

double
ob_speedometer_get_error (const ObSpeedometer *self)
{
  return hypot (hypot (self->error, self->lag) / MAX (fabs (self->speed), MIN_ERROR), GROUND_ERROR);
}

void
ob_speedometer_scale (ObSpeedometer *self, double factor)
{
  scale_speeds (self, factor);
  self->error *= factor;
}

void
ob_speedometer_restart (ObSpeedometer *self)
{
  ObSpeedometer fresh = { .strips = self->strips, .aligner.road = self->aligner.road };

  *self = fresh;
  ob_strips_restart (&self->strips);
}

void
ob_speedometer_stop (ObSpeedometer *self, double interval)
{
  double stood = (self->since_standing > MIN_STAND ? 0 : self->stood) + interval;
  gboolean is_proven = self->sees_ground || stood >= MIN_STAND;

  ob_speedometer_restart (self);
  self->stood = stood;
  self->error = STARTING_ERROR;
  self->is_tracking = is_proven;
}

gboolean
ob_speedometer_stands (const ObSpeedometer *self)
{
  return self->stood > 0 && self->since_standing < MIN_STAND;
}

void
ob_speedometer_clear (ObSpeedometer *self)
{
  ob_strips_clear (&self->strips);
  ob_road_clear (&self->aligner.road);
  *self = (ObSpeedometer){ 0 };
}
