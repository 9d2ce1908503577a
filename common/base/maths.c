/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "base/maths.h"

ObMat3
ob_mat3_multiply (ObMat3 a, ObMat3 b)
{
  ObMat3 product;

  for (int i = 0; i < 3; i++)
    for (int j = 0; j < 3; j++)
      product.m[i][j] = a.m[i][0] * b.m[0][j] + a.m[i][1] * b.m[1][j] + a.m[i][2] * b.m[2][j];
  return product;
}

ObMat3
ob_mat3_transpose (ObMat3 a)
{
  ObMat3 transposed;

  for (int i = 0; i < 3; i++)
    for (int j = 0; j < 3; j++)
      transposed.m[i][j] = a.m[j][i];
  return transposed;
}

/* Rodrigues' formula. */
ObMat3
ob_mat3_rotation (ObVec3 vector)
{
  double angle = ob_vec3_length (vector);
  double a = angle > 1e-6 ? sin (angle) / angle : 1;
  double b = angle > 1e-6 ? (1 - cos (angle)) / (angle * angle) : 0.5;
  ObMat3 skew = { { { 0, -vector.z, vector.y }, { vector.z, 0, -vector.x },
      { -vector.y, vector.x, 0 } } };
  ObMat3 rotation = ob_mat3_multiply (skew, skew);

  for (int i = 0; i < 3; i++)
    for (int j = 0; j < 3; j++)
      rotation.m[i][j] = (i == j) + a * skew.m[i][j] + b * rotation.m[i][j];
  return rotation;
}

ObVec3
ob_mat3_to_rotation_vector (const ObMat3 *rotation)
{
  const double (*m)[3] = rotation->m;
  ObVec3 axis = { (m[2][1] - m[1][2]) / 2, (m[0][2] - m[2][0]) / 2, (m[1][0] - m[0][1]) / 2 };
  double sine = ob_vec3_length (axis);

  return sine > 1e-9
      ? ob_vec3_scale (axis, atan2 (sine, (m[0][0] + m[1][1] + m[2][2] - 1) / 2) / sine)
      : axis;
}

/* By Cholesky's decomposition. */
gboolean
ob_solve_symmetric (double *matrix, gsize stride, int n, double *x)
{
  for (int i = 0; i < n; i++) {
    double *row = matrix + i * stride;

    for (int j = 0; j <= i; j++) {
      const double *other = matrix + j * stride;
      double sum = row[j];

      for (int k = 0; k < j; k++)
        sum -= row[k] * other[k];
      if (j < i) {
        row[j] = sum / other[j];
        x[i] -= row[j] * x[j];
      } else if (sum > 1e-13 * row[i]) {
        row[i] = sqrt (sum);
      } else {
        return FALSE;
      }
    }
    x[i] /= row[i];
  }
  for (int i = n - 1; i >= 0; i--) {
    for (int k = i + 1; k < n; k++)
      x[i] -= matrix[k * stride + i] * x[k];
    x[i] /= matrix[i * stride + i];
    if (!isfinite (x[i]))
      return FALSE;
  }
  return TRUE;
}

void
ob_least_squares_merge (ObLeastSquares *self, const ObLeastSquares *other)
{
  for (int i = 0; i < self->n; i++) {
    self->atb[i] += other->atb[i];
    for (int j = 0; j < self->n; j++)
      self->ata[i][j] += other->ata[i][j];
  }
}

gboolean
ob_least_squares_solve (const ObLeastSquares *self, double *x)
{
  ObLeastSquares copy = *self;

  if (!ob_solve_symmetric ((double *) copy.ata, OB_MAX_UNKNOWNS, copy.n, copy.atb))
    return FALSE;
  for (int i = 0; i < copy.n; i++)
    x[i] = copy.atb[i];
  return TRUE;
}

double
ob_least_squares_variance (const ObLeastSquares *self, int index)
{
  ObLeastSquares unit = *self;
  double column[OB_MAX_UNKNOWNS] = { 0 };

  for (int i = 0; i < self->n; i++)
    unit.atb[i] = i == index;
  return ob_least_squares_solve (&unit, column) ? column[index] : INFINITY;
}

/* Moves to the front what is under `pivot`, or no more than it, and returns how many those are. It
 * has no branch, which would be mispredicted every other time. */
static inline int
partition (float *values, int count, float pivot, gboolean takes_equal)
{
  int taken = 0;

  for (int i = 0; i < count; i++) {
    float value = values[i];

    values[i] = values[taken];
    values[taken] = value;
    taken += takes_equal ? !(value > pivot) : value < pivot;
  }
  return taken;
}

/* Quickselect. A pivot from a fixed place would be slow on values that are in order. */
float
ob_quantile (float *values, int count, double share)
{
  int wanted = MIN ((int) (share * count), count - 1);
  guint32 seed = 0;

  if (count <= 0)
    return NAN;
  while (count > 1) {
    float pivot = values[ob_random_below (&seed, count)];
    int lower = partition (values, count, pivot, FALSE);

    if (wanted < lower) {
      count = lower;
      continue;
    }
    /* With nothing under the pivot, its equals must go for the range to shrink. */
    if (lower == 0 && wanted < (lower = partition (values, count, pivot, TRUE)))
      return pivot;
    values += lower;
    wanted -= lower;
    count -= lower;
  }
  return values[wanted];
}
