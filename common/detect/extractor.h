/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* From labelled cells to a detection: obstacles, their ranges and ids, and the scan. */

#pragma once

#include "base/frame.h"
#include "detect/segments.h"
#include "detect/tracker.h"

/* Start from all zero. */
typedef struct {
  ObSegments segments;
  ObArray groups;
  ObTracker tracker;
} ObExtractor;

/* Relabels as unknown what is ignored or too slight to be an obstacle. The detection shares the
 * label plane. */
ObDetection *ob_extractor_run (ObExtractor *self, const ObFrame *frame, const ObEvidence *evidence);

void ob_extractor_clear (ObExtractor *self);
