/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Dense optical flow. The point at pixel p of this frame was at p - flow (p) in the frame before.
 */

#pragma once

#include "base/result.h"
#include "image/warp.h"

/* From this confidence on, a vector rests on the pixels and not on its neighbours. */
#define OB_FLOW_CONFIDENT 128

typedef struct {
  ObResult result;
  ObStatus status;    /* unless it is ok, there are no planes */
  const char *reason; /* for any other status */
  double interval;    /* seconds */
  int threads;        /* that made it, or 0 */
  ObMap u, v;         /* floats, in cells */
  ObMap confidence;   /* bytes */
} ObFlow;

ObFlow *ob_flow_new (int width, int height, ObStatus status);

/* In frame pixels, interpolated. `confidence`, from 0 to 1, may be NULL. */
ObPoint ob_flow_at (const ObFlow *self, double x, double y, float *confidence);

/* Fills three planes of floats that cover the frame in cells of `cell_size` pixels, in rows `top`
 * to `end` - 1. The flow is in those cells, and the confidence from 0 to 1. */
void ob_flow_resample (const ObFlow *self, double cell_size, int top, int end, ObPlane *u,
    ObPlane *v, ObPlane *confidence);
