/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tracking/ego-fit.h"

/* In pixels: the noise of a good match, and how far off one still agrees. */
#define NOISE 0.35
#define AGREEMENT 0.6

/* Real ground is uneven by this share of the camera's height, and its parallax with it. */
#define UNEVENNESS 0.025

#define TRIALS 24
#define SCORED_MATCHES 160
#define MAX_QUANTILE_MATCHES 512

enum {
  TURN,
  HEADING = 3,
  DISTANCE = 5,
  TILT = 6,
  N_UNKNOWNS = 8
};

/* An estimate, with the two directions in which each of its unit vectors can move. */
typedef struct {
  const ObEgoProblem *problem;
  const ObEgoMotion *ego;
  ObVec3 heading_axes[2], up_axes[2];
  double focal;
  ObLeastSquares system;
} Linearised;

static void
find_axes (ObVec3 unit, ObVec3 axes[2])
{
  axes[0] = ob_vec3_unit (
      ob_vec3_cross (unit, fabs (unit.x) < 0.7 ? (ObVec3){ 1, 0, 0 } : (ObVec3){ 0, 0, 1 }));
  axes[1] = ob_vec3_cross (unit, axes[0]);
}

static inline ObVec3
ray_of (const ObEgoProblem *problem, ObPoint point)
{
  return ob_lens_ray (&problem->lens, point.x, point.y);
}

static inline double
tukey (double error, double tolerance)
{
  double left = 1 - ob_square (error / tolerance);

  return left > 0 ? left * left : 0;
}

/* The distance of a match from its epipolar line, as an angle. `foot` is the nearest point on it.
 */
static inline double
epipolar_error (const ObEgoProblem *problem, const ObEgoMotion *ego, const ObMatch *match,
    ObVec3 *turned, ObVec3 *foot)
{
  ObVec3 before = ray_of (problem, match->before), line;
  double scale, error;

  *turned = ob_mat3_apply (&ego->rotation, ray_of (problem, match->now));
  line = ob_vec3_cross (ego->heading, *turned);
  /* Beside the epipole the line's direction means little. */
  scale = 1 / sqrt (line.x * line.x + line.y * line.y + 1e-4);
  error = ob_vec3_dot (before, line) * scale;
  *foot = ob_vec3_scale (
      (ObVec3){ before.x - error * line.x * scale, before.y - error * line.y * scale, 1 }, scale);
  return error;
}

static void
add_epipolar (Linearised *self, const ObMatch *match, double tolerance)
{
  ObVec3 turned, foot, by_turn, by_heading;
  double error = epipolar_error (self->problem, self->ego, match, &turned, &foot),
         weight = tukey (error * self->focal, tolerance);

  if (weight == 0)
    return;
  by_turn = ob_vec3_cross (turned, ob_vec3_cross (foot, self->ego->heading));
  by_heading = ob_vec3_cross (turned, foot);
  ob_least_squares_add (&self->system,
      (double[N_UNKNOWNS]){ by_turn.x, by_turn.y, by_turn.z,
          ob_vec3_dot (by_heading, self->heading_axes[0]),
          ob_vec3_dot (by_heading, self->heading_axes[1]) },
      -error, weight * ob_square (self->focal / NOISE));
}

/* A match against the place that a point at `nearness` would have come from. */
typedef struct {
  ObVec3 ray, turned, moved; /* `moved` has a depth of 1 */
  double depth, nearness;
  double error_x, error_y, parallax_x, parallax_y; /* pixels */
} Transfer;

static inline Transfer
transfer (const ObEgoProblem *problem, const ObEgoMotion *ego, const ObMatch *match,
    gboolean is_on_ground)
{
  Transfer t = { .ray = ray_of (problem, match->now) };
  ObVec3 before = ray_of (problem, match->before), point;

  t.nearness = is_on_ground ? -ob_vec3_dot (ego->up, t.ray) : 0;
  t.turned = ob_mat3_apply (&ego->rotation, t.ray);
  point = ob_vec3_add (t.turned, ob_vec3_scale (ego->heading, ego->distance * t.nearness));
  t.depth = MAX (point.z, 0.05);
  t.moved = ob_vec3_scale (point, 1 / t.depth);
  t.error_x = (before.x - t.moved.x) * problem->lens.fx;
  t.error_y = (before.y - t.moved.y) * problem->lens.fx;
  t.parallax_x = (t.moved.x - t.turned.x / t.turned.z) * problem->lens.fx;
  t.parallax_y = (t.moved.y - t.turned.y / t.turned.z) * problem->lens.fx;
  return t;
}

static inline double
weighted_square (ObTensor weight, double x, double y)
{
  return weight.xx * x * x + 2 * weight.xy * x * y + weight.yy * y * y;
}

/* In units of the tolerance at that point. */
static inline double
transfer_misfit (const Transfer *t, ObTensor weight, double tolerance)
{
  double allowed =
      tolerance + 2 * UNEVENNESS * sqrt (ob_square (t->parallax_x) + ob_square (t->parallax_y));

  return sqrt (MAX (weighted_square (weight, t->error_x, t->error_y), 0) /
             MAX (weight.xx + weight.yy, 1e-6) * 2) /
      allowed;
}

static void
add_transfer (
    Linearised *self, const ObMatch *match, ObTensor w, gboolean is_on_ground, double tolerance)
{
  const ObEgoMotion *ego = self->ego;
  Transfer t = transfer (self->problem, ego, match, is_on_ground);
  double weight = tukey (transfer_misfit (&t, w, tolerance), 1) /
      (ob_square (NOISE) +
          ob_square (UNEVENNESS) * (ob_square (t.parallax_x) + ob_square (t.parallax_y)));
  double a = sqrt (w.xx + 1e-6), b = w.xy / a;
  /* The rows of the weight's Cholesky factor. */
  const double rows[2][2] = { { a, b }, { 0, sqrt (MAX (w.yy - b * b, 0)) } };

  for (int i = 0; i < 2 && weight > 0; i++) {
    ObVec3 g = ob_vec3_scale (
        (ObVec3){ rows[i][0], rows[i][1], -rows[i][0] * t.moved.x - rows[i][1] * t.moved.y },
        self->focal / t.depth);
    ObVec3 by_turn = ob_vec3_cross (t.turned, g);
    double along = ob_vec3_dot (g, ego->heading), travel = ego->distance * t.nearness,
           by_tilt = -ego->distance * along * is_on_ground;

    ob_least_squares_add (&self->system,
        (double[N_UNKNOWNS]){ by_turn.x, by_turn.y, by_turn.z,
            travel * ob_vec3_dot (g, self->heading_axes[0]),
            travel * ob_vec3_dot (g, self->heading_axes[1]), along * t.nearness,
            by_tilt * ob_vec3_dot (t.ray, self->up_axes[0]),
            by_tilt * ob_vec3_dot (t.ray, self->up_axes[1]) },
        rows[i][0] * t.error_x + rows[i][1] * t.error_y, weight);
  }
}

static void
add_priors (Linearised *self)
{
  const ObEgoProblem *problem = self->problem;
  const ObEgoMotion *ego = self->ego, *prior = &problem->prior;
  ObMat3 difference = ob_mat3_multiply (prior->rotation, ob_mat3_transpose (ego->rotation));
  ObVec3 turn = ob_mat3_to_rotation_vector (&difference);
  ObVec3 earlier_up = ob_mat3_apply (&ego->rotation, ego->up), tangent = ob_ego_tangent (ego);
  double level[N_UNKNOWNS] = { 0 }, slope[N_UNKNOWNS] = { 0 };

  for (int i = 0; i < 3; i++)
    ob_least_squares_add_prior (&self->system, TURN + i,
        i == 0       ? turn.x
            : i == 1 ? turn.y
                     : turn.z,
        1 / ob_square (problem->rotation_spread));
  for (int i = 0; i < 2; i++) {
    ob_least_squares_add_prior (&self->system, HEADING + i,
        ob_vec3_dot (prior->heading, self->heading_axes[i]),
        1 / ob_square (problem->heading_spread));
    ob_least_squares_add_prior (&self->system, TILT + i, ob_vec3_dot (prior->up, self->up_axes[i]),
        1 / ob_square (problem->up_spread));
    level[HEADING + i] = ob_vec3_dot (earlier_up, self->heading_axes[i]);
    slope[TILT + i] = level[TILT + i] = ob_vec3_dot (tangent, self->up_axes[i]);
  }
  ob_least_squares_add_prior (&self->system, DISTANCE, prior->distance - ego->distance,
      1 / ob_square (problem->distance_spread));
  ob_least_squares_add (&self->system, slope,
      ob_vec3_dot (ob_vec3_sub (prior->up, ego->up), tangent),
      1 / ob_square (problem->slope_spread));
  ob_least_squares_add (
      &self->system, level, -ob_vec3_dot (ego->up, tangent), 1 / ob_square (problem->climb_spread));
}

static ObVec3
nudge (ObVec3 unit, const ObVec3 axes[2], const double *by)
{
  return ob_vec3_unit (ob_vec3_add (
      unit, ob_vec3_add (ob_vec3_scale (axes[0], by[0]), ob_vec3_scale (axes[1], by[1]))));
}

static void
linearise (Linearised *self, const ObEgoProblem *problem, const ObEgoMotion *ego, double tolerance)
{
  *self = (Linearised){
    .problem = problem, .ego = ego, .focal = problem->lens.fx, .system.n = N_UNKNOWNS
  };
  find_axes (ego->heading, self->heading_axes);
  find_axes (ego->up, self->up_axes);
  for (int i = 0; i < problem->n_anywhere; i++) {
    if (problem->is_standing)
      add_transfer (self, &problem->anywhere[i], (ObTensor){ 1, 0, 1 }, FALSE, tolerance);
    else
      add_epipolar (self, &problem->anywhere[i], tolerance);
  }
  for (int i = 0; i < problem->n_ground; i++)
    add_transfer (self, &problem->ground[i], problem->ground[i].weight, TRUE, tolerance);
  add_priors (self);
}

ObEgoErrors
ob_ego_errors (const ObEgoProblem *problem, const ObEgoMotion *ego)
{
  Linearised self;

  linearise (&self, problem, ego, 1.5 * AGREEMENT);
  return (ObEgoErrors){ sqrt (MAX (ob_least_squares_variance (&self.system, 0),
                            ob_least_squares_variance (&self.system, 1))),
    sqrt (ob_least_squares_variance (&self.system, HEADING) +
        ob_least_squares_variance (&self.system, HEADING + 1)),
    sqrt (ob_least_squares_variance (&self.system, DISTANCE)) };
}

void
ob_ego_refine (const ObEgoProblem *problem, ObEgoMotion *ego, double tolerance, int rounds)
{
  for (int round = 0; round < rounds; round++) {
    Linearised self;
    double change[N_UNKNOWNS];

    linearise (&self, problem, ego, tolerance);
    if (!ob_least_squares_solve (&self.system, change))
      return;
    ego->rotation = ob_mat3_multiply (
        ob_mat3_rotation ((ObVec3){ change[0], change[1], change[2] }), ego->rotation);
    ego->heading = nudge (ego->heading, self.heading_axes, change + HEADING);
    ego->distance += change[DISTANCE];
    ego->up = nudge (ego->up, self.up_axes, change + TILT);
  }
}

static double
agreement (const ObEgoProblem *problem, const ObEgoMotion *ego)
{
  int stride = ob_div_up (problem->n_anywhere, SCORED_MATCHES), count = 0;
  double sum = 0;

  for (int i = 0; i < problem->n_anywhere; i += stride, count++) {
    const ObMatch *match = &problem->anywhere[i];
    ObVec3 turned, foot;

    if (problem->is_standing) {
      Transfer t = transfer (problem, ego, match, FALSE);

      sum += tukey (sqrt (ob_square (t.error_x) + ob_square (t.error_y)), AGREEMENT);
    } else {
      sum += tukey (
          epipolar_error (problem, ego, match, &turned, &foot) * problem->lens.fx, AGREEMENT);
    }
  }
  return sum / MAX (count, 1);
}

/* RANSAC, with the expected motion as the one to beat. Other traffic agrees with neither. */
double
ob_ego_search (const ObEgoProblem *problem, ObEgoMotion *ego)
{
  ObEgoProblem all = *problem, few;
  ObMatch drawn[7];
  guint32 seed = 0;
  double most;

  if (problem->n_anywhere < 2 * (int) G_N_ELEMENTS (drawn))
    return 0;
  all.n_ground = 0;
  all.climb_spread = 1;
  few = all;
  few.anywhere = drawn;
  few.n_anywhere = problem->is_standing ? 2 : G_N_ELEMENTS (drawn);
  most = agreement (&all, ego);
  for (int trial = 0; trial < (most < 0.4 ? 3 : 1) * TRIALS; trial++) {
    ObEgoMotion guess = problem->prior;
    double score;

    for (int i = 0; i < few.n_anywhere; i++)
      drawn[i] = problem->anywhere[ob_random_below (&seed, problem->n_anywhere)];
    ob_ego_refine (&few, &guess, 1e4, problem->is_standing ? 1 : 3);
    if ((score = agreement (&all, &guess)) > most) {
      most = score;
      *ego = guess;
    }
  }
  ob_ego_refine (&all, ego, 2.5 * AGREEMENT, 1);
  ob_ego_refine (&all, ego, 1.5 * AGREEMENT, 1);
  return agreement (&all, ego);
}

ObParallax
ob_ego_measure (const ObEgoProblem *problem, const ObEgoMotion *ego, const ObMatch *match)
{
  Transfer t = transfer (problem, ego, match, FALSE);
  double x = ego->heading.x - t.moved.x * ego->heading.z,
         y = ego->heading.y - t.moved.y * ego->heading.z, length = sqrt (x * x + y * y + 1e-9);

  return (ObParallax){ (float) ((t.error_x * x + t.error_y * y) / length),
    (float) ((t.error_y * x - t.error_x * y) / length), (float) (length * problem->lens.fx) };
}

double
ob_ego_parallax (const ObEgoProblem *problem, const ObEgoMotion *ego, double share)
{
  float lengths[MAX_QUANTILE_MATCHES];
  int stride = ob_div_up (MAX (problem->n_anywhere, 1), MAX_QUANTILE_MATCHES), count = 0;
  double forwards = 0;

  for (int i = 0; i < problem->n_anywhere; i += stride) {
    ObParallax parallax = ob_ego_measure (problem, ego, &problem->anywhere[i]);

    lengths[count++] = sqrtf (parallax.along * parallax.along + parallax.across * parallax.across);
    forwards += copysignf (MIN (lengths[count - 1], 1), parallax.along);
  }
  return count ? copysign (ob_quantile (lengths, count, share), forwards) : 0;
}

/* An edge that runs along the motion fits any distance, so only firmness across it counts. */
double
ob_ego_ground_support (const ObEgoProblem *problem, const ObEgoMotion *ego)
{
  double sum = 0;

  for (const ObMatch *match = problem->ground; match < problem->ground + problem->n_ground;
       match++) {
    Transfer t = transfer (problem, ego, match, TRUE);
    double x = ego->heading.x - t.moved.x * ego->heading.z,
           y = ego->heading.y - t.moved.y * ego->heading.z;

    sum += tukey (transfer_misfit (&t, match->weight, AGREEMENT), 1) *
        weighted_square (match->weight, x, y) / (x * x + y * y + 1e-9);
  }
  return sum;
}

static ObPoint
straighten (ObPoint point, const ObLens *lens, double bend)
{
  ObVec3 ray = ob_lens_ray (lens, point.x, point.y);
  double growth = bend * (ray.x * ray.x + ray.y * ray.y);

  return (ObPoint){ (float) (point.x + growth * (point.x - lens->cx)),
    (float) (point.y + growth * (point.y - lens->cy)) };
}

void
ob_matches_straighten (ObMatch *matches, int count, const ObLens *lens, double bend)
{
  for (ObMatch *match = matches; match < matches + count && bend != 0; match++) {
    match->now = straighten (match->now, lens, bend);
    match->before = straighten (match->before, lens, bend);
  }
}

/* F (F + I)^-1 for an inverse covariance F, less what one straight edge leaks across itself. */
ObTensor
ob_match_weight (ObTensor f)
{
  float leak = MIN (MAX (ob_tensor_weakest (f), 0), 0.02F * (f.xx + f.yy)), scale;

  f.xx -= leak;
  f.yy -= leak;
  scale = 1 / ((f.xx + 1) * (f.yy + 1) - f.xy * f.xy);
  return (ObTensor){ 1 - (f.yy + 1) * scale, f.xy * scale, 1 - (f.xx + 1) * scale };
}

ObEgoProblem
ob_ego_problem_new (ObLens lens)
{
  return (ObEgoProblem){
    .lens = lens,
    .prior = { ob_mat3_rotation ((ObVec3){ 0, 0, 0 }), { 0, 0, 1 }, 0, { 0, -1, 0 } },
    .rotation_spread = 0.3,
    .heading_spread = 0.3,
    .distance_spread = 10,
    .up_spread = 0.3,
    .slope_spread = 1,
    .climb_spread = 1,
  };
}
