/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Loops over one row of cells that weigh the ground against other surfaces. */

#pragma once

#include "image/warp.h"
#include "simd/cpu.h"

/* What a cell may show, from far to near. Real ground is uneven, so it comes at three levels. */
typedef enum {
  OB_SURFACE_DISTANT,
  OB_SURFACE_FARTHER,
  OB_SURFACE_LOW_GROUND,
  OB_SURFACE_GROUND,
  OB_SURFACE_HIGH_GROUND,
  OB_SURFACE_NEARER,
  OB_SURFACE_NEAREST,
  OB_N_SURFACES
} ObSurface;

/* The byte for a misfit as great as the cell's own gradient and noise together. */
#define OB_WHOLE_MISFIT 128

/* The support of a cell of which nothing is known, and that from which it is proven ground. */
#define OB_NO_SUPPORT 128
#define OB_PROVEN_SUPPORT 148

typedef struct {
  guint8 *texture; /* the gradient's share of itself and the noise together; 255 is all */

  /* Of the ground or, above the horizon, of the distance. Compression holds faint texture still, so
   * it takes the stark one to show that something lags or crosses. */
  guint8 *misfit, *stark_misfit;

  guint8 *nearer, *farther; /* by how much such a surface fits better than any other */
  guint8 *support;          /* by how much the ground has lately fitted better than either */
} ObGroundRow;

/* Of the flow; see ObParallaxRow. */
typedef struct {
  const float *along, *across, *ground;
} ObRiseRow;

typedef struct {
  /* The sums over 5 x 3 bytes. */
  void (*sum_around) (const guint8 *row, gssize stride, int width, guint16 *sums);

  /* `sums` has those of each surface's misfit, and then those of the gradient. Moves the support by
   * `rate` of the way to what they say. `map` leads to where row `y` was, in a picture of `height`
   * rows; what lay outside says nothing. */
  void (*weigh) (const guint16 *const *sums, const guint8 *grey, const ObHomography *map, int y,
      int width, int height, float rate, const ObGroundRow *out);

  /* Keeps a detector's log odds as far as the pixels bear them out, and adds what they say
   * themselves. `trust`, from 0 to 1, is that in the distance travelled. */
  void (*temper) (
      const ObGroundRow *test, const ObRiseRow *flow, float trust, int width, float *odds);

  /* Mixes `kept` of the `past` odds, from where the flow says each cell was, into those of row `y`.
   * They are 0 where `open` is. */
  void (*remember) (const ObPlane *past, const float *u, const float *v, const guint8 *open, int y,
      ObPoint dither, float kept, float *odds);
} ObGroundKernels;

OB_DECLARE_KERNELS (ObGroundKernels, ob_ground_kernels)

/* What noise makes of a blank, in grey levels over two cells. */
OB_INLINE float
ob_blank_gradient (float grey)
{
  return 1.5F + grey * (1.0F / 14);
}
