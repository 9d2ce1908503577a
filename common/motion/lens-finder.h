/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Refines an assumed lens from the tracks of the last two seconds, whenever the camera has turned
 * in them. Straight ahead, a longer lens and a deeper world give the very same pictures. */

#pragma once

#include "tracking/bundle.h"
#include "tracking/ego.h"
#include "tracking/tracks.h"

typedef struct {
  ObTracks *tracks;
  ObBundlePose pose; /* against the latest frame, with lengths in seconds of travel */
} ObLensView;

/* Start from all zero. */
typedef struct {
  double sums[OB_LENS_TERMS], weights[OB_LENS_TERMS]; /* of the fits */
  ObLensView views[OB_BUNDLE_VIEWS + 1];              /* the oldest first */
  int count;
  double since_view; /* seconds */
} ObLensFinder;

/* `step` is the motion that `tracks` end with, and `assumed` is in their pixels. */
void ob_lens_finder_observe (ObLensFinder *self, const ObTracks *tracks, const ObEgoMotion *step,
    double interval, const ObLens *assumed);

/* The focal length over the assumed one, and its standard deviation as a share of it. */
double ob_lens_finder_get_zoom (const ObLensFinder *self);
double ob_lens_finder_get_zoom_error (const ObLensFinder *self);

/* For ob_matches_straighten() with the refined lens. */
double ob_lens_finder_get_bend (const ObLensFinder *self);

/* The next step will not follow from the last. The lens stays. */
void ob_lens_finder_restart (ObLensFinder *self);

void ob_lens_finder_clear (ObLensFinder *self);
