/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The matcher fills a plain face with the disparity of what surrounds it, so that a box would pass
 * for the ground behind it. The two ends of its rows tell where it really is. */

#pragma once

#include "image/pyramid.h"

/* Brings each plain stretch that has an edge at both ends as near as those edges are. `cells` has
 * one for each pixel of `cell_level`, and disparities in the pixels of level 0. */
void ob_match_outlines (const ObPyramid views[2], const ObPlane *cells, int cell_level);
