/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Obstacles that have left the view, moved along with the vehicle's own motion. */

#pragma once

#include "detect/travel.h"

/* In the vehicle's axes. */
typedef struct {
  double x, y;
  double travelled; /* since it was seen */
} ObRemembered;

/* Start from all zero. */
typedef struct {
  GArray *points; /* of ObRemembered; may be NULL */
  ObScan latest;
} ObMemory;

/* The vehicle has moved and now sees `scan`. What is out of view is kept for `span` metres. */
void ob_memory_update (ObMemory *self, const ObScan *scan, ObTravel travel, double span);

void ob_memory_clear (ObMemory *self);
