/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Labels unmatched cells where their surroundings leave no doubt, or where doubt must count as an
 * obstacle. */

#pragma once

#include "detect/evidence.h"

/* Unmatched cells have a nearness of 0. `cells_per_nearness` turns nearness into disparity. */
void ob_bridge_gaps (const ObEvidence *evidence, double cells_per_nearness);
