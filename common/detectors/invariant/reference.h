/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The reference flow of Young, Hong, Herman and Yang, "Safe Navigation for Autonomous Vehicles: A
 * Purposive and Direct Solution", section 5, step 2.
 *
 * Along a row the ground's vertical flow is a straight line, and along a column its horizontal flow
 * (equation 4). Fitted one by one those lines are at the mercy of whatever stands in each row. The
 * lines of one plane agree with each other, and are fitted together as a homography. */

#pragma once

#include "detect/field.h"
#include "image/mask.h"
#include "tracking/ego-fit.h"

/* Start from all zero. */
typedef struct {
  gboolean is_known;
  ObEgoMotion ego; /* only its homographies need be true; with an assumed lens the rest is not */
  double noise;    /* standard deviation of the reference region about its lines, in cells */
  int disputes;
} ObReference;

/* `lens` is in cells. With no `region`, the ground in the lower middle of the picture is taken.
 * `up` is where the search for the ground starts. */
ObStatus ob_reference_fit (ObReference *self, const ObParallaxField *field, const ObLens *lens,
    const ObRegions *region, const ObMask *mask, ObVec3 up);

/* Draws the plane towards the ground's `up`. Each fit starts from the last, so where little road
 * shows, it would creep up a kerb and shorten every range. A plane that is far off is forgotten: it
 * lies on something else, such as a dashboard that had not been masked yet. */
void ob_reference_tether (ObReference *self, ObVec3 up, double interval);
