/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Two pictures in a row, each as a pyramid: what every one-camera algorithm starts from. */

#pragma once

#include "base/frame.h"
#include "base/result.h"
#include "image/cadence.h"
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
  ObPlanePool grey[OB_MAX_LEVELS], pairs[OB_MAX_LEVELS];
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

/* The level that has about half the resolution of level 0, or 0 if there is none. */
static inline int
ob_pyramid_half_level (const ObPyramid *self)
{
  return self->levels > 1;
}

/* The level whose pixels are the detectors' cells: the half one, unless the picture is tiny. */
static inline int
ob_pyramid_cell_level (const ObPyramid *self)
{
  return self->levels && self->grey[0]->width <= 256 ? 0 : ob_pyramid_half_level (self);
}

/* The coarsest level that is at least this wide, or else 0. */
static inline int
ob_pyramid_find_level (const ObPyramid *self, int least_width)
{
  int level = 0;

  while (level + 1 < self->levels && self->grey[level + 1]->width >= least_width)
    level++;
  return level;
}

/* The same planes, with a reference to each. */
ObPyramid ob_pyramid_share (const ObPyramid *self);
void ob_pyramid_clear (ObPyramid *self);
