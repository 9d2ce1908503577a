/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Refines an assumed lens from the tracks. The bend shows in any motion that is not straight along
 * the optical axis, and the focal length only in a turn. */

#pragma once

#include "motion/keyframes.h"

/* Start from all zero. */
typedef struct {
  /* The logarithm of the focal length over the assumed one, and the bend in units of the assumed
   * one, as weighted sums. */
  double sums[2], weights[2];
  double since_fit;
  double least_widening; /* of that logarithm, by the speed */
} ObLensFinder;

/* `step` is the latest motion, and `lens` the refined one that it was found with, in the tracks'
 * pixels. */
void ob_lens_finder_observe (ObLensFinder *self, const ObKeyframes *keyframes,
    const ObTracks *tracks, const ObEgoMotion *step, const ObLens *lens);

/* Speeds grow with the focal length, so one that hardly any vehicle reaches says that the lens is
 * wider than assumed. `speed` is in m/s, straight ahead or back, by the refined lens. */
void ob_lens_finder_observe_speed (ObLensFinder *self, double speed, double interval);

/* The focal length over the assumed one. */
double ob_lens_finder_get_zoom (const ObLensFinder *self);

/* For ob_matches_straighten() with the refined lens. */
double ob_lens_finder_get_bend (const ObLensFinder *self);
