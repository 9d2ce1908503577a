/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Scores every speed at once, by correlating bird's-eye strips of the ground along the way.
 *
 * The strips are cut from the differences between pictures, not from the pictures. Reflections, a
 * headlamp's beam, solid lines and the blocks of a codec all fit "no motion" better than faint
 * asphalt fits the truth, and in a difference they are gone. */

#pragma once

#include "base/array.h"
#include "image/mask.h"
#include "image/step.h"
#include "motion/speed-votes.h"
#include "tracking/ego.h"

#define OB_MAX_CHANGES 10

/* Start from all zero. */
typedef struct {
  /* The newest first. */
  struct {
    ObPlane *pairs;  /* 128 + the difference from the picture before */
    ObMat3 rotation; /* back to it */
    double age;
  } changes[OB_MAX_CHANGES];
  int count;
  ObPlane *latest; /* the picture that the next difference is taken from */
  double latest_age;
  ObPlane *difference;
  ObArray scratch;
} ObStrips;

/* Adds a step. Returns whether there is something new to score, which a fast camera has only every
 * few steps. */
gboolean ob_strips_advance (ObStrips *self, const ObStep *step, const ObMask *mask,
    const ObMat3 *rotation, double interval);

typedef struct {
  ObLens lens; /* of the differences, which are on the step's half level */
  ObVec3 forward, up;
  double likely_speed; /* in camera heights a second, or NaN */
} ObStripView;

/* Sets each speed's score, in standard deviations of a chance correlation. */
void ob_strips_score (
    ObStrips *self, ObWorkers *workers, const ObStripView *view, float scores[OB_SPEED_BINS]);

/* Forgets the pictures, and keeps the memory. */
void ob_strips_restart (ObStrips *self);
void ob_strips_clear (ObStrips *self);
