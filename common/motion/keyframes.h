/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The pictures of the last half second, to compare the newest one with.
 *
 * Between two frames of a fast camera the world moves by less than the noise. A keyframe is chosen
 * by the distance or the parallax since, so the frame rate only adds to the choice. */

#pragma once

#include "tracking/ego-fit.h"
#include "tracking/tracks.h"

#define OB_MAX_KEYFRAMES 12

typedef struct {
  ObPyramid picture; /* its two finest levels */
  ObTracks *tracks;  /* those that start from it */
  double age;        /* seconds */

  /* From the step's earlier picture back to this one. */
  ObMat3 rotation;
  double parallax; /* radians */
  double travel;   /* camera heights; NaN if a step's was not known */
  double seconds;  /* by the intervals that the pictures bore out */
} ObKeyframe;

/* Start from all zero. The newest comes first, and is the step's earlier picture. */
typedef struct {
  ObKeyframe at[OB_MAX_KEYFRAMES];
  int count;
} ObKeyframes;

/* A step begins with the first of these, and ends with the second once its motion is known. */
void ob_keyframes_begin_step (ObKeyframes *self, const ObStep *step, const ObTracks *tracks);
void ob_keyframes_end_step (
    ObKeyframes *self, const ObMat3 *rotation, double parallax, double travel, double interval);

void ob_keyframes_clear (ObKeyframes *self);

/* The newest that is at least `age` seconds old, else the oldest. */
const ObKeyframe *ob_keyframes_find (const ObKeyframes *self, double age);

/* The one to compare the ground with at `speed`, in camera heights a second: far enough back for it
 * to have moved clear of the noise, and not so far that it has stretched out of shape. */
const ObKeyframe *ob_keyframes_find_by_travel (const ObKeyframes *self, double speed);

/* The newest with this much parallax, or else the oldest up to `max_age`, that half of `tracks`
 * reach back to. */
const ObKeyframe *ob_keyframes_find_by_parallax (
    const ObKeyframes *self, const ObTracks *tracks, double parallax, double max_age);

/* Picks up to `room` of the `tracks` that reach back to the keyframe, evenly. `to_key` gets their
 * matches with it, and `to_before`, unless NULL, those with the step's earlier picture. Returns the
 * count. */
int ob_keyframe_match (
    const ObKeyframe *self, const ObTracks *tracks, int room, ObMatch *to_key, ObMatch *to_before);

/* A step's motion, carried on at its speed and on its arc back to the keyframe, and the reverse. */
ObEgoMotion ob_keyframe_extend (const ObKeyframe *self, const ObEgoMotion *step, double interval);
ObEgoMotion ob_keyframe_shorten (const ObKeyframe *self, const ObEgoMotion *whole, double interval);
