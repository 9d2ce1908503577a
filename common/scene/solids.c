/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "scene/solids.h"

ObSolid
ob_solid_place (const ObPart *part, ObPlacement place, guint32 paint, int thing)
{
  ObSolid solid = { part, { 0, 0, 0 }, cos (ob_radians (place.heading)),
    sin (ob_radians (place.heading)), part->colour ? part->colour : paint, 0, thing };

  solid.centre =
      ob_vec3_add ((ObVec3){ place.x, place.y, 0 }, ob_solid_turn_out (&solid, part->centre));
  return solid;
}

/* The span of a ray that lies inside a solid. */
typedef struct {
  double enter, leave;
} Span;

static const Span NOWHERE = { INFINITY, -INFINITY };

static inline Span
clip_to_slab (Span span, double origin, double direction, double half)
{
  double inverse = 1 / direction, a = (-half - origin) * inverse, b = (half - origin) * inverse;

  return (Span){ MAX (span.enter, MIN (a, b)), MIN (span.leave, MAX (a, b)) };
}

/* To where a t^2 + 2 b t + c <= 0. With a < 0 that is two half lines, one for each nappe of a cone,
 * and only one of them meets the span. */
static inline Span
clip_to_quadric (Span span, double a, double b, double c)
{
  double discriminant = b * b - a * c, low, high;

  if (discriminant < 0)
    return a < 0 ? span : NOWHERE;
  low = (-b - copysign (sqrt (discriminant), a)) / a;
  high = (-b + copysign (sqrt (discriminant), a)) / a;
  if (a > 0)
    return (Span){ MAX (span.enter, low), MIN (span.leave, high) };
  return span.enter < low ? (Span){ span.enter, MIN (span.leave, low) }
                          : (Span){ MAX (span.enter, high), span.leave };
}

static ObVec3
divide (ObVec3 a, ObVec3 b)
{
  return (ObVec3){ a.x / b.x, a.y / b.y, a.z / b.z };
}

static Span
span_inside (const ObSolid *self, ObVec3 origin, ObVec3 direction)
{
  ObVec3 o = ob_solid_turn_in (self, ob_vec3_sub (origin, self->centre)),
         d = ob_solid_turn_in (self, direction);
  ObVec3 size = self->part->size;
  Span span = clip_to_slab ((Span){ -INFINITY, INFINITY }, o.z, d.z, size.z);
  double taper, radius;

  if (self->part->shape == OB_SHAPE_BLOCK)
    return clip_to_slab (clip_to_slab (span, o.x, d.x, size.x), o.y, d.y, size.y);
  if (self->part->shape == OB_SHAPE_BALL) {
    o = divide (o, size);
    d = divide (d, size);
    return clip_to_quadric (span, ob_vec3_dot (d, d), ob_vec3_dot (o, d), ob_vec3_dot (o, o) - 1);
  }
  taper = (size.y - size.x) / (2 * size.z);
  radius = (size.x + size.y) / 2 + taper * o.z;
  return clip_to_quadric (span, d.x * d.x + d.y * d.y - ob_square (taper * d.z),
      o.x * d.x + o.y * d.y - radius * taper * d.z, o.x * o.x + o.y * o.y - radius * radius);
}

double
ob_solid_intersect (const ObSolid *self, ObVec3 origin, ObVec3 direction)
{
  Span span = span_inside (self, origin, direction);

  return span.enter < span.leave && span.enter > 0 ? span.enter : INFINITY;
}

double
ob_solid_leave_pit (const ObSolid *self, ObVec3 origin, ObVec3 direction)
{
  double leave = span_inside (self, origin, direction).leave;

  return MAX (leave, 0);
}

double
ob_solid_radius_at (const ObSolid *self, ObVec3 point)
{
  ObVec3 local = ob_solid_turn_in (self, ob_vec3_sub (point, self->centre));

  return sqrt (ob_square (local.x / self->part->size.x) + ob_square (local.y / self->part->size.y));
}

ObVec3
ob_solid_normal (const ObSolid *self, ObVec3 local)
{
  ObVec3 size = self->part->size, scaled = divide (local, size);
  double inwards = self->part->shape == OB_SHAPE_PIT ? -1 : 1;

  if (self->part->shape == OB_SHAPE_BALL)
    return ob_vec3_unit (divide (scaled, size));
  if (fabs (scaled.z) > 1 - 1e-6)
    return (ObVec3){ 0, 0, inwards * copysign (1, local.z) };
  if (self->part->shape != OB_SHAPE_BLOCK)
    return ob_vec3_unit ((ObVec3){ inwards * local.x, inwards * local.y,
        sqrt (local.x * local.x + local.y * local.y) * (size.x - size.y) / (2 * size.z) + 1e-9 });
  return fabs (scaled.x) > fabs (scaled.y) ? (ObVec3){ copysign (1, local.x), 0, 0 }
                                           : (ObVec3){ 0, copysign (1, local.y), 0 };
}
