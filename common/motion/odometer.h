/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* From the steps of one camera to its motion, the ground's attitude and the mask. */

#pragma once

#include "motion/doubts.h"
#include "motion/lens-finder.h"
#include "motion/mask-finder.h"
#include "motion/motion.h"
#include "motion/speedometer.h"

/* Start from all zero. */
typedef struct {
  ObCornerTracker corners;
  ObKeyframes keyframes;
  ObMaskFinder mask;
  ObAttitude attitude;
  ObLensFinder lens;
  ObTurn turn;
  ObSpeedometer speedometer;
  ObDoubts doubts;

  guint serial;   /* of the latest step with a picture, or 0 */
  ObResult shape; /* of its frame */
  double factor;
  ObMount mount;
  ObVec3 turn_rate;    /* in it, in radians a second */
  double unsteadiness; /* the mean square of the shares by which the steps have lately missed the
                          speed */
  double since_mask, streamed; /* seconds */
} ObOdometer;

typedef struct {
  const ObFrame *frame;
  const ObStep *step;
  const ObCamera *camera;
  const ObRegions *ignored;
  double height; /* gives the speed its scale */
} ObOdometerInput;

/* Sets *refined to a camera with a better lens than the assumed one, or to NULL. */
ObMotion *ob_odometer_run (ObOdometer *self, const ObOdometerInput *input, ObCamera **refined);
void ob_odometer_clear (ObOdometer *self);
