/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* From a box that another finder gives to a sighting, by the lattice or by that finder's range. */

#pragma once

#include "detect/fusion/lattice.h"

/* By the lattice's cells in the middle of the box. FALSE if too few of them have a depth. */
gboolean ob_sighting_range_by_cells (
    const ObLattice *lattice, const ObScenery *scenery, ObBox box, ObSighting *sighting);

/* A rail runs away from its nearest point, so each part is as far as the scan has it. */
ObSighting ob_sighting_from_range (
    const ObScenery *scenery, const ObDetection *detection, const ObObstacle *obstacle);
