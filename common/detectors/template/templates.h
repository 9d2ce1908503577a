/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The mixture of optical flow templates of Roberts and Dellaert, "Optical Flow Templates for
 * Superpixel Labeling in Autonomous Robot Navigation", sections III and IV.
 *
 * The templates are linearised about an estimate of the motion, since their equation 2 holds for
 * small steps only and a car covers a metre in a frame. */

#pragma once

#include "motion/motion.h"

typedef enum {
  OB_CLASS_OBSTACLE,
  OB_CLASS_GROUND,
  OB_CLASS_DISTANT,
  OB_N_CLASSES
} ObClass;

/* A superpixel. Lengths are in cells. */
typedef struct {
  ObPoint centre;
  ObPoint offset; /* where it was, less where the ground or, above the horizon, the distance was */
  ObPoint parallax; /* where the ground was, less where the distance was */
  float nearness;   /* of the ground there, in 1 / camera heights; negative above the horizon */
  float confidence; /* of its flow, 0 to 1 */

  float probabilities[OB_N_CLASSES]; /* lambda */
  float odds;                        /* see ObLabeller */
} ObPatchOfFlow;

typedef struct {
  double noise;          /* of good flow: the paper's Sigma, as a standard deviation in cells */
  double obstacle_prior; /* below the horizon */
  double unevenness;     /* of what still counts as ground, in camera heights */
  double far_nearness;   /* from which on everything is distant */
  double advance;        /* camera heights along the axis, in this step */
  ObLens lens;           /* in cells */
  ObPatchOfFlow *patches;
  int count;
} ObMixture;

/* Equation 2 with the axes of ObEgoMotion: how far a point at (x, y), in focal lengths, and at
 * `nearness` moves for each of three rotations and three translations. */
void ob_flow_template (double x, double y, double nearness, double rows[2][6]);

/* Expectation-maximisation. Refines the motion's `ego` by as much as its errors allow, and then
 * sets the probabilities and the odds of the patches. */
void ob_mixture_fit (const ObMixture *self, ObWorkers *workers, int iterations, ObMotion *motion);
