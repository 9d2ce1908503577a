/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The steering reflex of Badal, Ravela, Draper and Hanson, "A Practical Obstacle Detection and
 * Avoidance System", section 4, with what its section 7 leaves open. */

#pragma once

#include "detect/occupancy.h"
#include "steer/crossers.h"
#include "steer/steering.h"

#define OB_MAX_DIRECTIONS 361

typedef struct {
  double vehicle_width;
  double max_range;    /* rho max */
  double max_angle;    /* theta max, and -theta min */
  double max_speed;    /* v max */
  double halt_range;   /* the threshold on rho min */
  int range_steps;     /* n rho */
  int angle_steps;     /* n theta; below OB_MAX_DIRECTIONS */
  int max_level;       /* tau */
  double range_weight; /* w1 */

  /* Beyond the paper; with these at 0 it is the paper's law. */
  double goal_angle;
  double wheelbase;
  double memory;       /* metres of travel */
  double deceleration; /* m/s^2 */
  double hysteresis;   /* degrees */
  double min_ttc;
  double creep_speed;
} ObReflexSettings;

typedef struct {
  const GPtrArray *detections; /* of ObDetection */
  ObTravel travel;
  double interval;      /* seconds since the frame before; never negative, and NaN at a cut */
  gboolean is_coasting; /* one camera has just lost its speed */
} ObReflexInput;

/* Start from all zero. */
typedef struct {
  ObOccupancy grid; /* unused behind a fused detection, which remembers for it */
  ObCrossers crossers;
  gboolean is_travelling; /* the two above follow the vehicle's motion */
  ObSteering last;
  double trust, braking; /* seconds for which it may still creep, and must still brake */
  double coasted;        /* seconds for which the speed has been unknown */
  int side; /* of the goal that the vehicle is passing something on: 1 left, -1 right, or 0 */
} ObReflex;

ObSteering *ob_reflex_steer (
    ObReflex *self, const ObReflexSettings *settings, const ObReflexInput *input);
void ob_reflex_clear (ObReflex *self);
