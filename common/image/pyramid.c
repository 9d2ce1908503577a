/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "image/pyramid.h"

#include "image/image-kernels.h"
#include "image/warp.h"

#define MIN_LEVEL_SIZE 16

ObPyramid
ob_pyramid_build (ObPyramidPool *pool, const ObPixels *pixels, double factor)
{
  ObPyramid pyramid = { 0 };
  const ObImageKernels *kernels = ob_image_kernels (ob_cpu_get ());
  int width = ob_reduced_size (pixels->width, factor),
      height = ob_reduced_size (pixels->height, factor);

  for (int level = 0;
       level == 0 || (level < OB_MAX_LEVELS && MIN (width, height) >= MIN_LEVEL_SIZE);
       level++, width /= 2, height /= 2) {
    ObPlane *grey = pyramid.grey[level] =
        ob_plane_pool_acquire (&pool->grey[level], width, height, 1);

    if (level == 0) {
      ob_luma_read (pixels, factor, grey);
    } else {
      for (int y = 0; y < height; y++)
        kernels->halve (OB_ROW (guint8, pyramid.grey[level - 1], (gssize) 2 * y),
            pyramid.grey[level - 1]->stride, width, OB_ROW (guint8, grey, y));
      ob_plane_extend_edges (grey, OB_PLANE_MARGIN);
    }
    pyramid.levels++;
  }
  return pyramid;
}

void
ob_pyramid_add_pairs (ObPyramid *self, ObPyramidPool *pool, int first_level)
{
  for (int level = first_level; level < self->levels; level++) {
    const ObPlane *grey = self->grey[level];

    if (self->pairs[level])
      continue;
    self->pairs[level] = ob_plane_pool_acquire (&pool->pairs[level], grey->width, grey->height, 2);
    ob_make_pairs (grey, self->pairs[level]);
  }
}

void
ob_pyramid_pool_clear (ObPyramidPool *pool)
{
  for (int level = 0; level < OB_MAX_LEVELS; level++) {
    ob_plane_pool_clear (&pool->grey[level]);
    ob_plane_pool_clear (&pool->pairs[level]);
  }
}

void
ob_pyramid_clear (ObPyramid *self)
{
  for (int level = 0; level < self->levels; level++) {
    ob_plane_clear (&self->grey[level]);
    ob_plane_clear (&self->pairs[level]);
  }
  self->levels = 0;
}

ObPyramid
ob_pyramid_share (const ObPyramid *self)
{
  for (int level = 0; level < self->levels; level++) {
    ob_plane_ref (self->grey[level]);
    if (self->pairs[level])
      ob_plane_ref (self->pairs[level]);
  }
  return *self;
}
