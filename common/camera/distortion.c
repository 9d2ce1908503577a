/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "camera/distortion.h"

#include "camera/view.h"

/* In pixels. Resampling for less would only blur. */
#define MAX_UNSEEN_SHIFT 0.01

/* A fisheye bends straight lines even with all its coefficients zero. */
gboolean
ob_distortion_is_none (const ObDistortion *self)
{
  double sum = 0;

  for (int i = 0; i < OB_DISTORTION_TERMS; i++)
    sum += fabs (self->k[i]);
  return sum < 1e-9 && !self->is_fisheye;
}

gboolean
ob_rectification_is_none (const ObRectification *self)
{
  return ob_distortion_is_none (&self->distortion) &&
      ob_mat3_get_angle (&self->to_camera) * self->lens.fx < MAX_UNSEEN_SHIFT &&
      self->to_camera.m[0][0] > 0 && ob_lens_is_same (&self->lens, &self->rectified);
}

/* Projects on to a sensor that is turned about x and then about y. */
static void
tilt (double tau_x, double tau_y, double *x, double *y)
{
  double across = *x, down = *y;
  double depth = sin (tau_y) * across - cos (tau_y) * (sin (tau_x) * down - cos (tau_x));

  *x = cos (tau_x) * across / depth;
  *y = (cos (tau_y) * down - sin (tau_x) * sin (tau_y) * across) / depth;
}

void
ob_rectification_source (
    const ObRectification *self, double x, double y, double *source_x, double *source_y)
{
  const double *k = self->distortion.k;
  ObVec3 ray = ob_mat3_apply (&self->to_camera, ob_lens_ray (&self->rectified, x, y));
  double a = ray.x / MAX (ray.z, 1e-6), b = ray.y / MAX (ray.z, 1e-6), r2 = a * a + b * b;

  if (self->distortion.is_fisheye) {
    double angle = atan (sqrt (r2)), t = angle * angle;
    double scale =
        r2 > 1e-16 ? angle * (1 + t * (k[0] + t * (k[1] + t * (k[2] + t * k[3])))) / sqrt (r2) : 1;

    x = a * scale;
    y = b * scale;
  } else {
    double scale =
        (1 + r2 * (k[0] + r2 * (k[1] + r2 * k[4]))) / (1 + r2 * (k[5] + r2 * (k[6] + r2 * k[7])));

    x = a * scale + 2 * k[2] * a * b + k[3] * (r2 + 2 * a * a) + r2 * (k[8] + r2 * k[9]);
    y = b * scale + k[2] * (r2 + 2 * b * b) + 2 * k[3] * a * b + r2 * (k[10] + r2 * k[11]);
    if (k[12] != 0 || k[13] != 0)
      tilt (k[12], k[13], &x, &y);
  }
  *source_x = self->lens.fx * x + self->lens.cx;
  *source_y = self->lens.fy * y + self->lens.cy;
}
