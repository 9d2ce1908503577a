/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/rig.h"

Rig
rig_new (const ObThing *things)
{
  Rig rig = { drive_new ((ObScene){ .things = things, .speed = 3 }, 2, RIG_WIDTH, RIG_HEIGHT),
    ob_stereo_detector_new (), { { OB_STEREO_SGM, 0, 640, { 5, 5, 9 } }, { 0.25, 2, 40 }, 0.12 } };

  drive_next (rig.drive);
  return rig;
}

static void
forget_results (Rig *self)
{
  g_clear_pointer (&self->results.disparity, ob_result_unref);
  g_clear_pointer (&self->results.ground, ob_result_unref);
  g_clear_pointer (&self->results.detection, ob_result_unref);
}

void
rig_clear (Rig *self)
{
  forget_results (self);
  ob_stereo_detector_free (self->detector);
  drive_free (self->drive);
}

const ObDetection *
rig_detect (Rig *self)
{
  forget_results (self);
  self->results = ob_stereo_detector_run (self->detector, &self->settings, &self->drive->frame,
      self->drive->camera, &self->mask, self->drive->views);
  return self->results.detection;
}

char *
rig_take_warnings (Rig *self)
{
  GString *all = g_string_new (NULL);

  for (char *one; (one = ob_warnings_take (self->drive->frame.warnings)); g_free (one))
    g_string_append (all, one);
  return g_string_free (all, FALSE);
}
