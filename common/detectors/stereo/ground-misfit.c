/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detectors/stereo/ground-misfit.h"

#include <stdlib.h>

/* In grey levels: one strong edge must not outvote the rest, and a perfect fit is luck. */
#define MAX_MISFIT 24
#define NOISE 0.5F

/* The ground's disparity is tried this far to either side, in pixels. */
#define GROUND_SLACK 1

/* Adds the misfits of `count` disparities, a pixel apart from `disparity` on. They compare
 * horizontal gradients, which a difference in exposure hardly changes. */
OB_INLINE void
add_misfits (const ObGroundMisfit *self, int x, int y, float disparity, int count, float *sums)
{
  float at = ob_clampf ((float) x - disparity, 0, (float) x + 1), share = at - (float) (int) at;
  const guint8 *left = OB_ROW (guint8, self->left, y) + x,
               *right = OB_ROW (guint8, self->right, y) + (int) at + 1;
  float own[2] = { (float) (left[1] - left[-1]), (float) (left[2] - left[0]) };
  float gradients[OB_GROUND_TRIALS + 1];

  for (int i = 0; i <= count; i++)
    gradients[i] = (1 - share) * (float) (right[1 - i] - right[-1 - i]) +
        share * (float) (right[2 - i] - right[-i]);
  for (int i = 0; i < count; i++)
    sums[i] += ob_minf (fabsf (own[0] - gradients[i + 1]), MAX_MISFIT) +
        ob_minf (fabsf (own[1] - gradients[i]), MAX_MISFIT) + 2 * NOISE;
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
      add_misfits (self, x * step, row, own, 1, &misfits->own);
      add_misfits (self, x * step, row, ground - GROUND_SLACK, OB_GROUND_TRIALS, misfits->ground);
    }
  }
}
