/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The ground: a plane under the camera, and how the ground ahead leaves that plane. */

#pragma once

#include "camera/camera.h"

#define OB_GROUND_KNOTS 40

typedef struct {
  ObPose pose;
  /* The ground's height over the plane, every `knot_spacing` metres along the level x axis. */
  double knot_spacing;
  float rise[OB_GROUND_KNOTS];
} ObTerrain;

typedef struct {
  ObResult result;
  ObTerrain terrain;
} ObGround;

ObGround *ob_ground_new (int width, int height, const ObTerrain *terrain);

ObTerrain ob_terrain_flat (ObPose pose);

static inline double
ob_terrain_rise (const ObTerrain *self, double forward)
{
  double at = ob_clamp (forward / self->knot_spacing, 0, OB_GROUND_KNOTS - 1.001);
  int knot = (int) at;

  return self->rise[knot] + (at - knot) * (self->rise[knot + 1] - self->rise[knot]);
}
