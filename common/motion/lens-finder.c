/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "motion/lens-finder.h"

#define FIT_INTERVAL 0.2 /* seconds */
#define MAX_MATCHES 300
#define MIN_MATCHES 50

/* Degrees since the keyframe. Less is wobble, which a rolling shutter turns into a false lens. */
#define MIN_TURN 3

/* A fit's errors are this many times what independent tracks would give. */
#define DRIFT 1.5

/* In m/s, and the seconds in which the lens gives way to a higher one. */
#define TOP_SPEED 45
#define WIDENING_SECONDS 0.3
#define MAX_WIDENING 0.7

enum {
  ZOOM,
  BEND
};

static const struct {
  double spread;    /* of real lenses about the assumed one */
  double noise;     /* of the best fit: traffic and a rolling shutter see to that */
  double max_error; /* of a fit that is used */
  double least, most;
} TERMS[] = {
  [ZOOM] = { 0.25, 0.25, 0.3, -1, 0.7 },
  [BEND] = { 0.1, 0.15, 0.15, -0.03, 1 },
};

/* An estimate counts as far as it stands clear of its own error, so a lens that is as assumed is
 * left alone. */
static double
estimate (const ObLensFinder *self, int term)
{
  double weight = self->weights[term] + 1 / ob_square (TERMS[term].spread),
         mean = self->sums[term] / weight;

  return CLAMP (
      mean * ob_ramp (fabs (mean) * sqrt (weight), 1, 2), TERMS[term].least, TERMS[term].most);
}

double
ob_lens_finder_get_zoom (const ObLensFinder *self)
{
  double log_zoom = estimate (self, ZOOM);

  return exp (self->least_widening > 0 ? MIN (log_zoom, -self->least_widening) : log_zoom);
}

double
ob_lens_finder_get_bend (const ObLensFinder *self)
{
  return estimate (self, BEND) * ob_square (ob_lens_finder_get_zoom (self));
}

/* A change far beyond what the linearised fit can tell counts as a large one, and no more. */
static void
add_fit (ObLensFinder *self, int term, double value, double change, double error)
{
  double weight = 1 / (ob_square (DRIFT * error) + ob_square (TERMS[term].noise)),
         most = 2 * TERMS[term].noise;

  if (error > TERMS[term].max_error)
    return;
  self->sums[term] += weight * (value + CLAMP (change, -most, most));
  self->weights[term] += weight;
}

void
ob_lens_finder_observe (ObLensFinder *self, const ObKeyframes *keyframes, const ObTracks *tracks,
    const ObEgoMotion *step, const ObLens *lens)
{
  const ObKeyframe *key = &keyframes->at[keyframes->count - 1];
  double interval = keyframes->at[0].age, zoom = ob_lens_finder_get_zoom (self),
         bend = ob_lens_finder_get_bend (self), changes[2], errors[2];
  ObEgoProblem problem = ob_ego_problem_new (*lens);
  ObMatch matches[MAX_MATCHES];
  ObEgoMotion ego;

  if ((self->since_fit += interval) < FIT_INTERVAL)
    return;
  self->since_fit = 0;
  problem.anywhere = matches;
  problem.n_anywhere = ob_keyframe_match (key, tracks, MAX_MATCHES, matches, NULL);
  if (problem.n_anywhere < MIN_MATCHES)
    return;
  ob_matches_straighten (matches, problem.n_anywhere, lens, bend);
  problem.prior = ego = ob_keyframe_extend (key, step, interval);
  ob_ego_refine (&problem, &ego, 4, 1);
  ob_ego_refine (&problem, &ego, 2, 2);
  if (!ob_ego_fit_lens (&problem, &ego, (const double[]){ 1, 1 }, changes, errors))
    return;
  if (fabs (ob_vec3_dot (ob_mat3_to_rotation_vector (&ego.rotation), ego.up)) >
      ob_radians (MIN_TURN))
    add_fit (self, ZOOM, log (zoom), changes[ZOOM], errors[ZOOM]);
  add_fit (self, BEND, bend / (zoom * zoom), changes[BEND] / (zoom * zoom),
      errors[BEND] / (zoom * zoom));
}

void
ob_lens_finder_observe_speed (ObLensFinder *self, double speed, double interval)
{
  double excess = log (fabs (speed) / TOP_SPEED);

  if (excess > 0)
    self->least_widening =
        MIN (-log (ob_lens_finder_get_zoom (self)) - excess * expm1 (-interval / WIDENING_SECONDS),
            MAX_WIDENING);
}
