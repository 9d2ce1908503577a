/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Aligns a thing's whole patch with an earlier picture, to measure its growth directly. That uses
 * its edges too, and does not drift from frame to frame as a tracked corner does.
 *
 * The earlier picture is warped as the thing is expected to have moved. The patch is cut into tiles
 * that are then found one by one, so that those on the background can be told from the rest. */

#pragma once

#include "detectors/ttc/expansion.h"
#include "detectors/ttc/past.h"

#define OB_MAX_TILES OB_MAX_EXPANSION_MATCHES

/* Start from all zero. */
typedef struct {
  /* A grid of them, row by row. Each `before` is as the camera faces now. One that is blank or
   * hidden has no weight, and one that was not found has none and is lost. */
  ObMatch at[OB_MAX_TILES];
  gboolean is_lost[OB_MAX_TILES];
  int columns, rows;
  ObPoint first; /* its centre; these two are in pixels of level 0 */
  float spacing;

  /*< private >*/
  int level;
  ObArray patches;
  ObPoint centres[OB_MAX_TILES]; /* in pixels of that level */
  ObPlane *warped, *warped_pairs;
} ObTiles;

/* Over as much of `box` as is in the picture. Returns whether any is. */
gboolean ob_tiles_cut (ObTiles *self, const ObPyramid *now, ObBox box);

void ob_tiles_find (
    ObTiles *self, const ObMask *mask, const ObSpan *span, const ObExpansion *expected);

void ob_tiles_clear (ObTiles *self);
