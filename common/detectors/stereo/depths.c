/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detectors/stereo/depths.h"

#include "detectors/stereo/label-kernels.h"
#include "image/luma.h"

#define BAND_ROWS 32

typedef struct {
  const ObDisparity *disparity;
  const ObPlane *left, *nearness;
  atomic_int matched;
} Job;

static void
convert_rows (gpointer data, int first, int end, int worker)
{
  Job *job = data;
  const ObLabelKernels *kernels = ob_label_kernels (ob_cpu_get ());
  const ObDisparity *disparity = job->disparity;
  const ObPlane *left = job->left, *cells = disparity->map.plane;
  int step = left->width / cells->width, matched = 0;
  guint8 texture[OB_MAX_VIEW_SIZE];

  for (int y = first; y < end; y++) {
    kernels->find_texture (
        OB_ROW (guint8, left, (gssize) y * step), left->stride, left->width, texture);
    matched += kernels->to_nearness (OB_ROW (guint16, cells, y), texture, step, cells->width,
        (float) (disparity->unit / disparity->depth_scale),
        (float) (disparity->depth_offset / disparity->depth_scale),
        OB_ROW (float, job->nearness, y));
  }
  job->matched += matched;
}

void
ob_depths_measure (ObDepths *self, const ObFrame *frame, const ObLens *lens, const ObMask *mask,
    const ObDisparity *disparity, const ObPyramid *left)
{
  ObMap map = disparity->map;
  int width = map.plane->width, height = map.plane->height;
  Job job = { disparity, left->grey[0],
    ob_plane_ensure (&self->nearness, width, height, sizeof (float)) };

  ob_workers_run_rows (frame->workers, height, BAND_ROWS, convert_rows, &job);
  map.plane = self->nearness;
  ob_mask_erase (mask, &map, frame->width, frame->height);
  self->grey = left->grey[width < left->grey[0]->width];
  self->lens = ob_lens_scale (*lens, 1 / map.cell_width, 1 / map.cell_height);
  self->pixel = disparity->unit * OB_DISPARITY_ONE / disparity->depth_scale;
  self->cell = map.cell_width / disparity->depth_scale;
  self->offset = disparity->depth_offset / disparity->depth_scale;
  self->matched_share = (double) job.matched / (width * height);
}

void
ob_depths_clear (ObDepths *self)
{
  ob_plane_clear (&self->nearness);
}
