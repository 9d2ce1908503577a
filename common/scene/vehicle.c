/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "scene/vehicle.h"

#include "scene/solids.h"

#define LENGTH 1.2
#define HEIGHT 1.5
#define MAX_WHEEL_ANGLE 35.0
#define STEERING_RATE 120.0 /* degrees a second */
#define ACCELERATION 2.5
#define BRAKING 5.0
#define MAX_TIME_STEP 0.02
#define LOOK_AHEAD 14.0

static gboolean
covers (const ObSolid *solid, ObVec3 point)
{
  const ObPart *part = solid->part;
  ObVec3 local = ob_solid_turn_in (solid, ob_vec3_sub (point, solid->centre));

  if (part->shape == OB_SHAPE_SHADE || part->centre.z - part->size.z > HEIGHT)
    return FALSE;
  if (part->shape == OB_SHAPE_BLOCK)
    return fabs (local.x) < part->size.x && fabs (local.y) < part->size.y;
  if (part->shape == OB_SHAPE_POST)
    return hypot (local.x, local.y) < MAX (part->size.x, part->size.y);
  return ob_solid_radius_at (solid, point) < 1;
}

/* By points a tenth of a metre apart over its footprint. */
static gboolean
touches (const ObVehicle *self, const ObThing *thing, ObPlacement place)
{
  double c = cos (ob_radians (self->place.heading)), s = sin (ob_radians (self->place.heading));

  for (const ObPart *part = ob_thing_parts (thing->kind); part->shape != OB_SHAPE_END; part++) {
    ObSolid solid = ob_solid_place (part, place, 0, 0);

    if (hypot (solid.centre.x - self->place.x, solid.centre.y - self->place.y) >
        hypot (part->size.x, part->size.y) + 2 * LENGTH)
      continue;
    for (int along = 0; along <= 12; along++) {
      for (int across = -5; across <= 5; across++) {
        double x = -LENGTH * along / 12, y = OB_VEHICLE_WIDTH * across / 10;

        if (covers (&solid,
                (ObVec3){ self->place.x + c * x - s * y, self->place.y + s * x + c * y, 0 }))
          return TRUE;
      }
    }
  }
  return FALSE;
}

/* Something that walks into a vehicle at rest is not the vehicle's collision. */
static void
count_collisions (ObVehicle *self, const ObScene *scene, double time)
{
  double along, left;
  guint64 touching = 0;

  ob_scene_to_road (scene, self->place.x, self->place.y, &along, &left);
  for (const ObThing *thing = scene->things; thing->kind != OB_THING_END; thing++) {
    guint64 bit = G_GUINT64_CONSTANT (1) << (thing - scene->things) % 64;

    if (touches (self, thing, ob_scene_place_thing (scene, thing, time, along))) {
      self->collisions += !(self->touching & bit) && self->speed > 0;
      touching |= bit;
    }
  }
  self->touching = touching;
}

void
ob_vehicle_drive (
    ObVehicle *self, const ObScene *scene, double angle, double speed, double interval, double time)
{
  int steps = (int) ob_clamp (ceil (interval / MAX_TIME_STEP), 1, 5000);
  double dt = interval / steps, heading = self->place.heading;

  for (int i = 0; i < steps; i++) {
    self->wheel_angle +=
        CLAMP (CLAMP (angle, -MAX_WHEEL_ANGLE, MAX_WHEEL_ANGLE) - self->wheel_angle,
            -STEERING_RATE * dt, STEERING_RATE * dt);
    self->speed += CLAMP (speed - self->speed, -BRAKING * dt, ACCELERATION * dt);
    self->place.x += self->speed * dt * cos (ob_radians (self->place.heading));
    self->place.y += self->speed * dt * sin (ob_radians (self->place.heading));
    self->place.heading +=
        ob_degrees (self->speed * dt * tan (ob_radians (self->wheel_angle)) / OB_VEHICLE_WHEELBASE);
    self->distance += fabs (self->speed) * dt;
  }
  self->yaw_rate = interval > 0 ? (self->place.heading - heading) / interval : 0;
  count_collisions (self, scene, time);
}

double
ob_vehicle_goal (const ObVehicle *self, const ObScene *scene)
{
  double along, left;
  ObPlacement goal;

  ob_scene_to_road (scene, self->place.x, self->place.y, &along, &left);
  goal = ob_scene_to_world (scene, along + LOOK_AHEAD, 0);
  return ob_wrap_degrees (
      ob_degrees (atan2 (goal.y - self->place.y, goal.x - self->place.x)) - self->place.heading);
}
