/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* From a scan to the distances of OBSTACLE_DISTANCE, laid out for the autopilot that reads them. */

#pragma once

#include "detect/detection.h"

#define OB_SECTORS 72
#define OB_SECTOR_DEGREES 5

/* The values are public. */
typedef enum {
  OB_AUTOPILOT_GENERIC,
  OB_AUTOPILOT_ARDUPILOT,
  OB_AUTOPILOT_PX4,
} ObAutopilot;

typedef struct {
  int offset;                    /* of the first, in degrees; they run clockwise from there */
  int least, most;               /* centimetres */
  guint16 distances[OB_SECTORS]; /* `most` + 1 is clear, and 65535 unknown */
} ObSectors;

ObSectors ob_sectors_from_scan (
    const ObScan *scan, ObAutopilot autopilot, double min_range, double max_range);

/* Whether a camera shows anything, free or not, in the 45 degrees around `bearing`. That is as much
 * as ArduPilot keeps one distance for. */
gboolean ob_sectors_show_face (const ObScan *scan, double bearing);
