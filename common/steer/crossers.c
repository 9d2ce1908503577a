/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "steer/crossers.h"

/* Seconds for which something must have been watched. */
#define SETTLING 0.4

/* Seconds over which its course is fitted, across the line of sight and along it. A bearing is
 * exact, but a range jitters, and one that jumps counts as off by no more than this share. */
#define ACROSS_SPAN 0.7
#define ALONG_SPAN 2.0
#define MAX_RANGE_ERROR 0.08

/* If the ranges stay farther off than that for these seconds, it is the course that is wrong. */
#define MAX_ASTRAY 0.15

/* In m/s. What stands seems slower than the first, and an id that jumps faster than the second. */
#define MIN_SPEED 0.55
#define MAX_SPEED 6

/* With its range off, what stands seems to move at up to this share of the vehicle's speed. */
#define PHANTOM_SHARE 0.15

/* The vehicle may arrive this many times later than at full speed. */
#define LATEST_ARRIVAL 1.6

/* Where something that is awaited should be is known to these degrees. */
#define BEARING_SPREAD 6

/* At any frame rate, a box may jitter by what the fastest thing does in these seconds. */
#define JITTER 0.1

/* Seconds for which something that the picture's edge has cut is taken to keep its course. */
#define MAX_UNSEEN 2.0

/* Of the width: a box this near to the edge is cut by it. */
#define EDGE 0.02

/* The middle of something that is partly out of the picture moves as more of it leaves. */
static gboolean
is_whole (const ObDetection *detection, const ObObstacle *obstacle)
{
  double margin = EDGE * detection->result.width;

  return obstacle->box.x > margin &&
      obstacle->box.x + obstacle->box.width < detection->result.width - margin;
}

static void
walk_on (ObCrosser *thing, ObTravel travel, double interval)
{
  thing->at = ob_travel_carry (travel,
      ob_point (
          thing->at.x + thing->velocity.x * interval, thing->at.y + thing->velocity.y * interval));
  thing->velocity = ob_travel_carry ((ObTravel){ 0, travel.turn }, thing->velocity);
}

/* Corrects it by a `miss` along a unit `axis`, with the gains of a least-squares line through the
 * last `seconds`. */
static void
correct (ObCrosser *thing, ObPoint axis, double miss, double seconds, double interval)
{
  double n = MAX (seconds / interval + 1, 2);
  double shift = miss * (4 * n - 2) / (n * (n + 1)), push = miss * 6 / (n * (n + 1)) / interval;

  thing->at = ob_point_add (thing->at, shift, axis);
  thing->velocity = ob_point_add (thing->velocity, push, axis);
}

/* Unless `old` cannot have got to where `thing` is seen, `thing` goes on from it. */
static void
follow (ObCrosser *thing, ObCrosser old, ObTravel travel, double interval)
{
  float range = hypotf (thing->at.x, thing->at.y);
  ObPoint along = { thing->at.x / range, thing->at.y / range }, across = ob_point_turn_left (along);
  double aside, farther;

  walk_on (&old, travel, interval);
  aside = -ob_point_dot (old.at, across);
  farther = range - ob_point_dot (old.at, along);
  old.astray =
      fabs (farther) > MAX_RANGE_ERROR * range ? old.astray + copysign (interval, farther) : 0;
  if (!(fabs (aside) < MAX_SPEED * MAX (interval, JITTER)) || fabs (old.astray) > MAX_ASTRAY)
    return;
  old.age += interval;
  old.is_cut = FALSE;
  old.unseen = 0;
  correct (&old, across, aside, MIN (old.age, ACROSS_SPAN), interval);
  /* The first ranges say too little, so it starts as if it had been seen to stand. */
  correct (&old, along, CLAMP (farther, -MAX_RANGE_ERROR * range, MAX_RANGE_ERROR * range),
      MIN (old.age + SETTLING, ALONG_SPAN), interval);
  *thing = old;
}

static gboolean
is_seen_free (const ObScan *scan, ObPoint at)
{
  double bearing = ob_point_bearing (at), range = hypotf (at.x, at.y);

  for (int aside = -BEARING_SPREAD; aside <= BEARING_SPREAD; aside++) {
    int bin = ob_scan_bin (bearing + aside);

    if (scan->ranges[bin] < OB_SEEN_PAST * range || !ob_scan_sees_past (scan, bin, range))
      return FALSE;
  }
  return TRUE;
}

static ObCrosser *
find (ObCrossers *self, guint detector, guint id)
{
  for (ObCrosser *thing = self->things; thing < self->things + self->count; thing++)
    if (thing->detector == detector && thing->id == id)
      return thing;
  return NULL;
}

/* What is on a collision course from the side stays near the picture's edge, and a slight turn puts
 * it beyond. */
static void
keep_unseen (ObCrossers *self, ObCrosser old, const ObScan *scan, ObTravel travel, double interval)
{
  walk_on (&old, travel, interval);
  old.unseen += interval;
  if (old.age > SETTLING && old.unseen < MAX_UNSEEN && self->count < OB_MAX_CROSSERS &&
      !find (self, old.detector, old.id) && !is_seen_free (scan, old.at))
    self->things[self->count++] = old;
}

void
ob_crossers_update (ObCrossers *self, const GPtrArray *detections, const ObScan *scan,
    ObTravel travel, double interval, double max_range)
{
  ObCrossers before = *self;
  guint first = ob_detections_find_first (detections);

  if (self->is_waiting) {
    walk_on (&self->awaited, travel, interval);
    self->is_waiting = !is_seen_free (scan, self->awaited.at);
  }
  self->least_speed = MAX (MIN_SPEED, PHANTOM_SHARE * fabs (travel.distance) / interval);
  self->count = 0;
  /* A fused detection comes first. Of the boxes that went into it, those of one camera still count,
   * since they show a walker sooner than its flow does. */
  for (guint i = detections->len; i-- > 0;) {
    const ObDetection *detection = detections->pdata[i];

    if (i < first && ob_detection_is_stereo (detection))
      continue;
    for (guint j = 0; j < detection->obstacles->len && self->count < OB_MAX_CROSSERS; j++) {
      const ObObstacle *obstacle = ob_detection_obstacle (detection, j);
      ObCrosser *old = find (&before, i, obstacle->id);
      double bearing = ob_radians (obstacle->bearing);

      if (obstacle->kind != OB_LABEL_PROTRUSION || !(obstacle->range < max_range) ||
          isnan (bearing))
        continue;
      if (detection->is_fused) {
        if (obstacle->movement == OB_MOVEMENT_MOVING)
          self->things[self->count++] =
              (ObCrosser){ i, obstacle->id, obstacle->position, obstacle->velocity, INFINITY };
        continue;
      }
      if (!is_whole (detection, obstacle)) {
        if (old)
          old->is_cut = TRUE;
        continue;
      }
      self->things[self->count] = (ObCrosser){ i, obstacle->id,
        ob_point (obstacle->range * cos (bearing), obstacle->range * sin (bearing)) };
      if (old)
        follow (&self->things[self->count], *old, travel, interval);
      self->count++;
    }
  }
  for (const ObCrosser *old = before.things; old < before.things + before.count; old++)
    if (old->is_cut)
      keep_unseen (self, *old, scan, travel, interval);
}

static gboolean
will_meet (
    const ObCrossers *self, const ObCrosser *thing, double speed, double width, double seconds)
{
  double arrival = thing->at.x / speed, inwards = -copysign (1, thing->at.y) * thing->velocity.y;

  return thing->age > SETTLING && arrival > 0 && arrival <= seconds &&
      inwards > MAX (self->least_speed, fabsf (thing->velocity.x) - MIN_SPEED) &&
      fabsf (thing->at.y) - width / 2 < inwards * LATEST_ARRIVAL * arrival &&
      fabsf (thing->at.y) + width / 2 > inwards * arrival;
}

/* It is often at the picture's edge, and braking unsettles its range. So what has been given way to
 * is taken to walk on as it did, until it has left the path, the vehicle is past it, or its place
 * is seen to be free. */
static gboolean
is_crossing (const ObCrosser *thing, double width)
{
  return thing->at.x > 0 && thing->at.y * copysign (1, thing->velocity.y) < width / 2;
}

gboolean
ob_crossers_give_way (ObCrossers *self, double speed, double width, double seconds)
{
  for (const ObCrosser *thing = self->things; thing < self->things + self->count; thing++) {
    if (will_meet (self, thing, speed, width, seconds)) {
      self->awaited = *thing;
      self->is_waiting = TRUE;
    }
  }
  self->is_waiting &= is_crossing (&self->awaited, width);
  return self->is_waiting;
}
