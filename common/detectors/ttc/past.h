/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The pictures and the corners of the last half second, with the camera's rotation taken out. */

#pragma once

#include "motion/keyframes.h"
#include "motion/motion.h"

/* From an earlier picture to the newest. */
typedef struct {
  const ObPyramid *picture;
  double seconds;
  ObHomography to_picture, from_picture; /* of a distant point */
  ObHomography ground; /* where a point of the ground was, as the camera faces now */
  gboolean has_ground; /* the speed is known */

  /* The corners that were followed all through it. Each `before` is as the camera faces now. */
  ObMatch *corners;
  int count;
} ObSpan;

/* Start from all zero. */
typedef struct {
  double yaw_rate; /* the mean over all of it, in radians a second to the left */

  /*< private >*/
  ObKeyframes keyframes;
  const ObMotion *motion;
  ObLens lens;
  ObSpan spans[OB_MAX_KEYFRAMES]; /* each is made when it is first asked for */
  ObArray corners[OB_MAX_KEYFRAMES];
} ObPast;

/* `motion` must live until the next call. `lens` is that of its tracks. */
void ob_past_advance (ObPast *self, const ObStep *step, const ObMotion *motion, const ObLens *lens);

/* The shortest span of at least `seconds`, else the longest. */
const ObSpan *ob_past_get_span (ObPast *self, double seconds);

void ob_past_clear (ObPast *self);
