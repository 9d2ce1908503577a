/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A blob is a connected part of one camera's lattice that moves as one upright thing. This finds
 * its extent, tells whether it could stand still, and measures it. */

#pragma once

#include "detect/fusion/lattice.h"

/* Its cell at p was at p + way + growth (p - centre), axis by axis; see ObLattice.past. */
typedef struct {
  ObPoint centre, way;
  ObPoint growth;                /* a face that slants away grows more in width than in height */
  float way_error, growth_error; /* the second in height */
  ObPoint step;                  /* the plain flow of the last step */

  int cells;
  double found_share;  /* of them that the detector calls a protrusion */
  ObBox box;           /* in the frame */
  gboolean is_open[4]; /* it goes on past its window on the left, top, right or bottom */
} ObBlob;

/* Start from all zero. */
typedef struct {
  const ObLattice *lattice;
  const ObScenery *scenery;
  const ObStep *step;
  ObPlane *marks; /* 16 bits: the number of the last flood to reach each cell */
  guint16 floods;
  ObArray queue;
  int length;
} ObBlobFinder;

/* Before each frame. */
void ob_blob_finder_begin (
    ObBlobFinder *self, const ObLattice *lattice, const ObScenery *scenery, const ObStep *step);

/* The blob that moves like the middle of `box`, and within `window`. FALSE if there is none. */
gboolean ob_blob_find (ObBlobFinder *self, ObBox box, ObBox window, ObBlob *blob);

/* Whether a blob of this frame has reached the cell. */
static inline gboolean
ob_blob_finder_has_reached (const ObBlobFinder *self, int x, int y)
{
  return OB_ROW (guint16, self->marks, y)[x] != 0;
}

/* Whether what moved by `way` at this place cannot be a still thing with its foot at `foot`, a
 * nearness. If that `is_bound`, it may be any nearer. */
gboolean ob_blob_finder_sees_motion (
    const ObBlobFinder *self, ObPoint at, ObPoint way, double foot, gboolean is_bound);

/* The thing that fills `box` and moves like the blob. Its gait says whether it can stand still. */
ObSighting ob_blob_measure (
    const ObBlobFinder *self, const ObBlob *blob, ObBox box, ObPoint camera_velocity);

void ob_blob_finder_clear (ObBlobFinder *self);
