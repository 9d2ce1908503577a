/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detectors/ttc/confirmation.h"

#include <math.h>

/* The intrusion from which the confirmation starts. */
#define IN_THE_WAY 1

#define CONFIRMING 0.15 /* seconds */

/* The logarithm of the ratio by which a time may differ from what is left of the first, beyond its
 * own error. A jolt of the camera can change it by a third. */
#define TOLERANCE 0.5

void
ob_confirmation_update (ObConfirmation *self, const ObApproach *now, double interval)
{
  if (self->is_confirmed) {
    self->cleared = now->intrusion > 0 ? 0 : self->cleared + interval;
    if (self->cleared > OB_HOLDING || isnan (now->ttc))
      *self = (ObConfirmation){ 0 };
    return;
  }
  self->due -= interval;
  if (!now->is_sure || now->intrusion < IN_THE_WAY) {
    if ((self->seconds -= interval) <= 0)
      *self = (ObConfirmation){ 0 };
  } else if (self->due > 0 && fabs (log (self->due / now->ttc)) < TOLERANCE + now->ttc_error) {
    self->seconds += interval;
    self->is_confirmed = self->seconds > CONFIRMING;
  } else {
    self->seconds /= 2;
    self->due = now->ttc;
  }
}
