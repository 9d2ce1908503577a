/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The right camera misses the first columns of the left view, as many as their disparity is. So
 * texture that has no match from the left edge up to some column is at least that near. */

#pragma once

#include "detectors/stereo/depths.h"

typedef enum {
  OB_OVERLAP_WIDE,
  OB_OVERLAP_NARROW, /* something is so near that the views share only a part of it */
  OB_OVERLAP_NONE,   /* or the views are no pair */
} ObOverlap;

/* Where the overlap is narrow, gives the cells that it lacks the nearness at which it begins, in
 * place of their chance matches. Where there is none, every cell touches the lens. */
ObOverlap ob_fill_lost_overlap (ObDepths *depths, const ObPyramid views[2], const ObMask *mask);
