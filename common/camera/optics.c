/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "camera/optics.h"

#include "camera/fitting.h"
#include "camera/view.h"

#define MAX_ZOOM 1.6
#define ZOOM_STEP 1.01

/* As a share of the picture. OpenCV's alpha=0 leaves this much, since it samples the edges. */
#define MAX_GIVEN_BORDER 0.01

static ObRectification
as_given (const ObCameraModel *camera)
{
  ObRectification view = { camera->lens, camera->distortion, ob_mat3_identity (), camera->lens };

  if (camera->is_rectified) {
    view.to_camera = ob_mat3_transpose (camera->rotation);
    view.rectified = camera->rectified;
  }
  return view;
}

/* Bouguet's method: each camera turns half way to the other, and then both until x lies along the
 * baseline. */
static void
turn_to_baseline (ObOptics *self, ObMat3 rotation, ObVec3 translation)
{
  ObMat3 half = ob_mat3_rotation (ob_vec3_scale (ob_mat3_to_rotation_vector (&rotation), 0.5)),
         back = ob_mat3_transpose (half), align;
  ObVec3 across = ob_vec3_unit (ob_mat3_apply (&back, translation)), down;

  across = ob_vec3_scale (across, copysign (1, across.x));
  down = ob_vec3_unit (ob_vec3_cross ((ObVec3){ 0, 0, 1 }, across));
  align = ob_mat3_from_rows (across, down, ob_vec3_cross (across, down));
  self->views[0].to_camera = ob_mat3_transpose (ob_mat3_multiply (align, half));
  self->views[1].to_camera = ob_mat3_transpose (ob_mat3_multiply (align, back));
}

/* One lens for both views puts infinity at a disparity of 0. It is centred on what they look at. */
static void
share_lens (ObOptics *self)
{
  ObLens lens = { 0, 0, (self->width - 1) / 2.0, (self->height - 1) / 2.0 };

  lens.fx = (self->views[0].lens.fx + self->views[1].lens.fx) / 2;
  lens.fy = (self->views[0].lens.fy + self->views[1].lens.fy) / 2;
  for (int i = 0; i < 2; i++) {
    ObMat3 to_rectified = ob_mat3_transpose (self->views[i].to_camera);
    ObVec3 middle = ob_mat3_apply (&to_rectified,
        ob_lens_ray (&self->views[i].lens, (self->width - 1) / 2.0, (self->height - 1) / 2.0));

    lens.cx -= lens.fx * middle.x / MAX (middle.z, 0.1) / 2;
    lens.cy -= lens.fy * middle.y / MAX (middle.z, 0.1) / 2;
  }
  self->views[0].rectified = self->views[1].rectified = lens;
}

/* Whether both views have a picture up to their edges, but for a `border` as a share of them. */
static gboolean
fills_frame (const ObOptics *self, double border)
{
  double slack_x = border * self->width, slack_y = border * self->height;

  for (int i = 0; i < 50; i++) {
    int column = i % 5, row = i / 5 % 5;
    double x, y;

    ob_rectification_source (&self->views[i / 25], column * (self->width - 1) / 4.0,
        row * (self->height - 1) / 4.0, &x, &y);
    if (!(x > -1 - slack_x && y > -1 - slack_y && x < self->width + slack_x &&
            y < self->height + slack_y))
      return FALSE;
  }
  return TRUE;
}

static ObOptics
zoomed (ObOptics self, double factor)
{
  for (int i = 0; i < 2; i++) {
    ObLens *lens = &self.views[i].rectified;

    *lens = ob_lens_scale (*lens, factor, factor);
    lens->cx -= (factor - 1) * self.width / 2;
    lens->cy -= (factor - 1) * self.height / 2;
  }
  return self;
}

/* A border with no picture in it would not move with the scene. */
static void
zoom_past_borders (ObOptics *self)
{
  for (int step = 0; pow (ZOOM_STEP, step) < MAX_ZOOM && !fills_frame (self, 0); step++)
    *self = zoomed (*self, ZOOM_STEP);
}

/* Keeps the given rotations, with a lens that is as wide as the given one if the pictures allow. */
static void
reframe (ObOptics *self)
{
  double given = self->views[0].rectified.fx;

  share_lens (self);
  zoom_past_borders (self);
  for (int step = 0; pow (ZOOM_STEP, step) < MAX_ZOOM; step++) {
    ObOptics wider = zoomed (*self, 1 / ZOOM_STEP);

    if (wider.views[0].rectified.fx < given || !fills_frame (&wider, 0))
      break;
    *self = wider;
  }
}

static ObOptics
rectify (const ObCalibration *calibration, int n_views, int width, int height)
{
  const ObCameraModel *cameras = calibration->cameras;
  gboolean is_pair = n_views == 2 && calibration->count == 2;
  gboolean is_given = cameras[0].is_rectified &&
      (!is_pair ||
          (cameras[1].is_rectified &&
              (cameras[1].position != cameras[0].position || !calibration->has_extrinsics)));
  ObOptics self = { width, height, { as_given (&cameras[0]), as_given (&cameras[is_pair]) } };

  if (is_given) {
    self.baseline = cameras[is_pair].position - cameras[0].position;
    if (!ob_lens_is_same (&self.views[0].rectified, &self.views[1].rectified) ||
        !fills_frame (&self, MAX_GIVEN_BORDER))
      reframe (&self);
    return self;
  }
  if (is_pair && calibration->has_extrinsics) {
    turn_to_baseline (&self, calibration->rotation, calibration->translation);
    share_lens (&self);
    self.baseline =
        -copysign (ob_vec3_length (calibration->translation), calibration->translation.x);
  }
  self.views[1].rectified = self.views[0].rectified;
  zoom_past_borders (&self);
  return self;
}

ObOptics
ob_optics_new (const ObCalibration *calibration, int n_views, int width, int height,
    double pixel_aspect, ObWarnings *warnings)
{
  g_autofree char *doubts = g_utf8_make_valid (calibration->warnings[n_views - 1], -1);
  ObCalibration fitted = *calibration;
  ObOptics self;

  if (*doubts)
    ob_warn_once (warnings, "Check the calibration.%s", doubts);
  ob_calibration_fit (&fitted, n_views, width, height, pixel_aspect, warnings);
  self = rectify (&fitted, n_views, width, height);
  if (!fills_frame (&self, MAX_GIVEN_BORDER))
    ob_warn_once (warnings,
        "By the calibration, part of the rectified picture lies outside the camera's. Check that "
        "it belongs to this camera and size, or calibrate again.");
  /* The first camera is the right one. */
  if (self.baseline < 0)
    self = (ObOptics){ width, height, { self.views[1], self.views[0] }, -self.baseline };
  return self;
}
