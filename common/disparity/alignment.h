/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Finds how the right view has to be turned and scaled for its rows to meet the left one's. */

#pragma once

#include "base/frame.h"
#include "disparity/ties.h"

#define OB_ALIGNMENT_TERMS 7

/* Radians of disparity below zero that are made up for. More is another fault, or false ties. */
#define OB_MAX_TOE_IN 0.05

/* What the tie points of one frame show. NaN where they are too few to tell. */
typedef struct {
  double agreement; /* the share of the textured places that are found where they should be */
  gboolean is_new;  /* the alignment of the frame before did not hold */

  /* The median distance between a point's rows, in pixels of level 0: as the views came, and once
   * they are aligned. */
  double given_error, error;

  double lead;         /* how far the right camera is ahead of the left one, in baselines */
  double far, near;    /* a low and a high disparity, in radians */
  double nearing_down; /* the covariance of disparity and row, which any ground makes positive */
} ObAlignmentReport;

/* Start from all zero. */
typedef struct {
  ObAlignmentReport report;
  ObTies ties;
  gboolean is_needed;
  ObHomography to_right; /* from the aligned right view to the one that came */
  double toe_in;         /* radians added to every disparity, since some were less than none */

  /*< private >*/
  ObLeastSquares past; /* the equations of the last moments */
  double terms[OB_ALIGNMENT_TERMS];
  double support; /* how many ties agreed with them in the frame before */
} ObAlignment;

/* `lens` is that of level 0. */
void ob_alignment_update (ObAlignment *self, const ObFrame *frame, const ObLens *lens,
    const ObMask *mask, const ObPyramid views[2]);

void ob_alignment_clear (ObAlignment *self);
