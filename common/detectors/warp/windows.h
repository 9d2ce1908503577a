/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The watch windows of Batavia et al., sections 3.1 and 3.4. */

#pragma once

#include "detect/evidence.h"
#include "tracking/tracks.h"

/* Start from all zero. */
typedef struct {
  double held[OB_MAX_REGIONS]; /* seconds for which each alarm stays on */
} ObWatch;

typedef struct {
  const ObEvidence *evidence;
  const ObTracks *tracks;
  ObLens track_lens;
  const ObRegions *chosen; /* by the user; none means the default ones */
  double row_share;        /* of a window's width that a row of failures must fill */
} ObWatchInput;

/* Sets the detection's windows with their alarms, and marks the obstacles that keep pace. */
void ob_watch_run (ObWatch *self, const ObWatchInput *input, ObDetection *detection);

/* Sets the windows alone, with no alarm. */
void ob_watch_place (const ObView *view, const ObRegions *chosen, ObDetection *detection);
