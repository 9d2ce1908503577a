/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detectors/stereo/ground-misfit.h"

#include <stdlib.h>

/* In grey levels: one strong edge must not outvote the rest, and a perfect fit is luck. */
#define MAX_MISFIT 24
#define NOISE 0.5F

/* The ground's disparity is tried this far to either side, in pixels. */
#define GROUND_SLACK 1

/* Horizontal gradients, which a difference in exposure hardly changes. */
static float
misfit_at (const ObGroundMisfit *self, int x, int y, float disparity)
{
  float at = MAX ((float) x - disparity, 0), share = at - (float) (int) at;
  const guint8 *left = OB_ROW (guint8, self->left, y) + x,
               *right = OB_ROW (guint8, self->right, y) + MIN ((int) at, x);
  float sum = 0;

  for (int i = 0; i < 2; i++) {
    float gradient = (1 - share) * (float) (right[i + 1] - right[i - 1]) +
        share * (float) (right[i + 2] - right[i]);
    float misfit = fabsf ((float) (left[i + 1] - left[i - 1]) - gradient);

    sum += MIN (misfit, MAX_MISFIT) + NOISE;
  }
  return sum;
}

void
ob_ground_misfit_weigh (gconstpointer data, int x, int top, int end, ObMisfits *misfits)
{
  const ObGroundMisfit *self = data;
  const ObDisparity *disparity = self->disparity;
  const ObView *view = &self->evidence->view;
  int step = self->left->width / disparity->map.plane->width;
  double pixel = disparity->unit * OB_DISPARITY_ONE;

  for (int y = top; y < end; y++) {
    float own = (float) OB_ROW (guint16, disparity->map.plane, y)[x] / OB_DISPARITY_ONE;
    ObVec3 ray = ob_view_ray (view, x, y);
    double rise =
        ray.z < 0 ? ob_terrain_rise (&self->evidence->terrain, -view->height * ray.x / ray.z) : 0;
    float ground =
        (float) ((disparity->depth_scale * MAX (-ray.z, 0) / MAX (view->height - rise, 1e-3) -
                     disparity->depth_offset) /
            pixel);

    for (int row = y * step; row < (y + 1) * step && own > 0; row++) {
      misfits->own += misfit_at (self, x * step, row, own);
      for (int i = 0; i < OB_GROUND_TRIALS; i++)
        misfits->ground[i] +=
            misfit_at (self, x * step, row, ground + (float) (i - 1) * GROUND_SLACK);
    }
  }
}
