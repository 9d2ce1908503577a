/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Keeps an obstacle's id from frame to frame: each frame's boxes are paired greedily with those
 * before, by their overlap and their range. */

#pragma once

#include "detect/detection.h"

/* Start from all zero. */
typedef struct {
  GArray *tracks;
  guint last_id;
} ObTracker;

/* Sets the id and the age of each obstacle, `interval` seconds after the last call. */
void ob_tracker_update (ObTracker *self, GArray *obstacles, double interval);

/* For an obstacle that its caller follows from now on: its id from here, or else a new one. */
guint ob_tracker_hand_over (ObTracker *self, const ObObstacle *obstacle);

/* Drops the tracks. Their ids are not given out again. */
void ob_tracker_forget (ObTracker *self);
