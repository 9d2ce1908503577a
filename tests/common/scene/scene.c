/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The renderer's truth against geometry worked out by hand, and its pictures against that truth. */

#include "support/check.h"
#include "support/drive.h"

static ObHit
probe_point (const Drive *drive, ObVec3 point)
{
  double x, y;

  fail_unless (ob_eye_project (&drive->truth->eye, point, &x, &y));
  return ob_stage_probe (drive->truth, x, y);
}

GST_START_TEST (truth_has_the_right_depths)
{
  g_autoptr (Drive) drive =
      drive_new ((ObScene){ .things = THINGS ({ OB_THING_BOX, 6, 2 }, { OB_THING_CONE, 8, 0 },
                                { OB_THING_POTHOLE, 4, -1 }),
                     .speed = 1 },
          1, 320, 240);
  ObHit hit;

  drive->settings.pose.pitch = 0;
  drive->frame.time = 1;
  drive_next (drive);
  hit = ob_stage_probe (drive->truth, 100, 219.5);
  fail_unless_equals_int (hit.label, OB_LABEL_GROUND);
  assert_near (hit.depth, 1.3 * 160 / tan (ob_radians (35)) / 100, 1e-9);
  assert_near (probe_point (drive, (ObVec3){ 5.6, 2.2, 0.5 }).depth, 4.6, 1e-9);
  /* The cone's radius is 0.125 at a height of 0.34 and 0.086 at 0.52. */
  assert_near (probe_point (drive, (ObVec3){ 8 - 0.1055, 0, 0.43 }).depth, 7 - 0.1055, 1e-6);
  hit = probe_point (drive, (ObVec3){ 4.9, -1, -0.2 });
  fail_unless_equals_int (hit.label, OB_LABEL_DEPRESSION);
  assert_near (hit.point.z, -0.2, 1e-6);
  fail_unless_equals_int (ob_stage_probe (drive->truth, 160, 5).label, OB_LABEL_DISTANT);
}
GST_END_TEST

GST_START_TEST (road_coordinates_come_back)
{
  ObScene bend = { .curvature = -0.02 };
  ObPlacement place = ob_scene_to_world (&bend, 25 * G_PI, 2);
  double along, left;

  assert_near (place.x, 52, 1e-9);
  assert_near (place.y, -50, 1e-9);
  assert_near (place.heading, -90, 1e-9);
  ob_scene_to_road (&bend, place.x, place.y, &along, &left);
  assert_near (along, 25 * G_PI, 1e-9);
  assert_near (left, 2, 1e-9);
}
GST_END_TEST

/* A picture that is free of aliasing is close to one drawn four times as large and reduced. */
GST_START_TEST (picture_is_anti_aliased)
{
  g_autoptr (Drive) small = drive_new (ob_scenes[0], 1, 200, 120);
  g_autoptr (Drive) large = drive_new (ob_scenes[0], 1, 800, 480);
  g_autoptr (ObPlane) direct = ob_plane_new (200, 120, 1);
  g_autoptr (ObPlane) reduced = ob_plane_new (200, 120, 1);
  int far_off = 0;

  drive_next (small);
  drive_next (large);
  ob_luma_read (&small->views[0], 1, direct);
  ob_luma_read (&large->views[0], 4, reduced);
  for (int i = 0; i < 200 * 120; i++)
    far_off += abs (OB_ROW (guint8, direct, i / 200)[i % 200] -
                   OB_ROW (guint8, reduced, i / 200)[i % 200]) > 20;
  assert_between (far_off / (200.0 * 120), 0, 0.006);
}
GST_END_TEST

/* clang-format off */
TESTS (scene,
    ONCE (truth_has_the_right_depths);
    ONCE (road_coordinates_come_back);
    ONCE (picture_is_anti_aliased))
/* clang-format on */
