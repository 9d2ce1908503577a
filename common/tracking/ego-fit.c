/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tracking/ego-fit.h"

#include "tracking/ego-kernels.h"

/* In pixels: how far off a match still agrees. */
#define AGREEMENT 0.6F

/* There are more trials, or fewer, if these shares of the matches agree. */
#define TRIALS 24
#define FEW_AGREE 0.4
#define MOST_AGREE 0.75

#define MAX_QUANTILE_MATCHES 512

/* The share of a straight edge's firmness that the pixel grid leaks into its own direction. */
#define EDGE_LEAK 0.02F

/* An estimate, with the two directions in which each of its unit vectors can move. */
typedef struct {
  const ObEgoProblem *problem;
  const ObEgoMotion *ego;
  ObVec3 heading_axes[2], up_axes[2];
  ObLeastSquares system;
} Linearised;

static void
find_axes (ObVec3 unit, ObVec3 axes[2])
{
  axes[0] = ob_vec3_unit (
      ob_vec3_cross (unit, fabs (unit.x) < 0.7 ? (ObVec3){ 1, 0, 0 } : (ObVec3){ 0, 0, 1 }));
  axes[1] = ob_vec3_cross (unit, axes[0]);
}

static inline ObFloat3
to_floats (ObVec3 v)
{
  return (ObFloat3){ (float) v.x, (float) v.y, (float) v.z };
}

/* Without its axes. */
static inline ObEgoModel
to_model (const ObEgoProblem *problem, const ObEgoMotion *ego)
{
  return (ObEgoModel){ { to_floats (ob_mat3_row (&ego->rotation, 0)),
                           to_floats (ob_mat3_row (&ego->rotation, 1)),
                           to_floats (ob_mat3_row (&ego->rotation, 2)) },
    to_floats (ego->heading), to_floats (ego->up), .distance = (float) ego->distance,
    .focal = (float) problem->lens.fx };
}

static inline ObFloat3
ray_of (const ObEgoProblem *problem, ObPoint point)
{
  return to_floats (ob_lens_ray (&problem->lens, point.x, point.y));
}

/* Takes every `stride`th of `count` matches, as far as there is room. Returns the filled-up count.
 */
static int
load_rays (const ObLens *lens, const ObMatch *matches, int count, int stride, gboolean is_weighted,
    ObRays *rays)
{
  int real = MIN (ob_div_up (count, stride), OB_EGO_BATCH), all = ob_round_up (real, OB_EGO_LANES);
  float cx = (float) lens->cx, cy = (float) lens->cy, across = (float) (1 / lens->fx),
        down = (float) (1 / lens->fy);

  for (int i = 0; i < all; i++) {
    const ObMatch *match = &matches[(gssize) MIN (i, real - 1) * stride];
    ObTensor weight = is_weighted ? match->weight : (ObTensor){ 1, 0, 1 };

    rays->now_x[i] = (match->now.x - cx) * across;
    rays->now_y[i] = (match->now.y - cy) * down;
    rays->before_x[i] = (match->before.x - cx) * across;
    rays->before_y[i] = (match->before.y - cy) * down;
    rays->xx[i] = weight.xx;
    rays->xy[i] = weight.xy;
    rays->yy[i] = weight.yy;
    rays->say[i] = i < real ? 1 : 0;
  }
  return all;
}

static void
add_matches (Linearised *self, const ObEgoModel *model, gboolean is_on_ground, float tolerance)
{
  const ObEgoKernels *kernels = ob_ego_kernels (ob_cpu_get ());
  const ObEgoProblem *problem = self->problem;
  const ObMatch *matches = is_on_ground ? problem->ground : problem->anywhere;
  int all = is_on_ground ? problem->n_ground : problem->n_anywhere;
  ObEquations equations[2];
  ObRays rays;

  for (int first = 0; first < all; first += OB_EGO_BATCH) {
    int count = load_rays (&problem->lens, matches + first, all - first, 1, is_on_ground, &rays);

    if (is_on_ground || problem->is_standing) {
      kernels->relate_to_places (model, &rays, count, tolerance, is_on_ground, equations);
      for (int i = 0; i < 2; i++)
        kernels->accumulate (
            &equations[i], count, is_on_ground ? OB_EGO_UNKNOWNS : OB_EGO_HEADING, &self->system);
    } else {
      kernels->relate_to_lines (model, &rays, count, tolerance, equations);
      kernels->accumulate (equations, count, OB_EGO_DISTANCE, &self->system);
    }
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
  double level[OB_EGO_UNKNOWNS] = { 0 }, slope[OB_EGO_UNKNOWNS] = { 0 };

  for (int i = 0; i < 3; i++)
    ob_least_squares_add_prior (&self->system, OB_EGO_TURN + i,
        (const double[]){ turn.x, turn.y, turn.z }[i], 1 / ob_square (problem->rotation_spread));
  for (int i = 0; i < 2; i++) {
    ob_least_squares_add_prior (&self->system, OB_EGO_HEADING + i,
        ob_vec3_dot (prior->heading, self->heading_axes[i]),
        1 / ob_square (problem->heading_spread));
    ob_least_squares_add_prior (&self->system, OB_EGO_TILT + i,
        ob_vec3_dot (prior->up, self->up_axes[i]), 1 / ob_square (problem->up_spread));
    level[OB_EGO_HEADING + i] = ob_vec3_dot (earlier_up, self->heading_axes[i]);
    slope[OB_EGO_TILT + i] = level[OB_EGO_TILT + i] = ob_vec3_dot (tangent, self->up_axes[i]);
  }
  ob_least_squares_add_prior (&self->system, OB_EGO_DISTANCE, prior->distance - ego->distance,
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
  ObEgoModel model = to_model (problem, ego);

  *self = (Linearised){ .problem = problem, .ego = ego, .system.n = OB_EGO_UNKNOWNS };
  find_axes (ego->heading, self->heading_axes);
  find_axes (ego->up, self->up_axes);
  for (int i = 0; i < 2; i++) {
    model.heading_axes[i] = to_floats (self->heading_axes[i]);
    model.up_axes[i] = to_floats (self->up_axes[i]);
  }
  add_matches (self, &model, FALSE, (float) tolerance);
  add_matches (self, &model, TRUE, (float) tolerance);
  add_priors (self);
}

ObEgoErrors
ob_ego_errors (const ObEgoProblem *problem, const ObEgoMotion *ego)
{
  Linearised self;

  linearise (&self, problem, ego, 1.5 * AGREEMENT);
  return (ObEgoErrors){ sqrt (MAX (ob_least_squares_variance (&self.system, 0),
                            ob_least_squares_variance (&self.system, 1))),
    sqrt (ob_least_squares_variance (&self.system, OB_EGO_HEADING) +
        ob_least_squares_variance (&self.system, OB_EGO_HEADING + 1)),
    sqrt (ob_least_squares_variance (&self.system, OB_EGO_DISTANCE)) };
}

void
ob_ego_refine (const ObEgoProblem *problem, ObEgoMotion *ego, double tolerance, int rounds)
{
  for (int round = 0; round < rounds; round++) {
    Linearised self;
    double change[OB_EGO_UNKNOWNS];

    linearise (&self, problem, ego, tolerance);
    if (!ob_least_squares_solve (&self.system, change))
      return;
    ego->rotation = ob_mat3_multiply (
        ob_mat3_rotation ((ObVec3){ change[0], change[1], change[2] }), ego->rotation);
    ego->heading = nudge (ego->heading, self.heading_axes, change + OB_EGO_HEADING);
    ego->distance += change[OB_EGO_DISTANCE];
    ego->up = nudge (ego->up, self.up_axes, change + OB_EGO_TILT);
  }
}

/* The share of `count` matches, loaded as `rays`. */
static double
agreement (const ObEgoProblem *problem, const ObEgoMotion *ego, const ObRays *rays, int count)
{
  ObEgoModel model = to_model (problem, ego);

  return ob_ego_kernels (ob_cpu_get ())
             ->agree (
                 &model, rays, ob_round_up (count, OB_EGO_LANES), AGREEMENT, problem->is_standing) /
      (double) count;
}

/* A draw is spoilt if it holds a match that does not agree. */
static int
count_trials (double agreeing)
{
  if (agreeing > MOST_AGREE)
    return TRIALS / 4;
  return agreeing < FEW_AGREE ? 3 * TRIALS : TRIALS;
}

/* RANSAC, with the expected motion as the one to beat. Other traffic agrees with neither. */
double
ob_ego_search (const ObEgoProblem *problem, ObEgoMotion *ego)
{
  ObEgoProblem all = *problem, few;
  ObMatch drawn[7];
  guint32 seed = 0;
  int stride = ob_div_up (problem->n_anywhere, OB_EGO_BATCH), scored;
  ObRays rays;
  double most;

  if (problem->n_anywhere < 2 * (int) G_N_ELEMENTS (drawn))
    return 0;
  scored = ob_div_up (problem->n_anywhere, stride);
  load_rays (&problem->lens, problem->anywhere, problem->n_anywhere, stride, FALSE, &rays);
  all.n_ground = 0;
  all.climb_spread = 1;
  few = all;
  few.anywhere = drawn;
  few.n_anywhere = problem->is_standing ? 2 : G_N_ELEMENTS (drawn);
  most = agreement (&all, ego, &rays, scored);
  for (int trial = 0; trial < count_trials (most); trial++) {
    ObEgoMotion guess = problem->prior;
    double score;

    for (int i = 0; i < few.n_anywhere; i++)
      drawn[i] = problem->anywhere[ob_random_below (&seed, problem->n_anywhere)];
    ob_ego_refine (&few, &guess, 1e4, problem->is_standing ? 1 : 3);
    if ((score = agreement (&all, &guess, &rays, scored)) > most) {
      most = score;
      *ego = guess;
    }
  }
  ob_ego_refine (&all, ego, 2.5 * AGREEMENT, 1);
  ob_ego_refine (&all, ego, 1.5 * AGREEMENT, 1);
  return agreement (&all, ego, &rays, scored);
}

ObParallax
ob_ego_measure (const ObEgoProblem *problem, const ObEgoMotion *ego, const ObMatch *match)
{
  ObEgoModel model = to_model (problem, ego);
  ObTransfer t = ob_ego_model_transfer (
      &model, ray_of (problem, match->now), ray_of (problem, match->before), 0);
  double x = ego->heading.x - t.moved_x * ego->heading.z,
         y = ego->heading.y - t.moved_y * ego->heading.z, length = sqrt (x * x + y * y + 1e-9);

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
  ObEgoModel model = to_model (problem, ego);
  double sum = 0;

  for (const ObMatch *match = problem->ground; match < problem->ground + problem->n_ground;
       match++) {
    ObTransfer t = ob_ego_model_transfer (
        &model, ray_of (problem, match->now), ray_of (problem, match->before), 1);
    ObTensor w = match->weight;
    double x = ego->heading.x - t.moved_x * ego->heading.z,
           y = ego->heading.y - t.moved_y * ego->heading.z;

    sum += ob_square (ob_transfer_agree (&t, w.xx, w.xy, w.yy, AGREEMENT)) *
        ob_tensor_weigh (w, x, y) / (x * x + y * y + 1e-9);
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
  float leak = MIN (MAX (ob_tensor_weakest (f), 0), EDGE_LEAK * (f.xx + f.yy)), scale;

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
    .prior = { ob_mat3_identity (), { 0, 0, 1 }, 0, { 0, -1, 0 } },
    .rotation_spread = 0.3,
    .heading_spread = 0.3,
    .distance_spread = 10,
    .up_spread = 0.3,
    .slope_spread = 1,
    .climb_spread = 1,
  };
}
