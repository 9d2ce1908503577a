/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What a cluster's motion means for the vehicle: when it arrives, how far it is, and whether it
 * hits. */

#pragma once

#include "detect/detection.h"
#include "detectors/ttc/clusters.h"
#include "motion/motion.h"

typedef struct {
  double vehicle_width, vehicle_height;
  double min_height;
  double max_ttc; /* a longer time counts as none */
} ObCourseSettings;

typedef struct {
  const ObCourseSettings *settings;
  const ObTrails *trails;
  const ObMotion *motion;
  ObView view; /* with its lens in the trails' pixels */
  int span;    /* that the clusters were found over */
} ObCourse;

/* The obstacle's box and epipole are in the trails' pixels. Sets `depth` along the optical axis, or
 * NaN, and whether that is sure enough to steer by. */
ObObstacle ob_course_assess (
    const ObCourse *self, const ObCluster *cluster, double *depth, gboolean *is_sure);
