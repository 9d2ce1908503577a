/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The properties that describe the camera, for an ObRigSettings. */

#pragma once

#include "camera/rig.h"
#include "support/properties.h"

extern const GstObstacleProperty gst_obstacle_rig_properties[];
