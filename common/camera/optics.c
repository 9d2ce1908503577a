/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "camera/optics.h"

#include "camera/view.h"

#define MAX_ZOOM 1.6
#define ASPECT_TOLERANCE 0.015

static double
aspect_error (int width, int height, double aspect)
{
  return width > 0 && height > 0 ? fabs (log (aspect * height / width)) : INFINITY;
}

static ObRectification
fit_camera (
    const ObCameraModel *given, int width, int height, double pixel_aspect, ObWarnings *warnings)
{
  ObCameraModel camera = *given;
  double aspect = (double) width / height, scale_x = 1, scale_y = 1;
  ObMat3 identity = ob_mat3_rotation ((ObVec3){ 0, 0, 0 });

  if (aspect_error (camera.rectified_width, camera.rectified_height, aspect) <
      aspect_error (camera.width, camera.height, aspect))
    camera = (ObCameraModel){ camera.rectified_width, camera.rectified_height, camera.rectified };
  if (camera.width > 0 && camera.height > 0) {
    scale_x = (double) width / camera.width;
    scale_y = (double) height / camera.height;
    if (MIN (aspect_error (camera.width, camera.height, aspect),
            aspect_error (camera.width, camera.height, aspect * pixel_aspect)) > ASPECT_TOLERANCE)
      ob_warn_once (warnings,
          "The calibration is for %dx%d, whose aspect ratio differs from the video's %dx%d. It is "
          "stretched to fit, "
          "which is wrong if the camera crops. Calibrate at this size.",
          camera.width, camera.height, width, height);
  } else if (fabs (camera.lens.cx / width - 0.5) > 0.17 ||
      fabs (camera.lens.cy / height - 0.5) > 0.17) {
    ob_warn_once (warnings,
        "The calibration gives no image size, and its centre (%.0f, %.0f) is far from that of the "
        "video's %dx%d. "
        "Add image_width and image_height to it.",
        camera.lens.cx, camera.lens.cy, width, height);
  }
  return (ObRectification){ ob_lens_scale (camera.lens, scale_x, scale_y), camera.distortion,
    camera.is_rectified ? ob_mat3_transpose (camera.rotation) : identity,
    ob_lens_scale (camera.is_rectified ? camera.rectified : camera.lens, scale_x, scale_y) };
}

/* Bouguet's method: each camera turns half way to the other, and then both until x lies along the
 * baseline. They share one lens, centred on what the two look at. */
static void
rectify_pair (ObOptics *self, ObMat3 rotation, ObVec3 translation)
{
  ObMat3 half = ob_mat3_rotation (ob_vec3_scale (ob_mat3_to_rotation_vector (&rotation), 0.5)),
         back = ob_mat3_transpose (half), align;
  ObVec3 across = ob_vec3_unit (ob_mat3_apply (&back, translation)), down;
  ObLens lens = { 0, 0, (self->width - 1) / 2.0, (self->height - 1) / 2.0 };

  across = ob_vec3_scale (across, copysign (1, across.x));
  down = ob_vec3_unit (ob_vec3_cross ((ObVec3){ 0, 0, 1 }, across));
  align = ob_mat3_from_rows (across, down, ob_vec3_cross (across, down));
  self->views[0].to_camera = ob_mat3_transpose (ob_mat3_multiply (align, half));
  self->views[1].to_camera = ob_mat3_transpose (ob_mat3_multiply (align, back));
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

static gboolean
fills_frame (const ObOptics *self, const ObRectification *view)
{
  for (int i = 0; i < 25; i++) {
    int column = i % 5, row = i / 5;
    double x, y;

    ob_rectification_source (
        view, column * (self->width - 1) / 4.0, row * (self->height - 1) / 4.0, &x, &y);
    if (!(x > -1 && y > -1 && x < self->width && y < self->height))
      return FALSE;
  }
  return TRUE;
}

/* A border with no picture in it would not move with the scene. */
static void
zoom_past_borders (ObOptics *self, int n_views)
{
  for (int step = 0; pow (1.01, step) < MAX_ZOOM &&
       !(fills_frame (self, &self->views[0]) && fills_frame (self, &self->views[n_views - 1]));
       step++) {
    for (int i = 0; i < 2; i++) {
      ObLens *lens = &self->views[i].rectified;

      *lens = ob_lens_scale (*lens, 1.01, 1.01);
      lens->cx -= 0.01 * self->width / 2;
      lens->cy -= 0.01 * self->height / 2;
    }
  }
}

ObOptics
ob_optics_new (const ObCalibration *calibration, int n_views, int width, int height,
    double pixel_aspect, ObWarnings *warnings)
{
  const ObCameraModel *cameras = calibration->cameras;
  gboolean is_pair = n_views == 2 && calibration->count == 2;
  gboolean is_given = cameras[0].is_rectified &&
      (!is_pair ||
          (cameras[1].is_rectified &&
              (cameras[1].position != cameras[0].position || !calibration->has_extrinsics)));
  ObOptics self = { width, height };

  for (int i = 0; i < 2; i++)
    self.views[i] = fit_camera (&cameras[is_pair ? i : 0], width, height, pixel_aspect, warnings);
  if (is_pair && is_given) {
    self.baseline = cameras[1].position - cameras[0].position;
  } else if (is_pair && calibration->has_extrinsics) {
    rectify_pair (&self, calibration->rotation, calibration->translation);
    self.baseline =
        -copysign (ob_vec3_length (calibration->translation), calibration->translation.x);
  } else if (is_pair) {
    self.views[1].rectified = self.views[0].rectified;
  }
  if (!is_given)
    zoom_past_borders (&self, n_views);
  /* The first camera is the right one. */
  if (self.baseline < 0)
    self = (ObOptics){ width, height, { self.views[1], self.views[0] }, -self.baseline };
  return self;
}
