/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "motion/scale-prior.h"

#include "base/maths.h"

/* Any speed up to 130 km/h is as likely as another. Beyond it, the odds fall with this deviation,
 * as a share. */
#define FASTEST_USUAL 36.0
#define SPEEDING_SPREAD 0.15

/* Seconds: over which a speed is averaged, and in which the highest is forgotten. The camera does
 * not rise when the vehicle slows down, but a false reading must not last for ever. */
#define AVERAGING_SECONDS 3.0
#define FORGETTING_SECONDS 120.0

/* In standard deviations of the scale. What is faster still is a video that has been sped up. */
#define MAX_CORRECTION 1.5

void
ob_scale_prior_observe (ObScalePrior *self, double speed, double interval)
{
  self->seconds = MIN (self->seconds + interval, MAX (AVERAGING_SECONDS, interval));
  self->speed += (fabs (speed) - self->speed) * interval / self->seconds;
  self->top_speed = self->seconds < AVERAGING_SECONDS
      ? self->speed
      : MAX (self->speed, self->top_speed * exp (-interval / FORGETTING_SECONDS));
}

/* Both the scale and the excess are normal in their logarithms, so they share the excess by their
 * variances. */
double
ob_scale_prior_get_factor (const ObScalePrior *self, double scale_error)
{
  double excess = log (MAX (self->top_speed / FASTEST_USUAL, 1)),
         variance = ob_square (scale_error);

  return exp (-MIN (
      excess * variance / (variance + ob_square (SPEEDING_SPREAD)), MAX_CORRECTION * scale_error));
}
