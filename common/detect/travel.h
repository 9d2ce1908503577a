/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The vehicle's own motion from one frame to the next. */

#pragma once

#include "detect/detection.h"

/* Along an arc: metres, and degrees to the left. NaN if unknown. */
typedef struct {
  double distance, turn;
} ObTravel;

/* Where a still point lies afterwards, in the vehicle's axes. */
static inline ObPoint
ob_travel_carry (ObTravel self, ObPoint point)
{
  double turn = ob_radians (self.turn), c = cos (turn), s = sin (turn);
  double x = point.x - self.distance * cos (turn / 2), y = point.y - self.distance * sin (turn / 2);

  return (ObPoint){ (float) (c * x + s * y), (float) (c * y - s * x) };
}
