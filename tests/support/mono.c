/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/mono.h"

static const ObLimits LIMITS = { 0.25, 2, 40 };

Mono *
mono_new (ObScene scene, MonoDetector kind)
{
  Mono *self = g_new0 (Mono, 1);

  self->drive = drive_new (scene, 1, 560, 320);
  self->drive->frame.duration = 0.1;
  self->preset = OB_FLOW_BALANCED;
  self->template =
      (ObTemplateSettings){ LIMITS, OB_TEMPLATE_SUPERPIXELS, 2, OB_TEMPLATE_FLOW_NOISE, 0.2 };
  self->invariant = (ObInvariantSettings){ LIMITS, 3, { 0 }, 2 };
  self->warp =
      (ObWarpSettings){ LIMITS, OB_WARP_EDGE_THRESHOLD, { .row_share = OB_WARP_ROW_SHARE } };
  self->given_speed = self->given_pitch = NAN;
  self->kind = kind;
  self->estimator = ob_flow_estimator_new ();
  self->template_detector = ob_template_detector_new ();
  self->invariant_detector = ob_invariant_detector_new ();
  self->warp_detector = ob_warp_detector_new ();
  self->ttc_detector = ob_ttc_detector_new ();
  return self;
}

const int RATES[N_RATES] = { 10, 30, 60 };

Mono *
mono_new_rough (ObScene scene, MonoDetector kind, int index)
{
  Mono *self = mono_new (scene, kind);

  self->drive->settings.flaws = OB_FLAWS_ROUGH;
  self->drive->settings.seed = index;
  self->drive->frame.duration = 1.0 / RATES[index % N_RATES];
  return self;
}

static void
forget_results (Mono *self)
{
  g_clear_pointer (&self->step, ob_result_unref);
  g_clear_pointer (&self->flow, ob_result_unref);
  g_clear_pointer (&self->motion, ob_result_unref);
  g_clear_pointer (&self->test, ob_result_unref);
  g_clear_pointer (&self->refined, ob_result_unref);
  g_clear_pointer (&self->detection, ob_result_unref);
}

void
mono_free (Mono *self)
{
  forget_results (self);
  ob_stepper_clear (&self->stepper);
  ob_odometer_clear (&self->odometer);
  ob_ground_tester_clear (&self->tester);
  ob_flow_estimator_free (self->estimator);
  ob_template_detector_free (self->template_detector);
  ob_invariant_detector_free (self->invariant_detector);
  ob_warp_detector_free (self->warp_detector);
  ob_ttc_detector_free (self->ttc_detector);
  drive_free (self->drive);
  g_free (self);
}

static ObDetection *
detect (Mono *self, const ObCamera *camera)
{
  const ObMask *mask = &self->motion->mask;
  ObMonoInput input = { &self->drive->frame, self->step, self->flow, self->motion, NULL, camera,
    mask };

  if (self->mislead)
    self->mislead (self->motion);
  if (self->kind == MONO_TEMPLATE)
    ob_template_detector_fit (self->template_detector, &self->template, &input, self->motion);
  if (self->kind <= MONO_WARP)
    input.test = self->test = ob_ground_tester_run (
        &self->tester, self->drive->frame.workers, self->step, self->motion, camera);
  switch (self->kind) {
    case MONO_TEMPLATE:
      return ob_template_detector_label (self->template_detector, &self->template, &input);
    case MONO_INVARIANT:
      self->invariant.pose = ob_camera_assumed_pose (camera);
      return ob_invariant_detector_run (self->invariant_detector, &self->invariant, &input);
    case MONO_WARP:
      return ob_warp_detector_run (self->warp_detector, &self->warp, &input);
    case MONO_TTC:
      return ob_ttc_detector_run (
          self->ttc_detector, &(ObCollisionSettings){ 1.8, 2, 0.25, 30 }, &input);
    default:
      return NULL;
  }
}

void
mono_analyse (Mono *self)
{
  const ObFrame *frame = &self->drive->frame;
  ObCamera *camera = self->drive->camera;
  ObStep *step = ob_stepper_advance (&self->stepper, frame, &self->drive->views[0], 1);

  /* A repeated picture keeps its results. */
  if (step == self->step) {
    ob_result_unref (step);
    return;
  }
  forget_results (self);
  self->step = step;
  camera->speed = self->given_speed;
  camera->pose.pitch = self->given_pitch;
  if (self->hides_lens) {
    camera->lens = ob_lens_from_fov (OB_ASSUMED_FOV, frame->width, frame->height, 1);
    camera->assumptions |= OB_ASSUMES_FOV;
  }
  if (self->hides_height) {
    camera->pose.height = OB_ASSUMED_HEIGHT;
    camera->assumptions |= OB_ASSUMES_HEIGHT;
  }
  if (self->kind <= MONO_INVARIANT)
    self->flow = ob_flow_estimator_run (self->estimator, self->preset, frame->workers, step);
  if (self->kind == MONO_FLOW)
    return;
  self->motion = ob_odometer_run (&self->odometer,
      &(ObOdometerInput){ frame, step, camera, &self->ignored, camera->pose.height },
      &self->refined);
  self->detection = detect (self, self->refined ? self->refined : camera);
}

const ObDetection *
mono_run (Mono *self, int frames)
{
  for (int i = 0; i < frames; i++) {
    if (self->drive->truth)
      self->earlier_eye = self->drive->truth->eye;
    drive_next (self->drive);
    if (self->retouch)
      self->retouch (self->drive);
    mono_analyse (self);
  }
  return self->detection;
}

const ObMotion *
mono_run_for (Mono *self, double seconds)
{
  mono_run (self, (int) lround (seconds / self->drive->frame.duration));
  return self->motion;
}

gboolean
mono_true_flow (const Mono *self, int x, int y, ObHit *hit, ObPoint *flow)
{
  double from_x, from_y;

  *hit = ob_stage_probe (self->drive->truth, x, y);
  if (hit->label == OB_LABEL_DISTANT ||
      !ob_eye_project (&self->earlier_eye, hit->point, &from_x, &from_y))
    return FALSE;
  *flow = (ObPoint){ (float) (x - from_x), (float) (y - from_y) };
  return from_x >= 0 && from_y >= 0 && from_x < self->drive->frame.width &&
      from_y < self->drive->frame.height;
}

void
mono_lose_speed (ObMotion *motion)
{
  motion->status = OB_STATUS_LOW_TEXTURE;
  motion->is_coasting = TRUE;
  motion->speed = motion->distance_error = NAN;
}

void
mono_hide_speed (ObMotion *motion)
{
  if (motion->status == OB_STATUS_OK)
    mono_lose_speed (motion);
  motion->is_coasting = FALSE;
}
