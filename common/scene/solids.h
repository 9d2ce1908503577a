/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The simple shapes that things are built from, and where a ray meets them. */

#pragma once

#include "scene/scene.h"

typedef enum {
  OB_SHAPE_END,
  OB_SHAPE_BLOCK,
  OB_SHAPE_POST, /* round, and tapering from size.x at the bottom to size.y at the top */
  OB_SHAPE_BALL,
  OB_SHAPE_PIT,   /* round, in the ground, size.z deep */
  OB_SHAPE_SHADE, /* an ellipse on the ground */
} ObShape;

/* In the axes of its thing. */
typedef struct {
  ObShape shape;
  ObVec3 centre, size; /* half the extent along each axis */
  guint32 colour;      /* 0xRRGGBB, or 0 for the thing's own paint */
  double roughness;    /* how strongly the texture shows */
} ObPart;

/* Up to an OB_SHAPE_END. */
const ObPart *ob_thing_parts (ObThingKind kind);

/* A part placed in the world. */
typedef struct {
  const ObPart *part;
  ObVec3 centre;
  double cos_heading, sin_heading;
  guint32 colour;
  int index; /* among the solids of a stage */
  int thing; /* its index in the scene, or -1 for scenery */
} ObSolid;

ObSolid ob_solid_place (const ObPart *part, ObPlacement place, guint32 paint, int thing);

/* A direction from world axes to the solid's, and back. */
static inline ObVec3
ob_solid_turn_in (const ObSolid *self, ObVec3 v)
{
  return (ObVec3){ self->cos_heading * v.x + self->sin_heading * v.y,
    self->cos_heading * v.y - self->sin_heading * v.x, v.z };
}

static inline ObVec3
ob_solid_turn_out (const ObSolid *self, ObVec3 v)
{
  return (ObVec3){ self->cos_heading * v.x - self->sin_heading * v.y,
    self->cos_heading * v.y + self->sin_heading * v.x, v.z };
}

/* The multiple of `direction` at which the ray enters a block, post or ball; infinite if never. */
double ob_solid_intersect (const ObSolid *self, ObVec3 origin, ObVec3 direction);

/* The same for the wall or floor of a pit, for a ray that has entered it at `origin`. */
double ob_solid_leave_pit (const ObSolid *self, ObVec3 origin, ObVec3 direction);

/* For a pit or a shade: below 1 if it covers this point of the ground. */
double ob_solid_radius_at (const ObSolid *self, ObVec3 point);

/* The normal at a point on the surface, both in the solid's axes. */
ObVec3 ob_solid_normal (const ObSolid *self, ObVec3 local);
