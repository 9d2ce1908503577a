/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A blank stretch has no disparity of its own: the matcher gives it none, or that of an edge
 * nearby. This decides on it by what surrounds it. */

#pragma once

#include "detect/evidence.h"
#include "detectors/stereo/depths.h"

/* What stands out against the ground must show an outline or a grain, or it becomes unknown. */
void ob_trim_blank_obstacles (const ObEvidence *evidence, const ObDepths *depths);

/* What lies between two stretches of ground, with no rim to part it from them, is ground too. */
void ob_fill_blank_ground (const ObEvidence *evidence, const ObDepths *depths);
