/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The watch windows of Batavia et al., sections 3.1 and 3.4, and their alarms. */

#pragma once

#include "detectors/warp/traffic.h"

typedef struct {
  ObRegions chosen;     /* by the user; none means the default ones */
  double row_share;     /* of a window's width that a row of failures must fill */
  double vehicle_width; /* or 0 */
} ObWatchSettings;

/* Start from all zero. */
typedef struct {
  ObTraffic traffic;
  double held[OB_MAX_REGIONS];        /* seconds for which each alarm stays on */
  gboolean was_taken[OB_MAX_REGIONS]; /* one picture raises no alarm for a blind spot */
} ObWatch;

/* Sets the detection's windows with their alarms, and marks the obstacles that keep pace. It may
 * have no labels. */
void ob_watch_run (ObWatch *self, const ObWatchSettings *settings, const ObMonoInput *input,
    ObDetection *detection);

void ob_watch_clear (ObWatch *self);
