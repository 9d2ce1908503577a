/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* From a coarser result and the last frame's to the disparities that each tile is searched for. */

#pragma once

#include "disparity/sgm-kernels.h"
#include "disparity/sgm.h"

/* A tile is searched from end to end in one of so many frames. That finds a near thing that is too
 * thin for the guide, and the last result then keeps it in the range. */
#define OB_FULL_SEARCH_PERIOD 8

/* For the band of cells from row `top` to before `end`. Returns the end of the widest range. */
int ob_choose_ranges (const ObSgmInput *input, int top, int end, ObSgmRange *ranges);
