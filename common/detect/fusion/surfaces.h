/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Cuts what is left in the lattice into objects.
 *
 * Each column is split into layers by depth, and layers that go on from column to column make a
 * surface. Vehicles and people bulge towards the camera, so a surface is cut at each notch in its
 * ground plan, such as that between two parked cars. */

#pragma once

#include "detect/fusion/lattice.h"
#include "detect/segments.h"

/* Start from all zero. */
typedef struct {
  ObSegments segments;
  ObArray layers, chain;
} ObSurfaces;

/* Appends to `sightings`. */
void ob_surfaces_find (
    ObSurfaces *self, const ObLattice *lattice, const ObScenery *scenery, GArray *sightings);

void ob_surfaces_clear (ObSurfaces *self);
