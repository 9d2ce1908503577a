/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detectors/template/templates.h"

#include <string.h>

/* A still obstacle's parallax differs from the ground's by about this share of it. */
#define STILL_SPREAD 0.7

/* The paper's Sigma 0, for what moves by itself: its share of the obstacles, and its spread in
 * units of the noise. */
#define MOVING_SHARE 0.15
#define MOVING_SPREAD 12

#define MAX_ODDS 3

/* The log odds that one superpixel can give to a template. */
#define MAX_TEMPLATE_ODDS 5

/* The noise of a vector with no confidence is greater by this share. */
#define UNSURE_NOISE 1.5

/* Of what lies past the range, as a share of the parallax there. */
#define DISTANT_SPREAD 0.28

/* The share of its odds that flow with no confidence gives to an obstacle, and the confidence from
 * which it pulls at the velocities. */
#define UNSURE_SHARE 0.4F
#define MIN_CONFIDENCE 0.3F

/* So many neighbours share the errors of their flow. */
#define ALIKE_PATCHES 40

/* The patches are summed in so many parts side by side. */
#define PARTS 4

/* A still obstacle among the distant has about this many times the parallax at the range's end. */
#define NEARER_THAN_DISTANT 4

/* The prior odds of an obstacle that add nothing to a patch's own. */
#define NEUTRAL_PRIOR 0.25F

/* Keeps expf() finite. */
#define MAX_EXPONENT 30

/* The variances that the errors of the motion add to the flow: in cells, and in squares of the
 * ground's parallax. Each round keeps this share of them. */
typedef struct {
  float rotation, travel;
} MotionVariance;

#define VARIANCE_KEPT 0.2F

void
ob_flow_template (double x, double y, double nearness, double rows[2][6])
{
  const double across[6] = { -x * y, 1 + x * x, -y, nearness, 0, -x * nearness };
  const double down[6] = { -1 - y * y, x * y, x, 0, nearness, -y * nearness };

  for (int i = 0; i < 6; i++) {
    rows[0][i] = across[i];
    rows[1][i] = down[i];
  }
}

/* Equation 1, as a logarithm. */
static inline float
log_gaussian (float squared_offset, float variance)
{
  return -squared_offset / (2 * variance) - logf (variance);
}

static inline float
squared (ObPoint point)
{
  return point.x * point.x + point.y * point.y;
}

static inline float
flow_variance (const ObMixture *self, const ObPatchOfFlow *patch)
{
  return (float) ob_square (self->noise * (1 + UNSURE_NOISE * (1 - patch->confidence)));
}

/* A patch's flow against one template. */
typedef struct {
  ObPoint offset;
  float variance; /* of that, if the template holds */
  float parallax; /* by about which a still obstacle there differs from it */
} Residual;

/* `unsure` is what the motion may still be off by. */
static Residual
find_residual (
    const ObMixture *self, const ObPatchOfFlow *patch, ObClass kind, MotionVariance unsure)
{
  float size = sqrtf (squared (patch->parallax)),
        variance = flow_variance (self, patch) + unsure.rotation,
        shift = (float) ((patch->nearness > 0) - (kind == OB_CLASS_GROUND));
  ObPoint offset = { patch->offset.x + shift * patch->parallax.x,
    patch->offset.y + shift * patch->parallax.y };
  /* The parallax of something at the end of the range. */
  float far_size = size * (float) self->far_nearness / MAX (fabsf (patch->nearness), 1e-4F);

  if (kind == OB_CLASS_DISTANT)
    return (Residual){ offset, variance + (float) ob_square (DISTANT_SPREAD * far_size),
      NEARER_THAN_DISTANT * far_size };
  return (Residual){ offset,
    variance + size * size * (unsure.travel + (float) ob_square (self->unevenness)), size };
}

/* The template that holds where a patch lies. Near ground that moves like the distance is something
 * that keeps pace with us, so it counts for the obstacle. */
static ObClass
find_template (const ObMixture *self, const ObPatchOfFlow *patch)
{
  return patch->nearness > self->far_nearness ? OB_CLASS_GROUND : OB_CLASS_DISTANT;
}

static float
log_likelihood (Residual residual)
{
  return log_gaussian (squared (residual.offset), residual.variance);
}

/* Equation 1 with a variance that is greater than the template's, over that with the template's. */
static float
compare_gaussians (Residual residual, float greater)
{
  float share = residual.variance / greater;

  return share *
      expf (ob_minf (
          squared (residual.offset) / (2 * residual.variance) * (1 - share), MAX_EXPONENT));
}

/* An obstacle's likelihood over that of the template. */
static float
find_ratio (Residual residual)
{
  return (float) (1 - MOVING_SHARE) *
      compare_gaussians (
          residual, residual.variance + (float) ob_square (STILL_SPREAD * residual.parallax)) +
      (float) MOVING_SHARE *
      compare_gaussians (residual, (float) ob_square (MOVING_SPREAD) * residual.variance);
}

/* Equations 3 and 4. Flow is evidence as far as the pixels bear it out. */
static void
label_patch (const ObMixture *self, ObPatchOfFlow *patch, float prior, MotionVariance unsure)
{
  ObClass kind = find_template (self, patch);
  Residual residual = find_residual (self, patch, kind, unsure);
  float ground_share = patch->nearness > 0, odds = logf (find_ratio (residual)), rest;

  if (kind == OB_CLASS_DISTANT && patch->nearness > 0)
    ground_share /= 1 +
        expf (ob_clampf (log_likelihood (residual) -
                log_likelihood (find_residual (self, patch, OB_CLASS_GROUND, unsure)),
            -MAX_EXPONENT, MAX_EXPONENT));
  odds = odds > 0 ? MIN (odds, MAX_ODDS) * (UNSURE_SHARE + patch->confidence / 2)
                  : MAX (odds, -MAX_TEMPLATE_ODDS) * patch->confidence;
  rest = 1 / (1 + expf (2 * odds + prior));
  patch->probabilities[OB_CLASS_OBSTACLE] = 1 - rest;
  patch->probabilities[OB_CLASS_GROUND] = rest * ground_share;
  patch->probabilities[OB_CLASS_DISTANT] = rest * (1 - ground_share);
  patch->odds = odds + (prior - logf (NEUTRAL_PRIOR)) / 2;
}

static void
template_at (const ObMixture *self, const ObPatchOfFlow *patch, gboolean is_ground,
    double rows[2][OB_MAX_UNKNOWNS])
{
  ObVec3 ray = ob_lens_ray (&self->lens, patch->centre.x, patch->centre.y);
  /* The paper's steps are infinitesimal. Before a real one, the ground was farther by `before`. */
  double nearness = is_ground ? patch->nearness : 0,
         before = MAX (1 + nearness * self->advance, 0.5), template[2][6];

  ob_flow_template (ray.x, ray.y, nearness / before, template);
  template[0][5] /= before;
  template[1][5] /= before;
  for (int i = 0; i < OB_MAX_UNKNOWNS; i++) {
    rows[0][i] = i < 6 ? self->lens.fx * template[0][i] : 0;
    rows[1][i] = i < 6 ? self->lens.fy * template[1][i] : 0;
  }
}

/* L (xi) of equation 6: the odometer's estimate, from which `moved` leads to the latest. */
static ObLeastSquares
state_prior (const ObMotion *motion, const double *moved)
{
  ObLeastSquares system = { .n = 6 };
  ObVec3 heading = motion->ego.heading;
  double distance = fabs (motion->ego.distance),
         across =
             1 / ob_square (distance * MIN (motion->heading_error, motion->distance_error) + 1e-7),
         along = 1 / ob_square (distance * motion->distance_error + 1e-7);

  for (int i = 0; i < 6; i++)
    ob_least_squares_add_prior (
        &system, i, -moved[i], i < 3 ? 1 / ob_square (motion->rotation_error) : across);
  ob_least_squares_add (&system,
      (double[OB_MAX_UNKNOWNS]){ 0, 0, 0, heading.x, heading.y, heading.z },
      -ob_vec3_dot (heading, (ObVec3){ moved[3], moved[4], moved[5] }), along - across);
  return system;
}

static void
move_offset (const ObMixture *self, ObPatchOfFlow *patch, const double *change)
{
  double rows[2][OB_MAX_UNKNOWNS];

  template_at (self, patch, patch->nearness > 0, rows);
  for (int i = 0; i < 6; i++) {
    patch->offset.x -= (float) (rows[0][i] * change[i]);
    patch->offset.y -= (float) (rows[1][i] * change[i]);
  }
}

typedef struct {
  const ObMixture *self;
  float prior; /* the odds of an obstacle */
  MotionVariance unsure;
  double change[6]; /* of the velocities, which the offsets have yet to follow */
  ObLeastSquares parts[PARTS];
} Fit;

/* Equations 5 to 7: each patch pulls at the velocities as far as it follows its template. */
static void
sum_part (gpointer data, int part, int worker)
{
  Fit *fit = data;
  const ObMixture *self = fit->self;
  ObLeastSquares system = { .n = 6 };

  for (int i = part * self->count / PARTS; i < (part + 1) * self->count / PARTS; i++) {
    ObPatchOfFlow *patch = &self->patches[i];
    ObClass kind = find_template (self, patch);
    double rows[2][OB_MAX_UNKNOWNS], weight;
    Residual residual;

    move_offset (self, patch, fit->change);
    if (patch->confidence < MIN_CONFIDENCE)
      continue;
    residual = find_residual (self, patch, kind, fit->unsure);
    weight = patch->confidence /
        (ALIKE_PATCHES * (1 + (double) fit->prior * find_ratio (residual)) * residual.variance);
    template_at (self, patch, kind == OB_CLASS_GROUND, rows);
    ob_least_squares_add (&system, rows[0], residual.offset.x, weight);
    ob_least_squares_add (&system, rows[1], residual.offset.y, weight);
  }
  fit->parts[part] = system;
}

static void
label_part (gpointer data, int part, int worker)
{
  const Fit *fit = data;
  const ObMixture *self = fit->self;
  float prior = logf (fit->prior);

  for (int i = part * self->count / PARTS; i < (part + 1) * self->count / PARTS; i++) {
    move_offset (self, &self->patches[i], fit->change);
    label_patch (self, &self->patches[i], prior, fit->unsure);
  }
}

static void
move_ego (ObEgoMotion *ego, const double *change)
{
  ObVec3 travel = ob_vec3_add (ob_ego_travel (ego), (ObVec3){ change[3], change[4], change[5] });

  ego->rotation = ob_mat3_multiply (
      ob_mat3_rotation ((ObVec3){ change[0], change[1], change[2] }), ego->rotation);
  if (ego->distance != 0) {
    ego->distance = copysign (ob_vec3_length (travel), ego->distance);
    ego->heading = ob_vec3_scale (travel, 1 / ego->distance);
  }
}

void
ob_mixture_fit (const ObMixture *self, ObWorkers *workers, int iterations, ObMotion *motion)
{
  float travel_variance = (float) ob_square (motion->distance_error);
  Fit fit = { self, (float) (self->obstacle_prior / (1 - self->obstacle_prior)),
    { (float) ob_square (self->lens.fx * motion->rotation_error), travel_variance } };
  double moved[6] = { 0 };

  for (int round = 0; round < iterations; round++) {
    ObLeastSquares system = state_prior (motion, moved);

    ob_workers_run (workers, PARTS, sum_part, &fit);
    for (int part = 0; part < PARTS; part++)
      ob_least_squares_merge (&system, &fit.parts[part]);
    memset (fit.change, 0, sizeof fit.change);
    if (!ob_least_squares_solve (&system, fit.change))
      break;
    for (int i = 0; i < 6; i++)
      moved[i] += fit.change[i];
    fit.unsure.rotation *= VARIANCE_KEPT;
    fit.unsure.travel *= VARIANCE_KEPT;
  }
  move_ego (&motion->ego, moved);
  fit.unsure = (MotionVariance){ 0, travel_variance };
  ob_workers_run (workers, PARTS, label_part, &fit);
}
