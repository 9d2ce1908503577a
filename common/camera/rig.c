/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "camera/rig.h"

#include "camera/optics.h"
#include "camera/telemetry.h"
#include "files/text.h"
#include "mavlink/address.h"
#include "mavlink/listener.h"

/* In metres. No vehicle carries its cameras farther apart. */
#define MAX_LIKELY_BASELINE 4

/* A file's may be in chessboard squares, as OpenCV's samples leave it, and so be a few units. */
#define MAX_LIKELY_FILE_BASELINE 1.5

struct _ObRig {
  int n_views;
  ObCalibration calibration; /* with a count of 0 if there is none */
  ObOptics optics;           /* at the latest size */
  double pixel_aspect;       /* that those are for */

  /* At most one of these. */
  ObTelemetry *telemetry;
  ObListener *autopilot;
  double silence; /* seconds of video for which that has said nothing of use */
};

static const char *
path_or_null (const char *path)
{
  return path && *path ? path : NULL;
}

static gboolean
check_pair (const ObCalibration *calibration, const ObRigSettings *settings, const char *path,
    GError **error)
{
  const ObCameraModel *cameras = calibration->cameras;
  ObVec3 t = calibration->translation;

  if (cameras[0].is_rectified && cameras[1].is_rectified &&
      cameras[1].position != cameras[0].position)
    return cameras[1].position > cameras[0].position || cameras[1].position != 0 ||
        ob_text_fail (error, path, 0,
            "this is the left camera's file; exchange calibration and calibration-right");
  if (calibration->has_extrinsics)
    return (fabs (t.x) > fabs (t.y) && fabs (t.x) > fabs (t.z) && fabs (t.x) < 1e9) ||
        ob_text_fail (error, path, 0, "by its translation the two cameras are not side by side");
  return settings->baseline > 0 ||
      ob_text_fail (error, path, 0,
          "nothing says how far apart the cameras are. Give the right camera's file or the "
          "extrinsics as calibration-right, or set baseline.%s",
          calibration->warnings[1]);
}

static gboolean
load (ObRig *self, const ObRigSettings *settings, GError **error)
{
  const char *left = path_or_null (settings->calibration),
             *right = path_or_null (settings->calibration_right);

  if (right && !left)
    return ob_text_fail (error, right, 0, "calibration-right needs calibration too");
  if (left && !ob_calibration_load (left, right, &self->calibration, error))
    return FALSE;
  if (self->n_views == 2 && self->calibration.count == 2 &&
      !check_pair (&self->calibration, settings, right ? right : left, error))
    return FALSE;
  if (!path_or_null (settings->telemetry))
    return TRUE;
  if (ob_address_is_meant (settings->telemetry))
    return (self->autopilot = ob_listener_acquire (settings->telemetry, error)) != NULL;
  return (self->telemetry = ob_telemetry_load (settings->telemetry, error)) != NULL;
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
  g_clear_pointer (&self->telemetry, ob_telemetry_free);
  g_clear_pointer (&self->autopilot, ob_listener_release);
  g_free (self);
}

static const ObOptics *
get_optics (ObRig *self, const ObFrame *frame)
{
  if (!self->calibration.count)
    return NULL;
  if (self->optics.width != frame->width || self->optics.height != frame->height ||
      self->pixel_aspect != frame->pixel_aspect)
    self->optics = ob_optics_new (&self->calibration, self->n_views, frame->width, frame->height,
        frame->pixel_aspect, frame->warnings);
  self->pixel_aspect = frame->pixel_aspect;
  return &self->optics;
}

const ObRectification *
ob_rig_get_rectification (ObRig *self, const ObFrame *frame, int view)
{
  const ObOptics *optics = get_optics (self, frame);

  return optics && !ob_rectification_is_none (&optics->views[view]) ? &optics->views[view] : NULL;
}

static void
describe_optics (ObRig *self, const ObRigSettings *settings, const ObFrame *frame, ObCamera *camera)
{
  const ObOptics *optics = get_optics (self, frame);

  if (optics)
    camera->lens = optics->views[0].rectified;
  else if (settings->fov > 0)
    camera->lens = ob_lens_from_fov (
        MAX (settings->fov, 0.1), frame->width, frame->height, frame->pixel_aspect);
  if (optics || settings->fov > 0) {
    camera->assumptions &= ~OB_ASSUMES_FOV;
    camera->is_calibrated = optics != NULL;
    camera->bend = 0;
  }
  if (self->n_views == 1)
    return;

  if (optics)
    camera->disparity_offset = optics->views[1].rectified.cx - camera->lens.cx;
  if (settings->baseline > 0 || (optics && optics->baseline > 0)) {
    camera->baseline = settings->baseline > 0 ? settings->baseline : optics->baseline;
    camera->assumptions &= ~OB_ASSUMES_BASELINE;
  } else if (camera->baseline <= 0) {
    camera->baseline = OB_ASSUMED_BASELINE;
    camera->assumptions |= OB_ASSUMES_BASELINE;
  }
  if (camera->baseline > MAX_LIKELY_BASELINE)
    ob_warn_once (frame->warnings,
        "The baseline is %g metres. If that is millimetres, set baseline=%g.", camera->baseline,
        camera->baseline / 1000);
  else if (optics && settings->baseline <= 0 && optics->baseline > MAX_LIKELY_FILE_BASELINE)
    ob_warn_once (frame->warnings,
        "The calibration's baseline of %g is taken to be in metres, but may be in chessboard "
        "squares or inches. Set baseline, in metres.",
        optics->baseline);
}

static void
read_telemetry (const ObTelemetry *telemetry, const ObFrame *frame, ObCamera *camera)
{
  double *const fields[OB_TELEMETRY_COLUMNS] = { &camera->speed, &camera->yaw_rate,
    &camera->pose.pitch, &camera->pose.roll };
  gboolean has_any = FALSE;

  for (int column = 0; column < OB_TELEMETRY_COLUMNS; column++) {
    double value = ob_telemetry_read (telemetry, column, frame->time);

    *fields[column] = ob_known_or (value, *fields[column]);
    has_any |= !isnan (value);
  }
  ob_telemetry_warn (telemetry, frame->warnings);
  if (!has_any)
    ob_warn_once (frame->warnings,
        "The telemetry has no row near %.2f s, so the motion is estimated there. Its time has to "
        "count from the start of the video, in seconds unless its heading names a unit.",
        frame->time);
}

/* The camera's tilt so far is that on a level vehicle. */
static void
ask_autopilot (ObRig *self, const ObFrame *frame, ObCamera *camera)
{
  ObVehicleReading vehicle = ob_listener_read (self->autopilot);

  camera->speed = ob_known_or (vehicle.speed, camera->speed);
  camera->yaw_rate = ob_known_or (vehicle.yaw_rate, camera->yaw_rate);
  camera->is_tilted = TRUE;
  camera->level_pose = camera->pose;
  camera->pose = ob_vehicle_reading_tilt (&vehicle, camera->pose, &camera->mount);
  self->silence =
      isnan (vehicle.speed + vehicle.yaw_rate) ? self->silence + ob_frame_get_duration (frame) : 0;
  if (self->silence > OB_VEHICLE_STATE_LIFETIME)
    ob_warn_once (frame->warnings,
        "No fresh %s comes from the autopilot; until it does, that is estimated from the video. "
        "Have it send ATTITUDE, and GLOBAL_POSITION_INT or VFR_HUD, to the telemetry address.",
        isnan (vehicle.speed) ? "speed" : "attitude");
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
  if (self->autopilot && camera->is_tilted) {
    camera->pose.pitch = camera->level_pose.pitch;
    camera->pose.roll = camera->level_pose.roll;
  }
  describe_optics (self, settings, frame, camera);
  if (self->telemetry)
    read_telemetry (self->telemetry, frame, camera);
  override (&camera->mount.x, settings->mount.x, 0);
  override (&camera->mount.y, settings->mount.y, 0);
  override (&camera->mount.yaw, settings->mount.yaw, 0);
  camera->mount.is_mirrored |= settings->mount.is_mirrored;
  override (&camera->pose.height, settings->height, 0);
  override (&camera->pose.pitch, settings->pitch, OB_NOT_GIVEN);
  override (&camera->pose.roll, settings->roll, OB_NOT_GIVEN);
  if (self->autopilot)
    ask_autopilot (self, frame, camera);
  override (&camera->speed, settings->speed, OB_NOT_GIVEN);
  override (&camera->yaw_rate, settings->yaw_rate, OB_NOT_GIVEN);
  /* Two views measure the height. */
  if (self->n_views == 2 || !isnan (camera->pose.height))
    camera->assumptions &= ~OB_ASSUMES_HEIGHT;
  return camera;
}
