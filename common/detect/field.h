/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The flow on a grid of cells, set against the camera's own motion. */

#pragma once

#include "detect/parallax-kernels.h"
#include "flow/flow.h"
#include "motion/motion.h"

/* Start from all zero. The planes hold floats; see ObParallaxRow for the last four. */
typedef struct {
  double cell_size;
  int width, height;
  ObPlane *u, *v, *confidence;
  ObPlane *along, *across, *ground, *nearness;
} ObParallaxField;

void ob_parallax_field_read (ObParallaxField *self, const ObFlow *flow, double cell_size);

/* `lens` is in cells. */
ObFlowModel ob_parallax_field_decompose (
    ObParallaxField *self, const ObEgoMotion *ego, const ObLens *lens);

void ob_parallax_field_clear (ObParallaxField *self);
