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

#define FILTERED_ROWS 48

/* The planes of one size of result. */
typedef struct {
  ObPlane *raw, *smooth, *result;
  ObPlanePool pool;
  guint frame;        /* that the result is of */
  gboolean uses_last; /* to narrow its search */
} Pass;

struct _ObMatcher {
  ObSgm *sgm;
  ObBlockMatcher *block;
  Pass passes[OB_MAX_LEVELS], pixels; /* in cells of each level, and at each pixel of level 0 */
  guint frames;
  ObArray speckles;
};

ObMatcher *
ob_matcher_new (void)
{
  ObMatcher *self = g_new0 (ObMatcher, 1);

  self->sgm = ob_sgm_new ();
  self->block = ob_block_matcher_new ();
  /* The coarse levels are searched in full in every frame, so that the rest can rely on them. */
  self->passes[0].uses_last = self->pixels.uses_last = TRUE;
  return self;
}

static void
clear_pass (Pass *pass)
{
  ob_plane_clear (&pass->raw);
  ob_plane_clear (&pass->smooth);
  ob_plane_clear (&pass->result);
  ob_plane_pool_clear (&pass->pool);
}

void
ob_matcher_free (ObMatcher *self)
{
  ob_block_matcher_free (self->block);
  ob_sgm_free (self->sgm);
  for (int level = 0; level < OB_MAX_LEVELS; level++)
    clear_pass (&self->passes[level]);
  clear_pass (&self->pixels);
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
smooth_rows (gpointer data, int first, int end, int worker)
{
  const Pass *pass = data;

  for (int y = first; y < end; y++)
    ob_cell_kernels (ob_cpu_get ())
        ->smooth (OB_ROW (guint16, pass->raw, y), pass->raw->stride / 2, pass->raw->width,
            OB_ROW (guint16, pass->smooth, y));
}

static void
close_rows (gpointer data, int first, int end, int worker)
{
  const Pass *pass = data;

  for (int y = first; y < end; y++)
    ob_cell_kernels (ob_cpu_get ())
        ->close_streaks (OB_ROW (guint16, pass->smooth, y), pass->smooth->stride / 2,
            pass->smooth->width, OB_ROW (guint16, pass->result, y));
}

static ObPlane *
match_level (ObMatcher *self, ObWorkers *workers, ObSgmInput input, Pass *pass)
{
  int width = input.left->width / input.step, height = input.left->height / input.step;

  if (pass->uses_last && pass->result && pass->frame + 1 == self->frames &&
      pass->result->width == width && pass->result->height == height)
    input.last = pass->result;
  input.turn = pass->frame = self->frames;
  ob_sgm_match (
      self->sgm, workers, &input, ob_plane_ensure (&pass->raw, width, height, sizeof (guint16)));
  ob_plane_ensure (&pass->smooth, width, height, sizeof (guint16));
  ob_workers_run_rows (workers, height, FILTERED_ROWS, smooth_rows, pass);
  ob_remove_speckles (pass->smooth, workers,
      (int) CLAMP (SPECKLE_SHARE * width * height, MIN_SPECKLE, MAX_SPECKLE), 2 * OB_DISPARITY_ONE,
      &self->speckles);
  ob_plane_clear (&pass->result);
  pass->result = ob_plane_pool_acquire (&pass->pool, width, height, sizeof (guint16));
  ob_workers_run_rows (workers, height, FILTERED_ROWS, close_rows, pass);
  return pass->result;
}

/* What the guide has at more than `limit` disparities of these views keeps its place. */
static void
keep_nearer (const ObPlane *guide, int scale, int limit, const ObPlane *cells)
{
  for (int y = 0; y < cells->height && guide; y++)
    ob_cell_kernels (ob_cpu_get ())
        ->keep_nearer (OB_ROW (guint16, guide, MIN (y / 2, guide->height - 1)), scale,
            limit * OB_DISPARITY_ONE, cells->width, OB_ROW (guint16, cells, y));
}

/* The same for the block method, which has four pixels to a cell of its guide. */
static void
keep_too_near (const ObSgmInput *input, const ObPlane *pixels)
{
  int limit = (input->least_disparities - 1) * OB_DISPARITY_ONE / 2;

  for (int y = 0; y < pixels->height && input->guide; y++) {
    const guint16 *guide = OB_ROW (guint16, input->guide, MIN (y / 4, input->guide->height - 1));
    guint16 *row = OB_ROW (guint16, pixels, y);

    for (int x = 0, width = pixels->width; x < width; x++) {
      int value = guide[MIN (x / 4, input->guide->width - 1)];

      if (value > limit)
        row[x] = (guint16) MIN (2 * value, G_MAXUINT16);
    }
  }
}

static ObSgmInput
describe_level (const ObPyramid views[2], int level, const ObPlane *guide)
{
  int width = views[0].grey[level]->width, most = MIN (ob_round_up (width, 64), OB_MAX_DISPARITIES);

  return (ObSgmInput){ views[0].grey[level], views[1].grey[level], 2, guide,
    guide ? MIN (ob_round_up (ob_div_up (width, 10), 32), most) : most, most, level > 0 && !guide,
    .halved = level + 1 < views[0].levels ? views[0].grey[level + 1] : NULL };
}

static ObPlane *
match_cells (ObMatcher *self, ObWorkers *workers, const ObSgmInput *input, int level)
{
  ObPlane *cells = match_level (self, workers, *input, &self->passes[level]);

  keep_nearer (input->guide, 2, input->most_disparities - 1, cells);
  return cells;
}

/* Returns the guide for level 0, or NULL if that is small enough to need none. */
static const ObPlane *
match_coarse_levels (ObMatcher *self, ObWorkers *workers, const ObPyramid views[2])
{
  const ObPlane *guide = NULL;

  for (int level = ob_pyramid_find_level (&views[0], TOP_WIDTH); level > 0; level--) {
    ObSgmInput input = describe_level (views, level, guide);

    guide = match_cells (self, workers, &input, level);
    ob_settle_repeats (workers, input.left, input.right, guide);
  }
  return guide;
}

/* Single pixels are noisy, so the cells guide them, and stand wherever the pixels find nothing as
 * near. */
static ObPlane *
match_pixels (ObMatcher *self, ObWorkers *workers, ObSgmInput input)
{
  ObPlane *pixels;

  input.guide = match_cells (self, workers, &input, 0);
  input.step = 1;
  pixels = match_level (self, workers, input, &self->pixels);
  keep_nearer (input.guide, 1, 0, pixels);
  return pixels;
}

static ObPlane *
match_blocks (
    ObMatcher *self, ObWorkers *workers, const ObBlockSettings *settings, const ObSgmInput *input)
{
  ObPlane *pixels = ob_plane_pool_acquire (
      &self->pixels.pool, input->left->width, input->left->height, sizeof (guint16));

  ob_block_match (
      self->block, workers, settings, input->left, input->right, input->least_disparities, pixels);
  keep_too_near (input, pixels);
  return pixels;
}

ObDisparity *
ob_matcher_run (ObMatcher *self, const ObMatcherSettings *settings, const ObFrame *frame,
    const ObCamera *camera, const ObPyramid views[2])
{
  ObDisparity *disparity = ob_disparity_new (frame->width, frame->height);
  int factor = ob_matcher_choose_factor (settings, frame), step = 1;
  ObSgmInput input;
  ObPlane *cells;

  /* After a cut, no result is of the frame before. */
  self->frames += frame->follows_cut ? 2 : 1;
  input = describe_level (views, 0, match_coarse_levels (self, frame->workers, views));
  if (settings->max_disparity > 0)
    input.least_disparities = input.most_disparities =
        ob_div_up (MIN (settings->max_disparity, frame->width), factor);
  if (settings->method == OB_STEREO_BLOCK) {
    cells = match_blocks (self, frame->workers, &settings->block, &input);
  } else {
    step = input.left->width <= settings->working_width || views[0].levels == 1 ? 1 : 2;
    cells = ob_plane_ref (step == 1 ? match_pixels (self, frame->workers, input)
                                    : match_cells (self, frame->workers, &input, 0));
    ob_match_outlines (views, cells, step - 1);
  }

  disparity->map = (ObMap){ cells, factor * step, factor * step };
  disparity->unit = (double) factor / OB_DISPARITY_ONE;
  disparity->limit = input.least_disparities * factor;
  disparity->depth_scale = camera->lens.fx * camera->baseline;
  disparity->depth_offset = camera->disparity_offset;
  return disparity;
}
