/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The vehicle's own motion from one frame to the next, and what that does to a scan. */

#pragma once

#include "detect/detection.h"
#include "detect/point.h"

/* Along an arc: metres, and degrees to the left. NaN if unknown. */
typedef struct {
  double distance, turn;
  double sideways; /* metres to the left of the arc */
} ObTravel;

/* Seconds in which a turn is expected to fade. */
#define OB_TURN_SECONDS 2.0

/* The mean angle by which a fading turn takes the vehicle off its heading within `seconds`, in the
 * unit of the rate's angle. */
static inline double
ob_predict_mean_turn (double yaw_rate, double seconds)
{
  return yaw_rate * OB_TURN_SECONDS *
      (1 + expm1 (-seconds / OB_TURN_SECONDS) * OB_TURN_SECONDS / seconds);
}

/* Where a still point lies afterwards, in the vehicle's axes. */
static inline ObPoint
ob_travel_carry (ObTravel self, ObPoint point)
{
  double turn = ob_radians (self.turn), c = cos (turn), s = sin (turn);
  double x = point.x - self.distance * cos (turn / 2) + self.sideways * sin (turn / 2),
         y = point.y - self.distance * sin (turn / 2) - self.sideways * cos (turn / 2);

  return (ObPoint){ (float) (c * x + s * y), (float) (c * y - s * x) };
}

/* The same, prepared for many points. */
typedef struct {
  ObPoint forward; /* the vehicle's new axis, in the old axes */
  ObPoint origin;  /* its old place, in the new axes */
} ObShift;

static inline ObShift
ob_travel_to_shift (ObTravel self)
{
  return (ObShift){ ob_point_from_polar ((ObPolar){ 1, self.turn }),
    ob_travel_carry (self, (ObPoint){ 0, 0 }) };
}

static inline ObPoint
ob_shift_apply (const ObShift *self, ObPoint point)
{
  return ob_point_add (self->origin, 1, ob_point_resolve (point, self->forward));
}

/* Lowers `ranges`, one for each bin of a scan, to the straight line from `a` to `b`. */
void ob_ranges_draw (float *ranges, ObPoint a, ObPoint b);

/* The scan as it lies around the vehicle after `travel`. No bearing is seen farther than a line
 * from the new origin runs through what was seen. */
ObScan ob_scan_carry (const ObScan *self, ObTravel travel);
