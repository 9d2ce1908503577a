/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A coarse map of what stands on the ground and how near it is, from two views or from the flow of
 * one. Objects are cut out of it. */

#pragma once

#include "detect/field.h"
#include "detect/fusion/shot.h"
#include "detect/fusion/sighting.h"

/* Start from all zero. */
typedef struct {
  double cell_size; /* in the frame's pixels */
  int width, height;
  ObPlane *labels;   /* bytes: a protrusion that no object has claimed yet, or unknown */
  ObPlane *nearness; /* floats: 1 / depth of those, if they stand still */
  ObPlane *noise;    /* floats: the standard deviation of that */

  /* The rest is for one camera. Lengths are in cells, over `seconds`. */
  gboolean has_flow;
  ObParallaxField field;
  ObFlowModel model;
  double seconds, flow_noise;
  ObPlane *past;  /* ObPoint: the way to where each cell was, with the rotation taken out */
  ObPlane *found; /* bytes: the detector's labels */
  ObPlane *open;  /* bytes: 0 under the mask, and in the rows that were not read */
  ObPlane *feet;  /* floats: for a protrusion, the nearness of the ground under its column's run */
} ObLattice;

/* `labels` are those of the detector. The second needs the flow and the motion to be known. */
void ob_lattice_read_disparity (ObLattice *self, const ObDisparity *disparity, const ObMap *labels);
void ob_lattice_read_flow (
    ObLattice *self, const ObShot *shot, const ObScenery *scenery, const ObMap *labels);

/* The way to where a still point of this cell was, for each unit of its nearness in 1 / heights. */
static inline ObPoint
ob_lattice_get_line (const ObLattice *self, double x, double y)
{
  const float *epipole = self->model.epipole;

  return ob_point (epipole[0] - x * epipole[2], epipole[1] - y * epipole[2]);
}

/* The cells whose middles lie in a box of the frame. */
typedef struct {
  int left, top, right, end;
} ObCellBox;

ObCellBox ob_lattice_find_cells (const ObLattice *self, ObBox box);

/* Takes what lies in `box`, and no deeper than `depth`, out of the labels. */
void ob_lattice_claim (ObLattice *self, ObBox box, double depth);

void ob_lattice_clear (ObLattice *self);
