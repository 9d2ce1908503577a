/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Follows the clusters in or near the vehicle's way, and confirms a collision for each. */

#pragma once

#include "detect/tracker.h"
#include "detectors/ttc/confirmation.h"
#include "detectors/ttc/measurement.h"

#define OB_MAX_OBJECTS 5

typedef struct {
  ObAssessment assessment; /* with its id, and flagged once the collision is confirmed */
  gboolean is_upright;     /* else it may be a mark on the road */

  /*< private >*/
  ObSearch search;
  ObBox proven; /* what is sure to be part of it */
  double uprightness;
  ObConfirmation confirmation;
  double unseen, aside; /* seconds since it was last found, and last near the way */
} ObObject;

/* Start from all zero. */
typedef struct {
  ObObject at[OB_MAX_OBJECTS];
  int count;

  /*< private >*/
  ObTiles tiles[OB_MAX_WORKERS];
} ObObjects;

/* Carries each object on to the newest picture, and drops those that are lost or out of the way. */
void ob_objects_follow (ObObjects *self, const ObTtcInput *input);

/* Whether a corner belongs to one of them. */
gboolean ob_objects_claim (const ObObjects *self, const ObMatch *corner, double seconds);

/* Starts to follow a cluster if it is near the way, under the id that `tracker` has for it. Returns
 * whether it is now an object, or part of one. */
gboolean ob_objects_adopt (ObObjects *self, const ObTtcInput *input, const ObCluster *cluster,
    const ObAssessment *assessment, ObTracker *tracker);

void ob_objects_clear (ObObjects *self);
