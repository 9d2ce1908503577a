/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "image/step.h"

#include "image/image-kernels.h"
#include "image/warp.h"

#include <stdlib.h>
#include <string.h>

#define MIN_LEVEL_SIZE 16
#define ASSUMED_INTERVAL (1.0 / 30)

/* A frame this many usual intervals after the one before does not follow from it. */
#define MAX_GAP 3.5

/* Grey levels between neighbours on a coarse level, where sensor noise has averaged out, and the
 * share of its pixels that must show that much. */
#define MIN_CONTRAST 3
#define MIN_TEXTURED_SHARE 0.01

static void
release_pyramid (ObPyramid *self)
{
  for (int level = 0; level < self->levels; level++) {
    ob_plane_clear (&self->grey[level]);
    ob_plane_clear (&self->pairs[level]);
  }
  self->levels = 0;
}

static ObPyramid
share_pyramid (const ObPyramid *self)
{
  for (int level = 0; level < self->levels; level++) {
    ob_plane_ref (self->grey[level]);
    ob_plane_ref (self->pairs[level]);
  }
  return *self;
}

static void
clear (gpointer self)
{
  release_pyramid (&((ObStep *) self)->now);
  release_pyramid (&((ObStep *) self)->before);
}

static void
build_pyramid (ObStepper *self, const ObPixels *pixels, int factor, ObPyramid *pyramid)
{
  const ObImageKernels *kernels = ob_image_kernels (ob_cpu_get ());
  int width = pixels->width / factor, height = pixels->height / factor;

  for (int level = 0; level < OB_MAX_LEVELS && MIN (width, height) >= MIN_LEVEL_SIZE;
       level++, width /= 2, height /= 2) {
    ObPlane *grey = pyramid->grey[level] =
        ob_plane_pool_acquire (&self->grey[level], width, height, 1);
    ObPlane *pairs = pyramid->pairs[level] =
        ob_plane_pool_acquire (&self->pairs[level], width, height, 2);

    if (level == 0) {
      ob_luma_read (pixels, factor, grey);
    } else {
      for (int y = 0; y < height; y++)
        kernels->halve (OB_ROW (guint8, pyramid->grey[level - 1], (gssize) 2 * y),
            pyramid->grey[level - 1]->stride, width, OB_ROW (guint8, grey, y));
      ob_plane_extend_edges (grey, OB_PLANE_MARGIN);
    }
    ob_make_pairs (grey, pairs);
    pyramid->levels++;
  }
}

static gboolean
has_texture (const ObPyramid *pyramid)
{
  const ObPlane *grey = pyramid->grey[MIN (pyramid->levels - 1, 2)];
  int count = 0;

  for (int y = 0; y < grey->height; y++) {
    const guint8 *row = OB_ROW (guint8, grey, y);

    for (int x = 0, width = grey->width; x < width; x++)
      count += abs (2 * row[x] - row[x + 1] - row[x + grey->stride]) > MIN_CONTRAST;
  }
  return count >= MIN_TEXTURED_SHARE * grey->width * grey->height;
}

/* By the timestamps or, failing those, by the frame rate. */
static double
time_since_latest (const ObStepper *self, const ObFrame *frame)
{
  double interval = frame->time - self->latest_time;

  return isnan (interval) || interval == 0
      ? (1 + self->repeats) * ob_known_or (frame->duration, ASSUMED_INTERVAL)
      : interval;
}

static ObStatus
judge (ObStepper *self, const ObFrame *frame, ObStep *step)
{
  const ObStep *latest = self->latest;
  double usual = self->usual_interval;

  if (!has_texture (&step->now))
    return OB_STATUS_LOW_TEXTURE;
  if (!latest || frame->follows_cut || latest->status == OB_STATUS_LOW_TEXTURE ||
      latest->factor != step->factor || latest->result.width != frame->width ||
      latest->result.height != frame->height) {
    self->usual_interval = frame->duration;
    return OB_STATUS_WARMING_UP;
  }
  if (ob_plane_equal (step->now.grey[0], latest->now.grey[0]))
    return OB_STATUS_NO_INPUT;
  step->interval = time_since_latest (self, frame);
  if (step->interval < 0)
    return OB_STATUS_WARMING_UP;
  /* Gaps that go on are the new rate. */
  self->usual_interval = isnan (usual)
      ? step->interval
      : 0.7 * usual + 0.3 * MIN (step->interval, 2 * MAX_GAP * usual);
  return step->interval > MAX_GAP * usual ? OB_STATUS_WARMING_UP : OB_STATUS_OK;
}

ObStep *
ob_stepper_advance (ObStepper *self, const ObFrame *frame, const ObPixels *pixels, int factor)
{
  static const ObResultClass klass = { sizeof (ObStep), NULL, clear };
  static atomic_uint serials;
  ObStep *step = ob_result_new (&klass, frame->width, frame->height);

  step->factor = factor;
  step->serial = ++serials;
  build_pyramid (self, pixels, factor, &step->now);
  step->status = judge (self, frame, step);
  if (step->status == OB_STATUS_OK) {
    step->before = share_pyramid (&self->latest->now);
    step->serial_before = self->latest->serial;
  }
  /* A repeated frame is passed over, so the next one is compared across both intervals. */
  self->repeats = step->status == OB_STATUS_NO_INPUT ? self->repeats + 1 : 0;
  if (!self->repeats) {
    g_clear_pointer (&self->latest, ob_result_unref);
    self->latest = ob_result_ref (step);
    self->latest_time = frame->time;
  }
  return step;
}

void
ob_stepper_clear (ObStepper *self)
{
  g_clear_pointer (&self->latest, ob_result_unref);
  for (int level = 0; level < OB_MAX_LEVELS; level++) {
    ob_plane_pool_clear (&self->grey[level]);
    ob_plane_pool_clear (&self->pairs[level]);
  }
}
