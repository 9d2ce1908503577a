/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Finds the ground's homography where the patches cannot: on a fast road, lines along the way match
 * standing still, and the rest stretches beyond recognition. */

#pragma once

#include "flow/grid.h"
#include "tracking/road.h"

/* Takes the rotation and the heading from `grid`, of pyramid level `level`, and the distance from
 * the pixels. Sets grid->plane and returns TRUE if the ground bears that out. */
gboolean ob_guess_road (
    ObRoad *road, ObWorkers *workers, const ObStep *step, ObGrid *grid, int level);
