/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Finds the edges that stay put in the picture where any part of the world would have moved. */

#pragma once

#include "image/step.h"
#include "tracking/ego.h"

/* From this on a score counts. */
#define OB_PROVEN 1.0F

typedef struct {
  float fixed;  /* it has kept still where the world would have moved; negative if it changes */
  float kept;   /* the same, however little the world would have moved: traffic keeps pace so */
  float ground; /* the ground has lately been seen to pass through it */
} ObFixture;

/* Start from all zero. */
typedef struct {
  ObPlane *cells; /* of ObFixture */
  int cell_size;  /* in pixels of level 0 */

  /*< private >*/
  int level; /* of the pyramid */
  ObPlane *warped;
} ObFixtures;

/* Forgets everything, and makes room for such pictures. */
void ob_fixtures_start (ObFixtures *self, const ObPyramid *picture);

/* Compares two pictures, as evidence worth `seconds`. `least` is the motion between them, with a
 * distance that is surely not too long. The lens is that of level 0. */
void ob_fixtures_observe (ObFixtures *self, const ObPyramid *now, const ObPyramid *then,
    const ObEgoMotion *least, const ObLens *lens, double seconds);

/* Where the ground's motion is known too, what follows it is surely no part of the vehicle, though
 * it be seen through a reflection of one. */
void ob_fixtures_observe_ground (ObFixtures *self, const ObPyramid *now, const ObPyramid *then,
    const ObEgoMotion *ego, const ObLens *lens, double seconds);

void ob_fixtures_clear (ObFixtures *self);
