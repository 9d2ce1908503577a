/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The dense result of two views. */

#pragma once

#include "base/result.h"
#include "image/plane.h"

/* A disparity plane holds 16-bit multiples of this part of a pixel, and 0 where it has none. */
#define OB_DISPARITY_ONE 64

/* Neighbouring cells that differ by more lie on different surfaces. */
#define OB_SAME_SURFACE (OB_DISPARITY_ONE * 3 / 2)

#define OB_MAX_DISPARITIES 256

typedef struct {
  ObResult result;
  ObMap map;
  double unit;  /* frame pixels for a value of 1 */
  double limit; /* in frame pixels: up to which every row is matched in full detail */
  /* Depth in metres is depth_scale / (disparity + depth_offset), in frame pixels. */
  double depth_scale, depth_offset;
} ObDisparity;

ObDisparity *ob_disparity_new (int width, int height);

/* In frame pixels, interpolated within surfaces but not across their edges; 0 where unknown. */
void ob_disparity_read_row (const ObDisparity *self, int x, int y, int count, float *out);

/* Metres along the optical axis; 0 where unknown. */
static inline double
ob_disparity_to_depth (const ObDisparity *self, double disparity)
{
  return disparity > 0 && disparity + self->depth_offset > 0
      ? self->depth_scale / (disparity + self->depth_offset)
      : 0;
}
