/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "steer/crossers.h"

/* Seconds over which a velocity is averaged, and for which it must have been watched. */
#define SETTLING 0.4

/* In m/s. Ranges jitter by less than the first, and an id that jumps gives more than the second. */
#define MIN_SPEED 0.55
#define MAX_SPEED 6

/* The vehicle may arrive this many times later than at full speed. */
#define LATEST_ARRIVAL 1.6

/* Seconds for which what was given way to is taken to walk on. It is often at the picture's edge,
 * and braking unsettles its range. */
#define PATIENCE 1.5

/* The middle of something that is partly out of the picture moves as more of it leaves. */
static gboolean
is_whole (const ObDetection *detection, const ObObstacle *obstacle)
{
  double margin = 0.02 * detection->result.width;

  return obstacle->box.x > margin &&
      obstacle->box.x + obstacle->box.width < detection->result.width - margin;
}

static void
follow (ObCrosser *thing, const ObCrossers *before, ObTravel travel, double interval)
{
  for (const ObCrosser *old = before->things; old < before->things + before->count; old++) {
    if (old->detector == thing->detector && old->id == thing->id) {
      ObPoint still = ob_travel_carry (travel, old->at);
      ObPoint velocity = ob_travel_carry ((ObTravel){ 0, travel.turn }, old->velocity);
      double x = (thing->at.x - still.x) / interval, y = (thing->at.y - still.y) / interval;
      double rate = interval / (MIN (old->age, SETTLING) + interval);

      if (fabs (y) < MAX_SPEED) {
        thing->velocity = (ObPoint){ (float) (velocity.x + rate * (x - velocity.x)),
          (float) (velocity.y + rate * (y - velocity.y)) };
        thing->age = old->age + interval;
      }
    }
  }
}

static void
walk_on (ObCrosser *thing, ObTravel travel, double interval)
{
  thing->at = ob_travel_carry (travel,
      (ObPoint){ (float) (thing->at.x + thing->velocity.x * interval),
          (float) (thing->at.y + thing->velocity.y * interval) });
  thing->velocity = ob_travel_carry ((ObTravel){ 0, travel.turn }, thing->velocity);
}

void
ob_crossers_update (ObCrossers *self, const GPtrArray *detections, ObTravel travel, double interval,
    double max_range)
{
  const ObCrossers before = *self;

  walk_on (&self->awaited, travel, interval);
  self->patience -= interval;
  self->count = 0;
  for (guint i = 0; i < detections->len; i++) {
    const ObDetection *detection = detections->pdata[i];

    for (guint j = 0; j < detection->obstacles->len && self->count < OB_MAX_CROSSERS; j++) {
      const ObObstacle *obstacle = ob_detection_obstacle (detection, j);
      double bearing = ob_radians (obstacle->bearing);

      if (obstacle->kind != OB_LABEL_PROTRUSION || !(obstacle->range < max_range) ||
          isnan (bearing) || !is_whole (detection, obstacle))
        continue;
      self->things[self->count] = (ObCrosser){ i, obstacle->id,
        { (float) (obstacle->range * cos (bearing)), (float) (obstacle->range * sin (bearing)) } };
      follow (&self->things[self->count++], &before, travel, interval);
    }
  }
}

static gboolean
will_meet (const ObCrosser *thing, double speed, double width, double seconds)
{
  double arrival = thing->at.x / speed, inwards = -copysign (1, thing->at.y) * thing->velocity.y;

  return thing->age > SETTLING && arrival > 0 && arrival <= seconds &&
      inwards > MAX (MIN_SPEED, 0.5 * fabsf (thing->velocity.x)) &&
      fabsf (thing->at.y) - width / 2 < inwards * LATEST_ARRIVAL * arrival &&
      fabsf (thing->at.y) + width / 2 > inwards * arrival;
}

gboolean
ob_crossers_give_way (ObCrossers *self, double speed, double width, double seconds)
{
  for (const ObCrosser *thing = self->things; thing < self->things + self->count; thing++) {
    if (will_meet (thing, speed, width, seconds)) {
      self->awaited = *thing;
      self->patience = PATIENCE;
    }
  }
  return self->patience > 0 && will_meet (&self->awaited, speed, width, seconds);
}
