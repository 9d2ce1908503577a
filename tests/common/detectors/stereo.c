/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The stereo detector against the geometry of rendered scenes. */

#include "detectors/stereo/detector.h"
#include "detectors/stereo/ground-fit.h"
#include "support/check.h"
#include "support/drive.h"

static const ObStereoSettings DEFAULTS = { { OB_STEREO_SGM, 0, 640, { 5, 5, 9 } }, { 0.25, 2, 40 },
  0.12 };

typedef struct {
  Drive *drive;
  ObStereoDetector *detector;
  ObStereoSettings settings;
  ObMask mask;
  ObStereoResults results;
} Rig;

static Rig
rig_new (const ObThing *things)
{
  Rig rig = { drive_new ((ObScene){ .things = things, .speed = 3 }, 2, 560, 360),
    ob_stereo_detector_new (), DEFAULTS };

  drive_next (rig.drive);
  return rig;
}

static void
forget_results (Rig *self)
{
  g_clear_pointer (&self->results.disparity, ob_result_unref);
  g_clear_pointer (&self->results.ground, ob_result_unref);
  g_clear_pointer (&self->results.detection, ob_result_unref);
}

static const ObDetection *
detect (Rig *self)
{
  forget_results (self);
  self->results = ob_stereo_detector_run (self->detector, &self->settings, &self->drive->frame,
      self->drive->camera, &self->mask, self->drive->views);
  return self->results.detection;
}

static void
rig_clear (Rig *self)
{
  forget_results (self);
  ob_stereo_detector_free (self->detector);
  drive_free (self->drive);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Rig, rig_clear)

static const ObPose poses[] = { { 1.3, 4, 0 }, { 2.2, 20, -8 }, { 0.8, -5, 12 }, { 3, 45, 0 } };

GST_START_TEST (fits_the_ground_and_finds_nothing_on_it)
{
  g_auto (Rig) rig = rig_new (THINGS ({ OB_THING_SHADOW, 6, 0 }));
  const ObDetection *detection;

  rig.drive->settings.pose = poses[__i__];
  drive_next (rig.drive);
  detection = detect (&rig);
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
    const ObDetection *detection = detect (&rig);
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

GST_START_TEST (finds_a_pothole_at_its_rim)
{
  g_auto (Rig) rig = rig_new (THINGS ({ OB_THING_POTHOLE, 5, 0 }));
  const ObObstacle *hole = find_obstacle (detect (&rig), 0, 4);

  fail_unless (hole && hole->kind == OB_LABEL_DEPRESSION);
  assert_near (hole->range, 4.1, 0.3);
}
GST_END_TEST

GST_START_TEST (passes_under_an_overhang_unless_the_vehicle_is_tall)
{
  g_auto (Rig) rig = rig_new (THINGS ({ OB_THING_GANTRY, 10, 1.75 }));

  assert_between (detect (&rig)->scan.ranges[0], 30, INFINITY);
  rig.settings.limits.max_height = 3.5;
  assert_near (detect (&rig)->scan.ranges[0], 9.8, 0.6);
}
GST_END_TEST

GST_START_TEST (overexposed_road_is_neither_wall_nor_clear)
{
  g_auto (Rig) rig = rig_new (NO_THINGS);
  const ObDetection *detection;

  assert_between (detect (&rig)->scan.seen[0], 25, 40);
  /* These rows show the ground from 5.3 to 18 m. */
  drive_paint_over (rig.drive, 180, 250, 255);
  detection = detect (&rig);
  for (int bearing = -10; bearing <= 10; bearing++) {
    assert_between (detection->scan.ranges[ob_scan_bin (bearing)], 25, INFINITY);
    assert_between (detection->scan.seen[ob_scan_bin (bearing)], 4, 6);
  }
}
GST_END_TEST

GST_START_TEST (blank_views_are_low_texture)
{
  g_auto (Rig) rig = rig_new (NO_THINGS);

  drive_paint_over (rig.drive, 0, 360, 90);
  fail_unless_equals_int (detect (&rig)->status, OB_STATUS_LOW_TEXTURE);
  fail_unless_equals_int (rig.results.detection->scan.count, 0);
}
GST_END_TEST

GST_START_TEST (a_wall_that_fills_the_view_is_not_the_ground)
{
  g_auto (Rig) rig = rig_new (THINGS ({ OB_THING_WALL, 2.2, 0 }));

  assert_near (detect (&rig)->scan.ranges[0], 2.2, 0.1);
}
GST_END_TEST

GST_START_TEST (given_pose_is_used_and_a_wrong_one_is_named)
{
  g_auto (Rig) rig = rig_new (NO_THINGS);
  g_autofree char *warning = NULL;

  rig.drive->camera->pose = (ObPose){ 1.3, -3, 0 };
  for (int frame = 0; frame < 5; frame++)
    detect (&rig);
  assert_near (rig.results.ground->terrain.pose.pitch, -3, 0);
  warning = ob_warnings_take (rig.drive->frame.warnings);
  assert_contains (warning, "camera-pitch");
}
GST_END_TEST

GST_START_TEST (mount_moves_the_scan_and_a_region_is_ignored)
{
  g_auto (Rig) rig = rig_new (THINGS ({ OB_THING_BOX, 7.4, 0 }));

  rig.drive->camera->mount = (ObMount){ -2, 0, 180 };
  assert_near (detect (&rig)->scan.ranges[180], 9, 0.4);
  assert_near (rig.results.detection->scan.seen[0], 0, 0);
  rig.mask.given = (ObRegions){ 1, { { 0.3, 0, 0.4, 1 } } };
  fail_if (find_obstacle (detect (&rig), 180, 5));
}
GST_END_TEST

/* Ground that is level for 8 m and then climbs as 0.004 (x - 8)^2, from its equation. */
GST_START_TEST (follows_a_slope_that_changes_with_distance)
{
  g_autoptr (ObPlane) nearness = ob_plane_new (640, 360, sizeof (float));
  ObDepths depths = { nearness, { 500, 500, 320, 100 }, 1 / 200.0 };
  ObGroundFit fit = { 0 };
  ObTerrain terrain;

  for (int y = 0; y < 360; y++) {
    double x = 1;

    while (x < 35 && 1.5 - x * (y - 100) / 500 > 0.004 * ob_square (MAX (x - 8, 0)))
      x += 0.001;
    for (int column = 0; column < 640; column++)
      OB_ROW (float, nearness, y)[column] = x < 35 ? (float) (1 / x) : 0;
  }
  fail_unless (ob_ground_fit_plane (&fit, &depths));
  terrain = ob_terrain_flat (fit.pose);
  ob_ground_fit_rise (&fit, &depths, &terrain);
  for (int x = 5; x <= 30; x += 5)
    assert_near (
        ob_terrain_rise (&terrain, x), 0.004 * ob_square (MAX (x - 8, 0)), 0.05 + 0.004 * x);
  ob_ground_fit_clear (&fit);
}
GST_END_TEST

/* clang-format off */
TESTS (stereo_detector,
    EACH (fits_the_ground_and_finds_nothing_on_it, poses);
    EACH (ranges_and_tracks_a_box, matchers);
    ONCE (finds_a_pothole_at_its_rim);
    ONCE (passes_under_an_overhang_unless_the_vehicle_is_tall);
    ONCE (overexposed_road_is_neither_wall_nor_clear);
    ONCE (blank_views_are_low_texture);
    ONCE (a_wall_that_fills_the_view_is_not_the_ground);
    ONCE (given_pose_is_used_and_a_wrong_one_is_named);
    ONCE (mount_moves_the_scan_and_a_region_is_ignored);
    ONCE (follows_a_slope_that_changes_with_distance))
/* clang-format on */
