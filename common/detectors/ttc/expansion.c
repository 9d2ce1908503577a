/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detectors/ttc/expansion.h"

#include "detectors/ttc/equations.h"

/* Pixels: the least noise that a fit believes in. */
#define LEAST_NOISE 0.04

/* As shares of the rate: how far the growth across and that down the picture differ on a thing that
 * faces us, and how far a slant can stretch or shear it. */
#define ANISOTROPY 0.07
#define SLANT 1.0

/* A match has a quarter of its say at this many times the median residual. */
#define OUTLYING 3.0

#define MIN_MATCHES 5
#define ROUNDS 3

/* The displacement is a shift, and a matrix times the earlier place from the middle. */
enum {
  SHIFT_X,
  SHIFT_Y,
  GROWTH_X,
  GROWTH_Y,
  SHEAR_X,
  SHEAR_Y,
  N_UNKNOWNS
};

ObHomography
ob_expansion_to_map (const ObExpansion *self, double seconds)
{
  ObPoint origin = ob_expansion_look_back (self, (ObPoint){ 0, 0 }, seconds);
  float scale = ob_expansion_get_scale (self, seconds);

  return (ObHomography){ { scale, 0, origin.x, 0, scale, origin.y, 0, 0, 1 } };
}

ObExpansion
ob_expansion_move_centre (const ObExpansion *self, ObPoint centre)
{
  ObExpansion moved = *self;

  moved.centre = centre;
  moved.velocity.x += (float) self->rate * (centre.x - self->centre.x);
  moved.velocity.y += (float) self->rate * (centre.y - self->centre.y);
  return moved;
}

/* A point has come from `before` by `shift`, and what is around it has grown by a share. */
static ObExpansion
from_growth (ObPoint before, ObPoint shift, double growth, double error, double seconds)
{
  float pace = (float) ((1 + growth) / seconds);
  double rate = growth > 0 ? 1 / ob_time_to_collision (1, 1 + growth, seconds) : growth / seconds;

  return (ObExpansion){ { before.x + shift.x, before.y + shift.y },
    { shift.x * pace, shift.y * pace }, rate, error / seconds };
}

void
ob_corner_sums_add (ObCornerSums *self, const ObMatch *corner)
{
  double x = corner->before.x, y = corner->before.y, dx = corner->now.x - x, dy = corner->now.y - y;

  *self = (ObCornerSums){ self->count + 1, self->x + x, self->y + y, self->dx + dx, self->dy + dy,
    self->squares + x * x + y * y, self->products + x * dx + y * dy,
    self->moves + dx * dx + dy * dy };
}

ObExpansion
ob_corner_sums_fit (const ObCornerSums *self, double seconds)
{
  double each = 1 / self->count, x = self->x * each, y = self->y * each, dx = self->dx * each,
         dy = self->dy * each;
  double squares = MAX (self->squares - x * self->x - y * self->y, 1e-3),
         products = self->products - x * self->dx - y * self->dy, growth = products / squares;
  double left = self->moves - dx * self->dx - dy * self->dy - growth * products;

  return from_growth ((ObPoint){ (float) x, (float) y }, (ObPoint){ (float) dx, (float) dy },
      growth, sqrt (MAX (left / (2 * self->count - 3), ob_square (LEAST_NOISE)) / squares),
      seconds);
}

/* Squared, and weighted. */
static float
find_residual (const double *x, ObPoint middle, const ObMatch *match)
{
  double u = match->before.x - middle.x, v = match->before.y - middle.y;
  double dx = match->now.x - match->before.x - x[SHIFT_X] - x[GROWTH_X] * u - x[SHEAR_X] * v,
         dy = match->now.y - match->before.y - x[SHIFT_Y] - x[GROWTH_Y] * v - x[SHEAR_Y] * u;

  return (float) ob_tensor_weigh (match->weight, dx, dy);
}

/* The weight's Cholesky factors make them independent. */
void
ob_match_add_equations (ObLeastSquares *problem, const ObMatch *match, const double *across,
    const double *down, double say)
{
  double dx = match->now.x - match->before.x, dy = match->now.y - match->before.y;
  double first = MAX (match->weight.xx, 1e-6), mix = match->weight.xy / first,
         mixed[OB_MAX_UNKNOWNS];

  for (int i = 0; i < OB_MAX_UNKNOWNS; i++)
    mixed[i] = across[i] + mix * down[i];
  ob_least_squares_add (problem, mixed, dx + mix * dy, say * first);
  ob_least_squares_add (
      problem, down, dy, say * MAX (match->weight.yy - mix * match->weight.xy, 0));
}

/* One round of reweighted least squares from `x`. */
static void
pose_problem (
    ObLeastSquares *problem, const double *x, ObPoint middle, const ObMatch *matches, int count)
{
  float residuals[OB_MAX_EXPANSION_MATCHES], sorted[OB_MAX_EXPANSION_MATCHES];
  double variance;
  double slack = SLANT * MIN (fabs (x[GROWTH_X]), fabs (x[GROWTH_Y])) + LEAST_NOISE / 4;

  for (int i = 0; i < count; i++)
    sorted[i] = residuals[i] = find_residual (x, middle, &matches[i]);
  variance = MAX (ob_quantile (sorted, count, 0.5), ob_square (LEAST_NOISE));
  *problem = (ObLeastSquares){ .n = N_UNKNOWNS };
  for (int i = 0; i < count; i++) {
    double weight = 1 / ob_square (1 + residuals[i] / (ob_square (OUTLYING) * variance));
    double u = matches[i].before.x - middle.x, v = matches[i].before.y - middle.y;

    ob_match_add_equations (problem, &matches[i], (double[OB_MAX_UNKNOWNS]){ 1, 0, u, 0, v, 0 },
        (double[OB_MAX_UNKNOWNS]){ 0, 1, 0, v, 0, u }, weight / variance);
  }
  ob_least_squares_add (
      problem, (double[OB_MAX_UNKNOWNS]){ [GROWTH_X] = 1, [GROWTH_Y] = -1 }, 0, pow (slack, -2));
  ob_least_squares_add_prior (problem, SHEAR_X, 0, pow (slack, -2));
  ob_least_squares_add_prior (problem, SHEAR_Y, 0, pow (slack, -2));
}

/* A slant adds to the growth one way and never takes from it, so the greater of the two is in doubt
 * by as much as they clearly differ. */
static double
weigh_growths (const double growth[2], const double variance[2], double *error)
{
  int less = growth[1] < growth[0];
  double usual = ob_square (ANISOTROPY * growth[less]),
         excess = ob_square (growth[1] - growth[0]) - variance[0] - variance[1] - 2 * usual;
  double of_less = variance[less] + usual, of_more = variance[!less] + usual + MAX (excess, 0),
         share = of_less / (of_less + of_more);

  *error = sqrt (ob_square (1 - share) * variance[less] + ob_square (share) * variance[!less]);
  return growth[less] + share * (growth[!less] - growth[less]);
}

gboolean
ob_expansion_refine (ObExpansion *self, const ObMatch *matches, int count, double seconds)
{
  ObPoint middle = ob_expansion_look_back (self, self->centre, seconds), centre = self->centre;
  double x[N_UNKNOWNS] = { centre.x - middle.x, centre.y - middle.y, self->rate * seconds,
    self->rate * seconds };
  double variances[2], growth, error;
  ObLeastSquares problem;

  if (count < MIN_MATCHES)
    return FALSE;
  for (int round = 0; round < ROUNDS; round++) {
    pose_problem (&problem, x, middle, matches, count);
    if (!ob_least_squares_solve (&problem, x))
      return FALSE;
  }
  for (int i = 0; i < 2; i++)
    variances[i] = ob_least_squares_variance (&problem, GROWTH_X + i);
  growth = weigh_growths (x + GROWTH_X, variances, &error);
  *self = from_growth (
      middle, (ObPoint){ (float) x[SHIFT_X], (float) x[SHIFT_Y] }, growth, error, seconds);
  *self = ob_expansion_move_centre (self, centre);
  return TRUE;
}

ObExpansion
ob_expansion_combine (const ObExpansion *a, const ObExpansion *b)
{
  double share = 1 / (1 + ob_square (b->rate_error / a->rate_error));

  return (ObExpansion){ a->centre,
    { a->velocity.x + (float) share * (b->velocity.x - a->velocity.x),
        a->velocity.y + (float) share * (b->velocity.y - a->velocity.y) },
    a->rate + share * (b->rate - a->rate), b->rate_error * sqrt (share) };
}
