/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Two frames in a row, each as a pyramid: what every one-camera algorithm starts from. */

#pragma once

#include "base/frame.h"
#include "base/result.h"
#include "image/luma.h"

#define OB_MAX_LEVELS 8

/* Each level is half the one before. The edges are extended. */
typedef struct {
  ObPlane *grey[OB_MAX_LEVELS];
  ObPlane *pairs[OB_MAX_LEVELS]; /* see image-kernels.h */
  int levels;
} ObPyramid;

typedef struct {
  ObResult result;
  ObStatus status; /* unless it is ok, there is no `before` */
  int factor;      /* frame pixels for a pixel of level 0 */
  double interval; /* seconds */
  ObPyramid now, before;

  /* Each frame of a stream has its own number, so a reader can tell that it has missed one. */
  guint serial, serial_before;
} ObStep;

/* Start from all zero. */
typedef struct {
  ObPlanePool grey[OB_MAX_LEVELS], pairs[OB_MAX_LEVELS];
  ObStep *latest; /* with a picture of its own */
  double latest_time, usual_interval;
  int repeats;
} ObStepper;

ObStep *ob_stepper_advance (
    ObStepper *self, const ObFrame *frame, const ObPixels *pixels, int factor);
void ob_stepper_clear (ObStepper *self);
