/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The colour of what a ray hits. */

#pragma once

#include "scene/grain.h"
#include "scene/stage.h"

/* Red, green and blue, 0 to 255. */
typedef ObVec3 ObColour;

/* The colour at (x, y), smoothed over one pixel within a surface. `surface` is set to a number that
 * differs across any edge which that leaves jagged. */
ObColour ob_paint (
    const ObStage *stage, const ObGrain *grain, double x, double y, guint16 *surface);
