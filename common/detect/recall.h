/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Carries the still obstacles of a scan along with the vehicle for a moment, so that a frame in
 * which one is missed or misjudged does not clear the way through it. */

#pragma once

#include "detect/travel.h"

/* Start from all zero. */
typedef struct {
  GArray *points;
} ObRecall;

/* Shortens the sight of `scan`, which follows the last one by `travel` and `interval` seconds.
 * Where it has the same surface farther away, the nearer range holds. */
void ob_recall_apply (ObRecall *self, ObScan *scan, ObTravel travel, double interval);

/* For a frame in which nothing could be found: sets the ranges to what is remembered. */
void ob_recall_coast (ObRecall *self, ObScan *scan, ObTravel travel, double interval);

void ob_recall_clear (ObRecall *self);
