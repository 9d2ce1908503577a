/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Finds 8 x 8 patches in another picture by the inverse compositional Lucas-Kanade method (Baker
 * and Matthews, "Lucas-Kanade 20 Years On"). Dense flow, feature tracks and the ground all use it.
 *
 * Pictures are planes of pairs, and a patch's position is that of its centre. Brightness is
 * compared with each side's mean taken off. */

#pragma once

#include "image/warp.h"
#include "simd/cpu.h"

#define OB_PATCH_SIZE 8
#define OB_PATCH_AREA 64

/* Means over a patch of the products of its gradients, in (grey levels a pixel) squared. */
typedef struct {
  float xx, xy, yy;
} ObTensor;

/* The square of a vector, as the tensor weighs it. */
static inline double
ob_tensor_weigh (ObTensor weight, double x, double y)
{
  return weight.xx * x * x + 2 * weight.xy * x * y + weight.yy * y * y;
}

static inline ObTensor
ob_tensor_scale (ObTensor t, float factor)
{
  return (ObTensor){ t.xx * factor, t.xy * factor, t.yy * factor };
}

/* How firmly a patch is held in its weakest direction. */
static inline float
ob_tensor_weakest (ObTensor t)
{
  return (t.xx + t.yy) / 2 - sqrtf ((t.xx - t.yy) * (t.xx - t.yy) / 4 + t.xy * t.xy);
}

typedef struct {
  /* In eighths of a grey level; the gradients span two pixels. */
  _Alignas(64) gint16 values[OB_PATCH_AREA];
  gint16 across[OB_PATCH_AREA], down[OB_PATCH_AREA];
  float sum_across, sum_down;
  ObTensor tensor, inverse;
  float variance;
} ObPatch;

typedef struct {
  const ObPatch *patch;
  const ObPlane *target;
  ObPoint at;
  float cost; /* the mean squared difference there */
} ObProbe;

typedef struct {
  void (*take) (const ObPlane *pairs, const ObPoint *centres, int count, ObPatch *patches);

  /* Sets each cost, after moving each probe by up to `steps` steps while that lowers it. */
  void (*search) (ObProbe *probes, int count, int steps);

  /* Writes the 8 x 8 absolute differences. */
  void (*differ) (const ObProbe *probe, guint8 *out, gssize stride);
} ObPatchKernels;

OB_DECLARE_KERNELS (ObPatchKernels, ob_patch_kernels)
