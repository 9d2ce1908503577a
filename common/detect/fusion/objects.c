/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detect/fusion/objects.h"

#define MAX_OBJECTS 256
#define MAX_ID (1 << 30)

/* In camera heights: what a sighting may be off by, besides the errors that are known. */
#define SIDE_MARGIN 0.15
#define RANGE_MARGIN 0.3
#define SPEED_MARGIN 1

/* The least that pairs a sighting with an object, and what it adds that its finder says so. */
#define MIN_AFFINITY 0.03
#define KEY_AFFINITY 0.2

/* Between two parts of one: the gap in camera heights, and the share of their speed. */
#define PART_GAP 2.5
#define PART_SPEED 0.3

typedef struct {
  float affinity;
  guint object, sighting;
} Pairing;

void
ob_tracked_objects_predict (ObTrackedObjects *self, double seconds, ObTravel travel)
{
  ObShift shift = ob_travel_to_shift (travel);

  for (guint i = ob_tracked_objects_count (self); i-- > 0;) {
    if (!ob_tracked_predict (ob_tracked_objects_get (self, i), seconds, &shift))
      g_array_remove_index (self->all, i);
  }
}

/* The square of how many standard deviations the velocities are apart along `axis`. */
static double
get_speed_misfit (const ObTracked *object, const ObSighting *sighting, ObPoint axis, double error)
{
  return ob_square (
             ob_point_dot (ob_point_sub (sighting->velocity, object->filter.velocity), axis)) /
      (ob_filter_get_variance (&object->filter, OB_FILTER_VELOCITY, axis) + ob_square (error) +
          ob_square (SPEED_MARGIN * object->unit));
}

/* By how well the bearings overlap, and the ranges and velocities agree. */
static double
get_affinity (const ObLook *look, const ObTracked *object, ObAspect expected,
    const ObSighting *sighting, const ObSeen *seen)
{
  ObAspect own = seen->aspect;
  ObPoint across = ob_point_turn_left (seen->axis);
  double right = MAX (expected.right, look->viewpoint.right),
         left = MIN (expected.left, look->viewpoint.left),
         margin =
             (SIDE_MARGIN * look->unit +
                 2 * sqrt (ob_filter_get_variance (&object->filter, OB_FILTER_PLACE, across))) /
      own.near;
  double common = MIN (left, own.left) - MAX (right, own.right) + margin, gap, variance, misfit;
  gboolean has_key =
      sighting->key && sighting->key == object->key && object->camera == look->camera;

  if (object->seen.kind != sighting->obstacle.kind || !(common > 0))
    return 0;
  gap = MAX (MAX (expected.near - own.far, sighting->is_bound ? 0 : own.near - expected.far), 0);
  variance = ob_filter_get_variance (&object->filter, OB_FILTER_PLACE, seen->axis) +
      ob_square (sighting->error.along) + ob_square (RANGE_MARGIN * look->unit);
  misfit = gap * gap / variance +
      log1p (ob_square (sighting->is_bound ? 0 : own.near - expected.near) / variance / 2) +
      2 *
          log1p (
              get_speed_misfit (object, sighting, seen->axis, sighting->velocity_error.along) / 2 +
              get_speed_misfit (object, sighting, across, sighting->velocity_error.across) / 2);
  if (object->seen.label && sighting->obstacle.label)
    misfit += object->seen.label == sighting->obstacle.label ? -2 : 2;
  return (common / (MAX (left, own.left) - MIN (right, own.right) + margin) * exp (-misfit / 2) +
             KEY_AFFINITY * has_key) *
      (1 + MIN (object->age, 1)) / (1 + object->missed / OB_MAX_MISSED);
}

static int
by_falling_affinity (gconstpointer a, gconstpointer b)
{
  float difference = ((const Pairing *) b)->affinity - ((const Pairing *) a)->affinity;

  return (difference > 0) - (difference < 0);
}

static void
pair_greedily (ObTrackedObjects *self, const ObLook *look, ObSeen *objects, ObSeen *sightings)
{
  g_autoptr (GArray) pairings = g_array_new (FALSE, FALSE, sizeof (Pairing));

  for (guint i = 0; i < self->all->len; i++) {
    ObAspect expected = objects[i].aspect;

    for (guint j = 0; j < look->sightings->len; j++) {
      Pairing pairing = { 0, i, j };

      if (ob_point_dot (objects[i].axis, sightings[j].axis) > 0)
        pairing.affinity = (float) get_affinity (look, ob_tracked_objects_get (self, i), expected,
            ob_sightings_get (look->sightings, j), &sightings[j]);
      if (pairing.affinity >= MIN_AFFINITY)
        g_array_append_val (pairings, pairing);
    }
  }
  g_array_sort (pairings, by_falling_affinity);
  for (guint i = 0; i < pairings->len; i++) {
    const Pairing *pairing = &g_array_index (pairings, Pairing, i);
    ObSeen *object = &objects[pairing->object], *sighting = &sightings[pairing->sighting];

    if (object->is_paired || sighting->is_paired)
      continue;
    ob_tracked_follow (ob_tracked_objects_get (self, pairing->object), look, object->aspect,
        *ob_sightings_get (look->sightings, pairing->sighting), *sighting);
    object->is_paired = sighting->is_paired = TRUE;
  }
}

/* Its middle is in view, and nothing stands well in front of it. */
static gboolean
is_in_plain_view (
    const ObLook *look, const ObTracked *object, ObAspect aspect, const ObSeen *sightings)
{
  float middle = (aspect.right + aspect.left) / 2;
  /* The upper half of it shows even where the ground does not. */
  double blind = look->blind * (1 - ob_known_or (object->height, 0) / 2 / look->unit);

  if (!look->can_see || middle < look->viewpoint.right || middle > look->viewpoint.left ||
      aspect.far < blind)
    return FALSE;
  for (const ObSeen *other = sightings; other < sightings + look->sightings->len; other++)
    if (other->aspect.right < middle && middle < other->aspect.left &&
        other->aspect.far * OB_SEEN_PAST < aspect.near)
      return FALSE;
  return TRUE;
}

static double
get_range (const ObTracked *object)
{
  return ob_point_length (ob_outline_find_nearest (&object->outline, (ObPoint){ 0, 0 }));
}

/* Whether two that move alike fit into one vehicle, and one of them is not seen well enough to be
 * sure that it is whole. */
static gboolean
are_parts (const ObTracked *a, const ObTracked *b)
{
  ObPoint velocity = a->filter.velocity, axis = ob_point_unit (velocity), least[2], most[2];
  double unit = a->unit;

  if (a->movement != OB_MOVEMENT_MOVING || b->movement != OB_MOVEMENT_MOVING ||
      (a->is_whole && b->is_whole) || (a->seen.label && b->seen.label) ||
      ob_point_length (ob_point_sub (velocity, b->filter.velocity)) >
          OB_MOVING_SPEED * unit + PART_SPEED * ob_point_length (velocity))
    return FALSE;
  ob_outline_bound (&a->outline, axis, &least[0], &most[0]);
  ob_outline_bound (&b->outline, axis, &least[1], &most[1]);
  return MAX (least[0].x, least[1].x) - MIN (most[0].x, most[1].x) < PART_GAP * unit &&
      MAX (least[0].y, least[1].y) - MIN (most[0].y, most[1].y) < OB_VEHICLE_WIDTH / 2 * unit &&
      MAX (most[0].x, most[1].x) - MIN (least[0].x, least[1].x) <
      (OB_VEHICLE_LENGTH + PART_GAP) * unit;
}

/* A vehicle that passes closely shows in pieces, and to two cameras. The piece that is seen, or
 * else the nearer, stands for it, under the oldest id. */
static void
join_parts (ObTrackedObjects *self)
{
  ObTracked *first = ob_tracked_objects_get (self, 0), *end = first + self->all->len;

  for (ObTracked *a = first; a < end; a++)
    a->is_part = FALSE;
  for (ObTracked *a = first; a < end; a++) {
    for (ObTracked *b = a + 1; b < end && !a->is_part && a->movement == OB_MOVEMENT_MOVING; b++) {
      ObTracked *whole, *part;

      if (b->is_part || !are_parts (a, b))
        continue;
      whole = (a->is_fresh == b->is_fresh ? get_range (a) <= get_range (b) : a->is_fresh) ? a : b;
      part = whole == a ? b : a;
      part->is_part = TRUE;
      if (!whole->seen.label)
        whole->seen.label = part->seen.label;
      if (part->identity.lifetime > whole->identity.lifetime) {
        ObIdentity older = part->identity;

        part->identity = whole->identity;
        whole->identity = older;
      }
    }
  }
}

void
ob_tracked_objects_update (ObTrackedObjects *self, const ObLook *look)
{
  guint count = ob_tracked_objects_count (self);
  ObSeen *objects =
             ob_array_reserve (&self->scratch, count + look->sightings->len + 1, sizeof (ObSeen)),
         *sightings = objects + count;

  if (!self->all)
    self->all = g_array_new (FALSE, FALSE, sizeof (ObTracked));
  for (guint i = 0; i < count; i++) {
    ObTracked *object = ob_tracked_objects_get (self, i);

    objects[i] = ob_look_at (&object->outline, &look->viewpoint);
    if (look->camera == 0)
      object->main_box = (ObBox){ 0 };
    object->is_fresh &= object->camera != look->camera;
    object->is_whole &= object->is_fresh;
  }
  for (guint i = 0; i < look->sightings->len; i++)
    sightings[i] = ob_look_at (&ob_sightings_get (look->sightings, i)->outline, &look->viewpoint);
  pair_greedily (self, look, objects, sightings);
  for (guint i = 0; i < count; i++) {
    ObTracked *object = ob_tracked_objects_get (self, i);

    if (!objects[i].is_paired)
      ob_tracked_miss (object,
          is_in_plain_view (look, object, objects[i].aspect, sightings) ? look->interval : 0);
  }
  for (guint i = 0; i < look->sightings->len && self->all->len < MAX_OBJECTS; i++) {
    if (!sightings[i].is_paired) {
      ObTracked object;

      self->last_id = self->last_id % (MAX_ID - 1) + 1;
      object = ob_tracked_new (
          self->last_id, look, ob_sightings_get (look->sightings, i), &sightings[i]);
      g_array_append_val (self->all, object);
    }
  }
  if (self->all->len)
    join_parts (self);
}

void
ob_tracked_objects_clear (ObTrackedObjects *self)
{
  g_clear_pointer (&self->all, g_array_unref);
  ob_array_clear (&self->scratch);
}
