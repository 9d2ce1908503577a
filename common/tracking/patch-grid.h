/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Spreads patches evenly over a box of a picture. */

#pragma once

#include "image/regions.h"
#include "tracking/patch-kernels.h"

/* In pixels of its level. */
typedef struct {
  ObPoint first; /* the centre of the top left patch */
  int spacing, columns, rows;
} ObPatchGrid;

/* At most `most` whole patches of `picture`, which is that level of its pyramid. `box` is in pixels
 * of level 0. It reaches down as far as it can, and has no rows if none fits. */
ObPatchGrid ob_patch_grid_lay (
    const ObPlane *picture, int level, ObBox box, int least_spacing, int most);

/* The centre of a patch, counted row by row. */
static inline ObPoint
ob_patch_grid_get (const ObPatchGrid *self, int index)
{
  int x = index % self->columns * self->spacing, y = index / self->columns * self->spacing;

  return (ObPoint){ self->first.x + (float) x, self->first.y + (float) y };
}
