/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Aligns the ground with a keyframe. That gives the speed, in camera heights a second, and the
 * ground's tilt, with the evidence for them. */

#pragma once

#include "motion/attitude.h"
#include "motion/turn.h"
#include "tracking/road.h"

/* In m/s^2: what a vehicle usually does, and the most that it can. */
#define OB_ACCELERATION 2.0
#define OB_MAX_ACCELERATION 5.0

/* Ground matches' worth of evidence from which an alignment is believed, is believed
 * against the strips, and needs no second hypothesis. */
#define OB_MIN_SUPPORT 4
#define OB_FAIR_SUPPORT 8
#define OB_GOOD_SUPPORT 15

typedef struct {
  const ObFrame *frame;
  const ObStep *step;
  const ObMask *mask;
  const ObTracks *tracks;
  const ObKeyframes *keyframes;
  const ObTurn *turn;
  const ObAttitude *attitude;
  ObLens lens; /* of level 0 */
  double bend;
  double height;      /* metres */
  double given_speed; /* or NaN */
  gboolean is_tilt_given;
} ObSpeedInput;

typedef struct {
  ObEgoMotion ego; /* of the step */
  double speed, error;
  double lag;     /* what the speed can have changed by since the middle of the span */
  double support; /* ground matches' worth */
} ObAlignment;

/* Start from all zero. */
typedef struct {
  ObRoad road;
  double best_support; /* lately */
} ObAligner;

/* Fits everything at once to the tracks and to patches of the ground, starting from a speed. `ego`
 * has the rotation and the attitude of a step that took `interval` seconds. */
ObAlignment ob_aligner_run (ObAligner *self, const ObSpeedInput *input, double interval,
    const ObEgoMotion *ego, double speed, double error);

/* The same from the best of all speeds, which has `error`. The support is 0 if none stands out. */
ObAlignment ob_aligner_search (ObAligner *self, const ObSpeedInput *input, double interval,
    const ObEgoMotion *ego, double *error);

/* Ends a step with the alignment that was chosen. */
void ob_aligner_accept (ObAligner *self, const ObAlignment *alignment, double interval);
