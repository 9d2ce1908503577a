/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What a thing's motion in the picture means for the vehicle: when it arrives, how far it is, and
 * whether it hits. */

#pragma once

#include "detect/detection.h"
#include "detectors/ttc/clusters.h"
#include "detectors/ttc/past.h"

/* The lowest corners of a thing lie above its foot, which is nearer by about this much. */
#define OB_FOOT_BIAS 0.85

typedef struct {
  double vehicle_width, vehicle_height;
  double min_height;
  double max_ttc; /* a longer time counts as none */
} ObCollisionSettings;

typedef struct {
  const ObCollisionSettings *settings;
  const ObMotion *motion;
  ObView view;     /* with its lens in the tracks' pixels */
  double yaw_rate; /* radians a second */
} ObCollisionModel;

typedef struct {
  ObObstacle obstacle; /* in the tracks' pixels, and not flagged */
  double depth;        /* along the optical axis, or NaN */
  gboolean is_depth_sure;
  gboolean is_overhead;

  /* By how many standard deviations it reaches into the vehicle's way; negative if it passes. */
  double intrusion;
  gboolean is_ahead;      /* in the way as it stands now, and it may be closing */
  gboolean is_converging; /* it grows, and moves towards our heading */
  ObBox way;              /* what the vehicle sweeps at its depth, or else its own box */
} ObAssessment;

ObAssessment ob_collision_assess (const ObCollisionModel *self, const ObCluster *thing);

/* Whether something at this depth stands in the way that the vehicle is heading. */
gboolean ob_collision_is_ahead (const ObCollisionModel *self, ObBox box, double depth);

/* Whether a corner that has moved so over `span` can be part of an obstacle. */
gboolean ob_collision_admits (
    const ObCollisionModel *self, const ObSpan *span, const ObMatch *corner);
