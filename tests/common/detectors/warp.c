/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The blind-spot watch on rendered rear scenes, with bounce, shadows, a bend and a wrong speed. */

#include "detectors/warp/zones.h"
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

  mono->warp.watch.chosen = (ObRegions){ 2, { { 0, 0.4, 0.7, 0.3 }, { 0.6, 0.75, 0.4, 0.25 } } };
  detection = mono_run (mono, 6);
  assert_near (mono->motion->speed, 6, 0.3);
  fail_unless (detection->windows[0].alarm && !detection->windows[1].alarm);
  assert_near (detection->scan.ranges[27], 6.7, 2);
}
GST_END_TEST

/* A strip down one side that is fixed to the camera, with seams and a sheen that moves. */
static void
paint_flank (Drive *drive)
{
  const ObPixels *view = &drive->views[0];

  for (int y = 0; y < view->height; y++) {
    for (int x = 0; x < view->width / 6 + y / 8; x++) {
      guint8 *pixel = (guint8 *) drive->pixels.data + y * view->stride + (gssize) 4 * x;
      int sheen = pixel[(gssize) 4 * 2 * (view->width / 6 + y / 8 - x)] / 8;

      memset (pixel, sheen + ((x + y / 3) % 31 < 3 || y % 47 < 3 ? 40 : 130), 3);
    }
  }
}

static void
mirror (Drive *drive)
{
  const ObPixels *view = &drive->views[0];

  for (int y = 0; y < view->height; y++) {
    guint32 *row = (guint32 *) drive->pixels.data + (gssize) y * view->width;

    for (int x = 0; x < view->width / 2; x++) {
      guint32 swapped = row[x];

      row[x] = row[view->width - 1 - x];
      row[view->width - 1 - x] = swapped;
    }
  }
  drive->camera->mount.is_mirrored = TRUE;
}

/* What the rough camera sees, and when the left alarm is on and off. The bonnet stands in for a
 * roof or a boot. */
typedef struct {
  const char *name;
  double yaw, speed;
  ObThing things[4];
  double on_from, on_to, off_from, end;
  void (*retouch) (Drive *drive);
  double height;
} Passage;

static const Passage passages[] = {
  { "overtaken, seen in a mirror image", 180, 12, { { OB_THING_CAR, -15, 3.3, 20, 0 } }, 0.8, 1.1,
      2.2, 2.3, mirror },
  { "passed while we stand, seen from the side", 90, 0, { { OB_THING_CAR, -7, 3.8, 7, 0 } }, 0.8,
      1.2, 2.4, 2.5, .height = 1.9 },
  { "a car that keeps pace, seen past our flank", 155, 12, { { OB_THING_CAR, -7, 3.4, 12.3, 0 } },
      1, 1.4, 9, 1.4, paint_flank },
  { "oncoming and parked cars, seen past our flank", 155, 8,
      { { OB_THING_CAR, 4, 3.2, -8, 0 }, { OB_THING_VAN, 5, 3.6 } }, .end = 1.6, paint_flank },
  { "a follower, and a car two lanes off", 180, 12,
      { { OB_THING_CAR, -8.5, 0, 13.5, 0 }, { OB_THING_CAR, -18, 7, 16, 0 } }, .end = 1.3 },
  { "oncoming traffic while we stand, seen from the side", 90, 0,
      { { OB_THING_CAR, 8, 3.8, -7, 0 } }, .end = 1.4, .height = 1.9 },
};

GST_START_TEST (the_alarm_is_on_while_a_vehicle_is_in_the_blind_spot)
{
  const Passage *passage = &passages[__i__ / N_RATES];
  g_autoptr (Mono) mono = mono_new_rough ((ObScene){ .things = passage->things,
                                              .speed = passage->speed,
                                              .bounce = passage->speed ? 0.2 : 0,
                                              .camera_yaw = passage->yaw },
      MONO_WARP, __i__);

  mono->retouch = passage->retouch;
  if (passage->height)
    mono->drive->settings.pose = (ObPose){ passage->height, 15, 0 };
  mono->given_pitch = mono->drive->settings.pose.pitch;
  do {
    const ObDetection *found = mono_run (mono, 1);
    double time = mono->drive->frame.time;

    fail_unless_equals_string (found->windows[0].name, "left");
    fail_unless_equals_int (found->n_windows, passage->yaw == 180 ? 2 : 1);
    expect (found->windows[0].alarm || time <= passage->on_from || time > passage->on_to,
        "%s: no alarm at %.2f s", passage->name, time);
    expect (!found->windows[0].alarm || time < passage->off_from, "%s: an alarm at %.2f s",
        passage->name, time);
    expect (found->n_windows == 1 || !found->windows[1].alarm,
        "%s: an alarm on the right at %.2f s", passage->name, time);
  } while (mono->drive->frame.time < passage->end);
  for (guint i = 0; passage->retouch == paint_flank && i < mono->detection->obstacles->len; i++)
    assert_between (ob_detection_obstacle (mono->detection, i)->box.x, 80, 560);
}
GST_END_TEST

/* It comes up at 4 m/s and stops with its nose 5 m behind us. */
GST_START_TEST (a_car_that_pulls_up_beside_us_keeps_the_alarm_on)
{
  ObThing things[] = { { OB_THING_CAR, -10.3, 3.3, 4, 0 }, { OB_THING_END } };
  g_autoptr (Mono) mono =
      mono_new_rough ((ObScene){ .things = things, .camera_yaw = 180 }, MONO_WARP, __i__);

  mono->given_pitch = mono->drive->settings.pose.pitch;
  mono_run_for (mono, 0.8);
  while (mono->drive->frame.time < 2.2) {
    double slower = MIN (things[0].speed_along, 8 * mono->drive->frame.duration);

    things[0].speed_along -= slower;
    things[0].along += slower * mono->drive->frame.time;
    expect (mono_run (mono, 1)->windows[LEFT].alarm, "none at %.2f s", mono->drive->frame.time);
  }
}
GST_END_TEST

/* The far end of the lane ahead is 8.3 widths away, and a window reaches 0.7 camera heights up. */
GST_START_TEST (windows_scale_with_the_height_and_the_width)
{
  ObView car = ob_view_new ((ObLens){ 400, 400, 280, 100 }, (ObPose){ 1.2, 0, 0 }, (ObMount){ 0 }),
         robot = ob_view_new (car.lens, (ObPose){ 0.15, 0, 0 }, car.mount);
  ObZone zone[2];
  ObBox boxes[3];

  for (int i = 0; i < 3; i++) {
    fail_unless_equals_int (ob_zones_find (i ? &robot : &car, i == 2 ? 0.35 : 0, zone), 1);
    boxes[i] = ob_zone_project (zone, i ? &robot : &car, 560, 320);
  }
  assert_near (ob_box_overlap (boxes[0], boxes[1]), 1, 1e-6);
  assert_near (boxes[2].y, 100 + 400 * 0.3 * 0.15 / (8.3 * 0.35), 0.01);
  assert_near (boxes[2].y + boxes[2].height, 100 + 400 * 0.15 / (2.2 * 0.35), 0.01);
}
GST_END_TEST

/* clang-format off */
TESTS (warp,
    ONCE (prediction_follows_the_papers_equations);
    EACH (an_overtaking_car_is_flagged_on_its_side_before_10_m, given_speeds);
    EACH (a_car_that_holds_its_place_stays_flagged, given_speeds);
    EACH (shadows_and_parked_cars_raise_no_alarm, given_speeds);
    EACH (front_and_angled_cameras_watch_a_chosen_window, yaws);
    AT_EACH_RATE (the_alarm_is_on_while_a_vehicle_is_in_the_blind_spot, G_N_ELEMENTS (passages));
    AT_EACH_RATE (a_car_that_pulls_up_beside_us_keeps_the_alarm_on, 1);
    ONCE (windows_scale_with_the_height_and_the_width))
/* clang-format on */
