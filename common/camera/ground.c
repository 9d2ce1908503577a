/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "camera/ground.h"

/* What a camera can resolve of the ground scales with its height, from a toy to a lorry. */
#define KNOT_SPACING_IN_HEIGHTS 1.5

ObGround *
ob_ground_new (int width, int height, const ObTerrain *terrain)
{
  static const ObResultClass klass = { sizeof (ObGround), NULL, NULL };
  ObGround *self = ob_result_new (&klass, width, height);

  self->terrain = *terrain;
  return self;
}

ObTerrain
ob_terrain_flat (ObPose pose)
{
  return (ObTerrain){ .pose = pose, .knot_spacing = KNOT_SPACING_IN_HEIGHTS * pose.height };
}
