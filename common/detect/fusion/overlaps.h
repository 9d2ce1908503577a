/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* How the sightings of one picture overlap: which are pieces of another, and which hide another. */

#pragma once

#include "detect/fusion/sighting.h"

/* Camera heights behind a thing's face up to which what shows in its box is a part of it. */
#define OB_HOLLOW_DEPTH 1.5

/* Of the sightings from `first` on. Those before it are whole already. */
void ob_sightings_absorb_pieces (GArray *sightings, const ObScenery *scenery, guint first);

/* Returns the share of the obstacle's box that sightings cover, and the one that fits it best. */
double ob_sightings_find_cover (
    const GArray *sightings, const ObObstacle *obstacle, ObSighting **best);

void ob_sightings_mark_hidden_sides (GArray *sightings, const ObScenery *scenery);
