/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Finds how the ground ahead leaves the plane under the camera. */

#pragma once

#include "base/array.h"
#include "camera/ground.h"
#include "detectors/stereo/depths.h"

/* Fills terrain->rise, over the plane terrain->pose. */
void ob_fit_rise (const ObDepths *depths, ObArray *scratch, ObTerrain *terrain);
