/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A Kalman filter for something that moves on the ground at a nearly constant velocity. Its place
 * is kept by the caller, as an outline, and the filter says by how much to move that. */

#pragma once

#include "detect/fusion/sighting.h"

typedef enum {
  OB_FILTER_PLACE = 0,
  OB_FILTER_VELOCITY = 2,
} ObFilterPart;

typedef struct {
  ObPoint offset; /* of the place, by the corrections since the caller last set it to zero */
  ObPoint velocity;
  double covariance[4][4];
} ObFilter;

/* At rest. The error of the place is along the unit vector `axis`, and across it. */
ObFilter ob_filter_new (ObPoint axis, ObSpread place_error, double speed_error);

/* Lets `seconds` pass, in which the axes turn so that `forward` becomes x. In one second the place
 * wanders by `slide` and the velocity by `drift`. */
void ob_filter_predict (
    ObFilter *self, double seconds, ObPoint forward, double slide, double drift);

double ob_filter_get_variance (const ObFilter *self, ObFilterPart part, ObPoint axis);

/* Takes in a measure of the offset or the velocity along `axis`. One that is far off counts for
 * less, but makes the filter less sure, so that a second one is believed. */
void ob_filter_correct (
    ObFilter *self, ObFilterPart part, ObPoint axis, double value, double error);
