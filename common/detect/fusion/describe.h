/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* From a tracked object to the obstacle that is reported, and whether it will hit the vehicle. */

#pragma once

#include "detect/fusion/objects.h"
#include "detect/fusion/shot.h"

/* The vehicle's own motion at its origin: m/s, and degrees a second to the left. */
typedef struct {
  ObPoint velocity;
  double yaw_rate;
  double error; /* of the speed; infinite if it is not known, and the rest is then assumed */
} ObEgo;

/* Call once a report, `interval` seconds after the last. `main` is the scenery of camera 0. */
ObObstacle ob_tracked_describe (ObTracked *self, const ObFusionSettings *settings, const ObEgo *ego,
    const ObScenery *main, double interval);

ObGait ob_tracked_get_gait (const ObTracked *self, const ObEgo *ego);
