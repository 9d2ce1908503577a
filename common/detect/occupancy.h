/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* An occupancy grid in the ground's frame (Elfes, "Using Occupancy Grids for Mobile Robot
 * Perception and Navigation"): scans and the vehicle's travel go in, and what has left the view
 * comes out.
 *
 * Free ground is not remembered, since anything may have stepped on it, so only the occupied cells
 * are stored. Each keeps the exact place of its latest hit. */

#pragma once

#include "detect/travel.h"

/* Start from all zero. */
typedef struct {
  GArray *cells;
  guint16 *index; /* for each square of a torus, its place in `cells` plus 1, or 0 */
  double radius;
  double x, y, heading; /* of the vehicle */
} ObOccupancy;

/* How much a scan counts. With all zero it is believed at once. */
typedef struct {
  double seconds;     /* that it stands for */
  double range_error; /* of its detector, as a share */
} ObScanWeight;

/* The vehicle has moved on. Sure evidence lasts for `radius` metres of travel, and no farther than
 * that from the vehicle. It also fades with `seconds`. */
void ob_occupancy_move (ObOccupancy *self, ObTravel travel, double seconds, double radius);

void ob_occupancy_add_scan (ObOccupancy *self, const ObScan *scan, ObScanWeight weight);

/* Adds what is remembered to `scan`, wherever that has nothing as near. */
void ob_occupancy_recall (const ObOccupancy *self, ObScan *scan);

void ob_occupancy_clear (ObOccupancy *self);
