/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tracking/ego-kernels.h"

/* Sums are kept in so many parts, whatever the width of a vector, so that they round alike. */
#define PARTS 8

OB_INLINE ObFloat3
cross (ObFloat3 a, ObFloat3 b)
{
  return (ObFloat3){ a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x };
}

#define NOW(rays, i) ((ObFloat3){ (rays)->now_x[i], (rays)->now_y[i], 1 })
#define BEFORE(rays, i) ((ObFloat3){ (rays)->before_x[i], (rays)->before_y[i], 1 })

/* The distance of a match from its epipolar line, as an angle. `foot` is the nearest point on it.
 */
OB_INLINE float
find_line_error (const ObEgoModel *model, ObFloat3 turned, ObFloat3 before, ObFloat3 *foot)
{
  ObFloat3 line = cross (model->heading, turned);
  /* Beside the epipole the line's direction means little. */
  float scale = 1 / sqrtf (line.x * line.x + line.y * line.y + 1e-4F),
        error = ob_float3_dot (before, line) * scale;

  *foot = (ObFloat3){ (before.x - error * line.x * scale) * scale,
    (before.y - error * line.y * scale) * scale, scale };
  return error;
}

static void
relate_to_lines (const ObEgoModel *shared, const ObRays *restrict rays, int count, float tolerance,
    ObEquations *restrict out)
{
  const ObEgoModel model = *shared;
  float limit = model.focal / tolerance, sureness = model.focal / OB_EGO_NOISE;

  for (int i = 0; i < count; i++) {
    ObFloat3 turned = ob_ego_model_turn (&model, NOW (rays, i)), foot;
    float error = find_line_error (&model, turned, BEFORE (rays, i), &foot),
          root = rays->say[i] * sureness * ob_tukey_root (error * limit * error * limit);
    ObFloat3 by_turn = cross (turned, cross (foot, model.heading)),
             by_heading = cross (turned, foot);

    out->columns[OB_EGO_TURN][i] = root * by_turn.x;
    out->columns[OB_EGO_TURN + 1][i] = root * by_turn.y;
    out->columns[OB_EGO_TURN + 2][i] = root * by_turn.z;
    out->columns[OB_EGO_HEADING][i] = root * ob_float3_dot (by_heading, model.heading_axes[0]);
    out->columns[OB_EGO_HEADING + 1][i] = root * ob_float3_dot (by_heading, model.heading_axes[1]);
    out->columns[OB_EGO_UNKNOWNS][i] = -root * error;
  }
}

/* The equation for the error along (x, y). */
OB_INLINE void
relate_along (const ObEgoModel *model, const ObTransfer *t, float x, float y, float on_ground,
    int i, ObEquations *out)
{
  float scale = model->focal / t->depth;
  ObFloat3 g = { x * scale, y * scale, -(x * t->moved_x + y * t->moved_y) * scale },
           by_turn = cross (t->turned, g);
  float along = ob_float3_dot (g, model->heading), travel = model->distance * t->nearness,
        by_tilt = -model->distance * along * on_ground;

  out->columns[OB_EGO_TURN][i] = by_turn.x;
  out->columns[OB_EGO_TURN + 1][i] = by_turn.y;
  out->columns[OB_EGO_TURN + 2][i] = by_turn.z;
  out->columns[OB_EGO_HEADING][i] = travel * ob_float3_dot (g, model->heading_axes[0]);
  out->columns[OB_EGO_HEADING + 1][i] = travel * ob_float3_dot (g, model->heading_axes[1]);
  out->columns[OB_EGO_DISTANCE][i] = along * t->nearness;
  out->columns[OB_EGO_TILT][i] = by_tilt * ob_float3_dot (t->ray, model->up_axes[0]);
  out->columns[OB_EGO_TILT + 1][i] = by_tilt * ob_float3_dot (t->ray, model->up_axes[1]);
  out->columns[OB_EGO_UNKNOWNS][i] = x * t->error_x + y * t->error_y;
}

static void
relate_to_places (const ObEgoModel *shared, const ObRays *restrict rays, int count, float tolerance,
    gboolean is_on_ground, ObEquations out[restrict 2])
{
  const ObEgoModel model = *shared;
  float on_ground = is_on_ground ? 1 : 0;

  OB_INDEPENDENT
  for (int i = 0; i < count; i++) {
    ObTransfer t = ob_ego_model_transfer (&model, NOW (rays, i), BEFORE (rays, i), on_ground);
    float root = rays->say[i] *
        ob_transfer_agree (&t, rays->xx[i], rays->xy[i], rays->yy[i], tolerance) /
        sqrtf (OB_EGO_NOISE * OB_EGO_NOISE +
            OB_EGO_UNEVENNESS * OB_EGO_UNEVENNESS *
                (t.parallax_x * t.parallax_x + t.parallax_y * t.parallax_y));
    /* The rows of the weight's Cholesky factor. */
    float a = sqrtf (ob_maxf (rays->xx[i], 0) + 1e-6F), b = rays->xy[i] / a,
          c = sqrtf (ob_maxf (rays->yy[i] - b * b, 0));

    relate_along (&model, &t, root * a, root * b, on_ground, i, &out[0]);
    relate_along (&model, &t, 0, root * c, on_ground, i, &out[1]);
  }
}

/* In doubles: a turn and a heading can be all but the same thing. */
OB_INLINE double
sum_products (const double *a, const double *b, int count)
{
  double parts[PARTS] = { 0 };

  for (int i = 0; i < count; i += PARTS)
    for (int j = 0; j < PARTS; j++)
      /* NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): whole lanes are set. */
      parts[j] += a[i + j] * b[i + j];
  return ((parts[0] + parts[4]) + (parts[2] + parts[6])) +
      ((parts[1] + parts[5]) + (parts[3] + parts[7]));
}

static void
accumulate (const ObEquations *equations, int count, int unknowns, ObLeastSquares *system)
{
  double columns[OB_EGO_UNKNOWNS + 1][OB_EGO_BATCH];

  for (int j = 0; j <= unknowns; j++)
    for (int i = 0; i < count; i++)
      columns[j][i] = equations->columns[j < unknowns ? j : OB_EGO_UNKNOWNS][i];
  for (int j = 0; j < unknowns; j++) {
    for (int k = 0; k <= j; k++)
      system->ata[j][k] += sum_products (columns[j], columns[k], count);
    system->atb[j] += sum_products (columns[j], columns[unknowns], count);
  }
}

static float
agree (const ObEgoModel *shared, const ObRays *rays, int count, float tolerance, gboolean stands)
{
  const ObEgoModel model = *shared;
  float squares[OB_EGO_BATCH] = { 0 }, parts[OB_EGO_LANES] = { 0 }, sum = 0;

  for (int i = 0, end = stands ? count : 0; i < end; i++) {
    ObTransfer t = ob_ego_model_transfer (&model, NOW (rays, i), BEFORE (rays, i), 0);

    squares[i] = t.error_x * t.error_x + t.error_y * t.error_y;
  }
  for (int i = 0, end = stands ? 0 : count; i < end; i++) {
    ObFloat3 foot;
    float error = model.focal *
        find_line_error (
            &model, ob_ego_model_turn (&model, NOW (rays, i)), BEFORE (rays, i), &foot);

    squares[i] = error * error;
  }
  for (int i = 0; i < count; i += OB_EGO_LANES) {
    for (int j = 0; j < OB_EGO_LANES; j++) {
      float root = ob_tukey_root (squares[i + j] / (tolerance * tolerance));

      parts[j] += rays->say[i + j] * root * root;
    }
  }
  for (int j = 0; j < OB_EGO_LANES; j++)
    sum += parts[j];
  return sum;
}

const ObEgoKernels OB_KERNEL_TABLE (
    ob_ego_kernels) = { relate_to_lines, relate_to_places, accumulate, agree };
