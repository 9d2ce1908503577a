/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The camera's motion and the ground's attitude from one camera, filtered over time. */

#pragma once

#include "motion/bonnet.h"
#include "tracking/road.h"
#include "tracking/tracks.h"

/* Start from all zero. */
typedef struct {
  ObRoad road;
  ObBonnetFinder bonnet;
  ObArray matches;

  gboolean has_estimate;
  ObEgoMotion latest;
  double interval;
  ObVec3 usual_heading; /* the vehicle's own axis, as the camera sees it */
  ObVec3 usual_up;
  int steps_moved;             /* that these two have learnt from */
  int steps_unseen;            /* since the ground confirmed the distance */
  double hunch, hunch_support; /* a distance that the ground has not yet confirmed, or 0 */
} ObOdometer;

/* `camera` describes the step's frame, and `height` gives the speed its scale. */
ObMotion *ob_odometer_run (ObOdometer *self, const ObStep *step, const ObTracks *tracks,
    const ObCamera *camera, double height);
void ob_odometer_clear (ObOdometer *self);
