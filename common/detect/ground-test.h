/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Asks the pixels whether each cell has moved as the ground would, over as long a stretch of the
 * way as that takes to show. From the steps and their motion to a few maps that every one-camera
 * detector shares. */

#pragma once

#include "base/array.h"
#include "detect/ground-kernels.h"
#include "image/step.h"
#include "motion/motion.h"

#define OB_GROUND_TEST_VIEWS 16

/* The planes hold bytes, on the cell level of the step; see ObGroundRow. */
typedef struct {
  ObResult result;
  guint serial;  /* of the step */
  double travel; /* camera heights since the oldest picture that was compared */
  ObPlane *grey, *texture, *misfit, *stark_misfit, *nearer, *farther, *support;
} ObGroundTest;

static inline ObGroundRow
ob_ground_test_get_row (const ObGroundTest *self, int y)
{
  return (ObGroundRow){ OB_ROW (guint8, self->texture, y), OB_ROW (guint8, self->misfit, y),
    OB_ROW (guint8, self->stark_misfit, y), OB_ROW (guint8, self->nearer, y),
    OB_ROW (guint8, self->farther, y), OB_ROW (guint8, self->support, y) };
}

/* An earlier picture, and the motion since. */
typedef struct {
  ObPlane *pairs;
  ObEgoMotion ego;
  double age; /* seconds */
} ObPastView;

/* Start from all zero. */
typedef struct {
  ObPastView views[OB_GROUND_TEST_VIEWS]; /* the newest first */
  int count;
  guint serial;
  ObPlane *warped[OB_N_SURFACES + 1], *misfits[OB_N_SURFACES + 1], *support;
  ObArray sums[OB_MAX_WORKERS];
  ObPlanePool pools[sizeof (ObGroundRow) / sizeof (guint8 *)];
} ObGroundTester;

/* NULL unless the motion is known. */
ObGroundTest *ob_ground_tester_run (ObGroundTester *self, ObWorkers *workers, const ObStep *step,
    const ObMotion *motion, const ObCamera *camera);
void ob_ground_tester_clear (ObGroundTester *self);
