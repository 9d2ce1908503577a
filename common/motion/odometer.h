/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* From the steps of one camera to its motion, the ground's attitude and the mask. */

#pragma once

#include "motion/doubts.h"
#include "motion/lens-finder.h"
#include "motion/mask-finder.h"
#include "motion/motion.h"
#include "motion/scale-prior.h"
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
  ObScalePrior scale_prior;

  guint serial;   /* of the latest step with a picture, or 0 */
  ObResult shape; /* of its frame */
  double factor;
  ObMount mount;
  ObVec3 turn_rate;    /* over that step, in radians a second about the optical axes */
  double unsteadiness; /* the mean square of the speed's latest jumps, as shares of it */
  double since_mask;   /* seconds since the mask was updated */
  double streamed;     /* seconds for which the tracks have streamed without a break */
} ObOdometer;

typedef struct {
  const ObFrame *frame;
  const ObStep *step;
  const ObCamera *camera;
  const ObRegions *ignored;
  double height; /* gives the speed its scale; the motion's may be less, if it is only assumed */
} ObOdometerInput;

/* Sets *refined to a camera with a better lens than the assumed one, or to NULL. */
ObMotion *ob_odometer_run (ObOdometer *self, const ObOdometerInput *input, ObCamera **refined);
void ob_odometer_clear (ObOdometer *self);
