/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detect/fusion/object.h"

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

/* Seconds: to be missed in plain view and still be listed, and to be out of sight. */
#define LISTED_MISSED 0.3
#define MAX_UNSEEN 2.0

/* Seconds for which it must have been seen, to be listed while it is not. */
#define PROVEN_AGE 0.4

/* For which the part of an outline that has left a view is kept. */
#define OUTLINE_SECONDS 1.5

/* Of its range, besides a camera height: the error from which an unseen object is lost. */
#define MAX_PLACE_ERROR 0.3

/* In camera heights a second: the error up to which a thing can be said not to move. */
#define MAX_STILL_ERROR 1.5

/* It must be moving by this many standard deviations, and for so long. */
#define MOVING_SIGMAS 2
#define MEASURED_SECONDS 0.15
#define OUTLINE_PROOF_SECONDS 0.6

/* For which what has been seen to move is not believed to have stopped. */
#define TRUSTED_SECONDS 0.5

/* The share by which the filter may overrule a range. */
#define MAX_RESCALING 0.7

/* Over which a height is averaged. */
#define HEIGHT_SECONDS 0.3

static double
get_extent (const ObOutline *outline)
{
  return ob_point_length (ob_point_sub (outline->at[outline->count - 1], outline->at[0]));
}

gboolean
ob_tracked_predict (ObTracked *object, double seconds, const ObShift *shift)
{
  /* The noise in the velocity of a still thing must not walk it away. */
  ob_outline_move (&object->outline,
      ob_point_scale (object->filter.velocity,
          object->movement == OB_MOVEMENT_STILL && !object->is_fresh ? 0 : seconds),
      shift);
  for (int j = 0; j < object->outline.count; j++)
    object->outline.ages[j] += (float) seconds;
  ob_filter_predict (&object->filter, seconds, shift->forward,
      (object->is_steady ? STEADY : 1) *
          (SLIDE * object->unit + SLIDE_SHARE * get_extent (&object->outline)),
      DRIFT * object->unit + DRIFT_SHARE * ob_point_length (object->filter.velocity));
  object->identity.lifetime += seconds;
  object->unseen += seconds;
  object->unmeasured += seconds;
  object->flagged_age += seconds;
  return object->unseen <= MAX_UNSEEN && object->missed <= OB_MAX_MISSED;
}

ObSeen
ob_look_at (const ObOutline *outline, const ObViewpoint *viewpoint)
{
  return (ObSeen){ ob_outline_get_aspect (outline, viewpoint),
    ob_point_unit (ob_point_sub (ob_outline_get_middle (outline), viewpoint->at)) };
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

  if (speed > MAX (OB_MOVING_SPEED, MOVING_SIGMAS * error))
    object->stir += interval / (is_measured ? MEASURED_SECONDS : OUTLINE_PROOF_SECONDS);
  else
    object->stir = 0;
  if (object->stir >= 1 ||
      (object->stir > 0 && sighting->is_by_foot && isfinite (sighting->velocity_error.along)))
    object->movement = OB_MOVEMENT_MOVING;
  else if (speed < MAX (OB_MOVING_SPEED, error))
    object->movement =
        MAX (error, other) < MAX_STILL_ERROR ? OB_MOVEMENT_STILL : OB_MOVEMENT_UNKNOWN;
  else if (object->movement == OB_MOVEMENT_STILL && speed > 2 * MAX (OB_MOVING_SPEED, error))
    object->movement = OB_MOVEMENT_UNKNOWN;
}

/* What is common to a first sighting and a later one. */
static void
take_sighting (
    ObTracked *object, const ObLook *look, const ObSighting *sighting, const ObSeen *seen)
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
  object->is_confirmed |= sighting->is_confirmed || object->age >= OB_CONFIRMING_SECONDS ||
      seen->aspect.left - seen->aspect.right > OB_OBVIOUS_WIDTH;
  judge_movement (object, sighting, look->interval);
}

/* The new outline takes the place of the old one, at the range that the filter makes of both. */
static void
follow (ObTracked *object, const ObLook *look, ObAspect expected, const ObSighting *sighting,
    const ObSeen *seen)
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
void
ob_tracked_follow (
    ObTracked *object, const ObLook *look, ObAspect expected, ObSighting sighting, ObSeen seen)
{
  if (sighting.is_by_foot && object->movement == OB_MOVEMENT_MOVING) {
    ob_outline_fold (&sighting.outline, look->viewpoint.at, ob_point_unit (object->filter.velocity),
        OB_VEHICLE_WIDTH * MIN (look->unit, object->height), OB_VEHICLE_LENGTH * look->unit);
    seen = ob_look_at (&sighting.outline, &look->viewpoint);
  }
  follow (object, look, expected, &sighting, &seen);
}

ObTracked
ob_tracked_new (guint id, const ObLook *look, const ObSighting *sighting, const ObSeen *seen)
{
  ObTracked object = { .identity.id = id,
    .outline = sighting->outline,
    .filter = ob_filter_new (seen->axis, sighting->error, NEW_SPEED * look->unit),
    .flagged_age = INFINITY };

  correct_velocity (&object, look, sighting, seen->axis, 1);
  take_sighting (&object, look, sighting, seen);
  return object;
}

void
ob_tracked_miss (ObTracked *object, double seconds)
{
  object->missed = MIN (object->missed + seconds, object->unseen);
  /* What has not proven itself is not waited for. */
  if (!object->is_confirmed && object->unseen > OB_CONFIRMING_SECONDS)
    object->missed = INFINITY;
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
