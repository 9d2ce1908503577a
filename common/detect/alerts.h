/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Turns the flags in each frame's detection into one event when a warning starts and one when it
 * ends. */

#pragma once

#include "detect/detection.h"

typedef struct {
  gboolean is_active; /* it has just started, and not ended */
  const char *window; /* the static name of a blind spot's; NULL for a collision */
  const char *side;   /* static */
  guint id;           /* of the obstacle, or 0 */
  double ttc;         /* the least so far, or NaN */

  /*< private >*/
  double unseen; /* seconds */
} ObAlert;

typedef void (*ObAlertFunc) (const ObAlert *alert, gpointer data);

/* Start from all zero. */
typedef struct {
  GArray *active; /* of ObAlert */
} ObAlerts;

/* Calls `func` for each event, `interval` seconds after the last detection. */
void ob_alerts_update (
    ObAlerts *self, const ObDetection *detection, double interval, ObAlertFunc func, gpointer data);

/* Ends every warning, and frees what it holds. */
void ob_alerts_end (ObAlerts *self, ObAlertFunc func, gpointer data);
