/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The stretches of ground that a camera watches, and where they lie in its picture. */

#pragma once

#include "detect/detection.h"

/* In metres from the camera along the vehicle's axes. */
typedef struct {
  const char *name;
  double rear, front;
  double inner, outer; /* towards its side */
  int side;            /* 1 for the left and -1 for the right; 0 for the way ahead */
} ObZone;

/* Whether it watches the blind spots, and not the way ahead. */
gboolean ob_zones_are_blind_spots (const ObMount *mount);

/* Those that a camera on a vehicle of this width could see; 0 takes the width from its height.
 * Returns how many. */
int ob_zones_find (const ObView *view, double vehicle_width, ObZone zones[2]);

/* The box around what shows of a zone, from the ground up to most of the camera's height. */
ObBox ob_zone_project (const ObZone *self, const ObView *view, int width, int height);

/* Where a pixel's ray meets the ground: x forwards and y towards the zone's side. Very far away if
 * it does not. */
ObVec3 ob_zone_locate (const ObZone *self, const ObView *view, ObPoint pixel);
