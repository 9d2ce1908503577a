/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Fits the camera's motion and the ground to matched points.
 *
 * Any still point must keep to its epipolar line, which gives the rotation and the heading. A point
 * on the ground must move by one homography, which adds the distance and the ground's tilt. */

#pragma once

#include "tracking/ego.h"
#include "tracking/patch-kernels.h"

typedef struct {
  ObPoint now, before; /* pixels */
  ObTensor weight;     /* for a point on the ground: up to 1 in each direction that it is sure of */
} ObMatch;

typedef struct {
  ObLens lens;
  const ObMatch *anywhere, *ground;
  int n_anywhere, n_ground;

  /* What is expected, and how far off each part may be: radians, or camera heights. */
  ObEgoMotion prior;
  double rotation_spread, heading_spread, distance_spread, up_spread;
  double slope_spread; /* of the ground's tilt along the heading alone */
  double climb_spread; /* of the heading out of the ground's plane */

  gboolean is_standing; /* then still points keep to the rotation alone */
} ObEgoProblem;

/* A level camera that stands and faces its heading, with loose spreads. */
ObEgoProblem ob_ego_problem_new (ObLens lens);

/* Rounds of robust Gauss-Newton. Matches more than about `tolerance` pixels off have no say. */
void ob_ego_refine (const ObEgoProblem *problem, ObEgoMotion *ego, double tolerance, int rounds);

/* Finds the rotation and the heading from `anywhere` alone. Returns the share that agrees. */
double ob_ego_search (const ObEgoProblem *problem, ObEgoMotion *ego);

/* Standard deviations of a fit, in radians and camera heights, if its matches are independent. */
typedef struct {
  double rotation, heading, distance;
} ObEgoErrors;

ObEgoErrors ob_ego_errors (const ObEgoProblem *problem, const ObEgoMotion *ego);

/* The pixels that a match moves by, rotation aside. */
typedef struct {
  float along, across; /* its epipolar line; along is positive for a still point, going forwards */
  float rate;          /* along, for each unit of travel over depth */
} ObParallax;

ObParallax ob_ego_measure (
    const ObEgoProblem *problem, const ObEgoMotion *ego, const ObMatch *match);

/* Of the pixels that the matches move by, rotation aside, the value that `share` lie below. It is
 * negative if most move against the heading. */
double ob_ego_parallax (const ObEgoProblem *problem, const ObEgoMotion *ego, double share);

/* How many ground matches' worth of evidence agree with the distance. */
double ob_ego_ground_support (const ObEgoProblem *problem, const ObEgoMotion *ego);

/* Moves matches to where a lens with no bend would have shown them. A point at r focal lengths from
 * the centre goes to r (1 + bend r^2), so a barrel's bend is positive. */
void ob_matches_straighten (ObMatch *matches, int count, const ObLens *lens, double bend);

/* Scales a patch's tensor to a match's weight. */
ObTensor ob_match_weight (ObTensor firmness);
