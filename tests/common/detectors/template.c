/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Ego-motion and the flow templates against the truth of rendered scenes. */

#include "detectors/template/templates.h"
#include "support/check.h"
#include "support/mono.h"

#define STREET \
  THINGS ({ OB_THING_CAR, 13, -3.3 }, { OB_THING_BOX, 10, 2.2 }, { OB_THING_SHADOW, 9, 0 })

/* Roberts's equation 2 against the flow of a small step, by projecting a point before and after it.
 */
GST_START_TEST (template_is_the_derivative_of_the_flow)
{
  const ObVec3 point = { 1.5, 0.8, 5 };
  double rows[2][6];

  ob_flow_template (point.x / point.z, point.y / point.z, 1 / point.z, rows);
  for (int i = 0; i < 6; i++) {
    ObVec3 step = { 1e-6 * (i % 3 == 0), 1e-6 * (i % 3 == 1), 1e-6 * (i % 3 == 2) };
    ObMat3 turn = ob_mat3_rotation (step);
    ObVec3 moved = i < 3 ? ob_mat3_apply (&turn, point) : ob_vec3_add (point, step);

    assert_near (rows[0][i], (moved.x / moved.z - point.x / point.z) / 1e-6, 1e-4);
    assert_near (rows[1][i], (moved.y / moved.z - point.y / point.z) / 1e-6, 1e-4);
  }
}
GST_END_TEST

static const struct {
  double speed, curvature, bounce;
  ObPose pose;
} drives[] = {
  { 4, 0, 0, { 1.3, 4, 0 } },
  { 4, 0.04, 0, { 1.3, 4, 0 } },
  { -3, 0, 0, { 1.3, 4, 0 } },
  { 4, 0, 0, { 1.8, 14, -7 } },
  { 4, -0.02, 0.5, { 1.3, 4, 0 } },
};

GST_START_TEST (finds_six_velocities_the_attitude_and_the_labels)
{
  ObScene scene = { .things = STREET,
    .speed = drives[__i__].speed,
    .curvature = drives[__i__].curvature,
    .bounce = drives[__i__].bounce };
  g_autoptr (Mono) mono = mono_new (scene, MONO_TEMPLATE);
  const ObDetection *detection;
  ObPose pose, before, found;

  mono->drive->settings.pose = drives[__i__].pose;
  detection = mono_run (mono, 9);
  pose = ob_scene_bounce (&scene, drives[__i__].pose, 0.8);
  before = ob_scene_bounce (&scene, drives[__i__].pose, 0.7);
  found = ob_pose_from_up (mono->motion->ego.up, 1);
  fail_unless_equals_int (detection->status, OB_STATUS_OK);
  assert_near (mono->motion->velocity.x, scene.speed, 0.04 * fabs (scene.speed));
  assert_near (mono->motion->velocity.y, 0, 0.08);
  assert_near (mono->motion->velocity.z, 0, 0.08);
  assert_near (mono->motion->turn_rate.x, (pose.roll - before.roll) / 0.1, 0.25);
  assert_near (mono->motion->turn_rate.y, (pose.pitch - before.pitch) / 0.1, 0.25);
  assert_near (mono->motion->turn_rate.z, ob_degrees (scene.speed * scene.curvature), 0.25);
  assert_near (found.pitch, pose.pitch, 0.5);
  assert_near (found.roll, pose.roll, 0.7);
  assert_between (
      drive_share_labelled (mono->drive, detection, OB_LABEL_GROUND, OB_LABEL_GROUND, 15), 0.96, 1);
  assert_between (
      drive_share_labelled (mono->drive, detection, OB_LABEL_PROTRUSION, OB_LABEL_PROTRUSION, 14),
      0.8, 1);
  assert_between (drive_share_labelled (
                      mono->drive, detection, OB_LABEL_DISTANT, OB_LABEL_PROTRUSION, INFINITY),
      0, 0.05);
}
GST_END_TEST

GST_START_TEST (ranges_a_box_and_a_car_that_keeps_pace)
{
  g_autoptr (Mono) mono = mono_new (
      (ObScene){ .things = THINGS ({ OB_THING_BOX, 9.4, 2 }, { OB_THING_CAR, 10.1, -1, 5, 0 }),
          .speed = 5 },
      MONO_TEMPLATE);
  const ObDetection *detection = mono_run (mono, 7);
  const guint8 *on_car = OB_ROW (guint8, detection->probabilities.plane, 80) + (gssize) 4 * 165;

  assert_near (detection->scan.ranges[18], hypot (6, 2), 1);
  assert_near (detection->scan.ranges[ob_scan_bin (-7)], 8, 1.6);
  assert_between (on_car[OB_CLASS_OBSTACLE], 128, 255);
  assert_near (on_car[0] + on_car[1] + on_car[2], 255, 2);
}
GST_END_TEST

GST_START_TEST (standing_it_finds_what_moves_and_vouches_for_nothing)
{
  g_autoptr (Mono) mono = mono_new (
      (ObScene){ .things = THINGS ({ OB_THING_CAR, 9, -1, 0, 2 }, { OB_THING_BOX, 6, 3 }) },
      MONO_TEMPLATE);
  const ObDetection *detection = mono_run (mono, 5);

  fail_unless_equals_int (detection->status, OB_STATUS_NO_MOTION);
  assert_near (ob_vec3_length (mono->motion->velocity), 0, 0);
  assert_near (ob_vec3_length (mono->motion->turn_rate), 0, 0.1);
  assert_near (detection->scan.ranges[0], 8.1, 2);
  assert_near (
      drive_share_labelled (mono->drive, detection, OB_LABEL_GROUND, OB_LABEL_GROUND, 15), 0, 0);
}
GST_END_TEST

static void
add_bonnet (Drive *drive)
{
  g_autoptr (ObPlane) paint = noise_plane (drive->frame.width, drive->frame.height, 7, 3);

  for (gssize y = drive->frame.height * 85 / 100; y < drive->frame.height; y++)
    for (gssize x = 0; x < (gssize) 4 * drive->frame.width; x++)
      ((guint8 *) drive->views[0].channels[0])[y * drive->views[0].stride + x] =
          OB_ROW (guint8, paint, y)[x / 4];
}

GST_START_TEST (ignores_a_bonnet)
{
  g_autoptr (Mono) mono = mono_new (
      (ObScene){ .things = NO_THINGS, .speed = 8 }, __i__ ? MONO_INVARIANT : MONO_TEMPLATE);
  const ObDetection *detection;

  mono->retouch = add_bonnet;
  detection = mono_run (mono, 10);
  for (int bearing = -15; bearing <= 15; bearing++)
    assert_between (detection->scan.ranges[ob_scan_bin (bearing)], 15, INFINITY);
  assert_between (detection->scan.seen[0], 15, 40);
}
GST_END_TEST

/* clang-format off */
TESTS (templates,
    ONCE (template_is_the_derivative_of_the_flow);
    EACH (finds_six_velocities_the_attitude_and_the_labels, drives);
    ONCE (ranges_a_box_and_a_car_that_keeps_pace);
    ONCE (standing_it_finds_what_moves_and_vouches_for_nothing);
    tcase_add_loop_test (cases, ignores_a_bonnet, 0, 2))
/* clang-format on */
