/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "image/step.h"

#include <stdlib.h>

/* Grey levels between neighbours on a coarse level, where sensor noise has averaged out, and the
 * share of its pixels that must show that much. */
#define MIN_CONTRAST 3
#define MIN_TEXTURED_SHARE 0.01

static void
clear (gpointer self)
{
  ob_pyramid_clear (&((ObStep *) self)->now);
  ob_pyramid_clear (&((ObStep *) self)->before);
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

static ObStep *
step_new (const ObFrame *frame, double factor, ObStatus status, const char *reason)
{
  static const ObResultClass klass = { sizeof (ObStep), NULL, clear };
  static atomic_uint serials;
  ObStep *step = ob_result_new (&klass, frame->width, frame->height);

  step->status = status;
  step->reason = reason;
  step->factor = factor;
  step->serial = ++serials;
  step->is_timed = TRUE;
  return step;
}

ObStep *
ob_step_new_frozen (const ObFrame *frame, double factor)
{
  return step_new (frame, factor, OB_STATUS_NO_INPUT, "the picture has stopped changing");
}

/* A step that has no picture before it. NULL if there is one to compare with. */
static ObStep *
start (ObStepper *self, const ObFrame *frame, double factor, const ObPyramid *now)
{
  const ObStep *latest = self->latest;
  gboolean is_cut = !latest || frame->follows_cut || latest->factor != factor ||
      latest->result.width != frame->width || latest->result.height != frame->height;
  ObStep *step;

  if (!has_texture (now))
    step = step_new (frame, factor, OB_STATUS_LOW_TEXTURE, "the picture is blank");
  else if (is_cut || latest->status == OB_STATUS_LOW_TEXTURE)
    step = step_new (frame, factor, OB_STATUS_WARMING_UP, "this is the first picture");
  else
    return NULL;
  step->is_cut = is_cut;
  ob_cadence_start (&self->cadence, frame);
  return step;
}

/* NULL for a frame that repeats the latest picture. */
static ObStep *
follow (ObStepper *self, const ObFrame *frame, double factor, const ObPlane *now)
{
  const ObStep *latest = self->latest;
  ObNovelty novelty = ob_cadence_advance (&self->cadence, frame, now,
      latest->now.grey[ob_pyramid_half_level (&latest->now)], self->latest_frame);
  ObStep *step;

  if (novelty == OB_PICTURE_REPEATED)
    return NULL;
  if (novelty == OB_PICTURE_FROZEN)
    return ob_step_new_frozen (frame, factor);
  if (novelty == OB_PICTURE_AFTER_GAP)
    return step_new (frame, factor, OB_STATUS_WARMING_UP, "pictures are missing before this one");
  step = step_new (frame, factor, OB_STATUS_OK, NULL);
  step->before = ob_pyramid_share (&latest->now);
  step->serial_before = latest->serial;
  step->interval = self->cadence.interval;
  step->is_timed = self->cadence.is_timed;
  if (!step->is_timed)
    ob_warn_once (frame->warnings,
        "The video has no frame rate and no timestamps, so no speed and no time to collision can "
        "be given. Put the rate in the source's caps, as in caps=image/png,framerate=10/1.");
  return step;
}

ObStep *
ob_stepper_advance (ObStepper *self, const ObFrame *frame, const ObPixels *pixels, double factor)
{
  ObPyramid now = ob_pyramid_build (&self->pool, pixels, factor);
  ObPlane *half = now.grey[ob_pyramid_half_level (&now)];
  ObStep *step;

  ob_pyramid_add_pairs (&now, &self->pool, 0);
  if (!(step = start (self, frame, factor, &now)))
    step = follow (self, frame, factor, half);
  ob_plane_clear (&self->latest_frame);
  self->latest_frame = ob_plane_ref (half);
  if (!step || step->status == OB_STATUS_NO_INPUT) {
    ob_pyramid_clear (&now);
    return step ? step : ob_result_ref (self->latest);
  }
  step->now = now;
  g_clear_pointer (&self->latest, ob_result_unref);
  self->latest = ob_result_ref (step);
  return step;
}

void
ob_stepper_clear (ObStepper *self)
{
  g_clear_pointer (&self->latest, ob_result_unref);
  ob_plane_clear (&self->latest_frame);
  ob_pyramid_pool_clear (&self->pool);
}
