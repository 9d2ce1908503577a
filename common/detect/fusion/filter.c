/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detect/fusion/filter.h"

/* Standard deviations from which a measure is far off, and the share of its miss that the filter
 * is then less sure by. */
#define FAR_OFF 2
#define SHAKEN_PLACE 0.4
#define SHAKEN_VELOCITY 0.1

static void
add_variance (ObFilter *self, ObFilterPart part, ObPoint axis, double variance)
{
  const double a[2] = { axis.x, axis.y };

  for (int i = 0; i < 2; i++)
    for (int j = 0; j < 2; j++)
      self->covariance[part + i][part + j] += variance * a[i] * a[j];
}

ObFilter
ob_filter_new (ObPoint axis, ObSpread place_error, double speed_error)
{
  ObFilter self = { 0 };

  add_variance (&self, OB_FILTER_PLACE, axis, ob_square (place_error.along));
  add_variance (&self, OB_FILTER_PLACE, ob_point_turn_left (axis), ob_square (place_error.across));
  self.covariance[2][2] = self.covariance[3][3] = ob_square (speed_error);
  return self;
}

void
ob_filter_predict (ObFilter *self, double seconds, ObPoint forward, double slide, double drift)
{
  double c = forward.x, s = forward.y, t = seconds, half[4][4] = { { 0 } };
  const double step[4][4] = { { c, s, c * t, s * t }, { -s, c, -s * t, c * t }, { 0, 0, c, s },
    { 0, 0, -s, c } };

  for (int i = 0; i < 4; i++)
    for (int j = 0; j < 4; j++)
      for (int k = 0; k < 4; k++)
        half[i][j] += step[i][k] * self->covariance[k][j];
  for (int i = 0; i < 4; i++) {
    for (int j = 0; j <= i; j++) {
      double sum = 0;

      for (int k = 0; k < 4; k++)
        sum += half[i][k] * step[j][k];
      self->covariance[i][j] = self->covariance[j][i] = sum;
    }
    self->covariance[i][i] += ob_square (i < 2 ? slide : drift) * t;
  }
  self->velocity = ob_point_resolve (self->velocity, forward);
}

double
ob_filter_get_variance (const ObFilter *self, ObFilterPart part, ObPoint axis)
{
  const double (*p)[4] = self->covariance;

  return MAX (axis.x * axis.x * p[part][part] + 2 * axis.x * axis.y * p[part][part + 1] +
          axis.y * axis.y * p[part + 1][part + 1],
      0);
}

void
ob_filter_correct (ObFilter *self, ObFilterPart part, ObPoint axis, double value, double error)
{
  double miss =
             value - ob_point_dot (part == OB_FILTER_PLACE ? self->offset : self->velocity, axis),
         variance = ob_filter_get_variance (self, part, axis) + ob_square (error), link[4];
  gboolean is_far_off = miss * miss > FAR_OFF * FAR_OFF * variance;

  if (!isfinite (miss + variance) || variance == 0)
    return;
  variance = MAX (variance, ob_square (miss / FAR_OFF));
  for (int i = 0; i < 4; i++)
    link[i] = self->covariance[i][part] * axis.x + self->covariance[i][part + 1] * axis.y;
  self->offset = ob_point_add (self->offset, miss / variance, ob_point (link[0], link[1]));
  self->velocity = ob_point_add (self->velocity, miss / variance, ob_point (link[2], link[3]));
  for (int i = 0; i < 4; i++)
    for (int j = 0; j < 4; j++)
      self->covariance[i][j] -= link[i] * link[j] / variance;
  if (is_far_off)
    add_variance (self, part, axis,
        ob_square ((part == OB_FILTER_PLACE ? SHAKEN_PLACE : SHAKEN_VELOCITY) * miss));
}
