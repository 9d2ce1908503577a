/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Removes small islands from a disparity plane: most are false matches. */

#pragma once

#include "base/array.h"
#include "base/workers.h"
#include "image/plane.h"

/* Zeroes each region of fewer than `min_cells` cells whose neighbours differ by at most `max_step`.
 */
void ob_remove_speckles (
    ObPlane *disparity, ObWorkers *workers, int min_cells, int max_step, ObArray *scratch);
