/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Finds what moves by itself in one camera's flow, and follows its box.
 *
 * To one camera, a thing that moves along its epipolar line looks like a still one at another
 * depth. So what has been seen to move is carried on by its own flow through such moments. */

#pragma once

#include "detect/fusion/blobs.h"

#define OB_MAX_MOVERS 16

typedef struct {
  guint key;
  ObBox box;
  ObPoint velocity; /* of the box, in pixels a second */
  double proof;     /* seconds for which it has been seen to move, less a share of the others */
} ObMover;

/* Start from all zero. */
typedef struct {
  ObMover at[OB_MAX_MOVERS];
  int count;
  guint last_key;
} ObMovers;

/* Appends to `sightings`, `interval` seconds after the last call. */
void ob_movers_find (ObMovers *self, ObBlobFinder *finder, double interval, ObPoint camera_velocity,
    GArray *sightings);
