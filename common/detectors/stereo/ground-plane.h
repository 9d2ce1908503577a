/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Finds the plane in a depth map that is most like the ground, and tests whether it is the ground.
 */

#pragma once

#include "base/array.h"
#include "detectors/stereo/depths.h"

/* `expected` may be NULL. It is kept unless another plane is clearly better, and a search that is
 * not `thorough` makes only a few tries at one. */
gboolean ob_ground_plane_find (const ObDepths *depths, ObArray *scratch, const ObPose *expected,
    gboolean thorough, ObPose *found);

/* For a plane that nothing else vouches for. Leaves `pose` if it is the floor, or else replaces it
 * with a floor under it. FALSE if there is none. */
gboolean ob_ground_plane_find_floor (const ObDepths *depths, ObArray *scratch, ObPose *pose);
