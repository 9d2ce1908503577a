/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Corners followed from frame to frame (Kanade, Lucas and Tomasi). */

#pragma once

#include "base/array.h"
#include "image/mask.h"
#include "image/step.h"
#include "tracking/patch-kernels.h"

/* In pixels of level 0 of the step. */
typedef struct {
  guint id;
  ObPoint now, before;
  int age; /* steps that it has been followed for */
} ObTrack;

typedef struct {
  ObResult result;
  guint serial; /* of the step */
  int count;
  int lost;    /* corners of the frame before that were not found again */
  ObTrack *at; /* by rising id */
} ObTracks;

/* Start from all zero. */
typedef struct {
  GArray *corners; /* in the latest frame */
  guint serial, last_id;
  double interval;
  ObArray scratch;
} ObCornerTracker;

/* Has no tracks unless the step is ok, and none under the mask. */
ObTracks *ob_corner_tracker_run (
    ObCornerTracker *self, ObWorkers *workers, const ObStep *step, const ObMask *mask);

/* Finds new corners where there are none. It must follow each run, with the same arguments. */
void ob_corner_tracker_replenish (
    ObCornerTracker *self, ObWorkers *workers, const ObStep *step, const ObMask *mask);

void ob_corner_tracker_clear (ObCornerTracker *self);
