/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Trusted depth, cell by cell: what the ground fit and the labelling work from. */

#pragma once

#include "camera/camera.h"
#include "image/plane.h"

typedef struct {
  const ObPlane *nearness; /* floats: 1 / depth along the optical axis, or 0 where unknown */
  ObLens lens;             /* in cells */
  double pixel;            /* the nearness that one pixel of disparity stands for */
} ObDepths;
