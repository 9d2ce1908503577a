/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "camera/rectifier.h"

#include "image/image-kernels.h"
#include "image/warp.h"

#include <string.h>

#define BAND_ROWS 32

typedef struct {
  ObRectification rectification;
  ObPlane *u, *v, *pairs;
  const ObPixels *out;
} Job;

static void
map_rows (gpointer data, int first, int end, int worker)
{
  const Job *job = data;

  for (int y = first; y < end; y++) {
    float *u = OB_ROW (float, job->u, y), *v = OB_ROW (float, job->v, y);

    for (int x = 0; x < job->u->width; x++) {
      double source_x, source_y;

      ob_rectification_source (&job->rectification, x, y, &source_x, &source_y);
      u[x] = (float) (x - CLAMP (ob_known_or (source_x, 0), -1, job->u->width));
      v[x] = (float) (y - CLAMP (ob_known_or (source_y, 0), -1, job->u->height));
    }
  }
}

static void
resample_rows (gpointer data, int first, int end, int worker)
{
  const Job *job = data;
  guint8 row[OB_MAX_VIEW_SIZE];

  for (int y = first; y < end; y++) {
    guint8 *out = (guint8 *) job->out->channels[0] + y * job->out->stride;

    ob_image_kernels (ob_cpu_get ())
        ->follow (job->pairs, OB_ROW (float, job->u, y), OB_ROW (float, job->v, y), y,
            job->u->width, job->out->step == 1 ? out : row);
    for (int x = 0; x < job->u->width && job->out->step != 1; x++)
      out[x * job->out->step] = row[x];
  }
}

static gboolean
is_same (const ObRectification *a, const ObRectification *b)
{
  double difference = a->distortion.is_fisheye != b->distortion.is_fisheye;

  /* Two rectifications that agree at these points agree everywhere that matters. */
  for (int i = 0; i < 4; i++) {
    double ax, ay, bx, by;

    ob_rectification_source (a, 70 * i, 50 * (i % 3), &ax, &ay);
    ob_rectification_source (b, 70 * i, 50 * (i % 3), &bx, &by);
    difference += ob_known_or (fabs (ax - bx) + fabs (ay - by), 0);
  }
  return difference == 0;
}

void
ob_rectifier_run (ObRectifier *self, ObWorkers *workers, const ObRectification *rectification,
    int frame_width, int frame_height, const ObPixels *in, const ObPixels *out)
{
  int width = in->width, height = in->height,
      which = width != frame_width || height != frame_height;
  double scale_x = 1 / round ((double) frame_width / width),
         scale_y = 1 / round ((double) frame_height / height);
  gboolean has_map = self->maps[which].u && self->maps[which].u->width == width &&
      self->maps[which].u->height == height;
  ObPlane *grey = ob_plane_ensure (&self->maps[which].grey, width, height, 1);
  Job job = { *rectification, ob_plane_ensure (&self->maps[which].u, width, height, sizeof (float)),
    ob_plane_ensure (&self->maps[which].v, width, height, sizeof (float)),
    ob_plane_ensure (&self->maps[which].pairs, width, height, 2), out };

  job.rectification.lens = ob_lens_scale (rectification->lens, scale_x, scale_y);
  job.rectification.rectified = ob_lens_scale (rectification->rectified, scale_x, scale_y);
  if (!has_map || !is_same (&job.rectification, &self->maps[which].made_for))
    ob_workers_run_rows (workers, height, BAND_ROWS, map_rows, &job);
  self->maps[which].made_for = job.rectification;
  ob_luma_read (in, 1, grey);
  ob_make_pairs (grey, job.pairs);
  ob_workers_run_rows (workers, height, BAND_ROWS, resample_rows, &job);
}

void
ob_rectifier_clear (ObRectifier *self)
{
  for (int i = 0; i < 2; i++) {
    ob_plane_clear (&self->maps[i].u);
    ob_plane_clear (&self->maps[i].v);
    ob_plane_clear (&self->maps[i].grey);
    ob_plane_clear (&self->maps[i].pairs);
  }
}
