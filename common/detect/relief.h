/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* From each cell's odds of being an obstacle to a detection, for the detectors that work on flow.
 *
 * Things stand on the ground, so a column is read from the bottom up: a cell that says nothing is
 * taken to be what lies below it. An obstacle's range comes from where it meets the ground, which
 * holds whether or not it moves. */

#pragma once

#include "detect/field.h"
#include "detect/survey.h"

/* Start from all zero. */
typedef struct {
  ObPlane
      *odds; /* floats: the log odds against the ground or, past its end, against the distance */

  /*< private >*/
  ObPlane *remembered, *history, *nearness;
  gboolean remembers;
  ObPlanePool labels;
  ObSurvey survey;
} ObRelief;

/* How far the ground's parallax can tell anything, in metres. */
double ob_relief_reach (const ObLimits *limits, const ObMotion *motion, const ObLens *lens);

/* Makes self->odds ready to be filled. */
void ob_relief_prepare (ObRelief *self, const ObParallaxField *field);

ObDetection *ob_relief_detect (ObRelief *self, const ObLimits *limits, const ObFrame *frame,
    const ObParallaxField *field, const ObMotion *motion, const ObCamera *camera,
    const ObMask *mask);

/* A detection with this status and nothing else. What was remembered goes. */
ObDetection *ob_relief_skip (
    ObRelief *self, const ObFrame *frame, ObStatus status, const char *reason);

void ob_relief_clear (ObRelief *self);
