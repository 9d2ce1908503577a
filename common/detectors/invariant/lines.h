/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The algorithm of Young et al., section 5, as printed: from the flow alone to a label for each
 * cell, by one straight line through the flow across each row and each column. */

#pragma once

#include "detect/detection.h"
#include "detect/field.h"

typedef struct {
  const ObParallaxField *field; /* of which only the flow is read */
  const ObRegions *region; /* that shows the ground; with none, the lower part of the picture */
  const ObMask *mask;
  double threshold; /* in standard deviations of a line's own points about it */
} ObLinesInput;

/* Fills `labels`, which has the field's size, and `lines`; see ObReferenceFlow. Returns ok,
 * no-motion if the lines are all level, or low-texture if there are hardly any. */
ObStatus ob_lines_label (const ObLinesInput *input, const ObPlane *lines, const ObPlane *labels);
