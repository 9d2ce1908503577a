/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "disparity/pair.h"

#define BAND_ROWS 32

static void
read_view (gpointer data, int view, int worker)
{
  ObPair *self = data;

  ob_pyramid_clear (&self->views[view]);
  self->views[view] = ob_pyramid_build (&self->pools[view], &self->pixels[view], self->factor);
  ob_pyramid_add_pairs (
      &self->views[view], &self->pools[view], ob_ties_get_finest_level (&self->views[view]));
}

void
ob_pair_read (ObPair *self, const ObFrame *frame, const ObPixels pixels[2], int factor)
{
  const ObPlane *before = self->views[0].grey[0];

  if (before &&
      (before->width != frame->width / factor || before->height != frame->height / factor))
    ob_alignment_clear (&self->alignment);
  self->pixels = pixels;
  self->factor = factor;
  ob_workers_run (frame->workers, 2, read_view, self);
}

static void
warp_rows (gpointer data, int top, int end, int worker)
{
  const ObPair *self = data;

  ob_warp_rows (self->views[1].pairs[0], &self->alignment.to_right, top, end, self->aligned, NULL);
}

/* The share of the rows, from the first or from the last on, that lie outside the right view. */
static double
measure_lost_rows (const ObPair *self, gboolean is_last)
{
  float last_x = (float) self->aligned->width - 1, last_y = (float) self->aligned->height - 1;
  double lost = 0;

  for (int side = 0; side < 2; side++) {
    float y =
        ob_homography_apply (&self->alignment.to_right, side ? last_x : 0, is_last ? last_y : 0).y;

    lost = MAX (lost, is_last ? y - last_y : -y);
  }
  return MIN (lost / self->aligned->height, 1);
}

ObMask
ob_pair_align (ObPair *self, const ObFrame *frame, const ObLens *lens, const ObMask *mask)
{
  ObLens reduced = ob_lens_scale (*lens, 1.0 / self->factor, 1.0 / self->factor);
  int width = self->views[1].grey[0]->width, height = self->views[1].grey[0]->height;
  ObPixels aligned;
  double above, below;

  ob_alignment_update (&self->alignment, frame, &reduced, mask, self->views);
  if (!self->alignment.is_needed)
    return *mask;
  aligned = ob_pixels_of_plane (ob_plane_ensure (&self->aligned, width, height, 1));
  ob_pyramid_add_pairs (&self->views[1], &self->pools[1], 0);
  ob_workers_run_rows (frame->workers, height, BAND_ROWS, warp_rows, self);
  ob_pyramid_clear (&self->views[1]);
  self->views[1] = ob_pyramid_build (&self->pools[1], &aligned, 1);
  above = measure_lost_rows (self, FALSE);
  below = measure_lost_rows (self, TRUE);
  return ob_mask_with_regions (
      mask, &(ObRegions){ 2, { { 0, 0, 1, above }, { 0, 1 - below, 1, below } } });
}

void
ob_pair_clear (ObPair *self)
{
  for (int i = 0; i < 2; i++) {
    ob_pyramid_clear (&self->views[i]);
    ob_pyramid_pool_clear (&self->pools[i]);
  }
  ob_alignment_clear (&self->alignment);
  ob_plane_clear (&self->aligned);
}
