/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detectors/template/templates.h"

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
#define DOUBT_NOISE 1.5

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
log_sum (float a, float b)
{
  return MAX (a, b) + log1pf (expf (-fabsf (a - b)));
}

static inline float
squared (ObPoint point)
{
  return point.x * point.x + point.y * point.y;
}

static inline float
flow_variance (const ObMixture *self, const ObPatchOfFlow *patch)
{
  return (float) ob_square (self->noise * (1 + DOUBT_NOISE * (1 - patch->confidence)));
}

static inline float
ground_variance (const ObMixture *self, const ObPatchOfFlow *patch)
{
  return flow_variance (self, patch) + (float) ob_square (self->unevenness * patch->parallax);
}

static float
log_obstacle (const ObMixture *self, float squared_offset, float variance, float parallax)
{
  return log_sum (logf (1 - MOVING_SHARE) +
          log_gaussian (squared_offset, variance + (float) ob_square (STILL_SPREAD * parallax)),
      logf (MOVING_SHARE) +
          log_gaussian (squared_offset, (float) ob_square (MOVING_SPREAD) * variance));
}

/* Flow that the pixels do not bear out is no evidence against a template. */
static float
temper (float odds, float against, float confidence)
{
  return odds > 0 ? MIN (odds, MAX_ODDS) * against : MAX (odds, -MAX_TEMPLATE_ODDS) * confidence;
}

/* Each obstacle hypothesis is weighed against the template that holds there. Near ground that moves
 * like the distance is something that keeps pace with us, so it counts for the obstacle. */
static void
label_patch (const ObMixture *self, ObPatchOfFlow *patch)
{
  float prior = logf ((float) (self->obstacle_prior / (1 - self->obstacle_prior))), rest;
  /* The parallax of something at the end of the range. */
  float far_parallax =
      patch->parallax * (float) self->far_nearness / MAX (fabsf (patch->nearness), 1e-4F);
  float ground = log_gaussian (squared (patch->off_ground), ground_variance (self, patch));
  float distant = log_gaussian (squared (patch->off_distant),
      flow_variance (self, patch) + far_parallax * far_parallax * 0.08);
  float ground_share = patch->nearness > 0;

  if (patch->nearness > self->far_nearness) {
    patch->odds = temper (log_obstacle (self, squared (patch->off_ground),
                              ground_variance (self, patch), patch->parallax) -
            ground,
        patch->against, patch->confidence);
  } else {
    patch->odds = temper (log_obstacle (self, squared (patch->off_distant),
                              flow_variance (self, patch), 4 * far_parallax) -
            distant,
        patch->against, patch->confidence);
    ground_share /= 1 + expf (CLAMP (distant - ground, -30, 30));
  }
  rest = 1 / (1 + expf (2 * patch->odds + prior));
  patch->probabilities[OB_CLASS_OBSTACLE] = 1 - rest;
  patch->probabilities[OB_CLASS_GROUND] = rest * ground_share;
  patch->probabilities[OB_CLASS_DISTANT] = rest * (1 - ground_share);
  patch->odds += (prior - logf (0.25F)) / 2;
}

void
ob_mixture_label (const ObMixture *self, ObPatchOfFlow *patches, int count)
{
  for (int i = 0; i < count; i++)
    label_patch (self, &patches[i]);
}

static void
template_at (const ObMixture *self, const ObPatchOfFlow *patch, ObClass class,
    double rows[2][OB_MAX_UNKNOWNS])
{
  ObVec3 ray = ob_lens_ray (&self->lens, patch->centre.x, patch->centre.y);
  double template[2][6];

  ob_flow_template (ray.x, ray.y, class == OB_CLASS_GROUND ? patch->nearness : 0, template);
  for (int i = 0; i < OB_MAX_UNKNOWNS; i++) {
    rows[0][i] = i < 6 ? self->lens.fx * template[0][i] : 0;
    rows[1][i] = i < 6 ? self->lens.fy * template[1][i] : 0;
  }
}

static void
move_offset (ObPoint *offset, double rows[2][OB_MAX_UNKNOWNS], const double *change)
{
  for (int i = 0; i < 6; i++) {
    offset->x -= (float) (rows[0][i] * change[i]);
    offset->y -= (float) (rows[1][i] * change[i]);
  }
}

void
ob_mixture_refine (const ObMixture *self, ObPatchOfFlow *patches, int count, const double trust[2],
    ObEgoMotion *ego)
{
  ObLeastSquares system = { .n = 6 };
  double rows[2][OB_MAX_UNKNOWNS], change[6];
  ObVec3 travel;

  for (int i = 0; i < 6; i++)
    ob_least_squares_add_prior (
        &system, i, 0, 1 / ob_square (i < 3 ? trust[0] : trust[1] * fabs (ego->distance) + 1e-9));
  for (const ObPatchOfFlow *patch = patches; patch < patches + count; patch++) {
    ObClass class = patch->probabilities[OB_CLASS_GROUND] > patch->probabilities[OB_CLASS_DISTANT]
        ? OB_CLASS_GROUND
        : OB_CLASS_DISTANT;
    ObPoint offset = class == OB_CLASS_GROUND ? patch->off_ground : patch->off_distant;
    double variance = ground_variance (self, patch) +
        (class == OB_CLASS_DISTANT) *
            ob_square (patch->parallax * self->far_nearness / MAX (fabsf (patch->nearness), 1e-4));
    /* The pixels can leave a superpixel with its class although its flow is wild. */
    double weight = patch->probabilities[class] * patch->confidence / variance *
        (squared (offset) < 6 * variance);

    if (weight > 0) {
      template_at (self, patch, class, rows);
      ob_least_squares_add (&system, rows[0], offset.x, weight);
      ob_least_squares_add (&system, rows[1], offset.y, weight);
    }
  }
  if (!ob_least_squares_solve (&system, change))
    return;
  for (ObPatchOfFlow *patch = patches; patch < patches + count; patch++) {
    template_at (self, patch, OB_CLASS_GROUND, rows);
    move_offset (&patch->off_ground, rows, change);
    template_at (self, patch, OB_CLASS_DISTANT, rows);
    move_offset (&patch->off_distant, rows, change);
  }
  ego->rotation = ob_mat3_multiply (
      ob_mat3_rotation ((ObVec3){ change[0], change[1], change[2] }), ego->rotation);
  if (ego->distance != 0) {
    travel = ob_vec3_add (ob_ego_travel (ego), (ObVec3){ change[3], change[4], change[5] });
    ego->distance = copysign (ob_vec3_length (travel), ego->distance);
    ego->heading = ob_vec3_scale (travel, 1 / ego->distance);
  }
}
