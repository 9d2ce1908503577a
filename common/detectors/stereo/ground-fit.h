/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Follows the ground from one depth map to the next, and says when there is none in view. */

#pragma once

#include "base/array.h"
#include "camera/ground.h"
#include "detectors/stereo/depths.h"

/* Start from all zero. */
typedef struct {
  gboolean is_in_view;
  gboolean has_terrain; /* it is in view, was so before, or is given */
  ObTerrain terrain;

  /*< private >*/
  gboolean has_pose;
  ObPose pose; /* the latest that was seen */
  double seconds_held, seconds_disputed, seconds_contradicted;
  ObArray samples, heights;
} ObGroundFit;

/* What is not NaN in `given` is taken as it is. */
void ob_ground_fit_update (
    ObGroundFit *self, const ObFrame *frame, const ObDepths *depths, ObPose given);

void ob_ground_fit_clear (ObGroundFit *self);
