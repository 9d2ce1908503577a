/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The flow on a grid of cells, set against the camera's own motion.
 *
 * Between two frames of a fast camera, an obstacle stands out by less than the noise. So each
 * point's deviation is added up along its path, until the camera has come far enough. */

#pragma once

#include "detect/parallax-kernels.h"
#include "flow/flow.h"
#include "motion/motion.h"

/* Start from all zero. The planes hold floats. */
typedef struct {
  double cell_size;
  int width, height;
  int top; /* may be set before a frame: the rows above it are then left stale */
  ObPlane *u, *v, *confidence; /* of the step */

  /* These add up several steps. See ObParallaxKernels.deviate, and ObParallaxRow. */
  ObPlane *off_x, *off_y;
  ObPlane *along, *across, *ground, *nearness;
  ObEgoMotion ego;   /* with the step's rotation, and the distance of them all */
  double steps;      /* how many, in effect */
  double noise_gain; /* over the flow of one */

  /*< private >*/
  ObWorkers *workers; /* of the frame at hand */
  ObCarry carry;
  double past_distance;
  guint serial;
} ObParallaxField;

/* Each frame takes these four in turn. The third can be repeated with a better motion. `lens` is in
 * cells. */
void ob_parallax_field_read (
    ObParallaxField *self, ObWorkers *workers, const ObFlow *flow, double cell_size);
void ob_parallax_field_advance (ObParallaxField *self, const ObMotion *motion, const ObStep *step);
void ob_parallax_field_deviate (ObParallaxField *self, const ObEgoMotion *ego, const ObLens *lens);
ObFlowModel ob_parallax_field_decompose (ObParallaxField *self, const ObLens *lens);

/* In 1 / camera heights: the nearness under which the ground cannot be told from the distance, or
 * lies beyond `max_range` camera heights. */
double ob_parallax_field_get_far_nearness (
    const ObParallaxField *self, const ObLens *lens, double max_range);

void ob_parallax_field_clear (ObParallaxField *self);
