/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "camera/rig.h"

#include "camera/calibration.h"
#include "files/text.h"

struct _ObRig {
  int n_views;
  gboolean has_left, has_right;
  ObCalibration left, right;
};

static gboolean
is_given (const char *path)
{
  return path && *path;
}

static gboolean
load (ObRig *self, const ObRigSettings *settings, GError **error)
{
  self->has_left = is_given (settings->calibration);
  self->has_right = is_given (settings->calibration_right);
  if ((self->has_left && !ob_calibration_load (settings->calibration, &self->left, error)) ||
      (self->has_right && !ob_calibration_load (settings->calibration_right, &self->right, error)))
    return FALSE;
  if (self->has_right && !self->has_left)
    return ob_text_fail (
        error, settings->calibration_right, 0, "calibration-right needs calibration too");
  if (self->has_right && settings->baseline <= 0 && self->right.baseline <= 0)
    return ob_text_fail (error, settings->calibration_right, 0,
        "projection_matrix gives no positive baseline. Is this the left camera's file?");
  return TRUE;
}

ObRig *
ob_rig_new (const ObRigSettings *settings, int n_views, GError **error)
{
  ObRig *self = g_new0 (ObRig, 1);

  self->n_views = n_views;
  if (!load (self, settings, error))
    g_clear_pointer (&self, ob_rig_free);
  return self;
}

void
ob_rig_free (ObRig *self)
{
  g_free (self);
}

static ObLens
fit_to_frame (const ObCalibration *calibration, const ObFrame *frame)
{
  if (!calibration->width || !calibration->height)
    return calibration->lens;
  return ob_lens_scale (calibration->lens, (double) frame->width / calibration->width,
      (double) frame->height / calibration->height);
}

static void
describe_optics (
    const ObRig *self, const ObRigSettings *settings, const ObFrame *frame, ObCamera *camera)
{
  if (self->has_left)
    camera->lens = fit_to_frame (&self->left, frame);
  else if (settings->fov > 0)
    camera->lens =
        ob_lens_from_fov (settings->fov, frame->width, frame->height, frame->pixel_aspect);
  if (self->has_left || settings->fov > 0)
    camera->assumptions &= ~OB_ASSUMES_FOV;
  if (self->n_views == 1)
    return;

  if (self->has_right)
    camera->disparity_offset = fit_to_frame (&self->right, frame).cx - camera->lens.cx;
  if (settings->baseline > 0 || self->has_right) {
    camera->baseline = settings->baseline > 0 ? settings->baseline : self->right.baseline;
    camera->assumptions &= ~OB_ASSUMES_BASELINE;
  } else if (camera->baseline <= 0) {
    camera->baseline = OB_ASSUMED_BASELINE;
    camera->assumptions |= OB_ASSUMES_BASELINE;
  }
}

static void
override (double *value, double setting, double not_given)
{
  if (setting != not_given)
    *value = setting;
}

ObCamera *
ob_rig_describe (
    ObRig *self, const ObRigSettings *settings, const ObFrame *frame, const ObCamera *upstream)
{
  ObCamera *camera = ob_camera_new (frame->width, frame->height, frame->pixel_aspect);
  ObResult header = camera->result;

  if (upstream) {
    *camera = *upstream;
    camera->result = header;
  }
  describe_optics (self, settings, frame, camera);
  override (&camera->mount.x, settings->mount.x, 0);
  override (&camera->mount.y, settings->mount.y, 0);
  override (&camera->mount.yaw, settings->mount.yaw, 0);
  override (&camera->pose.height, settings->height, 0);
  override (&camera->pose.pitch, settings->pitch, OB_NOT_GIVEN);
  override (&camera->pose.roll, settings->roll, OB_NOT_GIVEN);
  override (&camera->speed, settings->speed, OB_NOT_GIVEN);
  override (&camera->yaw_rate, settings->yaw_rate, OB_NOT_GIVEN);
  /* Two views measure the height. */
  if (self->n_views == 2 || !isnan (camera->pose.height))
    camera->assumptions &= ~OB_ASSUMES_HEIGHT;
  return camera;
}
