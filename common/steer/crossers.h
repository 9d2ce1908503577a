/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Things that are about to cross the vehicle's path, followed by their ids. Something on a
 * collision course keeps its bearing, so the scan shows a free way until it is too late. */

#pragma once

#include "detect/travel.h"

#define OB_MAX_CROSSERS 32

/* In the vehicle's axes; the velocity is over the ground. */
typedef struct {
  guint detector, id;
  ObPoint at, velocity;
  double age;
  double astray;   /* seconds for which it has seemed too far, or too near if negative */
  gboolean is_cut; /* by the picture's edge, since it was last seen whole */
  double unseen;   /* seconds since then */
} ObCrosser;

/* Start from all zero. */
typedef struct {
  ObCrosser things[OB_MAX_CROSSERS];
  int count;
  double least_speed; /* that can be told from standing */
  gboolean is_waiting;
  ObCrosser awaited;
} ObCrossers;

/* Follows the obstacles within `max_range` over one step of `interval` seconds. */
void ob_crossers_update (ObCrossers *self, const GPtrArray *detections, const ObScan *scan,
    ObTravel travel, double interval, double max_range);

/* Whether a vehicle that drove straight on at `speed` would meet one within `seconds`, or still
 * waits for one to cross. */
gboolean ob_crossers_give_way (ObCrossers *self, double speed, double width, double seconds);
