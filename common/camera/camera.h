/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The camera: its lens, where it sits on the vehicle, and what is known of the vehicle's motion. */

#pragma once

#include "base/maths.h"
#include "base/result.h"

#define OB_ASSUMED_FOV 70.0
#define OB_ASSUMED_HEIGHT 1.3
#define OB_ASSUMED_BASELINE 0.12

/* A pinhole, in pixels whose centres lie at whole numbers. */
typedef struct {
  double fx, fy, cx, cy;
} ObLens;

/* Against the ground under the camera: metres, and degrees as in REP-103. Pitch is positive looking
 * down, and roll with the right side down. */
typedef struct {
  double height, pitch, roll;
} ObPose;

/* Against the vehicle's origin: metres forward and left, degrees to the left. */
typedef struct {
  double x, y, yaw;
  gboolean is_mirrored; /* left and right are swapped in its picture */
} ObMount;

typedef enum {
  OB_ASSUMES_FOV = 1 << 0,
  OB_ASSUMES_HEIGHT = 1 << 1,
  OB_ASSUMES_BASELINE = 1 << 2,
} ObAssumptions;

typedef struct {
  ObResult result;
  ObLens lens;
  double bend; /* that was found in the pictures of an assumed lens; see ob_matches_straighten() */
  gboolean is_calibrated;  /* so that the picture is known to be straight out to its edges */
  double baseline;         /* 0 for one camera */
  double disparity_offset; /* the right view's cx less the left one's */
  double skew; /* seconds by which the right frame is later; NaN unless there were two */
  /* Pixels between a point's rows in the two views, as they came and once they were aligned. NaN
   * unless they were measured. */
  double row_error, row_residual;
  ObMount mount;
  ObAssumptions assumptions;

  /* As given by the user or by telemetry; each NaN where it was not. */
  ObPose pose;
  double speed, yaw_rate;
  /* If an autopilot's tilt has gone into `pose`, what that was before. */
  gboolean is_tilted;
  ObPose level_pose;
  /* From a simulated vehicle, which wants the steering sent back and knows where its route leads.
   */
  gboolean is_driven;
  double goal;
} ObCamera;

/* A camera of which nothing is known. */
ObCamera *ob_camera_new (int width, int height, double pixel_aspect);

/* In degrees across. */
double ob_camera_get_fov (const ObCamera *self);

/* The given pose, with assumptions for the rest. */
ObPose ob_camera_assumed_pose (const ObCamera *self);

ObLens ob_lens_from_fov (double degrees_across, int width, int height, double pixel_aspect);

/* Whether they differ by no more than the rounding in a file. */
gboolean ob_lens_is_same (const ObLens *a, const ObLens *b);

/* The same lens for a picture stretched by these factors. */
ObLens ob_lens_scale (ObLens lens, double scale_x, double scale_y);
