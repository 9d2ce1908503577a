/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The motion of a stereo camera, and of what it sees, from corners that have a depth in two
 * pictures in a row (after Franke, Rabe, Badino and Gehrig, "6D-Vision"). */

#pragma once

#include "detect/fusion/shot.h"
#include "detect/fusion/sighting.h"

/* Start from all zero. */
typedef struct {
  ObStepper stepper;
  ObCornerTracker corners;
  ObDisparity *before;
  guint serial;

  ObArray points;
  int count;

  /* Of the latest step, as in ObEgoMotion but in metres. The interval is 0 if they are unknown. */
  ObMat3 rotation;
  ObVec3 travel;
  double interval;
  gboolean is_known;                  /* and they are to be believed */
  double pixel_noise, nearness_noise; /* in radians, and in 1 / metres */
} ObSceneFlow;

/* For a shot with a disparity. `labels` may be NULL. Returns NULL for a repeated picture. */
ObMotion *ob_scene_flow_run (
    ObSceneFlow *self, const ObShot *shot, const ObScenery *scenery, const ObMap *labels);

/* Sets the velocity of a sighting in that shot, if it has corners. */
void ob_scene_flow_measure (
    const ObSceneFlow *self, const ObScenery *scenery, ObSighting *sighting);

void ob_scene_flow_clear (ObSceneFlow *self);
