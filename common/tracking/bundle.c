/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tracking/bundle.h"

/* The lens's terms come first, and then each view's turn and travel. */
#define POSE_TERMS 6
#define UNKNOWNS (OB_LENS_TERMS + POSE_TERMS * OB_BUNDLE_VIEWS)

/* Holds what the points leave open, such as the unit of length, as would a step's standard
 * deviation of this for a pixel of error. */
#define STEP_SPREAD 0.3

/* In pixels, for each round. With a looser start, what moves by itself takes over the travel of a
 * camera that has little. */
static const double TOLERANCES[] = { 3, 2, 2, 2, 1, 1, 0.5, 0.5, 0.5 };

/* One coordinate of one sighting: how far off it is predicted, and how that changes. */
typedef struct {
  double error, by_nearness, by_lens[OB_LENS_TERMS], by_pose[POSE_TERMS];
  int view;
} Residual;

typedef struct {
  double ata[UNKNOWNS][UNKNOWNS], atb[UNKNOWNS]; /* only the lower triangle is kept up */
} System;

/* Errors are in the pixels that were measured, or a lens that shrinks the picture would always fit
 * better. Returns their count. */
static int
linearise (const ObBundle *self, const ObBundlePoint *point, double pixel, Residual *residuals)
{
  double zoom = exp (self->lens[OB_LENS_ZOOM]), bend = self->lens[OB_LENS_BEND],
         square = ob_square (point->reference.x) + ob_square (point->reference.y);
  ObVec3 aside = { point->reference.x / zoom, point->reference.y / zoom, 0 },
         ray = ob_vec3_add (ob_vec3_scale (aside, 1 + bend * square), (ObVec3){ 0, 0, 1 });
  int count = 0;

  for (int view = 0; view < OB_BUNDLE_VIEWS; view++) {
    const ObBundlePose *pose = &self->poses[view];
    ObPoint at = point->at[view];
    ObVec3 turned = ob_mat3_apply (&pose->rotation, ray),
           outwards = ob_mat3_apply (&pose->rotation, aside),
           moved = ob_vec3_add (turned, ob_vec3_scale (pose->travel, point->nearness));
    double seen_square = ob_square (at.x) + ob_square (at.y), stretch = 1 + 2 * bend * seen_square,
           scale = 1 / (stretch * pixel);

    for (int axis = 0; axis < 2 && stretch > 0 && moved.z > 0; axis++) {
      double seen = axis ? at.y : at.x, tangent = (axis ? moved.y : moved.x) / moved.z,
             error = (zoom * tangent - seen * (1 + bend * seen_square)) * scale;
      ObVec3 by_moved = ob_vec3_scale ((ObVec3){ !axis, axis, -tangent }, zoom * scale / moved.z),
             by_turn = ob_vec3_cross (turned, by_moved),
             by_travel = ob_vec3_scale (by_moved, point->nearness);
      double by_outwards = ob_vec3_dot (by_moved, outwards);

      residuals[count++] = (Residual){ error, ob_vec3_dot (by_moved, pose->travel),
        { zoom * tangent * scale - (1 + bend * square) * by_outwards,
            square * by_outwards - seen_square * (seen * scale + 2 * error / stretch) },
        { by_turn.x, by_turn.y, by_turn.z, by_travel.x, by_travel.y, by_travel.z }, view };
    }
  }
  return count;
}

/* How firmly the residuals hold the nearness, and the step that it should take. */
static double
weigh_nearness (const Residual *residuals, int count, double *step)
{
  double firmness = 1 / ob_square (STEP_SPREAD), pull = 0;

  for (const Residual *r = residuals; r < residuals + count; r++) {
    firmness += ob_square (r->by_nearness);
    pull -= r->by_nearness * r->error;
  }
  *step = pull / firmness;
  return firmness;
}

static void
add_row (System *system, const double *row, double value, double weight)
{
  for (int i = 0; i < UNKNOWNS; i++) {
    for (int j = 0; j <= i && row[i] != 0; j++)
      system->ata[i][j] += weight * row[i] * row[j];
    system->atb[i] += weight * row[i] * value;
  }
}

/* Moves the point to its best depth, and adds what it says of the rest whatever that depth is: the
 * Schur complement. Returns its root mean square error, or NaN if it says nothing. */
static float
add_point (
    System *system, const ObBundle *self, ObBundlePoint *point, double pixel, double tolerance)
{
  Residual residuals[2 * OB_BUNDLE_VIEWS];
  double with_nearness[UNKNOWNS] = { 0 }, misfit = 0, step = 0, firmness = 1, weight;
  int count = 0;

  for (int round = 0; round < 3; round++) {
    point->nearness += step;
    count = linearise (self, point, pixel, residuals);
    firmness = weigh_nearness (residuals, count, &step);
  }
  if (count == 0)
    return NAN;
  for (int i = 0; i < count; i++)
    misfit += ob_square (residuals[i].error) / (count - 1);
  weight = 1 / ob_square (1 + misfit / ob_square (tolerance));
  for (const Residual *r = residuals; r < residuals + count; r++) {
    double row[UNKNOWNS] = { r->by_lens[OB_LENS_ZOOM], r->by_lens[OB_LENS_BEND] };

    for (int i = 0; i < POSE_TERMS; i++)
      row[OB_LENS_TERMS + POSE_TERMS * r->view + i] = r->by_pose[i];
    add_row (system, row, -r->error, weight);
    for (int i = 0; i < UNKNOWNS; i++)
      with_nearness[i] += row[i] * r->by_nearness;
  }
  add_row (system, with_nearness, step * firmness, -weight / firmness);
  return (float) sqrt (misfit);
}

/* Returns the points' median error in pixels. */
static double
build_system (System *system, ObBundle *self, double pixel, double tolerance)
{
  float misfits[OB_BUNDLE_POINTS];
  int count = 0;

  *system = (System){ { { 0 } } };
  for (int i = 0; i < self->count; i++) {
    misfits[count] = add_point (system, self, &self->points[i], pixel, tolerance);
    count += !isnan (misfits[count]);
  }
  for (int i = 0; i < UNKNOWNS; i++)
    system->ata[i][i] += 1 / ob_square (STEP_SPREAD);
  return ob_quantile (misfits, count, 0.5);
}

/* On a copy, which solving spoils. */
static gboolean
solve (System system, double *x)
{
  return ob_solve_symmetric ((double *) system.ata, UNKNOWNS, UNKNOWNS, x);
}

static void
take_step (ObBundle *self, const double *step)
{
  for (int term = 0; term < OB_LENS_TERMS; term++)
    self->lens[term] += *step++;
  for (ObBundlePose *pose = self->poses; pose < self->poses + OB_BUNDLE_VIEWS; pose++) {
    pose->rotation =
        ob_mat3_multiply (ob_mat3_rotation ((ObVec3){ step[0], step[1], step[2] }), pose->rotation);
    pose->travel = ob_vec3_add (pose->travel, (ObVec3){ step[3], step[4], step[5] });
    step += POSE_TERMS;
  }
}

gboolean
ob_bundle_adjust (ObBundle *self, double pixel, double errors[OB_LENS_TERMS])
{
  System system;
  double noise = NAN;

  for (gsize round = 0; round < G_N_ELEMENTS (TOLERANCES); round++) {
    noise = build_system (&system, self, pixel, TOLERANCES[round]);
    if (isnan (noise) || !solve (system, system.atb))
      return FALSE;
    take_step (self, system.atb);
  }
  for (int term = 0; term < OB_LENS_TERMS; term++) {
    double column[UNKNOWNS] = { 0 };

    column[term] = 1;
    errors[term] = solve (system, column) ? noise * sqrt (column[term]) : INFINITY;
  }
  return TRUE;
}
