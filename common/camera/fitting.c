/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "camera/fitting.h"

#define ASPECT_TOLERANCE 0.015

/* As shares of the picture: how far from its middle a lens's centre seldom lies, and how far it
 * seldom lies towards a corner, as it does in video of another scale. */
#define MAX_OFF_CENTRE 0.07
#define MAX_OFF_DIAGONALLY 0.04

/* The same where the file gives a size, which is doubted only if it is out by about a third. */
#define MAX_OFF_GIVEN_SIZE 0.12

/* In widths of the picture. No lens is so short; a fisheye's is about 0.3. */
#define MIN_FOCAL_LENGTH 0.05

static double
aspect_error (int width, int height, double aspect)
{
  return width > 0 && height > 0 ? fabs (log (aspect * height / width)) : INFINITY;
}

/* The nearest in shape, and of those the nearest in size. */
static void
choose_mode (ObCalibration *self, int n_views, int width, int height, ObWarnings *warnings)
{
  int least_count = MIN (n_views, self->count), best = 0, choices = 0;
  double lowest = INFINITY;

  for (int i = 0; i < self->n_modes; i++) {
    const ObCameraModel *camera = &self->modes[i].cameras[0];
    double cost = fabs (log ((double) camera->width / width));

    if (self->modes[i].count < least_count)
      continue;
    cost += 1000 * aspect_error (camera->width, camera->height, (double) width / height);
    choices++;
    if (cost < lowest) {
      lowest = cost;
      best = i;
    }
  }
  ob_calibration_choose_mode (self, best);
  if (choices > 1 && (self->cameras[0].width != width || self->cameras[0].height != height))
    ob_warn_once (warnings,
        "The calibration describes several sizes or cameras, and none is the video's %dx%d. That "
        "of %dx%d is scaled to fit, which is wrong if the video comes from another.",
        width, height, self->cameras[0].width, self->cameras[0].height);
}

static void
crop (ObCameraModel *camera, double x, double y, int width, int height)
{
  camera->lens.cx -= x;
  camera->lens.cy -= y;
  camera->rectified.cx -= x;
  camera->rectified.cy -= y;
  camera->width = width;
  camera->height = height;
}

static void
scale (ObCameraModel *camera, double x, double y)
{
  camera->lens = ob_lens_scale (camera->lens, x, y);
  camera->rectified = ob_lens_scale (camera->rectified, x, y);
}

/* How far the centre lies towards the top left or the bottom right corner. */
static double
off_diagonally (ObLens lens, int width, int height)
{
  double x = (lens.cx + 0.5) / width - 0.5, y = (lens.cy + 0.5) / height - 0.5;

  return x * y > 0 ? MIN (fabs (x), fabs (y)) : 0;
}

/* A size gets edited to suit the video, and a matrix gets filled in from a data sheet. */
static void
check_lens (const ObCameraModel *camera, int video_width, ObWarnings *warnings)
{
  if (camera->lens.fx < MIN_FOCAL_LENGTH * (camera->width > 0 ? camera->width : video_width))
    ob_warn_once (warnings,
        "The calibration's focal length is %g, which is too short to be in pixels. Convert it from "
        "millimetres, or from a share of the picture.",
        camera->lens.fx);
  else if (camera->width > 0 && camera->height > 0 &&
      off_diagonally (camera->lens, camera->width, camera->height) > MAX_OFF_GIVEN_SIZE)
    ob_warn_once (warnings,
        "The calibration's centre (%.0f, %.0f) is far from that of its own size, %dx%d. That has "
        "to be the size of the pictures that it was made from, or the ranges are wrong.",
        camera->lens.cx, camera->lens.cy, camera->width, camera->height);
}

/* With no size in the file, only the centre of the lens shows that the video has another. */
static void
check_centre (ObLens lens, int width, int height, ObWarnings *warnings)
{
  double x = (lens.cx + 0.5) / width - 0.5, y = (lens.cy + 0.5) / height - 0.5;

  if (MAX (fabs (x), fabs (y)) > MAX_OFF_CENTRE ||
      off_diagonally (lens, width, height) > MAX_OFF_DIAGONALLY)
    ob_warn_once (warnings,
        "The calibration gives no image size, and its centre (%.0f, %.0f) is far from that of the "
        "video's %dx%d. If it was made at another size, the ranges are wrong. Add image_width and "
        "image_height to it.",
        lens.cx, lens.cy, width, height);
}

static void
fit_camera (ObCameraModel *camera, int width, int height, double pixel_aspect, ObWarnings *warnings)
{
  double aspect = (double) width / height;

  check_lens (camera, width, warnings);
  if (aspect_error (camera->rectified_width, camera->rectified_height, aspect) <
      aspect_error (camera->width, camera->height, aspect))
    *camera = (ObCameraModel){ camera->rectified_width, camera->rectified_height, camera->rectified,
      .is_rectified = TRUE, .rotation = ob_mat3_identity (), .rectified = camera->rectified,
      .position = camera->position };
  /* Video of the sensor's whole size cannot be a part of it. */
  if (camera->region.width > 0 && camera->region.height > 0 &&
      (width != camera->width || height != camera->height))
    crop (camera, camera->region.x, camera->region.y, camera->region.width, camera->region.height);
  if (camera->width <= 0 || camera->height <= 0) {
    check_centre (camera->lens, width, height, warnings);
    return;
  }
  if (camera->crops_rows) {
    double across = (double) width / camera->width, down = across * pixel_aspect;

    scale (camera, across, down);
    crop (camera, 0, (camera->height * down - height) / 2, width, height);
    return;
  }
  if (MIN (aspect_error (camera->width, camera->height, aspect),
          aspect_error (camera->width, camera->height, aspect * pixel_aspect)) > ASPECT_TOLERANCE)
    ob_warn_once (warnings,
        "The calibration is for %dx%d, whose aspect ratio differs from the video's %dx%d. It is "
        "stretched to fit, which is wrong if the camera crops. Calibrate at this size.",
        camera->width, camera->height, width, height);
  scale (camera, (double) width / camera->width, (double) height / camera->height);
}

void
ob_calibration_fit (ObCalibration *self, int n_views, int width, int height, double pixel_aspect,
    ObWarnings *warnings)
{
  if (self->n_modes > 0)
    choose_mode (self, n_views, width, height, warnings);
  for (int i = 0; i < MIN (self->count, n_views); i++)
    fit_camera (&self->cameras[i], width, height, pixel_aspect, warnings);
}
