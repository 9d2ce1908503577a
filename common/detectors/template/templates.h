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
  ObPoint off_ground, off_distant; /* where it was, less where each template puts it */
  float parallax;                  /* between the two templates */
  float nearness;   /* of the ground there, in 1 / camera heights; negative above the horizon */
  float confidence; /* of its flow, 0 to 1 */

  /* From 0 if the template that holds there explains its pixels as well as its own flow does, to 1
   * if far worse. */
  float against;

  float probabilities[OB_N_CLASSES]; /* lambda */
  float odds;                        /* see ObRelief */
} ObPatchOfFlow;

typedef struct {
  double noise;          /* of good flow: the paper's Sigma, as a standard deviation in cells */
  double obstacle_prior; /* below the horizon */
  double unevenness;     /* of what still counts as ground, in camera heights */
  double far_nearness;   /* from which on everything is distant */
  ObLens lens;           /* in cells */
} ObMixture;

/* Equation 2 with the axes of ObEgoMotion: how far a point at (x, y), in focal lengths, and at
 * `nearness` moves for each of three rotations and three translations. */
void ob_flow_template (double x, double y, double nearness, double rows[2][6]);

/* Equations 3 and 4: sets the probabilities and the odds. */
void ob_mixture_label (const ObMixture *self, ObPatchOfFlow *patches, int count);

/* Equations 5 to 7: refines `ego`, and moves the patches' offsets to match. `trust` is the standard
 * deviation of its rotation in radians, and that of its travel as a share of it. */
void ob_mixture_refine (const ObMixture *self, ObPatchOfFlow *patches, int count,
    const double trust[2], ObEgoMotion *ego);
