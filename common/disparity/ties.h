/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Tie points: places of the left view that are found in the right one, even on another row. */

#pragma once

#include "base/array.h"
#include "base/workers.h"
#include "camera/view.h"
#include "image/mask.h"
#include "image/pyramid.h"
#include "image/warp.h"

#define OB_MAX_TIES 128

/* In pixels of level 0. */
typedef struct {
  ObPoint left, right;
  float variance; /* of the right one's row */
} ObTie;

/* Start from all zero. */
typedef struct {
  ObTie at[OB_MAX_TIES];
  int count;
  int missing; /* places with texture that are nowhere in the right view */
  float pixel; /* the size of those in which they were measured */

  /*< private >*/
  ObPlane *grades[2];
  ObArray costs[OB_MAX_WORKERS];
} ObTies;

/* Looks along the whole width, and either a little or far above and below the row where `expected`
 * takes each place. */
void ob_ties_find (ObTies *self, ObWorkers *workers, const ObPyramid views[2], const ObMask *mask,
    const ObHomography *expected, gboolean looks_far);

/* The views need their pairs from this level on. */
int ob_ties_get_finest_level (const ObPyramid *view);

void ob_ties_clear (ObTies *self);
