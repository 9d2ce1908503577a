/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What the reflex gives for a frame: an angle and a speed for the vehicle, or why it halts. */

#pragma once

#include "base/result.h"

/* The values are public. */
typedef enum {
  OB_HALT_NONE,
  OB_HALT_BLIND,     /* nothing can see the way ahead */
  OB_HALT_TOO_CLOSE, /* an obstacle is within the halt range */
  OB_HALT_BLOCKED,   /* no direction is free far enough */
  OB_HALT_COLLISION, /* something arrives within the least time to collision */
} ObHalt;

typedef struct {
  ObResult result;
  double angle, speed;
  double yaw_rate; /* degrees a second to the left, with which the vehicle starts on that path */
  ObHalt halt;

  /* For drawing it. */
  double vehicle_width, max_speed, max_range;
  /* In the chosen direction: to an obstacle, and as far as was observed. */
  double free_range, seen_range;
} ObSteering;

static inline ObSteering *
ob_steering_new (void)
{
  static const ObResultClass klass = { sizeof (ObSteering), NULL, NULL };

  return ob_result_new (&klass, 0, 0);
}
