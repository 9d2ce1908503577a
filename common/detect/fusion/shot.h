/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What fusion starts from: one frame of one camera, with all that was found in it. */

#pragma once

#include "base/frame.h"
#include "camera/ground.h"
#include "detect/detection.h"
#include "disparity/disparity.h"
#include "flow/flow.h"
#include "motion/motion.h"

/* The standard deviation of a disparity, in the cells of its map. */
#define OB_DISPARITY_NOISE 0.15

typedef struct {
  double max_range, memory, vehicle_width; /* metres */
  double max_ttc;
} ObFusionSettings;

typedef struct {
  const ObFrame *frame;
  double time;    /* seconds, on a clock that all cameras share */
  double present; /* the same, or the time of the main camera's next if that is earlier */
  const ObPixels *pixels;
  gboolean is_blank; /* it stands in for a camera that has stopped */
  const ObCamera *camera;
  const GPtrArray *detections; /* of ObDetection */
  const GArray *boxes;         /* of ObObstacle: another detector's, with no range */

  /* Each may be NULL. */
  const ObGround *ground;
  const ObDisparity *disparity;
  const ObFlow *flow;
  const ObMotion *motion;
  const ObStep *step;
} ObShot;
