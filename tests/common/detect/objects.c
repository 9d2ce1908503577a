/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The following of objects in metres, from sightings that are worked out from their true courses.
 */

#include "detect/fusion/objects.h"
#include "detect/fusion/describe.h"
#include "support/check.h"

#define INTERVAL 0.1

static const ObFusionSettings SETTINGS = { 40, 15, 1.8, 30 };

/* With no noise in the motion, the filter is a straight line by least squares. */
GST_START_TEST (the_filter_fits_a_line)
{
  ObPoint axis = ob_point_from_polar ((ObPolar){ 1, 40.0 * __i__ });
  ObFilter filter = ob_filter_new (axis, (ObSpread){ 1, 1 }, 100);
  ObLeastSquares line = { .n = 2 };
  double place = 0, fit[OB_MAX_UNKNOWNS];
  guint32 seed = ob_hash (__i__);

  ob_least_squares_add (&line, (double[OB_MAX_UNKNOWNS]){ 1, 0 }, 0, 1);
  for (int i = 1; i < 12; i++) {
    double measured = 0.3 * i + ob_random_below (&seed, 100) / 100.0 - 0.5;

    place += INTERVAL * ob_point_dot (filter.velocity, axis);
    ob_filter_predict (&filter, INTERVAL, (ObPoint){ 1, 0 }, 0, 0);
    filter.offset = (ObPoint){ 0, 0 };
    ob_filter_correct (&filter, OB_FILTER_PLACE, axis, measured - place, 1);
    place += ob_point_dot (filter.offset, axis);
    ob_least_squares_add (&line, (double[OB_MAX_UNKNOWNS]){ 1, i * INTERVAL }, measured, 1);
  }
  fail_unless (ob_least_squares_solve (&line, fit));
  assert_near (ob_point_dot (filter.velocity, axis), fit[1], 1e-3);
  assert_near (place, fit[0] + 11 * INTERVAL * fit[1], 1e-3);
  assert_near (ob_filter_get_variance (&filter, OB_FILTER_VELOCITY, axis),
      ob_least_squares_variance (&line, 1), 1e-3);
}
GST_END_TEST

/* The rear of a car is 1.8 m wide and 12 m ahead, and its side 4.2 m long and 2.6 m aside. */
GST_START_TEST (a_box_folds_into_the_end_and_the_side_of_a_car)
{
  float hand = __i__ ? 1 : -1;
  ObPoint outer = { 12, 4.4F * hand }, inner = { 12, 2.6F * 12 / 16.2F * hand }, least, most;
  ObOutline outline = { 2, { __i__ ? inner : outer, __i__ ? outer : inner } };

  ob_outline_fold (&outline, (ObPoint){ 0, 0 }, (ObPoint){ -1, 0 }, 1.8, 10);
  ob_outline_bound (&outline, (ObPoint){ 1, 0 }, &least, &most);
  assert_near (least.x, 12, 0.01);
  assert_near (most.x, 16.2, 0.05);
  assert_near (MIN (fabsf (least.y), fabsf (most.y)), 2.6, 0.01);
  fail_unless (ob_point_bearing (outline.at[0]) < ob_point_bearing (outline.at[outline.count - 1]));
}
GST_END_TEST

typedef struct {
  ObTrackedObjects objects;
  ObEgo ego;
  ObScenery scenery;
  guint32 seed;
} World;

static World
world_new (double speed, double yaw_rate, guint32 seed)
{
  ObPose pose = { 1.5, 0, 0 };

  return (World){ .ego = { ob_point (speed, 0), yaw_rate, 0.01 },
    .scenery = { ob_view_new (ob_lens_from_fov (70, 640, 480, 1), pose, (ObMount){ 0 }),
        ob_terrain_flat (pose), 640, 480, 1.5, 40 },
    .seed = ob_hash (seed) };
}

/* A camera at the origin that faces `yaw` and sees 35 degrees to each side shows a thing 0.6 m
 * wide, to within 5 cm and with no velocity. */
static void
look (World *self, guint camera, double yaw, ObPoint at)
{
  g_autoptr (GArray) sightings = g_array_new (FALSE, FALSE, sizeof (ObSighting));
  ObPoint across = ob_point_turn_left (ob_point_unit (at));
  ObSighting sighting = { .obstacle = { .kind = OB_LABEL_PROTRUSION, .confidence = 1 },
    .height = 1.7,
    .error = { 0.05, 0.05 },
    .velocity_error = { INFINITY, INFINITY },
    .is_confirmed = TRUE };

  at.x += (float) (ob_random_below (&self->seed, 101) - 50) / 1000;
  sighting.outline =
      (ObOutline){ 2, { ob_point_add (at, -0.3, across), ob_point_add (at, 0.3, across) } };
  if (fabs (ob_wrap_degrees (ob_point_bearing (at) - yaw)) < 35)
    g_array_append_val (sightings, sighting);
  ob_tracked_objects_update (&self->objects,
      &(ObLook){ camera,
          { { 0, 0 }, ob_point_from_polar ((ObPolar){ 1, yaw }), -0.61F, 0.61F,
              self->ego.velocity },
          1.5, INTERVAL, TRUE, 0, TRUE, sightings });
}

static ObTravel
drive (World *self)
{
  ObTravel travel = { self->ego.velocity.x * INTERVAL, self->ego.yaw_rate * INTERVAL };

  ob_tracked_objects_predict (&self->objects, INTERVAL, travel);
  return travel;
}

static ObObstacle
describe_only (World *self)
{
  fail_unless_equals_int (ob_tracked_objects_count (&self->objects), 1);
  return ob_tracked_describe (
      ob_tracked_objects_get (&self->objects, 0), &SETTINGS, &self->ego, &self->scenery, INTERVAL);
}

/* There are 20 blind degrees between each two cameras. */
GST_START_TEST (an_id_goes_from_the_rear_past_the_side_to_the_front)
{
  World world = world_new (5, 0, __i__);
  ObObstacle found;

  for (int i = 0; i <= 70; i++) {
    ObPoint at = ob_point (-14 + 4 * i * INTERVAL, __i__ % 2 ? 3 : -3);

    drive (&world);
    for (int camera = 0; camera < 4; camera++)
      look (&world, camera, 90 * camera, at);
    found = describe_only (&world);
    fail_unless_equals_int (found.id, 1);
    assert_near (ob_point_length (ob_point_sub (found.position, at)), 0, 0.7);
    fail_if (found.collision);
    if (i > 10 && fabs (fabs (found.bearing) - 35) > 8)
      fail_unless_equals_int (found.box.width > 0, fabs (found.bearing) < 35);
  }
  assert_near (found.velocity.x, 9, 0.4);
  assert_near (found.closing_speed, -4 * 14 / hypot (14, 3), 0.4);
  fail_unless (found.movement == OB_MOVEMENT_MOVING && isnan (found.ttc));
  assert_near (found.size.x, 0.6, 0.05);
  ob_tracked_objects_clear (&world.objects);
}
GST_END_TEST

/* At the start, with the vehicle at 5 m/s. */
static const struct {
  ObPoint at, velocity;
  double yaw_rate;
  gboolean collides;
} courses[] = {
  { { 20, 0 }, { 0, 0 }, 0, TRUE },
  { { 20, 2 }, { 0, 0 }, 0, FALSE },
  { { 20, -6 }, { 0, 1.5F }, 0, TRUE },
  { { 20, -2 }, { 0, 1.5F }, 0, FALSE },
  { { 8, 0 }, { 5, 0 }, 0, FALSE },
  /* A bend points the vehicle at it by the end, but takes it past. */
  { { 19.1F, 5.2F }, { 0, 0 }, 12, FALSE },
};

GST_START_TEST (only_what_will_be_hit_is_a_collision)
{
  World world = world_new (5, courses[__i__].yaw_rate, __i__);
  ObPoint at = courses[__i__].at, velocity = courses[__i__].velocity;
  ObObstacle found;
  double closing;

  for (int i = 0; i < 18; i++) {
    ObTravel travel = drive (&world);

    at = ob_travel_carry (travel, ob_point_add (at, INTERVAL, velocity));
    velocity = ob_travel_carry ((ObTravel){ 0, travel.turn }, velocity);
    look (&world, 0, 0, at);
    found = describe_only (&world);
  }
  closing = ob_point_dot (ob_point_sub (world.ego.velocity, velocity), ob_point_unit (at));
  fail_unless_equals_int (found.collision, courses[__i__].collides);
  fail_unless_equals_int (
      found.movement, ob_point_length (velocity) > 0 ? OB_MOVEMENT_MOVING : OB_MOVEMENT_STILL);
  assert_near (found.closing_speed, closing, 0.3);
  if (closing > 1)
    assert_near (found.ttc, ob_point_length (at) / closing, 0.15);
  else
    fail_unless (isnan (found.ttc));
  ob_tracked_objects_clear (&world.objects);
}
GST_END_TEST

GST_START_TEST (what_is_missed_in_plain_view_soon_goes)
{
  World world = world_new (0, 0, 0);

  for (int i = 0; i < 20; i++) {
    drive (&world);
    look (&world, 0, 0, i < 10 ? ob_point (10, 0.15 * i - 1) : (ObPoint){ -1, 0 });
    if (i == 10 || i == 14)
      fail_unless_equals_int (
          ob_tracked_is_listed (ob_tracked_objects_get (&world.objects, 0)), i == 10);
  }
  fail_unless_equals_int (ob_tracked_objects_count (&world.objects), 0);
  ob_tracked_objects_clear (&world.objects);
}
GST_END_TEST

/* clang-format off */
TESTS (objects,
    tcase_add_loop_test (cases, the_filter_fits_a_line, 0, 4);
    tcase_add_loop_test (cases, a_box_folds_into_the_end_and_the_side_of_a_car, 0, 2);
    tcase_add_loop_test (cases, an_id_goes_from_the_rear_past_the_side_to_the_front, 0, 4);
    EACH (only_what_will_be_hit_is_a_collision, courses);
    ONCE (what_is_missed_in_plain_view_soon_goes))
/* clang-format on */
