/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Finds the ground in a depth map. */

#pragma once

#include "base/array.h"
#include "camera/ground.h"
#include "detectors/stereo/depths.h"

/* Start from all zero. */
typedef struct {
  gboolean has_pose;
  ObPose pose;  /* the latest that was believed */
  int disputes; /* frames in a row whose best plane was far from it */
  ObArray samples, heights;
} ObGroundFit;

/* Updates self->pose, and returns whether this frame showed the ground. */
gboolean ob_ground_fit_plane (ObGroundFit *self, const ObDepths *depths);

/* Fits the rise of the ground ahead over the plane terrain->pose. */
void ob_ground_fit_rise (ObGroundFit *self, const ObDepths *depths, ObTerrain *terrain);

void ob_ground_fit_clear (ObGroundFit *self);
