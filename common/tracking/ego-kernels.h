/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The equations that matched points give for the camera's motion, many at a time. */

#pragma once

#include "base/maths.h"
#include "simd/cpu.h"

/* The unknowns: where each one starts. */
enum {
  OB_EGO_TURN,
  OB_EGO_HEADING = 3,
  OB_EGO_DISTANCE = 5,
  OB_EGO_TILT = 6,
  OB_EGO_UNKNOWNS = 8
};

/* In pixels: the noise of a good match. */
#define OB_EGO_NOISE 0.35F

/* Real ground is uneven by this share of the camera's height, and its parallax with it. */
#define OB_EGO_UNEVENNESS 0.025F

/* Of a ray that had a depth of 1. One that turns or moves behind the camera is held here. */
#define OB_EGO_MIN_DEPTH 0.05F

/* Counts are multiples of the first of these. */
#define OB_EGO_LANES 16
#define OB_EGO_BATCH 160

typedef struct {
  float x, y, z;
} ObFloat3;

/* An estimate, with the two directions in which each of its unit vectors can move. */
typedef struct {
  ObFloat3 rotation[3], heading, up, heading_axes[2], up_axes[2];
  float distance, focal;
} ObEgoModel;

/* Matches as rays with a depth of 1. Those that only fill up a count have no say. */
typedef struct {
  float now_x[OB_EGO_BATCH], now_y[OB_EGO_BATCH], before_x[OB_EGO_BATCH], before_y[OB_EGO_BATCH];
  float xx[OB_EGO_BATCH], xy[OB_EGO_BATCH], yy[OB_EGO_BATCH], say[OB_EGO_BATCH];
} ObRays;

/* A column for each unknown and one for the value, each times the root of the equation's weight. */
typedef struct {
  float columns[OB_EGO_UNKNOWNS + 1][OB_EGO_BATCH];
} ObEquations;

OB_INLINE float
ob_float3_dot (ObFloat3 a, ObFloat3 b)
{
  return a.x * b.x + a.y * b.y + a.z * b.z;
}

OB_INLINE ObFloat3
ob_ego_model_turn (const ObEgoModel *self, ObFloat3 ray)
{
  return (ObFloat3){ ob_float3_dot (self->rotation[0], ray), ob_float3_dot (self->rotation[1], ray),
    ob_float3_dot (self->rotation[2], ray) };
}

/* A match against the place that it would have come from on the ground, or far away. */
typedef struct {
  ObFloat3 ray, turned;
  float moved_x, moved_y, depth, nearness;
  float error_x, error_y, parallax_x, parallax_y; /* pixels */
} ObTransfer;

/* `on_ground` is 1 or 0. */
OB_INLINE ObTransfer
ob_ego_model_transfer (const ObEgoModel *self, ObFloat3 now, ObFloat3 before, float on_ground)
{
  ObTransfer t = { now, ob_ego_model_turn (self, now) };
  float travel;

  t.nearness = -ob_float3_dot (self->up, now) * on_ground;
  travel = self->distance * t.nearness;
  t.depth = ob_maxf (t.turned.z + self->heading.z * travel, OB_EGO_MIN_DEPTH);
  t.moved_x = (t.turned.x + self->heading.x * travel) / t.depth;
  t.moved_y = (t.turned.y + self->heading.y * travel) / t.depth;
  t.error_x = (before.x - t.moved_x) * self->focal;
  t.error_y = (before.y - t.moved_y) * self->focal;
  t.parallax_x = (t.moved_x - t.turned.x / ob_maxf (t.turned.z, OB_EGO_MIN_DEPTH)) * self->focal;
  t.parallax_y = (t.moved_y - t.turned.y / ob_maxf (t.turned.z, OB_EGO_MIN_DEPTH)) * self->focal;
  return t;
}

/* The root of Tukey's weight, from the square of an error over its tolerance. */
OB_INLINE float
ob_tukey_root (float squared)
{
  return ob_maxf (1 - squared, 0);
}

/* That of a transfer, for a match of these weights. */
OB_INLINE float
ob_transfer_agree (const ObTransfer *t, float xx, float xy, float yy, float tolerance)
{
  float allowed = tolerance +
      2 * OB_EGO_UNEVENNESS * sqrtf (t->parallax_x * t->parallax_x + t->parallax_y * t->parallax_y);
  float squared = xx * t->error_x * t->error_x + 2 * xy * t->error_x * t->error_y +
      yy * t->error_y * t->error_y;

  return ob_tukey_root (2 * ob_maxf (squared, 0) / (ob_maxf (xx + yy, 1e-6F) * allowed * allowed));
}

/* Matches more than `tolerance` pixels off have no say. */
typedef struct {
  /* Each keeps to its epipolar line. Sets the columns of the turn, the heading and the value. */
  void (*relate_to_lines) (
      const ObEgoModel *model, const ObRays *rays, int count, float tolerance, ObEquations *out);

  /* Each moves as the ground does, or as the distance. That is two equations. */
  void (*relate_to_places) (const ObEgoModel *model, const ObRays *rays, int count, float tolerance,
      gboolean is_on_ground, ObEquations out[2]);

  /* Adds equations in the first `unknowns` to the lower triangle of the normal ones. */
  void (*accumulate) (
      const ObEquations *equations, int count, int unknowns, ObLeastSquares *system);

  /* The sum of the weights that they would have, on their lines or else in the distance. */
  float (*agree) (
      const ObEgoModel *model, const ObRays *rays, int count, float tolerance, gboolean stands);
} ObEgoKernels;

OB_DECLARE_KERNELS (ObEgoKernels, ob_ego_kernels)
