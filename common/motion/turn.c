/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "motion/turn.h"

/* The keyframe lies back by this many pixels of parallax, or by this many seconds. */
#define KEY_PARALLAX 4
#define KEY_AGE 0.35

/* Degrees. Loose, so that each fit is a vote of its own on the direction of travel. */
#define HEADING_SPREAD 15

/* The same for the step alone, against what was found since the keyframe. */
#define STEP_HEADING_SPREAD 0.5

/* Pixels that a track moves by at the most if it is still and free of noise, at the least if it
 * streams, and that it may be off its epipolar line by. */
#define STILL 0.35
#define STREAMING 1.0
#define TOLERANCE 0.8

/* Shares of the tracks: that are still if the camera stands, and if it stood already; that agree if
 * it moves, and that stream in a band of the picture to show that it does. */
#define STANDING_SHARE 0.62
#define STILL_STANDING_SHARE 0.45
#define MIN_AGREEMENT 0.2
#define STREAMING_SHARE 0.4

/* The ground is the floor to how near things are, so the farther ones are compared. */
#define FAR_SHARE 0.3

/* As a tangent. Nearer to the horizon, its own error would decide. */
#define MIN_RISE 0.06

/* For tally_tracks(): the bands, the share of the tracks that it leaves out around the heading, and
 * the fewest from which one side of a band is judged. */
#define BANDS 3
#define MIDDLE_SHARE 0.33
#define MIN_BAND_TRACKS 6

/* The fewest streaming tracks that a quantile is taken of. */
#define MIN_STREAMING 12

/* This share of the corners is farther than so many camera heights. */
#define CORNER_SHARE 0.75
#define CORNER_DEPTH 4

/* A track may be off its line by this share of its length too, for the heading's error. */
#define LINE_SLACK 0.05

/* The share by which a point may have come nearer for its trail to be corrected to first order. */
#define MAX_GROWTH 0.3

static gboolean
is_on_line (ObParallax parallax)
{
  return fabsf (parallax.across) < TOLERANCE + LINE_SLACK * fabsf (parallax.along);
}

typedef struct {
  int all, streaming[2]; /* forwards and backwards */
} Tally;

static gboolean
streams (const Tally *tally, int backwards)
{
  return tally->streaming[backwards] >= MAX (STREAMING_SHARE * tally->all, MIN_BAND_TRACKS);
}

/* Counts the tracks in bands of the picture that hold as many each, on each side of the heading.
 * Those nearest to it are left out: they hardly stream, unless a vehicle comes straight at us. */
static void
tally_tracks (const ObEgoProblem *problem, const ObParallax *parallaxes, Tally tallies[BANDS][2])
{
  ObVec3 left = ob_vec3_cross (problem->prior.up, problem->prior.heading);
  float rows[OB_TURN_MATCHES], asides[OB_TURN_MATCHES], sizes[OB_TURN_MATCHES], limits[BANDS],
      middle;

  for (int i = 0; i < problem->n_anywhere; i++) {
    ObPoint at = problem->anywhere[i].now;

    rows[i] = at.y;
    asides[i] = (float) ob_vec3_dot (left, ob_lens_ray (&problem->lens, at.x, at.y));
    sizes[i] = fabsf (asides[i]);
  }
  for (int band = 0; band < BANDS; band++)
    limits[band] = ob_quantile (rows, problem->n_anywhere, (band + 1.0) / BANDS);
  middle = ob_quantile (sizes, problem->n_anywhere, MIDDLE_SHARE);
  for (int i = 0; i < problem->n_anywhere; i++) {
    ObParallax parallax = parallaxes[i];
    Tally *tally;
    int band = 0;

    if (fabsf (asides[i]) < middle)
      continue;
    while (band < BANDS - 1 && problem->anywhere[i].now.y > limits[band])
      band++;
    tally = &tallies[band][asides[i] > 0];
    tally->all++;
    tally->streaming[parallax.along < 0] +=
        fabsf (parallax.along) > STREAMING && is_on_line (parallax);
  }
}

/* A dashboard, the sky and the traffic around can hold most of the corners still while the camera
 * moves, and a passing tram can move most while it stands. But traffic seldom streams the same way
 * on both sides of the heading. A camera that sees one side only needs every band to stream. */
static int
find_direction (const ObEgoProblem *problem, const ObParallax *parallaxes)
{
  Tally tallies[BANDS][2] = { { { 0 } } };
  int on_both_sides[2] = { 0 }, on_one_side[2] = { 0 };

  tally_tracks (problem, parallaxes, tallies);
  for (int band = 0; band < BANDS; band++) {
    const Tally *sides = tallies[band];
    int fuller = sides[1].all > sides[0].all;

    for (int backwards = 0; backwards < 2; backwards++) {
      on_both_sides[backwards] += streams (&sides[0], backwards) && streams (&sides[1], backwards);
      on_one_side[backwards] +=
          sides[!fuller].all < MIN_BAND_TRACKS && streams (&sides[fuller], backwards);
    }
  }
  return (on_both_sides[0] || on_one_side[0] == BANDS) -
      (on_both_sides[1] || on_one_side[1] == BANDS);
}

static void
keep_still_points (ObTurn *self, ObParallax *parallaxes)
{
  int all = self->count;

  self->count = 0;
  for (int i = 0; i < all; i++) {
    if (is_on_line (parallaxes[i])) {
      parallaxes[self->count] = parallaxes[i];
      self->key_matches[self->count] = self->key_matches[i];
      self->step_matches[self->count++] = self->step_matches[i];
    }
  }
}

/* What the tracks are off their epipolar lines by is noise, whether the camera moves or not. */
static double
measure_noise (const ObParallax *parallaxes, int count)
{
  float sizes[OB_TURN_MATCHES];

  for (int i = 0; i < count; i++)
    sizes[i] = fabsf (parallaxes[i].across);
  /* Half of a normal distribution lies within 0.675 deviations. */
  return ob_known_or (ob_quantile (sizes, count, 0.5), 0) / 0.675;
}

/* Returns the share of the tracks that a rotation alone explains to within `tolerance` pixels. */
static double
fit_standing (ObTurn *self, ObEgoProblem problem, double interval, double tolerance)
{
  ObEgoMotion ego;
  int still = 0, moving = 0;

  problem.is_standing = TRUE;
  problem.prior.distance = 0;
  ego = problem.prior;
  ob_ego_search (&problem, &ego);
  for (int i = 0; i < problem.n_anywhere; i++) {
    const ObMatch *match = &problem.anywhere[i];
    ObParallax parallax = ob_ego_measure (&problem, &ego, match);

    /* One that stays put while the camera rocks is fixed to it, and says nothing. */
    if (ob_square (parallax.along) + ob_square (parallax.across) < ob_square (tolerance))
      still++;
    else if (ob_square (match->now.x - match->before.x) +
            ob_square (match->now.y - match->before.y) >
        ob_square (tolerance))
      moving++;
  }
  problem.prior = ego = ob_keyframe_shorten (self->key, &ego, interval);
  problem.anywhere = self->step_matches;
  if (self->key->age > interval)
    ob_ego_refine (&problem, &ego, 1.5 * tolerance, 1);
  self->rotation_if_standing = ego.rotation;
  return (double) still / MAX (still + moving, 1);
}

/* Refines `step`, whose heading is all but known. */
static void
fit_step (const ObTurn *self, const ObLens *lens, ObEgoMotion *step)
{
  ObEgoProblem problem = ob_ego_problem_new (*lens);

  problem.prior = *step;
  problem.anywhere = self->step_matches;
  problem.n_anywhere = self->count;
  problem.rotation_spread = OB_ROTATION_SPREAD;
  problem.heading_spread = ob_radians (STEP_HEADING_SPREAD);
  ob_ego_refine (&problem, step, 4 * TOLERANCE, 1);
  ob_ego_refine (&problem, step, TOLERANCE, 1);
}

ObEgoMotion
ob_turn_hold_heading (const ObTurn *self, const ObLens *lens, ObVec3 heading)
{
  ObEgoMotion step = self->ego;

  ob_ego_set_tangent (&step, heading);
  fit_step (self, lens, &step);
  ob_ego_set_tangent (&step, heading);
  return step;
}

static void
measure_travel (ObTurn *self, const ObParallax *parallaxes, const ObLens *lens, double interval)
{
  float lengths[OB_TURN_MATCHES], nearnesses[OB_TURN_MATCHES];
  double steady = interval / self->key->age, forwards = 0;
  int streaming = 0;

  for (int i = 0; i < self->count; i++) {
    ObParallax parallax = parallaxes[i];

    lengths[i] = fabsf (parallax.along);
    forwards += ob_clampf (parallax.along, -STREAMING, STREAMING);
    if (lengths[i] > STREAMING)
      nearnesses[streaming++] = lengths[i] / parallax.rate;
  }
  self->parallax =
      ob_known_or (ob_quantile (lengths, self->count, CORNER_SHARE), 0) * steady / lens->fx;
  self->ego.distance = streaming >= MIN_STREAMING
      ? copysign (
            CORNER_DEPTH * ob_quantile (nearnesses, streaming, CORNER_SHARE) * steady, forwards)
      : 0;
}

/* Each still point's parallax is the travel over its depth, so the depths cancel in a ratio. */
double
ob_turn_measure_share (const ObEgoProblem *to_key, const ObEgoMotion *whole,
    const ObMatch *step_matches, const ObEgoMotion *step)
{
  float shares[OB_TURN_MATCHES];
  int count = 0;

  for (int i = 0; i < to_key->n_anywhere; i++) {
    ObParallax all = ob_ego_measure (to_key, whole, &to_key->anywhere[i]), part;
    /* A point that we drive towards was farther away before, which shortens its trail. */
    double growth = whole->heading.z * all.along / all.rate, share;

    if (fabsf (all.along) < STREAMING || !is_on_line (all) || fabs (growth) > MAX_GROWTH)
      continue;
    part = ob_ego_measure (to_key, step, &step_matches[i]);
    share = part.along / all.along;
    shares[count++] = (float) (share * (1 - growth) / (1 - growth * CLAMP (share, -2, 2)));
  }
  return count >= MIN_STREAMING ? ob_quantile (shares, count, 0.5) : NAN;
}

/* A still point's parallax over its angle from the horizon is the travel over its height above or
 * below the camera. */
static double
weigh_sides (const ObTurn *self, const ObParallax *parallaxes, const ObLens *lens)
{
  ObVec3 up = ob_vec3_flatten (self->to_key.up, ob_ego_tangent (&self->to_key));
  float closeness[2][OB_TURN_MATCHES];
  int counts[2] = { 0 };

  for (int i = 0; i < self->count; i++) {
    ObParallax parallax = parallaxes[i];
    ObPoint at = self->key_matches[i].now;
    double rise = ob_vec3_dot (up, ob_lens_ray (lens, at.x, at.y));

    if (fabs (rise) > MIN_RISE && parallax.along * (float) self->direction > STREAMING)
      closeness[rise > 0][counts[rise > 0]++] =
          (float) fabs (parallax.along / parallax.rate / rise);
  }
  if (MIN (counts[0], counts[1]) < MIN_BAND_TRACKS)
    return NAN;
  return log ((double) ob_quantile (closeness[1], counts[1], FAR_SHARE) /
      ob_quantile (closeness[0], counts[0], FAR_SHARE));
}

/* A fit finds no heading that is far from the expected one, so a wrong one would confirm itself. If
 * the alternative lies out of reach it gets a search of its own, and becomes the problem's if it
 * wins by more than chance. Returns the share of the tracks that agree. */
static double
search (ObTurn *self, ObEgoProblem *problem, ObVec3 alternative)
{
  double agreement = ob_ego_search (problem, &self->to_key), other_agreement;
  ObEgoProblem other = *problem;
  ObEgoMotion ego;

  if (ob_vec3_dot (alternative, problem->prior.heading) > cos (problem->heading_spread))
    return agreement;
  ob_ego_set_tangent (&other.prior, alternative);
  ego = other.prior;
  other_agreement = ob_ego_search (&other, &ego);
  if (other_agreement <= agreement + 1 / sqrt (self->count))
    return agreement;
  *problem = other;
  self->to_key = ego;
  return other_agreement;
}

void
ob_turn_measure (ObTurn *self, const ObKeyframes *keyframes, const ObTracks *tracks,
    const ObEgoMotion *expected, ObVec3 alternative, const ObLens *lens, double bend,
    gboolean has_stood)
{
  ObEgoErrors errors;
  ObEgoProblem problem = ob_ego_problem_new (*lens);
  ObParallax parallaxes[OB_TURN_MATCHES] = { { 0 } }; /* of key_matches */
  double interval = keyframes->at[0].age, agreement, noise;

  self->key = ob_keyframes_find_by_parallax (
      keyframes, tracks, KEY_PARALLAX / lens->fx - self->parallax, KEY_AGE);
  self->count =
      ob_keyframe_match (self->key, tracks, OB_TURN_MATCHES, self->key_matches, self->step_matches);
  ob_matches_straighten (self->key_matches, self->count, lens, bend);
  ob_matches_straighten (self->step_matches, self->count, lens, bend);
  problem.anywhere = self->key_matches;
  problem.n_anywhere = self->count;
  problem.prior = self->to_key = ob_keyframe_extend (self->key, expected, interval);
  problem.rotation_spread = OB_ROTATION_SPREAD;
  problem.heading_spread = ob_radians (HEADING_SPREAD);

  agreement = search (self, &problem, alternative);
  for (int i = 0; i < self->count; i++)
    parallaxes[i] = ob_ego_measure (&problem, &self->to_key, &self->key_matches[i]);
  noise = measure_noise (parallaxes, self->count);
  self->still_share = fit_standing (self, problem, interval, CLAMP (2 * noise, STILL, STREAMING));
  self->direction = find_direction (&problem, parallaxes);
  if (self->still_share >= (has_stood ? STILL_STANDING_SHARE : STANDING_SHARE) &&
      self->direction <= 0)
    self->verdict = OB_TRACKS_STAND;
  else
    self->verdict = agreement >= MIN_AGREEMENT ? OB_TRACKS_STREAM : OB_TRACKS_DISAGREE;
  errors = ob_ego_errors (&problem, &self->to_key);
  self->rotation_error = errors.rotation;
  self->heading_error = errors.heading;
  keep_still_points (self, parallaxes);
  self->ego = ob_keyframe_shorten (self->key, &self->to_key, interval);
  if (self->key->age > interval)
    fit_step (self, lens, &self->ego);
  measure_travel (self, parallaxes, lens, interval);
  problem.n_anywhere = self->count;
  self->pace =
      ob_known_or (ob_turn_measure_share (&problem, &self->to_key, self->step_matches, &self->ego) *
              self->key->age / interval,
          1);
  self->top_heaviness = weigh_sides (self, parallaxes, lens);
}
