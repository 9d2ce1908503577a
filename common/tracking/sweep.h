/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Finds what has moved too far in one step for a corner to be followed, if its direction is known:
 * patches of a coarse picture are tried at every place along their epipolar lines. */

#pragma once

#include "image/mask.h"
#include "image/step.h"
#include "tracking/ego-fit.h"

#define OB_MAX_SWEPT 200

/* Searches `box` for things that slide along the heading of `ego`, either way, while the camera
 * turns by its rotation. Pixels are those of level 0. Returns the number of matches. */
int ob_sweep_match (const ObStep *step, const ObMask *mask, const ObEgoMotion *ego,
    const ObLens *lens, ObBox box, ObMatch matches[OB_MAX_SWEPT]);
