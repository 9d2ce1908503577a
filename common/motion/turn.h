/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The camera's rotation and its direction of travel, from corners tracked since a keyframe. */

#pragma once

#include "motion/keyframes.h"

#define OB_TURN_MATCHES 400

/* Radians by which a fit's rotation may differ from the expected one. */
#define OB_ROTATION_SPREAD 0.1

typedef enum {
  OB_TRACKS_DISAGREE,
  OB_TRACKS_STAND, /* a rotation explains them */
  OB_TRACKS_STREAM,
} ObTrackVerdict;

typedef struct {
  ObTrackVerdict verdict;
  const ObKeyframe *key;
  /* 1 or -1 if the scenery all round streams as it does going forwards or back, else 0. */
  int direction;
  double still_share; /* of the tracks */

  /* Over the step. The distance is one that the ground has at least moved by, with its sign. */
  ObEgoMotion ego;
  double rotation_error, heading_error, parallax; /* radians */
  ObMat3 rotation_if_standing;

  /* The logarithm of how much nearer, upright, the scenery over the horizon lies than that under
   * it. NaN if either has too few corners. */
  double top_heaviness;

  /* How far the step went, over what a steady speed since the keyframe would have made it. */
  double pace;

  /* The tracks of still points, back to the keyframe and over the step. */
  ObEgoMotion to_key;
  ObMatch key_matches[OB_TURN_MATCHES], step_matches[OB_TURN_MATCHES];
  int count;
} ObTurn;

/* `expected` is the step as it would be if nothing had changed, and `alternative` another
 * direction of travel that is worth trying. `lens` is that of the tracks. */
void ob_turn_measure (ObTurn *self, const ObKeyframes *keyframes, const ObTracks *tracks,
    const ObEgoMotion *expected, ObVec3 alternative, const ObLens *lens, double bend,
    gboolean has_stood);

/* The last step along a heading that is known better. Far scenery and walls let the tracks trade
 * heading for rotation, so the rotation is fitted again. */
ObEgoMotion ob_turn_hold_heading (const ObTurn *self, const ObLens *lens, ObVec3 heading);

/* The share of the travel since a keyframe that the last step made, or NaN. `step_matches` are the
 * step's of the same tracks as to_key->anywhere. */
double ob_turn_measure_share (const ObEgoProblem *to_key, const ObEgoMotion *whole,
    const ObMatch *step_matches, const ObEgoMotion *step);
