/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The colours of points of a picture. */

#pragma once

#include "scene/backdrop-kernels.h"
#include "scene/stage.h"

ObBackdrop ob_backdrop_new (const ObStage *stage, const ObGrain *grain);

/* The surfaces from OB_SURFACE_SOLIDS on are the sides of solids. */
enum {
  OB_SURFACE_SKY,
  OB_SURFACE_GROUND,
  OB_SURFACE_SHADOW,
  OB_SURFACE_SOLIDS = 4
};

/* Colours the batch, smoothed over one pixel within a surface. Each of `surfaces` is set to a
 * number that differs across any edge which that leaves jagged. */
void ob_paint (const ObStage *stage, const ObBackdrop *backdrop, ObBatch *batch, guint16 *surfaces);

/* Whether one of those surfaces is the ground, in the sun or in shadow. */
static inline gboolean
ob_surface_is_ground (guint16 surface)
{
  return surface == OB_SURFACE_GROUND || surface == OB_SURFACE_SHADOW;
}
