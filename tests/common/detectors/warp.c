/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The blind-spot watch on rendered rear scenes, with bounce, shadows, a bend and a wrong speed. */

#include "support/check.h"
#include "support/mono.h"

#define SHADOWS \
  { OB_THING_SHADOW, 2, 2.5 }, { OB_THING_SHADOW, 11, -2 }, \
  { \
    OB_THING_SHADOW, 20, 3 \
  }

enum {
  LEFT,
  RIGHT
};

/* The true speed is 15 m/s. */
static const double given_speeds[] = { 16.5, 13.5, NAN };

static Mono *
look_back (const ObThing *things, double given_speed)
{
  Mono *mono = mono_new (
      (ObScene){
          .things = things, .speed = 15, .curvature = 0.004, .bounce = 0.4, .camera_yaw = 180 },
      MONO_WARP);

  mono->drive->frame.duration = 1.0 / 15;
  mono->given_speed = given_speed;
  return mono;
}

/* Batavia's equations 4 to 8, with the missing minus, for a level camera: a point of the ground at
 * row y is at the distance f h / y. */
GST_START_TEST (prediction_follows_the_papers_equations)
{
  ObLens lens = { 400, 400, 0, 0 };
  ObEgoMotion ego = { ob_mat3_rotation ((ObVec3){ 0, 0, 0 }), { 0, 0, -1 }, 0.9 / 1.5,
    { 0, -1, 0 } };
  ObHomography map = ob_ego_ground_map (&ego, &lens);
  double distance = 400 * 1.5 / 60, aside = 100 * distance / 400;

  assert_near (ob_homography_apply (&map, 100, 60).x, 400 * aside / (distance - 0.9), 1e-3);
  assert_near (ob_homography_apply (&map, 100, 60).y, 400 * 1.5 / (distance - 0.9), 1e-3);
}
GST_END_TEST

GST_START_TEST (an_overtaking_car_is_flagged_on_its_side_before_10_m)
{
  int side = __i__ % 2;
  g_autoptr (Mono) mono =
      look_back (THINGS ({ OB_THING_CAR, -17.15, side == LEFT ? 3.3 : -3.3, 20, 0 }, SHADOWS),
          given_speeds[__i__]);
  const ObDetection *detection;

  /* Its nose is 15 m behind at the start and 10.3 m in the last frame. */
  for (int frame = 0; frame < 15; frame++)
    fail_if (mono_run (mono, 1)->windows[!side].alarm, "frame %d", frame);
  detection = mono->detection;
  fail_unless_equals_string (detection->windows[side].name, side == LEFT ? "left" : "right");
  fail_unless (detection->windows[side].alarm);
}
GST_END_TEST

GST_START_TEST (a_car_that_holds_its_place_stays_flagged)
{
  g_autoptr (Mono) mono =
      look_back (THINGS ({ OB_THING_CAR, -8, 3.3, 15, 0 }, SHADOWS), given_speeds[__i__]);
  gboolean keeps_pace = FALSE;

  mono_run (mono, 3);
  for (int frame = 0; frame < 14; frame++)
    fail_unless (mono_run (mono, 1)->windows[LEFT].alarm, "frame %d", frame);
  for (guint i = 0; i < mono->detection->obstacles->len; i++)
    keeps_pace |= ob_detection_obstacle (mono->detection, i)->keeps_pace;
  fail_unless (keeps_pace);
}
GST_END_TEST

GST_START_TEST (shadows_and_parked_cars_raise_no_alarm)
{
  g_autoptr (Mono) mono =
      look_back (THINGS ({ OB_THING_CAR, 3, -3.4 }, SHADOWS), given_speeds[__i__]);
  gboolean saw_car = FALSE;

  for (int frame = 0; frame < 24; frame++) {
    const ObDetection *detection = mono_run (mono, 1);

    fail_if (detection->windows[LEFT].alarm || detection->windows[RIGHT].alarm, "frame %d", frame);
    assert_between (detection->scan.ranges[180], 15, INFINITY);
    saw_car |= detection->scan.ranges[ob_scan_bin (-155)] < 10;
  }
  fail_unless (saw_car);
}
GST_END_TEST

static const double yaws[] = { 0, 35 };

GST_START_TEST (front_and_angled_cameras_watch_a_chosen_window)
{
  g_autoptr (Mono) mono = mono_new ((ObScene){ .things = THINGS ({ OB_THING_VAN, 11.5, 3.6 }),
                                        .speed = 6,
                                        .bounce = 0.3,
                                        .camera_yaw = yaws[__i__] },
      MONO_WARP);
  const ObDetection *detection;

  mono->warp.windows = (ObRegions){ 2, { { 0, 0.4, 0.7, 0.3 }, { 0.6, 0.75, 0.4, 0.25 } } };
  detection = mono_run (mono, 6);
  assert_near (mono->motion->speed, 6, 0.3);
  fail_unless (detection->windows[0].alarm && !detection->windows[1].alarm);
  assert_near (detection->scan.ranges[27], 6.7, 2);
}
GST_END_TEST

/* clang-format off */
TESTS (warp,
    ONCE (prediction_follows_the_papers_equations);
    EACH (an_overtaking_car_is_flagged_on_its_side_before_10_m, given_speeds);
    EACH (a_car_that_holds_its_place_stays_flagged, given_speeds);
    EACH (shadows_and_parked_cars_raise_no_alarm, given_speeds);
    EACH (front_and_angled_cameras_watch_a_chosen_window, yaws))
/* clang-format on */
