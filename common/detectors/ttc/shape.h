/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What matched points say of a thing's shape: how far it reaches, and whether it stands upright. */

#pragma once

#include "detectors/ttc/tiles.h"

typedef struct {
  /* Around the tiles that move with the thing, and not with the ground or with what lies behind. */
  ObBox proven;
  /* With those of its known box too that say nothing against it. */
  ObBox possible;
  double proof, support; /* how many tiles' worth of evidence each holds */
} ObExtent;

ObExtent ob_shape_find_extent (
    const ObTiles *tiles, const ObExpansion *expansion, const ObSpan *span, ObBox known);

/* The logarithm of how much better the matches that fit `expansion` move as an upright face does
 * than as anything flat on the ground can: the road at any speed, or a sliding shadow. */
double ob_shape_measure_uprightness (const ObMatch *matches, int count,
    const ObExpansion *expansion, double seconds, const ObLens *lens, const ObMotion *motion);
