/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Section III of Schaub and Burschka, "Spatio-Temporal Prediction of Collision Candidates for
 * Static and Dynamic Objects in Monocular Image Sequences". */

#pragma once

#include "base/maths.h"

/* Equation 8, counted from the newer frame: a point was `a` from the epipole and is `b` from it
 * `interval` later. */
static inline double
ob_time_to_collision (double a, double b, double interval)
{
  return b > a ? a / (b - a) * interval : INFINITY;
}

/* Equation 1: how fast something crosses our way, positive to the left, if its epipole lies `alpha`
 * radians to the left of our heading. */
static inline double
ob_crossing_speed (double alpha, double own_speed)
{
  return -tan (alpha) * own_speed;
}

/* Equations 2 and 4: the distance of a point that was seen along the unit vector `before`, is seen
 * along `now`, and has moved by `relative` against the camera. NaN at the epipole. */
static inline double
ob_distance_from_motion (ObVec3 before, ObVec3 now, ObVec3 relative)
{
  double cosine = ob_vec3_dot (before, now), determinant = 1 - cosine * cosine;

  return determinant > 1e-12
      ? (ob_vec3_dot (now, relative) - cosine * ob_vec3_dot (before, relative)) / determinant
      : NAN;
}
