/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Checks that the pictures bear out what is given and assumed of the camera, and says what to do if
 * they do not. */

#pragma once

#include "motion/speedometer.h"

/* Start from all zero. */
typedef struct {
  double inversion, inversion_seconds; /* the mean evidence that it is upside down, and its span */
  double suspected_seconds;            /* for which it has been above the threshold */
  double speed_ratio, ratio_seconds;   /* the logarithm of the given speed over the seen one */
} ObDoubts;

/* What is wrong whatever the pictures show, with a warning, or NULL. */
const char *ob_doubts_check_settings (const ObFrame *frame, const ObCamera *camera);

/* Whether it is still worth looking for the ground overhead. */
gboolean ob_doubts_look_overhead (const ObDoubts *self);

/* Adds a step on the move. */
void ob_doubts_observe (
    ObDoubts *self, const ObSpeedInput *input, const ObSpeedometer *speedometer, gboolean has_body);

/* Returns ok, warming-up while a suspicion is young, or unreliable with a warning. Sets `reason`
 * unless it is ok. */
ObStatus ob_doubts_judge (
    const ObDoubts *self, const ObFrame *frame, const ObCamera *camera, const char **reason);
