/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Times to collision against the truth of rendered scenes. */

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

/* clang-format off */
TESTS (collision,
    ONCE (equations_give_what_the_geometry_does);
    EACH (of_three_crossing_vans_only_the_second_collides, crossings);
    EACH (time_is_within_five_per_cent, approaches);
    ONCE (following_at_the_same_speed_gives_no_time);
    tcase_add_loop_test (cases, a_moment_without_a_speed_changes_no_verdict, 0, 2);
    ONCE (turning_on_the_spot_gives_no_alarm);
    ONCE (the_vehicles_height_decides))
/* clang-format on */
