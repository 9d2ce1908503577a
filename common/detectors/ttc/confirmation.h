/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Confirms one object's collision: it must stay in the way, and its time must fall by about a
 * second each second. From then on the vehicle may brake, and only the way counts. */

#pragma once

#include <glib.h>

/* Seconds by which an object or its flag outlasts its evidence. */
#define OB_HOLDING 0.25

/* Start from all zero. */
typedef struct {
  gboolean is_confirmed;

  /*< private >*/
  double seconds; /* for which it has been borne out */
  double due;     /* what is left of the first time, or 0 */
  double cleared; /* seconds for which a confirmed one has been out of the way */
} ObConfirmation;

typedef struct {
  double ttc, ttc_error; /* NaN if it does not close; the error is a share */
  double intrusion;      /* standard deviations into the way */
  gboolean is_sure;      /* it has just been found, and stands upright */
} ObApproach;

void ob_confirmation_update (ObConfirmation *self, const ObApproach *now, double interval);
