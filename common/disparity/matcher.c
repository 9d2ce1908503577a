/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "disparity/matcher.h"

#include "disparity/cell-kernels.h"
#include "disparity/outlines.h"
#include "disparity/repeats.h"
#include "disparity/sgm.h"
#include "disparity/speckles.h"

/* A region is kept from this share of the cells on, within the bounds. */
#define SPECKLE_SHARE (1.0 / 2000)
#define MIN_SPECKLE 8
#define MAX_SPECKLE 120

/* The least width of the coarsest level, which is searched from end to end. */
#define TOP_WIDTH 128

/* Grey levels there. On the plain parts of a pattern, noise would choose between its repeats. */
#define TOP_NOISE 1

struct _ObMatcher {
  ObSgm *sgm[OB_MAX_LEVELS]; /* each keeps scratch of its level's size */
  ObBlockMatcher *block;
  ObPlane *raw[OB_MAX_LEVELS], *coarse[OB_MAX_LEVELS];
  ObPlanePool pool;
  ObArray speckles;
};

ObMatcher *
ob_matcher_new (void)
{
  ObMatcher *self = g_new0 (ObMatcher, 1);

  for (int level = 0; level < OB_MAX_LEVELS; level++)
    self->sgm[level] = ob_sgm_new ();
  self->block = ob_block_matcher_new ();
  return self;
}

void
ob_matcher_free (ObMatcher *self)
{
  ob_block_matcher_free (self->block);
  for (int level = 0; level < OB_MAX_LEVELS; level++) {
    ob_sgm_free (self->sgm[level]);
    ob_plane_clear (&self->raw[level]);
    ob_plane_clear (&self->coarse[level]);
  }
  ob_plane_pool_clear (&self->pool);
  ob_array_clear (&self->speckles);
  g_free (self);
}

int
ob_matcher_choose_factor (const ObMatcherSettings *settings, const ObFrame *frame)
{
  return MAX (ob_reduction_factor (frame->width, frame->height, 2 * settings->working_width),
      ob_div_up (MIN (settings->max_disparity, frame->width), OB_MAX_DISPARITIES));
}

static void
match_level (
    ObMatcher *self, ObWorkers *workers, const ObSgmInput *input, int level, ObPlane *cells)
{
  ObPlane *raw = ob_plane_ensure (&self->raw[level], cells->width, cells->height, sizeof (guint16));

  ob_sgm_match (self->sgm[level], workers, input, raw);
  for (int y = 0; y < cells->height; y++)
    ob_cell_kernels (ob_cpu_get ())
        ->smooth (
            OB_ROW (guint16, raw, y), raw->stride / 2, raw->width, OB_ROW (guint16, cells, y));
  ob_remove_speckles (cells,
      (int) CLAMP (SPECKLE_SHARE * cells->width * cells->height, MIN_SPECKLE, MAX_SPECKLE),
      2 * OB_DISPARITY_ONE, &self->speckles);
}

/* What is nearer than a level could search keeps the disparity of the level above. */
static void
keep_near_cells (const ObSgmInput *input, ObPlane *cells)
{
  int shift = 3 - input->step, limit = (input->most_disparities - 1) * OB_DISPARITY_ONE / 2;

  for (int y = 0; y < cells->height && input->guide; y++) {
    const guint16 *guide = OB_ROW (guint16, input->guide, y >> shift);
    guint16 *row = OB_ROW (guint16, cells, y);

    for (int x = 0, width = cells->width; x < width; x++)
      if (guide[x >> shift] > limit)
        row[x] = (guint16) MIN (2 * guide[x >> shift], G_MAXUINT16);
  }
}

static ObSgmInput
describe_level (const ObPyramid views[2], int level, const ObPlane *guide)
{
  int width = views[0].grey[level]->width, most = MIN (ob_round_up (width, 64), OB_MAX_DISPARITIES);

  return (ObSgmInput){ views[0].grey[level], views[1].grey[level], 2, guide,
    guide ? MIN (ob_round_up (ob_div_up (width, 10), 64), most) : most, most,
    level > 0 && !guide ? TOP_NOISE : 0 };
}

/* Returns the guide for level 0, or NULL if that is small enough to need none. */
static const ObPlane *
match_coarse_levels (ObMatcher *self, ObWorkers *workers, const ObPyramid views[2])
{
  const ObPlane *guide = NULL;

  for (int level = ob_pyramid_find_level (&views[0], TOP_WIDTH); level > 0; level--) {
    ObSgmInput input = describe_level (views, level, guide);
    ObPlane *cells = ob_plane_ensure (
        &self->coarse[level], input.left->width / 2, input.left->height / 2, sizeof (guint16));

    match_level (self, workers, &input, level, cells);
    keep_near_cells (&input, cells);
    for (int y = 0; y < cells->height; y++)
      ob_settle_repeats (input.left, input.right, cells, y);
    guide = cells;
  }
  return guide;
}

ObDisparity *
ob_matcher_run (ObMatcher *self, const ObMatcherSettings *settings, const ObFrame *frame,
    const ObCamera *camera, const ObPyramid views[2])
{
  ObDisparity *disparity = ob_disparity_new (frame->width, frame->height);
  ObSgmInput input = describe_level (views, 0, match_coarse_levels (self, frame->workers, views));
  int factor = ob_matcher_choose_factor (settings, frame);
  ObPlane *cells;

  if (settings->max_disparity > 0)
    input.least_disparities = input.most_disparities =
        ob_div_up (MIN (settings->max_disparity, frame->width), factor);
  if (settings->method == OB_STEREO_BLOCK || input.left->width <= settings->working_width ||
      views[0].levels == 1)
    input.step = 1;
  cells = ob_plane_pool_acquire (&self->pool, input.left->width / input.step,
      input.left->height / input.step, sizeof (guint16));
  if (settings->method == OB_STEREO_SGM) {
    match_level (self, frame->workers, &input, 0, cells);
    ob_match_outlines (views, cells, input.step - 1);
  } else {
    input.most_disparities = input.least_disparities;
    ob_block_match (self->block, frame->workers, &settings->block, input.left, input.right,
        input.most_disparities, cells);
  }
  keep_near_cells (&input, cells);

  disparity->map = (ObMap){ cells, factor * input.step, factor * input.step };
  disparity->unit = (double) factor / OB_DISPARITY_ONE;
  disparity->limit = input.least_disparities * factor;
  disparity->depth_scale = camera->lens.fx * camera->baseline;
  disparity->depth_offset = camera->disparity_offset;
  return disparity;
}
