/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* One measurement of a thing that is being followed: its growth by its corners and by its pixels,
 * its extent, and whether it stands upright. */

#pragma once

#include "detectors/ttc/collision.h"
#include "detectors/ttc/shape.h"

/* The frame at hand. */
typedef struct {
  const ObCollisionModel *model;
  const ObStep *step;
  const ObMask *mask;
  ObPast *past;
  ObTrace *trace;
  ObWorkers *workers;
} ObTtcInput;

typedef struct {
  ObExpansion expansion;
  ObExtent extent;
  double uprightness;
  double seconds; /* that it was measured over */
} ObMeasurement;

/* Where a thing is expected, and how it should have moved. */
typedef struct {
  ObExpansion expansion;
  ObBox reach;
  ObBox window;   /* the part of that whose growth counts */
  double seconds; /* to look back over */
} ObSearch;

/* Returns whether it was found. `tiles` is scratch. */
gboolean ob_measurement_make (
    ObMeasurement *self, const ObTtcInput *input, const ObSearch *search, ObTiles *tiles);

/* How far to look back for something that has been measured so over `seconds`, or over 0 if its
 * error is no guide. */
double ob_measurement_choose_span (const ObExpansion *measured, double seconds, const ObLens *lens);
