/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The speed over the ground, in camera heights a second, with its uncertainty.
 *
 * The strips find it from nothing, on ground that hardly shows. Where the ground has texture,
 * aligning it with a keyframe then gives the speed exactly, and the ground's tilt with it. */

#pragma once

#include "motion/aligner.h"
#include "motion/strips.h"

/* Start from all zero. */
typedef struct {
  gboolean is_known;       /* the ground or the vehicle itself has just confirmed the speed */
  gboolean awaits_horizon; /* the strips have not had their full say yet */
  gboolean sees_ground;
  double speed, error;
  double interval; /* of the step, as the pictures have it: a recording can drop some unannounced */

  /* What the strips alone say of the ground, and of the same plane overhead. */
  ObSpeedVerdict ground, overhead;
  gboolean is_ground_sure, is_overhead_sure;

  /*< private >*/
  ObStrips strips;
  ObSpeedVotes votes, overhead_votes;
  ObAligner aligner;
  gboolean is_tracking;
  double lag, pace;
  double since_votes, since_strips, since_search, since_ground; /* seconds */
  double stood, since_standing;
  double direction; /* the mean of the tracks' lately */
} ObSpeedometer;

/* `ego` has the step's rotation and attitude. It gets the distance, and is refined as a whole. */
void ob_speedometer_run (
    ObSpeedometer *self, const ObSpeedInput *input, gboolean looks_overhead, ObEgoMotion *ego);

/* The camera stands. */
void ob_speedometer_stop (ObSpeedometer *self, double interval);

/* Whether it stood a moment ago. */
gboolean ob_speedometer_stands (const ObSpeedometer *self);

/* Every speed so far has turned out to be `factor` times as high. */
void ob_speedometer_scale (ObSpeedometer *self, double factor);

/* Whether the pictures themselves have just shown the ground streaming, whoever gave the speed. */
gboolean ob_speedometer_sees_stream (const ObSpeedometer *self);

/* Whether the speed is unknown, but was known a moment ago. */
gboolean ob_speedometer_coasts (const ObSpeedometer *self);

/* The whole error, as a share of the speed. */
double ob_speedometer_get_error (const ObSpeedometer *self);

/* Nothing is known any more. */
void ob_speedometer_restart (ObSpeedometer *self);
void ob_speedometer_clear (ObSpeedometer *self);
