/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The stereo detector against the geometry of rendered scenes. */

#include "support/check.h"
#include "support/rig.h"

static const ObPose poses[] = { { 1.3, 4, 0 }, { 2.2, 20, -8 }, { 0.8, -5, 12 }, { 3, 45, 0 } };

GST_START_TEST (fits_the_ground_and_finds_nothing_on_it)
{
  g_auto (Rig) rig = rig_new (THINGS ({ OB_THING_SHADOW, 6, 0 }));
  const ObDetection *detection;

  rig.drive->settings.pose = poses[__i__];
  drive_next (rig.drive);
  detection = rig_detect (&rig);
  expect (rig.results.ground, "no ground was fitted");
  assert_near (
      rig.results.ground->terrain.pose.height, poses[__i__].height, 0.02 * poses[__i__].height);
  assert_near (rig.results.ground->terrain.pose.pitch, poses[__i__].pitch, 0.3);
  assert_near (rig.results.ground->terrain.pose.roll, poses[__i__].roll, 0.3);
  assert_between (
      drive_share_labelled (rig.drive, detection, OB_LABEL_GROUND, OB_LABEL_GROUND, 20), 0.85, 1);
  for (int bearing = -10; bearing <= 10; bearing++)
    assert_between (detection->scan.ranges[ob_scan_bin (bearing)], 30, INFINITY);
}
GST_END_TEST

static const ObMatcherSettings matchers[] = { { OB_STEREO_SGM, 0, 640 }, { OB_STEREO_SGM, 70, 280 },
  { OB_STEREO_SGM, 0, 140 }, { OB_STEREO_BLOCK, 0, 640, { 9, 5, 12 } } };

GST_START_TEST (ranges_and_tracks_a_box)
{
  g_auto (Rig) rig = rig_new (THINGS ({ OB_THING_BOX, 7.4, 0 }, { OB_THING_CAR, 11, -3.5 }));
  guint id = 0;

  rig.settings.matcher = matchers[__i__];
  for (int frame = 0; frame < 3; frame++, drive_next (rig.drive)) {
    const ObDetection *detection = rig_detect (&rig);
    const ObObstacle *box = find_obstacle (detection, 0, 2);

    fail_unless (box && box->kind == OB_LABEL_PROTRUSION && (!id || box->id == id));
    id = box->id;
    assert_near (box->range, 7 - 0.2 * frame, 0.45);
    assert_near (detection->scan.ranges[0], 7 - 0.2 * frame, 0.45);
    assert_near (detection->scan.seen[0], detection->scan.ranges[0], 0.01);
    assert_near (box->box.width, 400 * 0.8 / box->range, 14);
    assert_between (
        drive_share_labelled (rig.drive, detection, OB_LABEL_PROTRUSION, OB_LABEL_PROTRUSION, 15),
        0.8, 1);
  }
}
GST_END_TEST

static int
count_holes (const ObDetection *detection)
{
  int count = 0;

  for (guint i = 0; i < detection->obstacles->len; i++)
    count += ob_detection_obstacle (detection, i)->kind == OB_LABEL_DEPRESSION;
  return count;
}

static const double pothole_distances[] = { 4, 5, 7 };

GST_START_TEST (finds_a_pothole_at_its_rim)
{
  double distance = pothole_distances[__i__];
  g_auto (Rig) rig = rig_new (THINGS ({ OB_THING_POTHOLE, distance, 0 }));
  const ObObstacle *hole = find_obstacle (rig_detect (&rig), 0, 4);

  fail_unless (hole && hole->kind == OB_LABEL_DEPRESSION);
  assert_near (hole->range, distance - 0.9, 0.06 * distance);
}
GST_END_TEST

/* Its rim slants there, and hides a wide strip from the right camera. */
GST_START_TEST (a_near_pothole_beside_the_way_is_found_without_gaps)
{
  g_auto (Rig) rig = rig_new (THINGS ({ OB_THING_POTHOLE, 3.1, 1.6 }));
  const ObScan *scan;

  rig.drive->settings.pose.pitch = 10;
  drive_next (rig.drive);
  scan = &rig_detect (&rig)->scan;
  for (int bearing = 18; bearing <= 28; bearing++)
    assert_between (scan->ranges[ob_scan_bin (bearing)], 2.2, 3.3);
}
GST_END_TEST

GST_START_TEST (a_smooth_and_noisy_road_has_no_holes)
{
  g_auto (Rig) rig = rig_new (THINGS ({ OB_THING_PERSON, 9, 1 }, { OB_THING_CAR, 14, -3.5 }));

  rig.drive->settings.flaws = OB_FLAW_SMOOTH_ROAD | OB_FLAW_NOISE;
  for (int frame = 0; frame < 10; frame++) {
    drive_next (rig.drive);
    fail_unless_equals_int (count_holes (rig_detect (&rig)), 0);
    assert_between (rig.results.detection->scan.ranges[ob_scan_bin (-2)], 15, INFINITY);
  }
}
GST_END_TEST

GST_START_TEST (a_reflection_is_neither_the_floor_nor_a_hole)
{
  g_auto (Rig) rig = rig_new (THINGS ({ OB_THING_BOX, 7.4, 0 }));

  rig.drive->scene.gloss = 0.6;
  drive_next (rig.drive);
  assert_near (rig_detect (&rig)->scan.ranges[0], 6.8, 0.3);
  assert_near (rig.results.ground->terrain.pose.height, 1.3, 0.03);
}
GST_END_TEST

GST_START_TEST (passes_under_an_overhang_unless_the_vehicle_is_tall)
{
  g_auto (Rig) rig = rig_new (THINGS ({ OB_THING_GANTRY, 10, 1.75 }));

  assert_between (rig_detect (&rig)->scan.ranges[0], 30, INFINITY);
  rig.settings.limits.max_height = 3.5;
  assert_near (rig_detect (&rig)->scan.ranges[0], 9.8, 0.6);
}
GST_END_TEST

GST_START_TEST (overexposed_road_is_neither_wall_nor_clear)
{
  g_auto (Rig) rig = rig_new (NO_THINGS);
  const ObDetection *detection;

  assert_between (rig_detect (&rig)->scan.seen[0], 25, 40);
  /* These rows show the ground from 5.3 to 18 m. */
  drive_paint_over (rig.drive, 180, 250, 255);
  detection = rig_detect (&rig);
  for (int bearing = -10; bearing <= 10; bearing++) {
    assert_between (detection->scan.ranges[ob_scan_bin (bearing)], 25, INFINITY);
    assert_between (detection->scan.seen[ob_scan_bin (bearing)], 4, 6);
  }
}
GST_END_TEST

/* Paints a plain face over both views, `distance` ahead, with a sensor's noise. The camera is
 * level, and the face's sides and heights are in metres. */
static void
paint_face (Drive *drive, double distance, double half_width, double bottom, double top)
{
  double scale = RIG_FOCAL_LENGTH / distance, height = drive->settings.pose.height;
  guint32 seed = 7;

  for (int view = 0; view < 2; view++) {
    const ObPixels *pixels = &drive->views[view];

    for (int y = 0; y < RIG_HEIGHT; y++) {
      for (int x = 0; x < RIG_WIDTH; x++) {
        double up = height - (y - RIG_HEIGHT / 2.0) / scale,
               side = (x - RIG_WIDTH / 2.0) / scale + 0.3 * view;

        if (fabs (side) < half_width && up > bottom && up < top)
          memset ((guint8 *) pixels->channels[0] + y * pixels->stride + x * pixels->step,
              208 + (int) ob_random_below (&seed, 4), 3);
      }
    }
  }
}

/* A box and a low wall on the road; a sign and a beam before a drone. What has no ends in view has
 * no range either. */
static const struct {
  double half_width, bottom, top, clearance;
} faces[] = { { 0.7, 0, 0.6 }, { 50, 0, 0.6 }, { 1.2, 0.8, 1.8, 0.75 }, { 50, 0.9, 1.7, 0.75 } };

GST_START_TEST (a_plain_face_is_not_seen_through)
{
  g_auto (Rig) rig = rig_new (THINGS ({ OB_THING_WALL, 15, 0 }));
  const ObScan *scan;

  rig.settings.clearance = faces[__i__].clearance;
  rig.drive->settings.pose.pitch = 0;
  drive_next (rig.drive);
  assert_between (rig_detect (&rig)->scan.seen[0], 13, 16);
  drive_next (rig.drive);
  paint_face (rig.drive, 5, faces[__i__].half_width, faces[__i__].bottom, faces[__i__].top);
  scan = &rig_detect (&rig)->scan;
  assert_between (scan->seen[0], 0, 6.5);
  if (faces[__i__].half_width < 2)
    assert_near (scan->ranges[0], 5, 0.35);
}
GST_END_TEST

GST_START_TEST (blank_views_are_low_texture)
{
  g_auto (Rig) rig = rig_new (NO_THINGS);

  drive_paint_over (rig.drive, 0, 360, 90);
  fail_unless_equals_int (rig_detect (&rig)->status, OB_STATUS_LOW_TEXTURE);
  fail_unless_equals_int (rig.results.detection->scan.count, 0);
}
GST_END_TEST

/* The wall shows no ground, so only one from before the cut could be reported. */
GST_START_TEST (a_cut_on_a_blind_frame_ends_the_remembered_ground)
{
  ObThing things[] = { { OB_THING_WALL, 60, 0 }, { OB_THING_END } };
  g_auto (Rig) rig = rig_new (things);

  rig_detect (&rig);
  fail_unless (rig.results.ground != NULL);
  drive_paint_over (rig.drive, 0, 360, 90);
  rig.drive->frame.follows_cut = __i__;
  fail_unless_equals_int (rig_detect (&rig)->status, OB_STATUS_LOW_TEXTURE);
  things[0].along = 1.5;
  drive_next (rig.drive);
  rig.drive->frame.follows_cut = FALSE;
  rig_detect (&rig);
  fail_unless_equals_int (rig.results.ground == NULL, __i__);
}
GST_END_TEST

static const double lowest_ceilings[] = { 2, 0.6 };

/* The second is a small robot, for which a camera of the usual height would see only overhangs. */
GST_START_TEST (a_wall_that_fills_the_view_is_not_the_ground)
{
  g_auto (Rig) rig = rig_new (THINGS ({ OB_THING_WALL, 2.2, 0 }));
  const ObDetection *detection;

  rig.settings.limits.max_height = lowest_ceilings[__i__];
  detection = rig_detect (&rig);
  assert_near (detection->scan.ranges[0], 2.2, 0.1);
  fail_unless_equals_int (detection->ground, OB_GROUND_NOT_IN_VIEW);
  fail_if (rig.results.ground || count_holes (detection));
  assert_near (
      drive_share_labelled (rig.drive, detection, OB_LABEL_PROTRUSION, OB_LABEL_GROUND, 9), 0, 0);
}
GST_END_TEST

/* The floor drops away. */
GST_START_TEST (what_lies_under_a_remembered_ground_is_not_clear)
{
  g_auto (Rig) rig = rig_new (NO_THINGS);

  for (int frame = 0; frame < 8; frame++, drive_next (rig.drive))
    rig_detect (&rig);
  rig.drive->settings.pose.height = 2.5;
  drive_next (rig.drive);
  assert_near (rig_detect (&rig)->scan.seen[0], 0, 0);
  fail_unless_equals_int (rig.results.detection->ground, OB_GROUND_NOT_IN_VIEW);
  fail_unless_equals_int (count_holes (rig.results.detection), 0);
}
GST_END_TEST

/* The gantry's sign spans the heights from 2.75 to 3.85 m. */
static const struct {
  double height, pitch;
  gboolean is_blocked;
} flights[] = { { 3.3, 0, TRUE }, { 4.2, 15, TRUE }, { 2.4, -10, TRUE }, { 1.6, 0 }, { 5.2, 10 } };

GST_START_TEST (aloft_only_the_own_level_counts)
{
  g_auto (Rig) rig = rig_new (THINGS ({ OB_THING_GANTRY, 8, 1.75 }));
  const ObScan *scan;

  rig.settings.clearance = 0.75;
  rig.drive->settings.pose = (ObPose){ flights[__i__].height, flights[__i__].pitch, 0 };
  drive_next (rig.drive);
  scan = &rig_detect (&rig)->scan;
  if (flights[__i__].is_blocked)
    assert_near (scan->ranges[0], 7.6, 0.4);
  else
    assert_between (MIN (scan->ranges[0], scan->seen[0]), 20, INFINITY);
}
GST_END_TEST

/* The right camera misses a strip beside each of them. */
GST_START_TEST (aloft_sees_past_things_beside_the_way)
{
  g_auto (Rig) rig = rig_new (THINGS ({ OB_THING_PERSON, 5, -1.2 }, { OB_THING_WALL, 15, 0 }));
  const ObScan *scan;

  rig.settings.clearance = 0.5;
  scan = &rig_detect (&rig)->scan;
  for (int bearing = -20; bearing <= 20; bearing++)
    assert_between (scan->seen[ob_scan_bin (bearing)], 4.5, 17);
}
GST_END_TEST

GST_START_TEST (aloft_needs_no_ground_but_needs_to_see_something)
{
  g_auto (Rig) rig = rig_new (THINGS ({ OB_THING_WALL, 9, 0 }));
  const ObDetection *detection;

  rig.settings.clearance = 0.5;
  rig.drive->settings.pose.pitch = 0;
  drive_next (rig.drive);
  drive_paint_over (rig.drive, 225, RIG_HEIGHT, 128);
  detection = rig_detect (&rig);
  fail_unless_equals_int (detection->ground, OB_GROUND_NOT_IN_VIEW);
  assert_near (detection->scan.ranges[0], 8.8, 0.5);
  assert_near (detection->scan.seen[0], 8.8, 0.5);

  drive_next (rig.drive);
  drive_paint_over (rig.drive, 100, RIG_HEIGHT, 128);
  assert_between (rig_detect (&rig)->scan.seen[0], 0, 3);
}
GST_END_TEST

/* Widths and heights down to the least, where the pyramids have one level and ties have no room. */
static const int sizes[][2] = { { 16, 16 }, { 17, 400 }, { 900, 16 }, { 700, 31 }, { 33, 33 },
  { 1283, 37 } };

GST_START_TEST (a_picture_of_any_shape_gets_a_disparity)
{
  g_auto (Rig) rig = rig_new (THINGS ({ OB_THING_WALL, 3, 0 }));

  rig.drive->frame.width = sizes[__i__][0];
  rig.drive->frame.height = sizes[__i__][1];
  for (int frame = 0; frame < 2; frame++) {
    drive_next (rig.drive);
    rig_detect (&rig);
    assert_near (rig.results.disparity->map.plane->width * rig.results.disparity->map.cell_width,
        sizes[__i__][0], 4);
  }
}
GST_END_TEST

GST_START_TEST (given_pose_is_used_and_a_wrong_one_is_named)
{
  g_auto (Rig) rig = rig_new (NO_THINGS);
  g_autofree char *warning = NULL;

  rig.drive->camera->pose = (ObPose){ 1.3, -3, 0 };
  for (int frame = 0; frame < 5; frame++)
    rig_detect (&rig);
  assert_near (rig.results.ground->terrain.pose.pitch, -3, 0);
  warning = ob_warnings_take (rig.drive->frame.warnings);
  assert_contains (warning, "camera-pitch");
}
GST_END_TEST

GST_START_TEST (mount_moves_the_scan_and_a_region_is_ignored)
{
  g_auto (Rig) rig = rig_new (THINGS ({ OB_THING_BOX, 7.4, 0 }));

  rig.drive->camera->mount = (ObMount){ -2, 0, 180 };
  assert_near (rig_detect (&rig)->scan.ranges[180], 9, 0.4);
  assert_near (rig.results.detection->scan.seen[0], 0, 0);
  rig.mask.given = (ObRegions){ 1, { { 0.3, 0, 0.4, 1 } } };
  fail_if (find_obstacle (rig_detect (&rig), 180, 5));
}
GST_END_TEST

/* clang-format off */
TESTS (stereo_detector,
    EACH (fits_the_ground_and_finds_nothing_on_it, poses);
    EACH (ranges_and_tracks_a_box, matchers);
    EACH (finds_a_pothole_at_its_rim, pothole_distances);
    ONCE (a_near_pothole_beside_the_way_is_found_without_gaps);
    ONCE (a_smooth_and_noisy_road_has_no_holes);
    ONCE (a_reflection_is_neither_the_floor_nor_a_hole);
    ONCE (passes_under_an_overhang_unless_the_vehicle_is_tall);
    ONCE (overexposed_road_is_neither_wall_nor_clear);
    EACH (a_plain_face_is_not_seen_through, faces);
    ONCE (blank_views_are_low_texture);
    tcase_add_loop_test (cases, a_cut_on_a_blind_frame_ends_the_remembered_ground, 0, 2);
    EACH (a_wall_that_fills_the_view_is_not_the_ground, lowest_ceilings);
    ONCE (what_lies_under_a_remembered_ground_is_not_clear);
    EACH (aloft_only_the_own_level_counts, flights);
    ONCE (aloft_sees_past_things_beside_the_way);
    ONCE (aloft_needs_no_ground_but_needs_to_see_something);
    EACH (a_picture_of_any_shape_gets_a_disparity, sizes);
    ONCE (given_pose_is_used_and_a_wrong_one_is_named);
    ONCE (mount_moves_the_scan_and_a_region_is_ignored))
/* clang-format on */
