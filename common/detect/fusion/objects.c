/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detect/fusion/objects.h"

#define MAX_OBJECTS 256
#define MAX_ID (1 << 30)

/* In camera heights and seconds: the speed that a new thing may have, and by how much a velocity
 * changes in a second. What is seen of a thing slides over it. Each grows by a share of the speed
 * or the size. */
#define NEW_SPEED 6
#define DRIFT 0.6
#define DRIFT_SHARE 0.15
#define SLIDE 0.25
#define SLIDE_SHARE 0.15

/* Of that: the slide of a thing that its finder follows, and sees whole. */
#define STEADY 0.3

/* Seconds: to be confirmed, unless it spans these radians; to be missed in plain view and still be
 * listed, or be kept; to be out of sight. */
#define CONFIRMING 0.15
#define PLAIN_WIDTH 0.15
#define LISTED_MISSED 0.3
#define MAX_MISSED 0.6
#define MAX_UNSEEN 2.0

/* Seconds for which it must have been seen, to be listed while it is not. */
#define PROVEN_AGE 0.4

/* For which the part of an outline that has left a view is kept. */
#define OUTLINE_SECONDS 1.5

/* In camera heights: what a sighting may be off by, besides the errors that are known. */
#define SIDE_MARGIN 0.15
#define RANGE_MARGIN 0.3
#define SPEED_MARGIN 1

/* Of its range, besides a camera height: the error from which an unseen object is lost. */
#define MAX_PLACE_ERROR 0.3

/* The least that pairs a sighting with an object, and what it adds that its finder says so. */
#define MIN_AFFINITY 0.03
#define KEY_AFFINITY 0.2

/* In camera heights a second: from which a thing moves, and the error up to which it can be said
 * not to. */
#define MOVING_SPEED 0.5
#define MAX_STILL_ERROR 1.5

/* It must be so fast by this many standard deviations, and for so long. */
#define MOVING_SIGMAS 2
#define MEASURED_SECONDS 0.15
#define OUTLINE_PROOF_SECONDS 0.6

/* For which what has been seen to move is not believed to have stopped. */
#define TRUSTED_SECONDS 0.5

/* Of a vehicle, in camera heights. */
#define MAX_WIDTH 1.3
#define MAX_LENGTH 4

/* Between two parts of one: the gap in camera heights, and the share of their speed. */
#define PART_GAP 2.5
#define PART_SPEED 0.3

/* The share by which the filter may overrule a range. */
#define MAX_RESCALING 0.7

/* Over which a height is averaged. */
#define HEIGHT_SECONDS 0.3

/* A sighting or an object, as the camera at hand sees it. */
typedef struct {
  ObAspect aspect;
  ObPoint axis;
  gboolean is_paired;
} Seen;

typedef struct {
  float affinity;
  guint object, sighting;
} Pairing;

static double
get_extent (const ObOutline *outline)
{
  return ob_point_length (ob_point_sub (outline->at[outline->count - 1], outline->at[0]));
}

void
ob_tracked_objects_predict (ObTrackedObjects *self, double seconds, ObTravel travel)
{
  ObShift shift = ob_travel_to_shift (travel);

  for (guint i = ob_tracked_objects_count (self); i-- > 0;) {
    ObTracked *object = ob_tracked_objects_get (self, i);

    /* The noise in the velocity of a still thing must not walk it away. */
    ob_outline_move (&object->outline,
        ob_point_scale (object->filter.velocity,
            object->movement == OB_MOVEMENT_STILL && !object->is_fresh ? 0 : seconds),
        &shift);
    for (int j = 0; j < object->outline.count; j++)
      object->outline.ages[j] += (float) seconds;
    ob_filter_predict (&object->filter, seconds, shift.forward,
        (object->is_steady ? STEADY : 1) *
            (SLIDE * object->unit + SLIDE_SHARE * get_extent (&object->outline)),
        DRIFT * object->unit + DRIFT_SHARE * ob_point_length (object->filter.velocity));
    object->identity.lifetime += seconds;
    object->unseen += seconds;
    object->unmeasured += seconds;
    object->flagged_age += seconds;
    if (object->unseen > MAX_UNSEEN || object->missed > MAX_MISSED)
      g_array_remove_index (self->all, i);
  }
}

static Seen
look_at (const ObOutline *outline, const ObViewpoint *viewpoint)
{
  return (Seen){ ob_outline_get_aspect (outline, viewpoint),
    ob_point_unit (ob_point_sub (ob_outline_get_middle (outline), viewpoint->at)) };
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
    const ObSighting *sighting, const Seen *seen)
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
      (1 + MIN (object->age, 1)) / (1 + object->missed / MAX_MISSED);
}

/* A side that is cut says nothing. If one side has moved and the other has not, more or less of the
 * thing shows. Returns NaN if both are cut. */
static double
find_turn (
    const ObViewpoint *viewpoint, const ObSighting *sighting, ObAspect own, ObAspect expected)
{
  float right = own.right - expected.right, left = own.left - expected.left;
  gboolean has_right =
               !sighting->is_cut[0] && !sighting->is_hidden[0] && expected.right > viewpoint->right,
           has_left =
               !sighting->is_cut[1] && !sighting->is_hidden[1] && expected.left < viewpoint->left;

  if (has_right && has_left)
    return ob_median_of_three (0, right, left);
  if (has_right || has_left)
    return has_right ? right : left;
  return NAN;
}

static void
correct_velocity (
    ObTracked *object, const ObLook *look, const ObSighting *sighting, ObPoint axis, double scale)
{
  ObPoint velocity = ob_point_add (look->viewpoint.velocity, sighting->is_by_foot ? scale : 1,
      ob_point_sub (sighting->velocity, look->viewpoint.velocity));
  ObPoint parts = ob_point_resolve (velocity, axis);

  if (sighting->passes_for_still &&
      (!look->knows_ground ||
          (object->movement == OB_MOVEMENT_MOVING && object->unmeasured < TRUSTED_SECONDS)))
    return;
  if (!sighting->passes_for_still)
    object->unmeasured = 0;
  ob_filter_correct (
      &object->filter, OB_FILTER_VELOCITY, axis, parts.x, sighting->velocity_error.along);
  ob_filter_correct (&object->filter, OB_FILTER_VELOCITY, ob_point_turn_left (axis), parts.y,
      sighting->velocity_error.across);
}

/* An outline can seem to move because ever other parts of a thing show, so it takes longer to prove
 * that than a velocity that was measured on the thing itself. */
static void
judge_movement (ObTracked *object, const ObSighting *sighting, double interval)
{
  const ObFilter *filter = &object->filter;
  ObPoint axis = ob_point_unit (filter->velocity);
  double speed = ob_point_length (filter->velocity) / object->unit,
         error = sqrt (ob_filter_get_variance (filter, OB_FILTER_VELOCITY, axis)) / object->unit,
         other =
             sqrt (ob_filter_get_variance (filter, OB_FILTER_VELOCITY, ob_point_turn_left (axis))) /
      object->unit;
  gboolean is_measured =
      (isfinite (sighting->velocity_error.along) && !sighting->passes_for_still) ||
      sighting->is_confirmed;

  if (speed > MAX (MOVING_SPEED, MOVING_SIGMAS * error))
    object->stir += interval / (is_measured ? MEASURED_SECONDS : OUTLINE_PROOF_SECONDS);
  else
    object->stir = 0;
  if (object->stir >= 1 ||
      (object->stir > 0 && sighting->is_by_foot && isfinite (sighting->velocity_error.along)))
    object->movement = OB_MOVEMENT_MOVING;
  else if (speed < MAX (MOVING_SPEED, error))
    object->movement =
        MAX (error, other) < MAX_STILL_ERROR ? OB_MOVEMENT_STILL : OB_MOVEMENT_UNKNOWN;
  else if (object->movement == OB_MOVEMENT_STILL && speed > 2 * MAX (MOVING_SPEED, error))
    object->movement = OB_MOVEMENT_UNKNOWN;
}

/* What is common to a first sighting and a later one. */
static void
take_sighting (ObTracked *object, const ObLook *look, const ObSighting *sighting, const Seen *seen)
{
  GQuark label = sighting->obstacle.label ? sighting->obstacle.label : object->seen.label;
  double gain = -expm1 (-look->interval / HEIGHT_SECONDS);

  object->seen = sighting->obstacle;
  object->seen.label = label;
  object->height += (sighting->height - object->height) * (object->age > 0 ? gain : 1);
  object->unit = look->unit;
  object->camera = look->camera;
  object->key = sighting->key;
  if (look->camera == 0)
    object->main_box = sighting->obstacle.box;
  if (sighting->obstacle.collision) {
    object->flagged_ttc = sighting->obstacle.ttc;
    object->flagged_age = 0;
  }
  object->unseen = object->missed = 0;
  object->is_fresh = TRUE;
  object->is_whole = !sighting->is_bound && !sighting->is_cut[0] && !sighting->is_cut[1];
  object->is_steady = object->is_whole && sighting->is_confirmed;
  object->may_collide = sighting->is_sure || sighting->is_confirmed;
  object->is_confirmed |= sighting->is_confirmed || object->age >= CONFIRMING ||
      seen->aspect.left - seen->aspect.right > PLAIN_WIDTH;
  judge_movement (object, sighting, look->interval);
}

/* The new outline takes the place of the old one, at the range that the filter makes of both. */
static void
follow (ObTracked *object, const ObLook *look, ObAspect expected, const ObSighting *sighting,
    const Seen *seen)
{
  const ObViewpoint *viewpoint = &look->viewpoint;
  ObAspect own = seen->aspect;
  ObOutline old = object->outline;
  ObFilter *filter = &object->filter;
  double farther = own.near - expected.near, slack = MAX_RESCALING, scale;
  /* Its nearest point is then wherever the picture happens to end. */
  gboolean is_near_cut = (sighting->is_cut[0] && own.nearest_angle == own.right) ||
      (sighting->is_cut[1] && own.nearest_angle == own.left);

  filter->offset = (ObPoint){ 0, 0 };
  if (!is_near_cut && !(sighting->is_bound && farther > 0))
    ob_filter_correct (filter, OB_FILTER_PLACE, seen->axis, farther, sighting->error.along);
  ob_filter_correct (filter, OB_FILTER_PLACE, ob_point_turn_left (seen->axis),
      find_turn (viewpoint, sighting, own, expected) * own.near, sighting->error.across);
  scale = (expected.near + ob_point_dot (filter->offset, seen->axis)) / own.near;
  /* The filter lags behind a sudden change of shape, which a sure range must not. */
  if (!sighting->is_by_foot)
    slack = is_near_cut ? 0 : MIN (2 * sighting->error.along / own.near, slack);
  scale = CLAMP (scale, 1 - slack, 1 + slack);
  correct_velocity (object, look, sighting, seen->axis, scale);

  object->outline = sighting->outline;
  ob_outline_scale (&object->outline, viewpoint->at, scale);
  ob_outline_move (&old, filter->offset, &(ObShift){ { 1, 0 } });
  for (int side = 0; side < 2; side++)
    if (sighting->is_cut[side])
      ob_outline_extend (&object->outline, &old, viewpoint, side, OUTLINE_SECONDS);
  object->age += MIN (object->unseen, look->interval);
  take_sighting (object, look, sighting, seen);
}

/* A foot ranges only the nearest corner. Something that moves lies along its way, and the rest of
 * its box is its side. */
static void
fold_and_follow (
    ObTracked *object, const ObLook *look, ObAspect expected, ObSighting sighting, Seen seen)
{
  if (sighting.is_by_foot && object->movement == OB_MOVEMENT_MOVING) {
    ob_outline_fold (&sighting.outline, look->viewpoint.at, ob_point_unit (object->filter.velocity),
        MAX_WIDTH * MIN (look->unit, object->height), MAX_LENGTH * look->unit);
    seen = look_at (&sighting.outline, &look->viewpoint);
  }
  follow (object, look, expected, &sighting, &seen);
}

static void
start (ObTrackedObjects *self, const ObLook *look, const ObSighting *sighting, const Seen *seen)
{
  ObTracked object = { .identity.id = self->last_id = self->last_id % (MAX_ID - 1) + 1,
    .outline = sighting->outline,
    .filter = ob_filter_new (seen->axis, sighting->error, NEW_SPEED * look->unit),
    .flagged_age = INFINITY };

  correct_velocity (&object, look, sighting, seen->axis, 1);
  take_sighting (&object, look, sighting, seen);
  g_array_append_val (self->all, object);
}

static int
by_falling_affinity (gconstpointer a, gconstpointer b)
{
  float difference = ((const Pairing *) b)->affinity - ((const Pairing *) a)->affinity;

  return (difference > 0) - (difference < 0);
}

static const ObSighting *
get_sighting (const ObLook *look, guint index)
{
  return &g_array_index (look->sightings, ObSighting, index);
}

static void
pair_greedily (ObTrackedObjects *self, const ObLook *look, Seen *objects, Seen *sightings)
{
  g_autoptr (GArray) pairings = g_array_new (FALSE, FALSE, sizeof (Pairing));

  for (guint i = 0; i < self->all->len; i++) {
    ObAspect expected = objects[i].aspect;

    for (guint j = 0; j < look->sightings->len; j++) {
      Pairing pairing = { 0, i, j };

      if (ob_point_dot (objects[i].axis, sightings[j].axis) > 0)
        pairing.affinity = (float) get_affinity (look, ob_tracked_objects_get (self, i), expected,
            get_sighting (look, j), &sightings[j]);
      if (pairing.affinity >= MIN_AFFINITY)
        g_array_append_val (pairings, pairing);
    }
  }
  g_array_sort (pairings, by_falling_affinity);
  for (guint i = 0; i < pairings->len; i++) {
    const Pairing *pairing = &g_array_index (pairings, Pairing, i);
    Seen *object = &objects[pairing->object], *sighting = &sightings[pairing->sighting];

    if (object->is_paired || sighting->is_paired)
      continue;
    fold_and_follow (ob_tracked_objects_get (self, pairing->object), look, object->aspect,
        *get_sighting (look, pairing->sighting), *sighting);
    object->is_paired = sighting->is_paired = TRUE;
  }
}

/* Its middle is in view, and nothing stands well in front of it. */
static gboolean
is_in_plain_view (
    const ObLook *look, const ObTracked *object, ObAspect aspect, const Seen *sightings)
{
  float middle = (aspect.right + aspect.left) / 2;
  /* The upper half of it shows even where the ground does not. */
  double blind = look->blind * (1 - ob_known_or (object->height, 0) / 2 / look->unit);

  if (!look->can_see || middle < look->viewpoint.right || middle > look->viewpoint.left ||
      aspect.far < blind)
    return FALSE;
  for (const Seen *other = sightings; other < sightings + look->sightings->len; other++)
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
          MOVING_SPEED * unit + PART_SPEED * ob_point_length (velocity))
    return FALSE;
  ob_outline_bound (&a->outline, axis, &least[0], &most[0]);
  ob_outline_bound (&b->outline, axis, &least[1], &most[1]);
  return MAX (least[0].x, least[1].x) - MIN (most[0].x, most[1].x) < PART_GAP * unit &&
      MAX (least[0].y, least[1].y) - MIN (most[0].y, most[1].y) < MAX_WIDTH / 2 * unit &&
      MAX (most[0].x, most[1].x) - MIN (least[0].x, least[1].x) < (MAX_LENGTH + PART_GAP) * unit;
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
  Seen *objects =
           ob_array_reserve (&self->scratch, count + look->sightings->len + 1, sizeof (Seen)),
       *sightings = objects + count;

  if (!self->all)
    self->all = g_array_new (FALSE, FALSE, sizeof (ObTracked));
  for (guint i = 0; i < count; i++) {
    ObTracked *object = ob_tracked_objects_get (self, i);

    objects[i] = look_at (&object->outline, &look->viewpoint);
    if (look->camera == 0)
      object->main_box = (ObBox){ 0 };
    object->is_fresh &= object->camera != look->camera;
    object->is_whole &= object->is_fresh;
  }
  for (guint i = 0; i < look->sightings->len; i++)
    sightings[i] = look_at (&get_sighting (look, i)->outline, &look->viewpoint);
  pair_greedily (self, look, objects, sightings);
  for (guint i = 0; i < count; i++) {
    ObTracked *object = ob_tracked_objects_get (self, i);

    if (!objects[i].is_paired && is_in_plain_view (look, object, objects[i].aspect, sightings))
      object->missed = MIN (object->missed + look->interval, object->unseen);
    /* What has not proven itself is not waited for. */
    if (!object->is_confirmed && object->unseen > CONFIRMING)
      object->missed = INFINITY;
  }
  for (guint i = 0; i < look->sightings->len && self->all->len < MAX_OBJECTS; i++)
    if (!sightings[i].is_paired)
      start (self, look, get_sighting (look, i), &sightings[i]);
  if (self->all->len)
    join_parts (self);
}

void
ob_tracked_objects_clear (ObTrackedObjects *self)
{
  g_clear_pointer (&self->all, g_array_unref);
  ob_array_clear (&self->scratch);
}

static gboolean
is_located (const ObTracked *self)
{
  double variance = self->filter.covariance[0][0] + self->filter.covariance[1][1];

  return sqrt (variance) <
      self->unit + MAX_PLACE_ERROR * ob_point_length (ob_outline_get_middle (&self->outline));
}

/* The grid remembers what stands still; an object that is out of sight is of interest only if it
 * moves or has a name. */
gboolean
ob_tracked_is_listed (const ObTracked *self)
{
  gboolean is_notable = self->movement == OB_MOVEMENT_MOVING || self->seen.label;

  if (!self->is_confirmed)
    return FALSE;
  if (is_notable && self->age > PROVEN_AGE)
    return self->missed <= LISTED_MISSED && (self->is_fresh || is_located (self));
  return self->is_fresh;
}
