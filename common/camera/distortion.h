/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Lens distortion, by OpenCV's models. */

#pragma once

#include "camera/camera.h"

#define OB_DISTORTION_TERMS 14

typedef struct {
  gboolean is_fisheye;
  /* k1 k2 p1 p2 k3 k4 k5 k6 s1 s2 s3 s4 tau_x tau_y, or a fisheye's k1 to k4 */
  double k[OB_DISTORTION_TERMS];
} ObDistortion;

/* How a rectified picture is taken from a camera's own. */
typedef struct {
  ObLens lens;
  ObDistortion distortion;
  ObMat3 to_camera; /* from the rectified axes */
  ObLens rectified;
} ObRectification;

gboolean ob_distortion_is_none (const ObDistortion *self);

/* Whether it would leave a picture as it is, so that it need not be applied. */
gboolean ob_rectification_is_none (const ObRectification *self);

/* Where in the camera's own picture the rectified pixel (x, y) lies. */
void ob_rectification_source (
    const ObRectification *self, double x, double y, double *source_x, double *source_y);
