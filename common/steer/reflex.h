/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The steering reflex of Badal, Ravela, Draper and Hanson, "A Practical Obstacle Detection and
 * Avoidance System", section 4. */

#pragma once

#include "detect/detection.h"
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
} ObReflexSettings;

/* `detections` holds at least one ObDetection. */
ObSteering *ob_reflex_steer (const ObReflexSettings *settings, const GPtrArray *detections);
