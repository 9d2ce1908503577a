/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Loops over one row of a flow field. */

#pragma once

#include "flow/grid.h"

/* What the patches of one grid row and one parity of column say of each pixel column. */
typedef struct {
  float *dx, *dy; /* less what the plane gives, for a patch on the plane */
  float *on_plane, *confidence;
} ObCover;

/* The rows of one step of TV-L1; `stride` is in floats and the same for all. */
typedef struct {
  float *u, *v;
  float *dual[4];                    /* of u across and down, then of v */
  const float *across, *down, *rest; /* the brightness error is rest + across u + down v */
  gssize stride;
} ObTvRow;

typedef struct {
  /* One Jacobi step towards the measured displacements where they are firm, and towards the
   * neighbours where they are not. */
  void (*relax) (const ObGrid *grid, int row, const float *measured_x, const float *measured_y,
      float *out_x, float *out_y);

  /* Blends the four patches over each pixel of row `y` by how well each fits it, into flow. */
  void (*densify) (const ObCover covers[4], const guint8 *const differences[4],
      const ObHomography *plane, int y, int width, float *u, float *v, guint8 *confidence);

  /* The two half steps of Zach, Pock and Bischof, "A Duality Based Approach for Realtime TV-L1
   * Optical Flow". */
  void (*tv_primal) (const ObTvRow *row, int width);
  void (*tv_dual) (const ObTvRow *row, int width);

  /* One component of the flow in cells of twice the size, from this row and the next. */
  void (*halve) (const float *row, gssize stride, int width, float *out);

  /* Every second confidence, from 0 to 1. */
  void (*halve_confidence) (const guint8 *row, int width, float *out);
} ObFieldKernels;

OB_DECLARE_KERNELS (ObFieldKernels, ob_field_kernels)
