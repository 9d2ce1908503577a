/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "motion/bonnet.h"

#include "image/image-kernels.h"

#define MAX_SHARE 0.3    /* of the picture's height */
#define MIN_PARALLAX 2.5 /* pixels */
#define LEARNING_STEPS 5

/* In grey levels: the most that a pixel can say, and the stillness that compression fakes. */
#define MAX_EVIDENCE 16
#define FAKE_STILLNESS 1.2

/* A car ahead at the same speed is still too, but it is not this wide. */
#define MIN_WIDTH_SHARE 0.55
#define SMOOTHING 6 /* columns to each side */

/* The stillness, summed up a column, that shows the vehicle. */
#define MIN_STILLNESS 6

void
ob_bonnet_finder_observe (
    ObBonnetFinder *self, const ObStep *step, const ObEgoMotion *ego, const ObLens *lens)
{
  const ObImageKernels *kernels = ob_image_kernels (ob_cpu_get ());
  int level = MIN (step->now.levels - 1, 1);
  const ObPlane *now = step->now.grey[level], *before = step->before.grey[level];
  ObLens scaled = ob_lens_scale (*lens, 1.0 / (1 << level), 1.0 / (1 << level));
  ObHomography map = ob_ego_ground_map (ego, &scaled);
  ObPoint probe = { (float) now->width / 2, 0.9F * (float) now->height },
          from = ob_homography_apply (&map, probe.x, probe.y);
  guint8 still[OB_MAX_VIEW_SIZE], moved[OB_MAX_VIEW_SIZE];

  if (hypotf (from.x - probe.x, from.y - probe.y) < MIN_PARALLAX)
    return;
  self->steps = MIN (self->steps + 1, LEARNING_STEPS);
  ob_warp_rows (step->before.pairs[level], &map, (int) ((1 - MAX_SHARE) * now->height) - 2,
      now->height + 1, ob_plane_ensure (&self->warped, now->width, now->height, 1), NULL);
  for (int row = 0; row < OB_BONNET_ROWS; row++) {
    int y = (int) (now->height * (1 - MAX_SHARE * (row + 0.5) / OB_BONNET_ROWS));

    kernels->misfit (
        OB_ROW (guint8, now, y), OB_ROW (guint8, before, y), now->stride, now->width, still);
    kernels->misfit (
        OB_ROW (guint8, now, y), OB_ROW (guint8, self->warped, y), now->stride, now->width, moved);
    for (int column = 0; column < OB_BONNET_COLUMNS; column++) {
      int first = column * now->width / OB_BONNET_COLUMNS,
          end = MAX ((column + 1) * now->width / OB_BONNET_COLUMNS, first + 1), sum = 0;

      for (int x = first; x < end; x++)
        sum += CLAMP (moved[x] - 3 * still[x] / 2, -MAX_EVIDENCE, MAX_EVIDENCE);
      self->stillness[row][column] +=
          ((float) sum / (float) (end - first) - self->stillness[row][column]) /
          (float) MAX (self->steps, 2);
    }
  }
}

void
ob_bonnet_finder_outline (const ObBonnetFinder *self, ObMotion *motion)
{
  float rows[OB_BONNET_COLUMNS] = { 0 };
  int found = 0;

  for (int column = 0; column < OB_BONNET_COLUMNS; column++)
    motion->bonnet[column] = 2;

  /* Reflections slide over paint, so what lies under the still edge hardly counts against it. */
  for (int column = 0; column < OB_BONNET_COLUMNS; column++) {
    float sum = 0, most = MIN_STILLNESS;

    for (int row = 0; row < OB_BONNET_ROWS; row++) {
      sum += MAX (self->stillness[row][column] - FAKE_STILLNESS, -1);
      if (sum > most) {
        most = sum;
        rows[column] = (float) row + 1;
      }
    }
    found += rows[column] > 0;
  }
  for (int column = 0; column < OB_BONNET_COLUMNS && found >= MIN_WIDTH_SHARE * OB_BONNET_COLUMNS;
       column++) {
    float near[2 * SMOOTHING + 1];
    int count = 0;

    for (int i = MAX (column - SMOOTHING, 0); i <= MIN (column + SMOOTHING, OB_BONNET_COLUMNS - 1);
         i++)
      near[count++] = rows[i];
    motion->bonnet[column] =
        (float) (1 - MAX_SHARE * (ob_quantile (near, count, 0.7) + 2) / OB_BONNET_ROWS);
  }
}

void
ob_bonnet_finder_clear (ObBonnetFinder *self)
{
  ob_plane_clear (&self->warped);
  *self = (ObBonnetFinder){ 0 };
}
