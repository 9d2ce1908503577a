/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What a detector found cell by cell: the start of the steps that all detectors share. */

#pragma once

#include "base/workers.h"
#include "camera/ground.h"
#include "detect/detection.h"
#include "image/mask.h"
#include "motion/motion.h"

#define OB_GROUND_TRIALS 3

/* How badly some pixels fit what they were taken for, and the ground at a few levels. */
typedef struct {
  float own, ground[OB_GROUND_TRIALS];
} ObMisfits;

/* Whether the own misfit is more than `share` of the ground's, at any of its levels. */
static inline gboolean
ob_misfits_exceed (const ObMisfits *self, double share)
{
  for (int i = 0; i < OB_GROUND_TRIALS; i++)
    if (self->own > share * self->ground[i])
      return TRUE;
  return FALSE;
}

/* Adds to `misfits` for rows `top` to `end` - 1 of column `x`. */
typedef void (*ObWeighFunc) (gconstpointer data, int x, int top, int end, ObMisfits *misfits);

/* From this belief on, a place was ground a moment ago. */
#define OB_TRUSTED_BELIEF 128

typedef struct {
  ObMap labels;
  /* Floats: for each obstacle cell, 1 / depth along the optical axis. For a depression that is the
   * depth at which the ray passes the ground's level. */
  const ObPlane *nearness;
  const ObPlane *gaits;  /* bytes: the ObGait of each obstacle cell; NULL if it is not known */
  const ObPlane *belief; /* bytes: how long each place was taken for ground lately; may be NULL */
  ObView view;           /* with its lens in cells */
  ObTerrain terrain;
  /* The terrain is then the underside of the layer of air that is flown through, with the camera in
   * its middle, and every cell that has a depth has a nearness. */
  gboolean is_aloft;
  const ObMask *mask;
  ObWorkers *workers;     /* may be NULL */
  const ObMotion *motion; /* NULL with two cameras */

  double max_range;
  double reach;      /* up to which the lowest obstacle would have shown */
  double min_height; /* of an obstacle */

  /* Cells on one surface differ in nearness by up to this, plus a few per cent. */
  double nearness_noise;
  int min_cells; /* of an obstacle */
  /* Optional. A low obstacle that fits the pixels no better than the ground does is dropped. */
  ObWeighFunc weigh;
  gconstpointer weigh_data;
} ObEvidence;

/* For one camera over the ground of `motion`. Its reach is 0. */
ObEvidence ob_evidence_from_motion (const ObMotion *motion, const ObCamera *camera,
    const ObLimits *limits, ObMap labels, const ObPlane *nearness, const ObMask *mask);

/* The ray to the ground at the distance r1 passes over r0 at the height h (1 - r0 / r1), and
 * nothing taller can stand between them. This is the largest r1 / r0 that can hide no obstacle. */
static inline double
ob_evidence_harmless_gap (const ObEvidence *self)
{
  return 1 / (1 - MIN (self->min_height / self->view.height, 0.5));
}
