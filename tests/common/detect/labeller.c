/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What the one-camera detectors share, against the geometry of rendered scenes. */

#include "detect/ranging.h"
#include "support/check.h"
#include "support/mono.h"

static const MonoDetector detectors[] = { MONO_TEMPLATE, MONO_INVARIANT, MONO_WARP };

/* Each detector at 10 frames a second, and the first at the others. */
static const struct {
  MonoDetector kind;
  int rate;
} cameras[] = { { MONO_TEMPLATE, 10 }, { MONO_INVARIANT, 10 }, { MONO_WARP, 10 },
  { MONO_TEMPLATE, 30 }, { MONO_TEMPLATE, 60 } };

static Mono *
film (ObScene scene, int camera, ObFlaws flaws)
{
  Mono *mono = mono_new (scene, cameras[camera].kind);

  mono->drive->frame.duration = 1.0 / cameras[camera].rate;
  mono->drive->settings.flaws = flaws;
  return mono;
}

static double
clear_range (const ObDetection *detection, int bearing)
{
  return MIN (
      detection->scan.seen[ob_scan_bin (bearing)], detection->scan.ranges[ob_scan_bin (bearing)]);
}

/* From 11 m down to 5 m. */
static void
drive_at_wall (ObThingKind kind, int camera, double gloss)
{
  g_autoptr (Mono) mono =
      film ((ObScene){ .things = THINGS ({ kind, 11, 0 }), .speed = 4, .gloss = gloss }, camera, 0);
  double range = INFINITY;

  while (range > 5) {
    const ObDetection *detection = mono_run (mono, 1);

    range = 11 - 4 * mono->drive->frame.time;
    for (int bearing = -10; bearing <= 10; bearing++)
      assert_between (clear_range (detection, bearing), 0, 1.3 * range);
  }
  assert_near (mono->detection->scan.ranges[0], range, 0.2 * range);
  assert_between (ob_detection_obstacle (mono->detection, 0)->box.width, 0.75 * 560, 560);
  assert_between (
      drive_share_labelled (mono->drive, mono->detection, OB_LABEL_PROTRUSION, OB_LABEL_GROUND, 20),
      0, 0.02);
  assert_between (
      drive_share_labelled (mono->drive, mono->detection, OB_LABEL_GROUND, OB_LABEL_GROUND, 4.5),
      0.85, 1);
}

GST_START_TEST (a_wall_at_the_focus_of_expansion_ends_the_free_road)
{
  drive_at_wall (OB_THING_WALL, __i__, 0);
}
GST_END_TEST

GST_START_TEST (a_blank_wall_over_a_glossy_floor_is_no_ground)
{
  drive_at_wall (OB_THING_PLAIN_WALL, __i__, 0.35);
}
GST_END_TEST

GST_START_TEST (blank_asphalt_with_lines_and_shadows_is_road)
{
  g_autoptr (Mono) mono =
      film ((ObScene){ .things = THINGS ({ OB_THING_SHADOW, 17, 0 }, { OB_THING_SHADOW, 24, 1 }),
                .speed = 8,
                .bounce = 0.15 },
          __i__, OB_FLAWS_ROUGH);

  mono_run_for (mono, 1.2);
  for (int frame = 0; frame < 6; frame++) {
    const ObDetection *detection = mono_run (mono, 1);

    for (int bearing = -8; bearing <= 8; bearing++)
      assert_between (clear_range (detection, bearing), 10, 40);
  }
}
GST_END_TEST

/* 15 cm wide, and a degree off the way, as when changing lanes. */
static void
paint_line (Drive *drive)
{
  for (gssize y = 134; y < drive->frame.height; y++) {
    double middle = 287 + 0.1 * (double) (y - 132), half = 0.058 * (double) (y - 132);

    for (gssize x = lround (middle - half); x <= lround (middle + half); x++)
      memset ((guint8 *) drive->pixels.data + y * drive->views[0].stride + 4 * x, 200, 3);
  }
}

GST_START_TEST (a_solid_line_under_the_camera_is_no_obstacle)
{
  g_autoptr (Mono) mono =
      film ((ObScene){ .things = NO_THINGS, .speed = 8 }, __i__, OB_FLAW_SMOOTH_ROAD);

  mono->retouch = paint_line;
  mono->given_speed = 8;
  mono_run (mono, 3);
  for (int frame = 0; frame < 8; frame++) {
    const ObDetection *detection = mono_run (mono, 1);

    fail_unless_equals_int (detection->status, OB_STATUS_OK);
    for (int bearing = -8; bearing <= 8; bearing++)
      assert_between (detection->scan.ranges[ob_scan_bin (bearing)], 12, INFINITY);
  }
}
GST_END_TEST

static const struct {
  int grey, columns;
  gboolean is_obstacle;
} stripes[] = { { 200, 6, FALSE }, { 30, 6, TRUE }, { 200, 40, TRUE } };

/* On a blank road of grey 100, a stripe from the horizon down whose pixels all fit a nearer
 * surface. At its foot a line would be 10 columns wide at the most. */
GST_START_TEST (of_stripes_that_seem_to_rise_only_a_bright_thin_one_is_a_line)
{
  g_autoptr (ObPlane) grey = ob_plane_new (200, 100, 1);
  g_autoptr (ObPlane) stripe = ob_plane_new (200, 100, 1);
  g_autoptr (ObPlane) none = ob_plane_new (200, 100, 1);
  g_autoptr (ObPlane) odds = ob_plane_new (200, 100, sizeof (float));
  const ObPose pose = { 1.3, 0, 0 };
  const ObMotion motion = { .ego.up = ob_pose_up (pose) };
  const ObGroundTest test = { .grey = grey,
    .texture = stripe,
    .misfit = stripe,
    .nearer = stripe,
    .farther = none,
    .support = none };
  ObClues clues = { .evidence = { .view = ob_view_new (
                                      ob_lens_from_fov (70, 200, 100, 1), pose, (ObMount){ 0 }),
                        .motion = &motion },
    .limits = &(ObLimits){ 0.25, 2, 40 },
    .odds = odds,
    .test = &test,
    .ground_grey = 100 };
  int half = stripes[__i__].columns / 2;

  ob_plane_fill (grey, 100);
  ob_plane_fill (stripe, 0);
  ob_plane_fill (none, 0);
  ob_plane_fill (odds, 0);
  ob_plane_fill_box (grey, 100 - half, 50, 100 + half, 100, stripes[__i__].grey);
  ob_plane_fill_box (stripe, 100 - half, 50, 100 + half, 100, 200);
  clues.open = stripe;
  clues.ends[100] = 100;
  fail_unless_equals_int (
      ob_range_stixel (&clues, 100, &(ObStixel){ 50, 90 }), stripes[__i__].is_obstacle);
}
GST_END_TEST

/* The top of a thing h high at the range r moves as the ground does at r / (1 - h / H). Against the
 * ground behind it, that must have come to a pixel since the start. */
GST_START_TEST (sight_ends_where_the_lowest_obstacle_would_not_show)
{
  const double speed = (const double[]){ 1, 3, 9 }[__i__], share = 0.25 / 1.3;
  g_autoptr (Mono) mono =
      mono_new ((ObScene){ .things = NO_THINGS, .speed = speed }, MONO_TEMPLATE);
  double seen = mono_run (mono, 8)->scan.seen[0], travel = 0.7 * speed;
  double ground = mono->drive->camera->lens.fy * 1.3 * travel / (seen * (seen + travel));

  assert_between (ground * share / (1 - share), 1, 4);
}
GST_END_TEST

static void
veil_road (Drive *drive)
{
  drive_paint_over (drive, 140, drive->frame.height, 110);
}

/* With the speed given, so that it is not the odometer that gives up. */
GST_START_TEST (a_veiled_road_is_not_vouched_for)
{
  g_autoptr (Mono) mono = mono_new ((ObScene){ .things = NO_THINGS, .speed = 8 }, detectors[__i__]);

  mono->given_speed = 8;
  assert_between (mono_run (mono, 8)->scan.seen[0], 10, 40);
  mono->retouch = veil_road;
  mono_run (mono, 5);
  for (int bin = 0; bin < OB_SCAN_BINS; bin++)
    assert_near (mono->detection->scan.seen[bin], 0, 0);
}
GST_END_TEST

static void
smudge (Drive *drive, ObBox box)
{
  for (gssize y = (gssize) box.y; y < (gssize) (box.y + box.height); y++)
    for (gssize x = (gssize) box.x; x < (gssize) (box.x + box.width); x++)
      memset ((guint8 *) drive->pixels.data + y * drive->views[0].stride + 4 * x,
          (x / 6 + y / 6) % 2 ? 30 : 220, 3);
}

static void
smudge_ahead (Drive *drive)
{
  smudge (drive, (ObBox){ 260, 216, 40, 24 });
}

/* It hides the road from 4.8 to 6.2 m, which is too long a gap if that had never been seen. */
GST_START_TEST (ground_that_passes_behind_dirt_stays_seen)
{
  g_autoptr (Mono) mono = mono_new ((ObScene){ .things = NO_THINGS, .speed = 8 }, MONO_TEMPLATE);

  mono->retouch = smudge_ahead;
  fail_unless (ob_mask_covers (&mono_run_for (mono, 2.5)->mask, 0.5, 228 / 320.0));
  assert_between (clear_range (mono->detection, 0), 12, 40);
}
GST_END_TEST

static void
smudge_bottom (Drive *drive)
{
  smudge (drive, (ObBox){ 240, 270, 80, 50 });
}

/* It hides the road from the picture's edge at 2.7 m to 3.7 m, for several frames at this speed. */
GST_START_TEST (a_clock_at_the_bottom_adds_nothing_to_the_blind_range)
{
  g_autoptr (Mono) mono = mono_new ((ObScene){ .things = NO_THINGS, .speed = 4 }, MONO_TEMPLATE);

  mono->retouch = smudge_bottom;
  fail_unless (ob_mask_covers (&mono_run_for (mono, 3)->mask, 0.5, 290 / 320.0));
  assert_near (mono->detection->scan.blind, 2.7, 0.15);
  assert_between (clear_range (mono->detection, 0), 8, 40);
}
GST_END_TEST

GST_START_TEST (a_frame_without_a_speed_costs_that_frame_only)
{
  g_autoptr (Mono) mono = mono_new ((ObScene){ .things = NO_THINGS, .speed = 8 }, MONO_TEMPLATE);
  double seen = mono_run (mono, 9)->scan.seen[0];

  mono->mislead = mono_lose_speed;
  assert_near (mono_run (mono, 1)->scan.seen[0], 0, 0);
  mono->mislead = NULL;
  assert_near (mono_run (mono, 1)->scan.seen[0], seen, 0.05 * seen);
}
GST_END_TEST

static double
nearest_ahead (const ObDetection *detection)
{
  double nearest = INFINITY;

  for (int bearing = -10; bearing <= 10; bearing++)
    nearest = MIN (nearest, detection->scan.ranges[ob_scan_bin (bearing)]);
  return nearest;
}

GST_START_TEST (a_wall_stays_in_the_scan_while_the_speed_is_lost)
{
  g_autoptr (Mono) mono = mono_new (
      (ObScene){ .things = THINGS ({ OB_THING_WALL, 12, 0 }), .speed = 5 }, MONO_TEMPLATE);
  double last = nearest_ahead (mono_run (mono, 9));

  assert_near (last, 8, 1);
  mono->mislead = mono_lose_speed;
  for (int step = 1; step <= 3; step++) {
    assert_near (nearest_ahead (mono_run (mono, 1)), last - 0.5 * step, 0.3);
    assert_near (mono->detection->scan.seen[0], 0, 0);
  }
}
GST_END_TEST

GST_START_TEST (a_car_that_keeps_pace_ends_the_free_road)
{
  g_autoptr (Mono) mono =
      film ((ObScene){ .things = THINGS ({ OB_THING_CAR, 10.15, 0, 8, 0 }), .speed = 8 }, __i__, 0);
  const ObObstacle *car;

  mono_run_for (mono, 1);
  for (int bearing = -4; bearing <= 4; bearing++)
    assert_between (clear_range (mono->detection, bearing), 0, 10);
  fail_unless ((car = find_obstacle (mono->detection, 0, 3)));
  assert_near (car->range, 8, 1.6);
}
GST_END_TEST

/* The box of what the renderer drew off the ground within `max_depth`. */
static ObBox
find_true_box (const Drive *drive, double max_depth)
{
  int left = G_MAXINT, right = 0, top = G_MAXINT, end = 0;

  for (int y = 0; y < drive->frame.height; y += 2) {
    for (int x = 0; x < drive->frame.width; x += 2) {
      ObHit hit = ob_stage_probe (drive->truth, x, y);

      if (hit.label == OB_LABEL_PROTRUSION && hit.depth < max_depth && fabs (hit.point.y) < 4.5 &&
          hit.point.z < 2) {
        left = MIN (left, x);
        right = MAX (right, x + 2);
        top = MIN (top, y);
        end = y + 2;
      }
    }
  }
  return (ObBox){ left, top, right - left, end - top };
}

static const ObThing lone_things[] = { { OB_THING_CAR, 13, -3 }, { OB_THING_CAR, 10, 1, 4, 0 },
  { OB_THING_PERSON, 11, 1.5 }, { OB_THING_HOARDING, 12, 1 } };

GST_START_TEST (a_thing_has_one_box_and_keeps_its_id)
{
  g_autoptr (Mono) mono =
      mono_new ((ObScene){ .things = THINGS (lone_things[__i__]), .speed = 4 }, MONO_TEMPLATE);
  guint id = 0;

  mono_run (mono, 8);
  for (int frame = 0; frame < 5; frame++) {
    const ObDetection *detection = mono_run (mono, 1);
    ObBox truth = find_true_box (mono->drive, 14);
    int count = 0;

    for (guint i = 0; i < detection->obstacles->len; i++) {
      const ObObstacle *obstacle = ob_detection_obstacle (detection, i);

      if (ob_box_overlap (obstacle->box, truth) > 0.05) {
        assert_between (ob_box_overlap (obstacle->box, truth), 0.5, 1);
        fail_unless (!id || obstacle->id == id);
        id = obstacle->id;
        count++;
      }
    }
    fail_unless_equals_int (count, 1);
  }
}
GST_END_TEST

static const int hole_cameras[] = { 0, 1, 3 };

/* The pothole's near rim ends up 4.1 m ahead, with the shadow beside it. */
GST_START_TEST (tells_a_hole_from_a_shadow)
{
  g_autoptr (Mono) mono = film (
      (ObScene){ .things = THINGS ({ OB_THING_POTHOLE, 9.5, -1 }, { OB_THING_SHADOW, 9.5, 3.6 }),
          .speed = 3 },
      hole_cameras[__i__], OB_FLAW_SMOOTH_ROAD);
  const ObObstacle *hole;

  mono_run_for (mono, 1.5);
  fail_unless ((hole = find_obstacle (mono->detection, -12, 6)));
  fail_unless_equals_int (hole->kind, OB_LABEL_DEPRESSION);
  assert_near (hole->range, 4.3, 0.6);
  assert_between (
      drive_share_labelled (mono->drive, mono->detection, OB_LABEL_GROUND, OB_LABEL_DEPRESSION, 20),
      0, 0.01);
}
GST_END_TEST

static const double slow_speeds[] = { 0, 0.15 };

GST_START_TEST (standing_or_creeping_it_finds_what_moves_and_vouches_for_nothing)
{
  g_autoptr (Mono) mono = mono_new ((ObScene){ .things = THINGS ({ OB_THING_CAR, 9, -1.6, 0, 2 }),
                                        .speed = slow_speeds[__i__ % 2] },
      detectors[__i__ / 2]);
  const ObDetection *detection;

  /* A camera that has never moved takes itself for level. */
  mono->drive->settings.pose.pitch = 0;
  detection = mono_run (mono, 9);
  assert_between (detection->scan.ranges[0], 5, 10);
  for (int bin = 0; bin < OB_SCAN_BINS; bin++)
    assert_near (detection->scan.seen[bin], 0, 0);
}
GST_END_TEST

/* The share of a wall that is labelled in the picture's first column, as a rear camera leaves it.
 */
static double
find_wall_at_edge (int index)
{
  g_autoptr (Mono) mono = mono_new_rough (
      (ObScene){ .things = THINGS ({ OB_THING_WALL, -3, 0 }), .speed = 5, .camera_yaw = 180 },
      MONO_TEMPLATE, index);
  int count = 0, found = 0;

  mono->given_speed = 5;
  mono->given_pitch = mono->drive->settings.pose.pitch;
  for (mono_run_for (mono, 0.5); mono->drive->frame.time < 1; mono_run (mono, 1)) {
    const ObMap *labels = &mono->detection->labels;

    for (int y = 0; y < mono->drive->frame.height; y++) {
      ObHit hit = ob_stage_probe (mono->drive->truth, 2, y);

      if (hit.label == OB_LABEL_PROTRUSION && hit.depth < 8 && hit.point.z > 0.4 &&
          hit.point.z < 1) {
        count++;
        found += labels->plane &&
            ob_byte_at (labels->plane, 0, ob_map_row (labels, y)) == OB_LABEL_PROTRUSION;
      }
    }
  }
  return (double) found / count;
}

/* The mean of two seeds at each rate. */
GST_START_TEST (what_has_just_come_into_view_is_more_of_the_same_thing)
{
  double sum = 0;

  for (int index = 0; index < 2 * N_RATES; index++)
    sum += find_wall_at_edge (index);
  assert_between (sum / (2 * N_RATES), 0.75, 1);
}
GST_END_TEST

GST_START_TEST (times_to_collision_vouch_for_nothing)
{
  g_autoptr (Mono) mono =
      mono_new ((ObScene){ .things = THINGS ({ OB_THING_VAN, 16, 0 }), .speed = 6 }, MONO_TTC);
  const ObDetection *detection = mono_run (mono, 9);

  assert_between (detection->scan.ranges[0], 6, 12);
  for (int bin = 0; bin < OB_SCAN_BINS; bin++)
    assert_near (detection->scan.seen[bin], 0, 0);
}
GST_END_TEST

/* A wall that was found 6 m ahead is missed while the vehicle drives 1 m, and is then gone. */
GST_START_TEST (a_missed_frame_clears_no_way)
{
  ObRecall recall = { 0 };

  for (int frame = 0; frame < 8; frame++) {
    ObScan scan;

    ob_scan_init (&scan);
    scan.ranges[0] = frame ? INFINITY : 6;
    scan.seen[0] = frame ? 20 : 6;
    ob_recall_apply (&recall, &scan, (ObTravel){ 0.25, 0 }, 0.11);
    assert_near (scan.seen[0], frame <= 4 ? 6 - 0.25 * frame : 20, 1e-5);
  }
  ob_recall_clear (&recall);
}
GST_END_TEST

/* clang-format off */
TESTS (labeller,
    EACH (a_wall_at_the_focus_of_expansion_ends_the_free_road, cameras);
    EACH (a_blank_wall_over_a_glossy_floor_is_no_ground, detectors);
    tcase_add_loop_test (cases, blank_asphalt_with_lines_and_shadows_is_road, 0, 4);
    tcase_add_loop_test (cases, sight_ends_where_the_lowest_obstacle_would_not_show, 0, 3);
    tcase_add_loop_test (cases, a_solid_line_under_the_camera_is_no_obstacle, 0, 4);
    EACH (of_stripes_that_seem_to_rise_only_a_bright_thin_one_is_a_line, stripes);
    EACH (a_veiled_road_is_not_vouched_for, detectors);
    ONCE (ground_that_passes_behind_dirt_stays_seen);
    ONCE (a_clock_at_the_bottom_adds_nothing_to_the_blind_range);
    ONCE (a_frame_without_a_speed_costs_that_frame_only);
    ONCE (a_wall_stays_in_the_scan_while_the_speed_is_lost);
    tcase_add_loop_test (cases, a_car_that_keeps_pace_ends_the_free_road, 0, 4);
    EACH (a_thing_has_one_box_and_keeps_its_id, lone_things);
    EACH (tells_a_hole_from_a_shadow, hole_cameras);
    tcase_add_loop_test (cases, standing_or_creeping_it_finds_what_moves_and_vouches_for_nothing, 0, 6);
    ONCE (what_has_just_come_into_view_is_more_of_the_same_thing);
    ONCE (times_to_collision_vouch_for_nothing);
    ONCE (a_missed_frame_clears_no_way))
/* clang-format on */
