/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "camera/camera.h"

/* In pixels, over all four numbers of a lens. */
#define ROUNDING 0.01

ObLens
ob_lens_from_fov (double degrees_across, int width, int height, double pixel_aspect)
{
  double fx = width / 2.0 / tan (ob_radians (degrees_across) / 2);

  return (ObLens){ fx, fx * pixel_aspect, (width - 1) / 2.0, (height - 1) / 2.0 };
}

gboolean
ob_lens_is_same (const ObLens *a, const ObLens *b)
{
  return fabs (a->fx - b->fx) + fabs (a->fy - b->fy) + fabs (a->cx - b->cx) + fabs (a->cy - b->cy) <
      ROUNDING;
}

ObLens
ob_lens_scale (ObLens lens, double scale_x, double scale_y)
{
  return (ObLens){ lens.fx * scale_x, lens.fy * scale_y, (lens.cx + 0.5) * scale_x - 0.5,
    (lens.cy + 0.5) * scale_y - 0.5 };
}

static void
rescale (gpointer copy, double scale_x, double scale_y)
{
  ObCamera *self = copy;

  self->lens = ob_lens_scale (self->lens, scale_x, scale_y);
  self->disparity_offset *= scale_x;
}

ObCamera *
ob_camera_new (int width, int height, double pixel_aspect)
{
  static const ObResultClass klass = { sizeof (ObCamera), rescale, NULL };
  ObCamera *self = ob_result_new (&klass, width, height);

  self->lens = ob_lens_from_fov (OB_ASSUMED_FOV, width, height, pixel_aspect);
  self->assumptions = OB_ASSUMES_FOV | OB_ASSUMES_HEIGHT;
  self->pose = (ObPose){ NAN, NAN, NAN };
  self->skew = self->speed = self->yaw_rate = NAN;
  self->row_error = self->row_residual = NAN;
  return self;
}

double
ob_camera_get_fov (const ObCamera *self)
{
  return ob_degrees (2 * atan (self->result.width / (2 * self->lens.fx)));
}

ObPose
ob_camera_assumed_pose (const ObCamera *self)
{
  return (ObPose){ ob_known_or (self->pose.height, OB_ASSUMED_HEIGHT),
    ob_known_or (self->pose.pitch, 0), ob_known_or (self->pose.roll, 0) };
}
