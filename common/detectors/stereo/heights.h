/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Labels each cell that has a depth by its height over the terrain. */

#pragma once

#include "base/workers.h"
#include "detect/evidence.h"

/* In metres over the terrain. What lies between the two heights is an obstacle. */
typedef struct {
  double min_height, max_height, min_depth;
  ObLabel level, under; /* for what lies lower than an obstacle, and for a hole */
} ObHeightRules;

/* Fills evidence->labels. */
void ob_label_by_height (const ObEvidence *evidence, const ObHeightRules *rules);
