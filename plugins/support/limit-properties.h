/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The properties that say what counts as an obstacle, for an ObLimits. */

#pragma once

#include "support/properties.h"

extern const GstObstacleProperty gst_obstacle_limit_properties[];
