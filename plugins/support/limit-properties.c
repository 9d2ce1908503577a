/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/limit-properties.h"

#include "detect/detection.h"

#define SETTINGS ObLimits
const GstObstacleProperty gst_obstacle_limit_properties[] = {
  PROPERTY_DOUBLE ("min-height", min_height, 0.001, 100, 0.25,
      "Metres above the ground from which something is an obstacle"),
  PROPERTY_DOUBLE ("max-height", max_height, 0.001, 1000, 2,
      "Metres above the ground from which the vehicle passes under something"),
  PROPERTY_DOUBLE (
      "max-range", max_range, 0.1, 1000, 40, "Metres beyond which everything is distant"),
  { NULL },
};
