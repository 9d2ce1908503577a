/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Times to collision against the truth of rendered scenes. */

#include "detectors/ttc/confirmation.h"
#include "detectors/ttc/equations.h"
#include "support/check.h"
#include "support/mono.h"

static const ObObstacle *
first_collision (const ObDetection *detection)
{
  return detection->obstacles->len && ob_detection_obstacle (detection, 0)->collision
      ? ob_detection_obstacle (detection, 0)
      : NULL;
}

/* A point 2 m beside the epipole comes from 20 m to 19 m in 0.1 s, so 1.9 s are left. */
GST_START_TEST (equations_give_what_the_geometry_does)
{
  assert_near (ob_time_to_collision (2.0 / 20, 2.0 / 19, 0.1), 1.9, 1e-9);
  fail_unless (isinf (ob_time_to_collision (5, 5, 0.1)));
  assert_near (ob_crossing_speed (ob_radians (-45), 6), 6, 1e-9);
  assert_near (ob_distance_from_motion (ob_vec3_unit ((ObVec3){ 3.5, 1, 20 }),
                   ob_vec3_unit ((ObVec3){ 3, 1, 19 }), (ObVec3){ -0.5, 0, -1 }),
      sqrt (371), 1e-6);
}
GST_END_TEST

/* The paper's figure 8. We reach the van's path after 3 s; at 3 m/s it is there too. */
static const struct {
  double speed;
  gboolean collides;
} crossings[] = { { 0.8, FALSE }, { 3, TRUE }, { 5.4, FALSE } };

GST_START_TEST (of_three_crossing_vans_only_the_second_collides)
{
  g_autoptr (Mono) mono =
      mono_new ((ObScene){ .things = THINGS ({ OB_THING_VAN, 19, -9, 0, crossings[__i__].speed }),
                    .speed = 6,
                    .bounce = 0.1 },
          MONO_TTC);
  const ObObstacle *van;
  guint id = 0;

  mono_run (mono, 7);
  for (int frame = 7; frame < 13; frame++) {
    van = first_collision (mono_run (mono, 1));
    expect ((van != NULL) == crossings[__i__].collides, "frame %d", frame);
    expect (!van || !id || van->id == id, "the id changes in frame %d", frame);
    id = van ? van->id : 0;
  }
  if (van) {
    assert_near (van->ttc, 1.8, 0.15);
    assert_near (van->crossing_speed, 3, 0.4);
    assert_near (van->range / cos (ob_radians (van->bearing)), hypot (10.8, 5.4), 1.5);
    assert_near (van->epipole.x, 279.5 + 400 * 0.5, 25);
  }
}
GST_END_TEST

static const struct {
  ObThing thing;
  double speed, gap, closing;
} approaches[] = {
  { { OB_THING_WALL, 15, 0 }, 5, 15, 5 },
  { { OB_THING_VAN, 12.5, 0, 6, 0 }, 8, 10, 2 },
  /* Most of what an oncoming van shows is the front of its body, 1.7 m from its middle. */
  { { OB_THING_VAN, 26.5, 0, -3, 0 }, 4, 24.8, 7 },
  { { OB_THING_VAN, 17.5, 0, -4, 0 }, 0, 15.8, 4 },
};

GST_START_TEST (time_is_within_five_per_cent)
{
  g_autoptr (Mono) mono = mono_new ((ObScene){ .things = THINGS (approaches[__i__].thing),
                                        .speed = approaches[__i__].speed,
                                        .bounce = 0.1 },
      MONO_TTC);
  const ObObstacle *found = first_collision (mono_run (mono, 11));
  double truth = approaches[__i__].gap / approaches[__i__].closing - 1;

  fail_unless (found);
  assert_near (found->ttc, truth, 0.05 * truth);
}
GST_END_TEST

GST_START_TEST (following_at_the_same_speed_gives_no_time)
{
  g_autoptr (Mono) mono = mono_new (
      (ObScene){ .things = THINGS ({ OB_THING_VAN, 10, 0, 8, 0 }, { OB_THING_SHADOW, 14, 0 }),
          .speed = 8,
          .bounce = 0.2 },
      MONO_TTC);
  const ObObstacle *van;

  for (int frame = 0; frame < 12; frame++)
    fail_if (first_collision (mono_run (mono, 1)), "frame %d", frame);
  van = find_obstacle (mono->detection, 0, 2);
  fail_unless (van && isnan (van->ttc));
}
GST_END_TEST

GST_START_TEST (turning_on_the_spot_gives_no_alarm)
{
  g_autoptr (Mono) mono = mono_new (
      (ObScene){ .things = THINGS ({ OB_THING_VAN, 7, 2 }, { OB_THING_BOX, 3, 0 }) }, MONO_TTC);

  for (int frame = 0; frame < 12; frame++) {
    mono->drive->scene.camera_yaw = 2.5 * frame;
    fail_if (first_collision (mono_run (mono, 1)), "frame %d", frame);
  }
  assert_near (mono->motion->turn_rate.z, 25, 0.3);
}
GST_END_TEST

/* The camera looks over the car's roof and passes under the gantry. */
GST_START_TEST (the_vehicles_height_decides)
{
  g_autoptr (Mono) low =
      mono_new ((ObScene){ .things = THINGS ({ OB_THING_CAR, 15, 0 }), .speed = 5 }, MONO_TTC);
  g_autoptr (Mono) high = mono_new (
      (ObScene){ .things = THINGS ({ OB_THING_GANTRY, 15, 1.75 }), .speed = 5 }, MONO_TTC);

  low->drive->settings.pose.height = 1.9;
  fail_unless (first_collision (mono_run (low, 10)));
  fail_if (first_collision (mono_run (high, 10)));
}
GST_END_TEST

/* The nearer side of the parked van is 1.6 m from the middle of our path. */
GST_START_TEST (a_moment_without_a_speed_changes_no_verdict)
{
  gboolean is_ahead = __i__;
  g_autoptr (Mono) mono = mono_new (
      (ObScene){ .things = THINGS ({ OB_THING_VAN, 15, is_ahead ? 0 : 2.6 }), .speed = 5 },
      MONO_TTC);

  mono_run (mono, 8);
  mono->mislead = mono_lose_speed;
  for (int frame = 0; frame < 3; frame++)
    fail_unless_equals_int (first_collision (mono_run (mono, 1)) != NULL, is_ahead);
}
GST_END_TEST

/* What the rough camera meets, and the moment of contact. */
typedef struct {
  const char *name;
  ObThing things[4];
  double speed, contact;
  gboolean hides_speed;
} Encounter;

static Mono *
meet (const Encounter *encounter, int index)
{
  Mono *mono = mono_new_rough (
      (ObScene){ .things = encounter->things, .speed = encounter->speed, .bounce = 0.1 }, MONO_TTC,
      index);

  mono->mislead = encounter->hides_speed ? mono_hide_speed : NULL;
  return mono;
}

static const Encounter dangers[] = {
  { "a slower van", { { OB_THING_VAN, 14.5, 0, 7, 0 } }, 10, 4 },
  { "a standing car, half in our lane", { { OB_THING_CAR, 17.1, 0.9 } }, 6, 2.5 },
  { "a wall, at an unknown speed", { { OB_THING_WALL, 15, 0 } }, 6, 2.5, TRUE },
  { "a runner from the right", { { OB_THING_PERSON, 13.2, -5.5, 0, 2.5 } }, 6, 2.17 },
};

/* At least a second before the contact. */
GST_START_TEST (a_danger_is_flagged_in_time_under_one_id)
{
  const Encounter *danger = &dangers[__i__ / N_RATES];
  g_autoptr (Mono) mono = meet (danger, __i__);
  guint id = 0;

  mono_run_for (mono, 1.1);
  while (mono->drive->frame.time < 1.4) {
    const ObObstacle *found = first_collision (mono_run (mono, 1));
    double left = danger->contact - mono->drive->frame.time;

    expect (found, "%s is not flagged %.2f s before", danger->name, left);
    expect (!id || found->id == id, "%s changes its id", danger->name);
    assert_near (found->ttc, left, 0.15 * left);
    id = found->id;
  }
}
GST_END_TEST

#define BESIDE_AND_ABOVE \
  { OB_THING_GANTRY, 17, 1.75 }, { OB_THING_VAN, 16, -2.8 }, { OB_THING_SHADOW, 13, 0 },

static const Encounter near_misses[] = {
  { "a gantry, a parked van and a shadow", { BESIDE_AND_ABOVE }, 8 },
  { "the same at an unknown speed", { BESIDE_AND_ABOVE }, 8, .hides_speed = TRUE },
  { "oncoming traffic, and a shadow that slides ahead of us",
      { { OB_THING_CAR, 28, 3, -10, 0 }, { OB_THING_SHADOW, 10, 0, 4, 0 } }, 8 },
  { "cross traffic and its long shadow, while we stand",
      { { OB_THING_CAR, 10, -6, 0, 8 }, { OB_THING_SHADOW, 3.8, -6, 0, 8 } }, 0 },
};

GST_START_TEST (what_passes_is_never_flagged)
{
  const Encounter *miss = &near_misses[__i__ / N_RATES];
  g_autoptr (Mono) mono = meet (miss, __i__);

  while (mono->drive->frame.time < 1.5)
    expect (!first_collision (mono_run (mono, 1)), "%s, at %.2f s", miss->name,
        mono->drive->frame.time);
  fail_unless (
      mono->detection->status == OB_STATUS_OK || mono->detection->status == OB_STATUS_NO_MOTION);
}
GST_END_TEST

/* It lies from 3.1 to 4.9 m ahead, and is in front of us from 0.6 s on. A camera that has never
 * moved does not know its pitch, so its ranges are rough. */
GST_START_TEST (a_car_that_slides_across_a_standing_camera_is_flagged)
{
  static const Encounter slide = { .things = { { OB_THING_CAR, 4, 4.8, 0, -3 } } };
  g_autoptr (Mono) mono = meet (&slide, __i__);

  mono_run_for (mono, 1);
  while (mono->drive->frame.time < 1.3) {
    const ObObstacle *car = first_collision (mono_run (mono, 1));

    expect (car, "nothing at %.2f s", mono->drive->frame.time);
    assert_between (car->ttc, 2.9 / 3, 4.9 / 3);
    assert_near (car->crossing_speed, -3, 1.3);
  }
}
GST_END_TEST

/* Feeds in an approach for a second. Returns when it was confirmed, or NaN. */
static double
time_to_confirm (double interval, double ttc, double slope, double in_way_from, double in_way_to)
{
  ObConfirmation confirmation = { 0 };

  for (int step = 0; step * interval < 1; step++) {
    double time = step * interval, intrusion = time >= in_way_from && time < in_way_to ? 3 : -3;

    ob_confirmation_update (
        &confirmation, &(ObApproach){ ttc + slope * time, 0.02, intrusion, TRUE }, interval);
    if (confirmation.is_confirmed)
      return time;
  }
  return NAN;
}

GST_START_TEST (only_a_lasting_and_falling_time_confirms)
{
  double interval = 1.0 / RATES[__i__];

  assert_between (time_to_confirm (interval, 2, -1, 0.29, 1), 0.44, 0.51);
  fail_unless (isnan (time_to_confirm (interval, 2, -1, 0.29, 0.41)));
  fail_unless (isnan (time_to_confirm (interval, 0.2, 0, 0, 1)));
}
GST_END_TEST

/* A box drops into our way while a van is flagged. It must be tracked and confirmed itself. */
GST_START_TEST (one_collision_confirms_no_other)
{
  ObThing things[] = { { OB_THING_VAN, 15.5, 0.6, 3, 0 }, { OB_THING_BOX, 14, -30 },
    { OB_THING_END } };
  g_autoptr (Mono) mono =
      mono_new_rough ((ObScene){ .things = things, .speed = 6 }, MONO_TTC, __i__);
  double second = NAN;

  mono_run_for (mono, 1.1);
  fail_unless (first_collision (mono->detection));
  things[1].left = -0.8;
  while (mono->drive->frame.time < 1.8 && isnan (second)) {
    const ObObstacle *first = first_collision (mono_run (mono, 1));

    fail_unless (first);
    if (first->ttc < 1.5)
      second = mono->drive->frame.time;
  }
  assert_between (second, 1.1 + 0.11 + 0.15, 1.8);
}
GST_END_TEST

/* clang-format off */
TESTS (collision,
    ONCE (equations_give_what_the_geometry_does);
    EACH (of_three_crossing_vans_only_the_second_collides, crossings);
    EACH (time_is_within_five_per_cent, approaches);
    ONCE (following_at_the_same_speed_gives_no_time);
    tcase_add_loop_test (cases, a_moment_without_a_speed_changes_no_verdict, 0, 2);
    ONCE (turning_on_the_spot_gives_no_alarm);
    ONCE (the_vehicles_height_decides);
    AT_EACH_RATE (a_danger_is_flagged_in_time_under_one_id, G_N_ELEMENTS (dangers));
    AT_EACH_RATE (what_passes_is_never_flagged, G_N_ELEMENTS (near_misses));
    AT_EACH_RATE (a_car_that_slides_across_a_standing_camera_is_flagged, 1);
    AT_EACH_RATE (only_a_lasting_and_falling_time_confirms, 1);
    AT_EACH_RATE (one_collision_confirms_no_other, 1))
/* clang-format on */
