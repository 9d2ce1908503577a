/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Resamples a camera's pictures into rectified ones, a colour component at a time. */

#pragma once

#include "base/workers.h"
#include "camera/distortion.h"
#include "image/luma.h"

/* Start from all zero. */
typedef struct {
  /* For components of the frame's size, and for subsampled ones. */
  struct {
    ObRectification made_for;
    ObPlane *u, *v, *grey, *pairs;
  } maps[2];
} ObRectifier;

/* `rectification` is for a frame of `frame_width` x `frame_height`. `out` has the size of `in`; the
 * bytes of its first channel are written. */
void ob_rectifier_run (ObRectifier *self, ObWorkers *workers, const ObRectification *rectification,
    int frame_width, int frame_height, const ObPixels *in, const ObPixels *out);

void ob_rectifier_clear (ObRectifier *self);
