/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Fits a lens, the camera's poses and the points' depths to corners seen in several views (Triggs,
 * McLauchlan, Hartley and Fitzgibbon, "Bundle Adjustment - A Modern Synthesis").
 *
 * Two views are not enough: along an arc, their epipolar lines fit any focal length (Sturm,
 * "Critical Motion Sequences for Monocular Self-Calibration and Uncalibrated Euclidean
 * Reconstruction"). With more, each point must keep its depth too. */

#pragma once

#include "base/maths.h"
#include "tracking/patch-kernels.h"

/* Besides the reference view, which every point is seen in. */
#define OB_BUNDLE_VIEWS 4
#define OB_BUNDLE_POINTS 200

/* The logarithm of the focal length over the assumed one, and the bend of ob_matches_straighten()
 * in terms of the assumed one. */
enum {
  OB_LENS_ZOOM,
  OB_LENS_BEND,
  OB_LENS_TERMS
};

/* A still point X of the reference view is at rotation X + travel in this one. */
typedef struct {
  ObMat3 rotation;
  ObVec3 travel; /* in any unit, of which the longest has about 1 */
} ObBundlePose;

/* Places are in assumed focal lengths from the centre. */
typedef struct {
  ObPoint reference, at[OB_BUNDLE_VIEWS]; /* x is NaN where it was not seen */
  double nearness;                        /* 1 over its depth in the reference view */
} ObBundlePoint;

typedef struct {
  double lens[OB_LENS_TERMS];
  ObBundlePose poses[OB_BUNDLE_VIEWS];
  ObBundlePoint points[OB_BUNDLE_POINTS];
  int count;
} ObBundle;

/* Improves the lens and the poses, which must be roughly right, and finds the nearnesses. `pixel`
 * is the size of one. `errors` gets the lens's standard deviations, if the points are independent.
 * FALSE if the points do not determine the rest. */
gboolean ob_bundle_adjust (ObBundle *self, double pixel, double errors[OB_LENS_TERMS]);
