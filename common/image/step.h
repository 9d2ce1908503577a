/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Two pictures in a row, each as a pyramid: what every one-camera algorithm starts from. */

#pragma once

#include "base/frame.h"
#include "base/result.h"
#include "image/cadence.h"
#include "image/pyramid.h"

typedef struct {
  ObResult result;
  ObStatus status;    /* unless it is ok, there is no `before` */
  const char *reason; /* for any other status */
  gboolean is_cut;    /* what came before was another scene, or may have been */
  double factor;      /* frame pixels for a pixel of level 0 */
  double interval;    /* seconds */
  gboolean is_timed;  /* else the interval is assumed */
  ObPyramid now, before;

  /* Each picture of a stream has its own number, so a reader can tell that it has missed one. */
  guint serial, serial_before;
} ObStep;

/* Start from all zero. */
typedef struct {
  ObPyramidPool pool;
  ObStep *latest; /* with a picture of its own */
  ObPlane *latest_frame;
  ObCadence cadence;
} ObStepper;

/* A frame that repeats the latest picture gives the latest step again, or no-input once that has
 * gone on for too long. */
ObStep *ob_stepper_advance (
    ObStepper *self, const ObFrame *frame, const ObPixels *pixels, double factor);
void ob_stepper_clear (ObStepper *self);

/* A step with no picture and the status no-input. */
ObStep *ob_step_new_frozen (const ObFrame *frame, double factor);
