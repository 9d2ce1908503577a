/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* From a tracked object to the obstacle that is reported, and whether it will hit the vehicle. */

#pragma once

#include "detect/fusion/ego.h"
#include "detect/fusion/object.h"
#include "detect/fusion/shot.h"

/* Call once a report, `interval` seconds after the last. `main` is the scenery of camera 0. */
ObObstacle ob_tracked_describe (ObTracked *self, const ObFusionSettings *settings, const ObEgo *ego,
    const ObScenery *main, double interval);

ObGait ob_tracked_get_gait (const ObTracked *self, const ObEgo *ego);
