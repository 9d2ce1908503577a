/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Small geometry, least squares, order statistics and seeded noise. */

#pragma once

#include <glib.h>
#include <math.h>

/* For what a kernel's loop calls: a call that is left in would keep the loop scalar. */
#define OB_INLINE static inline __attribute__ ((always_inline))

#define UNROLLED _Pragma ("GCC unroll 16")

/* Before a loop whose iterations do not touch each other's data. */
#ifdef __clang__
#define OB_INDEPENDENT _Pragma ("clang loop vectorize(assume_safety)")
#else
#define OB_INDEPENDENT _Pragma ("GCC ivdep")
#endif

typedef struct {
  double x, y, z;
} ObVec3;

typedef struct {
  double m[3][3];
} ObMat3;

static inline double
ob_radians (double degrees)
{
  return degrees * (G_PI / 180);
}

static inline double
ob_degrees (double radians)
{
  return radians * (180 / G_PI);
}

/* The same angle within -180 to 180. */
static inline double
ob_wrap_degrees (double degrees)
{
  return remainder (degrees, 360);
}

static inline double
ob_square (double value)
{
  return value * value;
}

static inline float
ob_minf (float a, float b)
{
  return a < b ? a : b;
}

static inline float
ob_maxf (float a, float b)
{
  return a > b ? a : b;
}

static inline float
ob_clampf (float value, float low, float high)
{
  return ob_minf (ob_maxf (value, low), high);
}

/* For a place that becomes an index. Unlike CLAMP(), it takes NaN to `low`. */
static inline double
ob_clamp (double value, double low, double high)
{
  value = MAX (value, low);
  return MIN (value, high);
}

OB_INLINE float
ob_median_of_three (float a, float b, float c)
{
  return ob_maxf (ob_minf (a, b), ob_minf (ob_maxf (a, b), c));
}

/* Of 3 x 3 values: the median of the three rows' medians. */
OB_INLINE float
ob_median_around (const float *at, gssize stride)
{
  return ob_median_of_three (ob_median_of_three (at[-stride - 1], at[-stride], at[-stride + 1]),
      ob_median_of_three (at[-1], at[0], at[1]),
      ob_median_of_three (at[stride - 1], at[stride], at[stride + 1]));
}

/* NaN stands for "not known" throughout. */
static inline double
ob_known_or (double value, double fallback)
{
  return isnan (value) ? fallback : value;
}

/* 0 up to `low`, 1 from `high` on, and a straight line between. */
static inline double
ob_ramp (double value, double low, double high)
{
  return CLAMP ((value - low) / (high - low), 0, 1);
}

static inline int
ob_div_up (int value, int divisor)
{
  return (value + divisor - 1) / divisor;
}

static inline int
ob_round_up (int value, int multiple)
{
  return ob_div_up (value, multiple) * multiple;
}

static inline ObVec3
ob_vec3_add (ObVec3 a, ObVec3 b)
{
  return (ObVec3){ a.x + b.x, a.y + b.y, a.z + b.z };
}

static inline ObVec3
ob_vec3_sub (ObVec3 a, ObVec3 b)
{
  return (ObVec3){ a.x - b.x, a.y - b.y, a.z - b.z };
}

static inline ObVec3
ob_vec3_scale (ObVec3 a, double s)
{
  return (ObVec3){ a.x * s, a.y * s, a.z * s };
}

static inline double
ob_vec3_dot (ObVec3 a, ObVec3 b)
{
  return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline ObVec3
ob_vec3_cross (ObVec3 a, ObVec3 b)
{
  return (ObVec3){ a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x };
}

static inline double
ob_vec3_length (ObVec3 a)
{
  return sqrt (ob_vec3_dot (a, a));
}

static inline ObVec3
ob_vec3_unit (ObVec3 a)
{
  return ob_vec3_scale (a, 1 / ob_vec3_length (a));
}

/* A unit vector between two others. */
static inline ObVec3
ob_vec3_blend (ObVec3 a, ObVec3 b, double share_of_b)
{
  return ob_vec3_unit (ob_vec3_add (a, ob_vec3_scale (ob_vec3_sub (b, a), share_of_b)));
}

/* Turns one unit vector to right angles with another, unless they are so nearly parallel that noise
 * would decide which way. */
static inline ObVec3
ob_vec3_flatten (ObVec3 a, ObVec3 normal)
{
  double along = ob_vec3_dot (a, normal);

  return fabs (along) < 0.9 ? ob_vec3_unit (ob_vec3_sub (a, ob_vec3_scale (normal, along))) : a;
}

static inline ObVec3
ob_mat3_row (const ObMat3 *a, int row)
{
  return (ObVec3){ a->m[row][0], a->m[row][1], a->m[row][2] };
}

static inline ObVec3
ob_mat3_apply (const ObMat3 *a, ObVec3 v)
{
  return (ObVec3){ ob_vec3_dot (ob_mat3_row (a, 0), v), ob_vec3_dot (ob_mat3_row (a, 1), v),
    ob_vec3_dot (ob_mat3_row (a, 2), v) };
}

static inline ObMat3
ob_mat3_from_rows (ObVec3 a, ObVec3 b, ObVec3 c)
{
  return (ObMat3){ { { a.x, a.y, a.z }, { b.x, b.y, b.z }, { c.x, c.y, c.z } } };
}

static inline ObMat3
ob_mat3_identity (void)
{
  return (ObMat3){ { { 1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 } } };
}

ObMat3 ob_mat3_multiply (ObMat3 a, ObMat3 b);
ObMat3 ob_mat3_transpose (ObMat3 a);

/* The rotation about `vector` by its length in radians. */
ObMat3 ob_mat3_rotation (ObVec3 vector);

/* The inverse of that, for less than half a turn. */
ObVec3 ob_mat3_to_rotation_vector (const ObMat3 *rotation);

/* In radians. */
static inline double
ob_mat3_get_angle (const ObMat3 *rotation)
{
  return ob_vec3_length (ob_mat3_to_rotation_vector (rotation));
}

/* Replaces `x` by the solution of matrix . solution = x. Reads and spoils the lower triangle of the
 * matrix, whose rows are `stride` apart. FALSE unless it is positive definite. */
gboolean ob_solve_symmetric (double *matrix, gsize stride, int n, double *x);

#define OB_MAX_UNKNOWNS 8

/* Normal equations of a weighted linear least-squares problem. Start from `{ .n = unknowns }`. */
typedef struct {
  int n;
  double ata[OB_MAX_UNKNOWNS][OB_MAX_UNKNOWNS];
  double atb[OB_MAX_UNKNOWNS];
} ObLeastSquares;

/* Adds the equation row . x = value. The row has OB_MAX_UNKNOWNS entries. */
static inline void
ob_least_squares_add (ObLeastSquares *self, const double *row, double value, double weight)
{
  for (int i = 0; i < self->n; i++) {
    double weighted = weight * row[i];

    for (int j = 0; j < OB_MAX_UNKNOWNS; j++)
      self->ata[i][j] += weighted * row[j];
    self->atb[i] += weighted * value;
  }
}

/* Adds the equation x[index] = value. */
static inline void
ob_least_squares_add_prior (ObLeastSquares *self, int index, double value, double weight)
{
  self->ata[index][index] += weight;
  self->atb[index] += weight * value;
}

/* Adds all the equations of `other`. */
void ob_least_squares_merge (ObLeastSquares *self, const ObLeastSquares *other);

/* FALSE, with x as it was, if the equations do not determine it. */
gboolean ob_least_squares_solve (const ObLeastSquares *self, double *x);

/* That of x[index], if the weights are inverse variances. Infinite if it is not determined. */
double ob_least_squares_variance (const ObLeastSquares *self, int index);

/* The value that `share` of the others lie below. Reorders `values`; NaN if there are none. */
float ob_quantile (float *values, int count, double share);

/* Mixes the bits of `value`: seeded noise that needs no state. */
static inline guint32
ob_hash (guint32 value)
{
  value = (value ^ (value >> 16)) * 0x7feb352dU;
  value = (value ^ (value >> 15)) * 0x846ca68bU;
  return value ^ (value >> 16);
}

/* The next of a repeatable series of numbers from 0 to limit - 1. */
static inline int
ob_random_below (guint32 *state, int limit)
{
  return (int) (((guint64) ob_hash (++*state) * (guint64) limit) >> 32);
}
