/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "disparity/matcher.h"

#include "disparity/cell-kernels.h"
#include "disparity/sgm.h"
#include "disparity/speckles.h"

/* A region is kept from this share of the cells on, within the bounds. */
#define SPECKLE_SHARE (1.0 / 2000)
#define MIN_SPECKLE 8
#define MAX_SPECKLE 120

struct _ObMatcher {
  ObSgm *sgm;
  ObBlockMatcher *block;
  ObPlane *luma[2], *raw;
  ObPlanePool pool;
  ObArray speckles;

  /* The frame at hand. */
  const ObPixels *views;
  int factor; /* frame pixels for a working pixel */
};

ObMatcher *
ob_matcher_new (void)
{
  ObMatcher *self = g_new0 (ObMatcher, 1);

  self->sgm = ob_sgm_new ();
  self->block = ob_block_matcher_new ();
  return self;
}

void
ob_matcher_free (ObMatcher *self)
{
  ob_sgm_free (self->sgm);
  ob_block_matcher_free (self->block);
  ob_plane_clear (&self->luma[0]);
  ob_plane_clear (&self->luma[1]);
  ob_plane_clear (&self->raw);
  ob_plane_pool_clear (&self->pool);
  ob_array_clear (&self->speckles);
  g_free (self);
}

static void
read_view (gpointer data, int view, int worker)
{
  ObMatcher *self = data;
  const ObPixels *pixels = &self->views[view];

  ob_luma_read (pixels, self->factor,
      ob_plane_ensure (
          &self->luma[view], pixels->width / self->factor, pixels->height / self->factor, 1));
}

/* Sets the factor and returns the number of disparities at that factor. */
static int
choose_resolution (ObMatcher *self, const ObMatcherSettings *settings, const ObFrame *frame)
{
  int wanted = MIN (settings->max_disparity, frame->width);
  int factor = ob_reduction_factor (frame->width, frame->height, 2 * settings->working_width);

  self->factor = MAX (factor, ob_div_up (wanted, OB_MAX_DISPARITIES));
  if (wanted > 0)
    return ob_div_up (wanted, self->factor);
  return MIN (ob_round_up (ob_div_up (frame->width / self->factor, 10), 64), OB_MAX_DISPARITIES);
}

ObDisparity *
ob_matcher_run (ObMatcher *self, const ObMatcherSettings *settings, const ObFrame *frame,
    const ObCamera *camera, const ObPixels views[2])
{
  ObDisparity *disparity = ob_disparity_new (frame->width, frame->height);
  int disparities = choose_resolution (self, settings, frame), step;
  ObPlane *cells;

  self->views = views;
  ob_workers_run (frame->workers, 2, read_view, self);
  step =
      settings->method == OB_STEREO_SGM && self->luma[0]->width > settings->working_width ? 2 : 1;
  cells = ob_plane_pool_acquire (
      &self->pool, self->luma[0]->width / step, self->luma[0]->height / step, sizeof (guint16));

  if (settings->method == OB_STEREO_SGM) {
    const ObPlane *raw =
        ob_plane_ensure (&self->raw, cells->width, cells->height, sizeof (guint16));

    ob_sgm_match (
        self->sgm, frame->workers, self->luma[0], self->luma[1], step, disparities, self->raw);
    for (int y = 0; y < cells->height; y++)
      ob_cell_kernels (ob_cpu_get ())
          ->smooth (
              OB_ROW (guint16, raw, y), raw->stride / 2, raw->width, OB_ROW (guint16, cells, y));
    ob_remove_speckles (cells,
        (int) CLAMP (SPECKLE_SHARE * cells->width * cells->height, MIN_SPECKLE, MAX_SPECKLE),
        2 * OB_DISPARITY_ONE, &self->speckles);
  } else {
    ob_block_match (self->block, frame->workers, &settings->block, self->luma[0], self->luma[1],
        disparities, cells);
  }

  disparity->map = (ObMap){ cells, self->factor * step, self->factor * step };
  disparity->unit = (double) self->factor / OB_DISPARITY_ONE;
  disparity->limit = disparities * self->factor;
  disparity->depth_scale = camera->lens.fx * camera->baseline;
  disparity->depth_offset = camera->disparity_offset;
  return disparity;
}

const ObPlane *
ob_matcher_get_view (const ObMatcher *self, int index)
{
  return self->luma[index];
}
