/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The patches of one pyramid level, one for each 4 x 4 pixels, and where each was found. */

#pragma once

#include "base/workers.h"
#include "tracking/patch-kernels.h"

#define OB_GRID_STEP 4

/* In pixels. No view is larger, and the bound keeps a wild plane's displacements finite. */
#define OB_GRID_MAX_SHIFT 4096

typedef enum {
  OB_GRID_DX, /* from the patch to where it was in the frame before */
  OB_GRID_DY,
  OB_GRID_ON_PLANE, /* 1 if it was found in the picture warped by the dominant plane, else 0 */
  OB_GRID_PLANE_DX, /* what the plane alone gives */
  OB_GRID_PLANE_DY,
  OB_GRID_XX, /* how firmly the pixels hold it there: an inverse covariance */
  OB_GRID_XY,
  OB_GRID_YY,
  OB_GRID_CONFIDENCE,
  OB_GRID_FIELDS
} ObGridField;

/* The plane that most of the lower picture moves with: in a vehicle, the ground. */
typedef struct {
  gboolean is_known;
  gboolean is_road; /* it was found as the ground under a moving camera */
  ObHomography map; /* to the frame before */
  float top;        /* the highest row that it was seen in */
} ObDominantPlane;

/* Start from all zero. */
typedef struct {
  int columns, rows;               /* 0 if it holds nothing */
  ObPlane *fields[OB_GRID_FIELDS]; /* floats */
  ObDominantPlane plane;
} ObGrid;

#define OB_GRID_ROW(grid, field, row) OB_ROW (float, (grid)->fields[OB_GRID_##field], row)

static inline float
ob_grid_centre (int index)
{
  return (float) (index * OB_GRID_STEP) + (OB_GRID_STEP - 1) / 2.0F;
}

OB_INLINE float
ob_grid_limit (float shift)
{
  return ob_clampf (shift, -OB_GRID_MAX_SHIFT, OB_GRID_MAX_SHIFT);
}

/* Makes room for a picture of this size. */
void ob_grid_resize (ObGrid *self, int width, int height);
void ob_grid_clear (ObGrid *self);

/* Smooths the displacements where the pixels hold them loosely. `scratch` is another grid. */
void ob_grid_relax (ObGrid *self, ObWorkers *workers, ObGrid *scratch, int rounds);

/* Fits self->plane to the displacements, starting from what it holds. */
void ob_grid_fit_plane (ObGrid *self);

ObDominantPlane ob_dominant_plane_scale (const ObDominantPlane *self, double factor);
