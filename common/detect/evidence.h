/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What a detector found cell by cell: the start of the steps that all detectors share. */

#pragma once

#include "camera/ground.h"
#include "detect/regions.h"

typedef struct {
  ObMap labels;
  /* Floats: for each obstacle cell, 1 / depth along the optical axis. For a depression that is the
   * depth at which the ray passes the ground's level. */
  const ObPlane *nearness;
  ObView view; /* with its lens in cells */
  ObTerrain terrain;
  const ObRegions *ignored;

  double max_range;
  double min_height; /* of an obstacle */

  /* Cells lie on one surface if their nearness differs by no more than this, plus a few per cent.
   */
  double nearness_noise;
  int min_cells; /* of an obstacle */
} ObEvidence;
