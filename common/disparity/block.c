/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "disparity/block.h"

#include "base/array.h"
#include "disparity/block-kernels.h"
#include "disparity/disparity.h"
#include "image/luma.h"

#include <string.h>

#define BAND_ROWS 48

struct _ObBlockMatcher {
  ObArray columns[OB_MAX_WORKERS];
  ObPlane *unfiltered; /* its margin stays 0, which agrees with no disparity */

  /* The frame at hand. */
  const ObBlockKernels *kernels;
  ObBlockSettings settings;
  const ObPlane *left, *right;
  ObPlane *disparity;
  int disparities;
};

ObBlockMatcher *
ob_block_matcher_new (void)
{
  return g_new0 (ObBlockMatcher, 1);
}

void
ob_block_matcher_free (ObBlockMatcher *self)
{
  for (int i = 0; i < OB_MAX_WORKERS; i++)
    ob_array_clear (&self->columns[i]);
  ob_plane_clear (&self->unfiltered);
  g_free (self);
}

static void
accumulate_row (const ObBlockMatcher *self, int y, int sign, guint16 *columns)
{
  guint8 right[OB_MAX_DISPARITIES + OB_MAX_VIEW_SIZE + OB_BLOCK_MAX_SIZE];
  int radius = self->settings.size / 2, width = self->left->width + 2 * radius;

  memset (right, 0, OB_MAX_DISPARITIES);
  memcpy (right + OB_MAX_DISPARITIES, OB_ROW (guint8, self->right, y) - radius, width);
  self->kernels->accumulate (OB_ROW (guint8, self->left, y) - radius, right + OB_MAX_DISPARITIES,
      width, ob_pad_row (self->disparities), sign, columns);
}

/* Step 1: the n x n correlation, as a sum of absolute differences. A tie goes to the largest
 * disparity, the nearest that the obstacle could be. */
static void
correlate (gpointer data, int top, int end, int worker)
{
  ObBlockMatcher *self = data;
  int radius = self->settings.size / 2, width = self->left->width;
  gsize count = (gsize) (width + 2 * radius) * ob_pad_row (self->disparities);
  guint16 *columns = ob_array_reserve (&self->columns[worker], count, sizeof *columns);
  guint8 picked[OB_MAX_VIEW_SIZE];

  memset (columns, 0, count * sizeof *columns);
  for (int y = top - radius; y < top + radius; y++)
    accumulate_row (self, y, 1, columns);
  for (int y = top; y < end; y++) {
    guint16 *out = OB_ROW (guint16, self->unfiltered, y);

    accumulate_row (self, y + radius, 1, columns);
    self->kernels->pick (columns, width, ob_pad_row (self->disparities), self->disparities,
        self->settings.size, picked);
    accumulate_row (self, y - radius, -1, columns);
    for (int x = 0; x < width; x++)
      out[x] = MAX (picked[x] * OB_DISPARITY_ONE, 1);
  }
}

/* Step 2: a disparity is believed if K pixels of its m x m neighbourhood have it. */
static void
filter (gpointer data, int top, int end, int worker)
{
  const ObBlockMatcher *self = data;
  int width = self->left->width;
  guint8 counts[OB_MAX_VIEW_SIZE];

  for (int y = top; y < end; y++) {
    const guint16 *in = OB_ROW (guint16, self->unfiltered, y);
    guint16 *out = OB_ROW (guint16, self->disparity, y);

    self->kernels->count_equal (
        in, self->unfiltered->stride / 2, width, self->settings.filter_size, counts);
    for (int x = 0; x < width; x++)
      out[x] = in[x] * (counts[x] >= self->settings.filter_count);
  }
}

void
ob_block_match (ObBlockMatcher *self, ObWorkers *workers, const ObBlockSettings *settings,
    const ObPlane *left, const ObPlane *right, int disparities, ObPlane *disparity)
{
  self->kernels = ob_block_kernels (ob_cpu_get ());
  self->settings =
      (ObBlockSettings){ settings->size | 1, settings->filter_size | 1, settings->filter_count };
  self->left = left;
  self->right = right;
  self->disparity = disparity;
  self->disparities = disparities;
  ob_plane_ensure (&self->unfiltered, left->width, left->height, sizeof (guint16));
  ob_workers_run_rows (workers, left->height, BAND_ROWS, correlate, self);
  ob_workers_run_rows (workers, left->height, BAND_ROWS, filter, self);
}
