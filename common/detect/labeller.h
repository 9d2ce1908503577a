/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* From a one-camera detector's odds of an obstacle to its detection. Each cell ends up as ground,
 * as an obstacle or as unknown, by the evidence of the last moments. */

#pragma once

#include "detect/extractor.h"
#include "detect/free-space.h"
#include "detect/holes.h"
#include "detect/recall.h"
#include "detect/stixels.h"

/* What a one-camera detector works from. */
typedef struct {
  const ObFrame *frame;
  const ObStep *step;
  const ObFlow *flow; /* may be NULL */
  const ObMotion *motion;
  const ObGroundTest *test; /* may be NULL */
  const ObCamera *camera;
  const ObMask *mask;
} ObMonoInput;

/* Start from all zero. */
typedef struct {
  /* Floats: the log odds against the ground or, past its end, against the distance. */
  ObPlane *odds;
  double cell_size;

  /*< private >*/
  ObPlane *past_odds, *nearness, *open, *gaits;
  gboolean remembers;
  ObPoint dither;
  ObPlanePool labels;
  ObStixels stixels;
  ObHoles holes;
  ObFreeSpace free_space;
  ObExtractor extractor;
  ObRecall recall;
} ObLabeller;

/* Makes self->odds ready to be filled. */
void ob_labeller_prepare (ObLabeller *self, int width, int height, double cell_size);

/* `field` may be NULL. */
ObDetection *ob_labeller_run (ObLabeller *self, const ObLimits *limits, const ObMonoInput *input,
    const ObParallaxField *field);

/* A detection with this status and no labels. What was remembered goes, unless the camera has only
 * just lost its speed: then the still things of a moment ago stay in the scan. */
ObDetection *ob_labeller_skip (
    ObLabeller *self, const ObMonoInput *input, ObStatus status, const char *reason);

void ob_labeller_clear (ObLabeller *self);
