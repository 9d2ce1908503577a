/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The camera's own motion against the truth of rendered drives. */

#include "support/check.h"
#include "support/mono.h"

#define STREET \
  THINGS ({ OB_THING_CAR, 13, -3.3 }, { OB_THING_BOX, 10, 2.2 }, { OB_THING_SHADOW, 9, 0 })
#define TRAFFIC(speed) \
  THINGS ({ OB_THING_VAN, 11, 0, speed, 0 }, { OB_THING_CAR, 5, 3.4, (speed) + 3, 0 }, \
      { OB_THING_CAR, 12, -3.3, (speed) -2, 0 })

static Mono *
film (ObScene scene, int rate, ObFlaws flaws)
{
  Mono *mono = mono_new (scene, MONO_MOTION);

  mono->drive->frame.width = 448;
  mono->drive->frame.height = 256;
  mono->drive->frame.duration = 1.0 / rate;
  mono->drive->settings.flaws = flaws;
  return mono;
}

static const struct {
  ObScene scene;
  int rate;
  double height;
} drives[] = {
  { { .things = STREET, .speed = 5 }, 10, 1.3 },
  { { .things = STREET, .speed = 5 }, 30, 1.3 },
  { { .things = STREET, .speed = 5 }, 60, 1.3 },
  { { .things = NO_THINGS, .speed = 28, .bounce = 0.2 }, 15, 1.3 },
  { { .things = TRAFFIC (22), .speed = 22 }, 25, 1.3 },
  { { .things = NO_THINGS, .speed = 12, .curvature = 0.01 }, 20, 2.5 },
  { { .things = NO_THINGS, .speed = -4 }, 15, 1.3 },
  { { .things = NO_THINGS, .speed = 15, .camera_yaw = 180 }, 15, 1.3 },
  { { .things = THINGS ({ OB_THING_PLAIN_WALL, 20, 0 }), .speed = 5, .gloss = 0.35 }, 15, 1.3 },
};

GST_START_TEST (a_rough_camera_knows_its_speed_and_how_well)
{
  g_autoptr (Mono) mono = film (drives[__i__].scene, drives[__i__].rate, OB_FLAWS_ROUGH);
  double truth = drives[__i__].scene.speed;

  mono->drive->settings.pose.height = drives[__i__].height;
  mono_run_for (mono, 0.7);
  for (int frame = 0; frame < drives[__i__].rate / 2; frame++) {
    double error;

    mono_run (mono, 1);
    error = ob_motion_get_speed_error (mono->motion);
    fail_unless_equals_int (mono->motion->status, OB_STATUS_OK);
    assert_near (mono->motion->speed, truth, MIN (0.1 * fabs (truth), 2 * error));
    assert_between (error, 0.02 * fabs (truth), 0.25 * fabs (truth));
  }
}
GST_END_TEST

/* Between the vehicles, smooth asphalt at this speed shows less than the noise. */
GST_START_TEST (in_slow_traffic_the_speed_is_right_or_unknown)
{
  gboolean is_smooth = __i__;
  g_autoptr (Mono) mono = film ((ObScene){ .things = TRAFFIC (3), .speed = 3 }, 15,
      is_smooth ? OB_FLAWS_ROUGH : OB_FLAWS_ROUGH & ~OB_FLAW_SMOOTH_ROAD);

  mono_run_for (mono, 0.5);
  for (int frame = 0; frame < 15; frame++) {
    mono_run (mono, 1);
    fail_unless (ob_motion_is_moving (mono->motion));
    if (!is_smooth || mono->motion->status == OB_STATUS_OK)
      assert_near (
          mono->motion->speed, 3, is_smooth ? 2 * ob_motion_get_speed_error (mono->motion) : 0.2);
  }
}
GST_END_TEST

static const struct {
  double height, speed;
  int rate;
} crawls[] = { { 1.3, 0.5, 10 }, { 1.3, 0.5, 60 }, { 0.15, 0.3, 10 }, { 0.15, 0.3, 60 } };

GST_START_TEST (a_faster_camera_sees_a_crawl_no_worse)
{
  g_autoptr (Mono) mono = film ((ObScene){ .things = STREET, .speed = crawls[__i__].speed },
      crawls[__i__].rate, OB_FLAW_NOISE);

  mono->drive->settings.pose = (ObPose){ crawls[__i__].height, 10, 0 };
  fail_unless_equals_int (mono_run_for (mono, 1)->status, OB_STATUS_OK);
  assert_near (mono->motion->speed, crawls[__i__].speed, 0.08 * crawls[__i__].speed);
}
GST_END_TEST

GST_START_TEST (the_horizon_follows_a_shaking_camera)
{
  g_autoptr (Mono) mono =
      film ((ObScene){ .things = STREET, .speed = 8, .bounce = 0.4 }, 30, OB_FLAWS_ROUGH);

  mono->drive->settings.pose.pitch = -5;
  mono_run_for (mono, 0.8);
  for (int frame = 0; frame < 15; frame++) {
    mono_run (mono, 1);
    assert_near (ob_pose_from_up (mono->motion->ego.up, 1).pitch,
        ob_pose_from_up (ob_mat3_row (&mono->drive->truth->eye.to_world, 2), 1).pitch, 0.35);
  }
}
GST_END_TEST

/* While the vehicle has hardly moved, a bonnet that stays put in a shaking world fits a heading far
 * to the side. */
GST_START_TEST (a_slow_start_leaves_no_wrong_heading_or_roll)
{
  g_autoptr (Mono) mono = film ((ObScene){ .things = NO_THINGS }, 30, OB_FLAWS_ROUGH);
  const ObMotion *motion;

  mono->drive->settings.seed = __i__;
  mono->drive->settings.pose.pitch = 10;
  mono->drive->settings.is_driven = TRUE;
  mono->drive->settings.speed = 1;
  motion = mono_run_for (mono, 1.5);
  assert_near (ob_degrees (asin (ob_ego_tangent (&motion->ego).x)), 0, 5);
  assert_near (ob_pose_from_up (motion->ego.up, 1).roll, 0, 1.5);
}
GST_END_TEST

/* For the last 0.75 m the picture shows nothing but the wall. */
GST_START_TEST (a_near_wall_is_not_taken_for_fast_ground)
{
  g_autoptr (Mono) mono = film (
      (ObScene){ .things = THINGS ({ OB_THING_WALL, 1.6, 0 }), .speed = 0.3 }, 15, OB_FLAW_NOISE);

  mono->drive->settings.pose = (ObPose){ 0.3, 0, 0 };
  assert_near (mono_run_for (mono, 1.5)->speed, 0.3, 0.03);
  for (int frame = 0; frame < 38; frame++) {
    mono_run (mono, 1);
    if (frame < 30 || mono->motion->status == OB_STATUS_OK)
      assert_near (mono->motion->speed, 0.3, 0.04);
  }
}
GST_END_TEST

static const ObThing passers[] = {
  { OB_THING_VAN, 1, 3, 5, 0 },
  { OB_THING_VAN, 16, 3, -7, 0 },
  { OB_THING_VAN, 13, 0, -4, 0 },
  { OB_THING_VAN, 7, -5, 0, 4 },
};

GST_START_TEST (passing_traffic_is_no_motion_of_ours)
{
  g_autoptr (Mono) mono = film ((ObScene){ .things = THINGS (passers[__i__]) }, 20, OB_FLAWS_ROUGH);

  mono_run_for (mono, 0.3);
  for (int frame = 0; frame < 24; frame++) {
    mono_run (mono, 1);
    fail_unless_equals_int (mono->motion->status, OB_STATUS_NO_MOTION);
    fail_if (ob_motion_is_moving (mono->motion));
    assert_near (mono->motion->speed, 0, 0);
  }
}
GST_END_TEST

/* The strips see their flanks as ground that runs backwards. */
GST_START_TEST (being_overtaken_on_both_sides_is_no_reversing)
{
  double speed = 3 + 3 * __i__;
  g_autoptr (Mono) mono = film ((ObScene){ .things = THINGS ({ OB_THING_VAN, 5, 3.5, speed, 0 },
                                               { OB_THING_VAN, 5, -3.5, speed, 0 }) },
      20, OB_FLAWS_ROUGH);

  for (int frame = 0; frame < 24; frame++) {
    mono_run (mono, 1);
    fail_if (fabs (mono->motion->speed) > 0, "%g m/s in frame %d", mono->motion->speed, frame);
  }
}
GST_END_TEST

static void
hide_ground (Drive *drive)
{
  drive_paint_over (drive, drive->frame.height * 42 / 100, drive->frame.height, 90);
}

GST_START_TEST (without_the_ground_it_moves_at_an_unknown_speed)
{
  g_autoptr (Mono) mono =
      film ((ObScene){ .things = NO_THINGS, .speed = 10, .curvature = 0.01 }, 20, 0);

  fail_unless_equals_int (mono_run_for (mono, 1)->status, OB_STATUS_OK);
  mono->retouch = hide_ground;
  mono_run_for (mono, 0.6);
  for (int frame = 0; frame < 10; frame++) {
    mono_run (mono, 1);
    fail_unless_equals_int (mono->motion->status, OB_STATUS_LOW_TEXTURE);
    fail_unless (ob_motion_is_moving (mono->motion) && isnan (mono->motion->speed));
    assert_near (mono->motion->turn_rate.z, ob_degrees (0.1), 0.8);
  }
  mono->retouch = NULL;
  assert_near (mono_run_for (mono, 0.4)->speed, 10, 0.5);
}
GST_END_TEST

GST_START_TEST (follows_a_start_and_a_stop)
{
  g_autoptr (Mono) mono =
      film ((ObScene){ .things = NO_THINGS }, 20, OB_FLAW_NOISE | OB_FLAW_BONNET);
  int known = 0;

  mono->drive->settings.is_driven = TRUE;
  for (int frame = 0; frame < 90; frame++) {
    double truth;

    mono->drive->settings.speed = frame >= 10 && frame < 50 ? 4 : 0;
    mono_run (mono, 1);
    truth = ob_film_get_vehicle (mono->drive->film)->speed;
    known += ob_motion_is_known (mono->motion);
    if (ob_motion_is_known (mono->motion))
      assert_near (mono->motion->speed, truth, 0.7);
  }
  assert_between (known, 82, 90);
  fail_unless_equals_int (mono->motion->status, OB_STATUS_NO_MOTION);
}
GST_END_TEST

/* On smooth asphalt only the strips see this speed, and they remember a second. The vehicle stops
 * from 3 m/s in 0.6 s, and so within 0.9 m. */
GST_START_TEST (follows_hard_braking_on_smooth_asphalt)
{
  int rate = (const int[]){ 15, 30 }[__i__];
  g_autoptr (Mono) mono = film ((ObScene){ .things = STREET }, rate, OB_FLAWS_ROUGH);
  double way = 0;

  mono->drive->settings.pose.pitch = 10;
  mono->drive->settings.is_driven = TRUE;
  mono->drive->settings.speed = 3;
  assert_near (mono_run_for (mono, 2)->speed, 3, 0.3);
  mono->drive->settings.speed = 0;
  for (int frame = 0; frame < 1.6 * rate; frame++) {
    mono_run (mono, 1);
    if (ob_motion_is_known (mono->motion)) {
      assert_near (mono->motion->speed, ob_film_get_vehicle (mono->drive->film)->speed, 0.5);
      way += mono->motion->speed / rate;
    }
  }
  assert_near (way, 0.9, 0.3);
  fail_unless_equals_int (mono->motion->status, OB_STATUS_NO_MOTION);
}
GST_END_TEST

static const double given_shares[] = { 1, 1.2, 3.6, 2.237, 1 / 3.6 };

GST_START_TEST (a_speed_in_the_wrong_unit_is_named)
{
  g_autoptr (Mono) mono = film ((ObScene){ .things = STREET, .speed = 6 }, 15, OB_FLAWS_ROUGH);
  g_autofree char *warning = NULL;

  mono->given_speed = 6 * given_shares[__i__];
  mono_run_for (mono, 1.4);
  warning = ob_warnings_take (mono->drive->frame.warnings);
  if (__i__ < 2) {
    fail_unless (!warning && mono->motion->status == OB_STATUS_OK);
    assert_near (mono->motion->speed, mono->given_speed, 0);
  } else {
    fail_unless_equals_int (mono->motion->status, OB_STATUS_UNRELIABLE);
    assert_contains (warning, "km/h");
  }
}
GST_END_TEST

GST_START_TEST (an_upside_down_camera_is_never_ok)
{
  g_autoptr (Mono) mono = film ((ObScene){ .things = STREET, .speed = 6 }, 15, OB_FLAW_NOISE);
  g_autofree char *warning = NULL;

  mono->drive->settings.pose.roll = 180;
  for (int frame = 0; frame < 20; frame++) {
    mono_run (mono, 1);
    expect (mono->motion->status != OB_STATUS_OK, "frame %d", frame);
  }
  fail_unless_equals_int (mono->motion->status, OB_STATUS_UNRELIABLE);
  warning = ob_warnings_take (mono->drive->frame.warnings);
  assert_contains (warning, "upside down");
}
GST_END_TEST

static double
fov_of (const ObCamera *camera)
{
  return ob_degrees (2 * atan (camera->result.width / 2.0 / camera->lens.fx));
}

static const struct {
  double fov, curvature, found;
  int rate;
  ObFlaws flaws;
} lenses[] = { { 100, 0.12, 100, 10 }, { 50, 0.05, 50, 10 }, { 100, 0, OB_ASSUMED_FOV, 10 },
  { 90, -0.06, 90, 30, OB_FLAWS_ROUGH } };

GST_START_TEST (a_turn_shows_the_field_of_view)
{
  g_autoptr (Mono) mono =
      film ((ObScene){ .things = NO_THINGS, .speed = 5, .curvature = lenses[__i__].curvature },
          lenses[__i__].rate, lenses[__i__].flaws);

  mono->hides_lens = TRUE;
  mono->drive->settings.fov = lenses[__i__].fov;
  mono_run_for (mono, 5);
  assert_near (fov_of (mono->refined), lenses[__i__].found, 3);
  assert_near (mono->refined->bend, 0, 0.03);
  assert_near (mono->motion->speed, 5, 3 * ob_motion_get_speed_error (mono->motion));
  if (lenses[__i__].curvature != 0)
    assert_near (mono->motion->speed, 5, 0.6);
}
GST_END_TEST

#define BEND 0.2

/* Each pixel takes what the straight picture has farther out. */
static void
bend_picture (Drive *drive)
{
  const ObPixels *view = &drive->views[0];
  g_autofree guint8 *straight = g_memdup2 (view->channels[0], view->height * view->stride);
  ObLens wide = drive->camera->lens,
         lens = ob_lens_from_fov (OB_ASSUMED_FOV, view->width, view->height, 1);

  for (gssize i = 0; i < (gssize) view->width * view->height; i++) {
    gssize row = i / view->width;
    ObVec3 ray = ob_lens_ray (&lens, (double) (i % view->width), (double) row);
    double growth = 1 + BEND * (ray.x * ray.x + ray.y * ray.y),
           x = wide.cx + wide.fx * ray.x * growth, y = wide.cy + wide.fy * ray.y * growth,
           right = x - floor (x), down = y - floor (y);
    const guint8 *from = straight + (gssize) y * view->stride + 4 * (gssize) x + 1;

    memset ((guint8 *) view->channels[0] + 4 * i,
        (int) lround ((1 - down) * ((1 - right) * from[0] + right * from[4]) +
            down * ((1 - right) * from[view->stride] + right * from[view->stride + 4])),
        3);
  }
}

GST_START_TEST (a_turn_shows_the_bend)
{
  g_autoptr (Mono) mono =
      film ((ObScene){ .things = NO_THINGS, .speed = 5, .curvature = 0.05 }, 10, 0);

  mono->hides_lens = TRUE;
  mono->retouch = bend_picture;
  mono->drive->settings.fov = 78;
  mono_run_for (mono, 5);
  assert_near (mono->refined->bend, BEND, 0.05);
  assert_near (fov_of (mono->refined), OB_ASSUMED_FOV, 5);
}
GST_END_TEST

/* A dashcam that sits lower or sees wider than assumed, on a straight road. */
GST_START_TEST (the_speed_is_as_unsure_as_what_is_assumed)
{
  g_autoptr (Mono) mono = film ((ObScene){ .things = NO_THINGS, .speed = 20 }, 15, 0);
  const ObMotion *motion;

  mono->hides_lens = __i__ == 0;
  mono->hides_height = __i__ == 1;
  mono->drive->settings.fov = 85;
  mono->drive->settings.pose.height = 1.05;
  motion = mono_run_for (mono, 1);
  assert_between (motion->speed - 20, 4, 2 * ob_motion_get_speed_error (motion));
  mono->given_speed = 20;
  assert_between (ob_motion_get_speed_error (mono_run_for (mono, 0.2)), 0, 1.2);
}
GST_END_TEST

GST_START_TEST (goes_on_when_the_corners_run_out_of_ids)
{
  g_autoptr (Mono) mono = film ((ObScene){ .things = STREET, .speed = 3 }, 30, 0);

  mono->odometer.corners.last_id = G_MAXUINT / 2;
  mono_run (mono, 6);
  mono->odometer.corners.last_id = G_MAXUINT - 10;
  for (int frame = 0; frame < 5; frame++) {
    const ObTracks *tracks;

    mono_run (mono, 1);
    tracks = mono->motion->tracks;
    for (int i = 1; i < tracks->count; i++)
      assert_between (tracks->at[i].id, tracks->at[i - 1].id + 1.0, G_MAXUINT);
    assert_near (mono->motion->speed, 3, 0.3);
  }
}
GST_END_TEST

/* At the assumed height, the first would read 47 m/s. The others read what they should. */
static const struct {
  double height, speed;
  gboolean hides_height;
} motorways[] = { { 0.95, 34, TRUE }, { 1.3, 30, TRUE }, { 1.3, 46, FALSE } };

GST_START_TEST (an_unheard_of_speed_lowers_only_an_assumed_height)
{
  double speed = motorways[__i__].speed, height = motorways[__i__].height;
  g_autoptr (Mono) mono = film ((ObScene){ .things = NO_THINGS, .speed = speed }, 30, 0);

  mono->drive->settings.pose.height = height;
  mono->hides_height = motorways[__i__].hides_height;
  mono_run_for (mono, 1);
  fail_unless_equals_int (mono->motion->status, OB_STATUS_OK);
  assert_near (mono->motion->height, height, __i__ ? 0 : 0.2 * height);
  assert_near (mono->motion->speed, speed, (__i__ ? 0.1 : 0.2) * speed);
}
GST_END_TEST

/* clang-format off */
TESTS (odometer,
    EACH (a_rough_camera_knows_its_speed_and_how_well, drives);
    tcase_add_loop_test (cases, in_slow_traffic_the_speed_is_right_or_unknown, 0, 2);
    EACH (a_faster_camera_sees_a_crawl_no_worse, crawls);
    ONCE (the_horizon_follows_a_shaking_camera);
    tcase_add_loop_test (cases, a_slow_start_leaves_no_wrong_heading_or_roll, 12, 14);
    ONCE (a_near_wall_is_not_taken_for_fast_ground);
    EACH (passing_traffic_is_no_motion_of_ours, passers);
    tcase_add_loop_test (cases, being_overtaken_on_both_sides_is_no_reversing, 0, 2);
    ONCE (without_the_ground_it_moves_at_an_unknown_speed);
    ONCE (follows_a_start_and_a_stop);
    tcase_add_loop_test (cases, follows_hard_braking_on_smooth_asphalt, 0, 2);
    EACH (a_speed_in_the_wrong_unit_is_named, given_shares);
    ONCE (an_upside_down_camera_is_never_ok);
    EACH (a_turn_shows_the_field_of_view, lenses);
    ONCE (a_turn_shows_the_bend);
    tcase_add_loop_test (cases, the_speed_is_as_unsure_as_what_is_assumed, 0, 2);
    EACH (an_unheard_of_speed_lowers_only_an_assumed_height, motorways);
    ONCE (goes_on_when_the_corners_run_out_of_ids))
/* clang-format on */
