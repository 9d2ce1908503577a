/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Flags what cuts across close in front of a vehicle that stands. That does not grow, so it has no
 * epipole, and it is too near and too fast to be followed as one patch. */

#pragma once

#include "detectors/ttc/measurement.h"

/* Start from all zero. */
typedef struct {
  ObObstacle obstacle; /* in the tracks' pixels; flagged once it is confirmed */

  /*< private >*/
  double seen, unseen; /* seconds */
} ObCrossing;

/* The caller gives a flagged obstacle its id. */
void ob_crossing_update (ObCrossing *self, const ObTtcInput *input);
