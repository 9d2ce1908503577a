/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* On a pattern that repeats, the matcher locks on to one repeat here and another there. Only at the
 * pattern's ends does the right one alone fit, so this carries it inwards from them. */

#pragma once

#include "base/workers.h"
#include "image/plane.h"

/* Mends `cells`, which has a cell for 2 x 2 pixels of the views. */
void ob_settle_repeats (
    ObWorkers *workers, const ObPlane *left, const ObPlane *right, const ObPlane *cells);
