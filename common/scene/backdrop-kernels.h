/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The colours of the ground and the sky, which fill most of a rendered picture. */

#pragma once

#include "scene/grain.h"
#include "simd/cpu.h"

#define OB_BATCH 128

#define OB_HAZE_COLOUR 196, 210, 222

/* How much of the haze's colour a point at this depth takes. */
OB_INLINE float
ob_haze (float depth)
{
  return 0.85F * depth / (depth + 170);
}

/* Lengths are relative to the eye, so that floats are precise enough however far it has driven. */
typedef struct {
  const guint32 *grain;
  float corner[3], across[3], down[3]; /* pixel (x, y) has the ray corner + x across + y down */
  float height;
  float smoothness;       /* of the road */
  float grain_x, grain_y; /* the eye's place in the texture */

  /* The road where the eye is. */
  float along, left, cos_heading, sin_heading, curvature;
} ObBackdrop;

/* Points of the picture and their colours, 0 to 255. */
typedef struct {
  int count;
  float x[OB_BATCH], y[OB_BATCH];
  float shadow[OB_BATCH]; /* 0 to 1 */
  float red[OB_BATCH], green[OB_BATCH], blue[OB_BATCH];
} ObBatch;

/* The road's markings repeat after this many metres. */
#define OB_DASH_PERIOD 9

typedef struct {
  /* Colours every point as sky, or those whose rays fall as ground. */
  void (*paint_sky) (const ObBackdrop *backdrop, ObBatch *batch);
  void (*paint_ground) (const ObBackdrop *backdrop, ObBatch *batch);

  /* Writes the colours as bytes R, G, B, 255, with noise that depends on `seed` + index. */
  void (*expose) (const ObBatch *batch, guint32 seed, guint8 *out);
} ObBackdropKernels;

OB_DECLARE_KERNELS (ObBackdropKernels, ob_backdrop_kernels)
