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

/* An eighth too fast, sideways, and turning by 6 degrees a second about each axis; and saying so.
 */
static void
mislead (ObMotion *motion)
{
  double error = ob_radians (6) * motion->interval;

  motion->ego.rotation =
      ob_mat3_multiply (ob_mat3_rotation ((ObVec3){ error, -error, error }), motion->ego.rotation);
  motion->ego.heading = ob_vec3_unit (ob_vec3_add (motion->ego.heading, (ObVec3){ 0.06, 0.04, 0 }));
  motion->ego.distance *= 1.125;
  motion->steady_distance *= 1.125;
  motion->rotation_error = 1.5 * error;
  motion->heading_error = 0.08;
  motion->distance_error = 0.125;
}

/* The share of the ground within 12 m to which the mixture itself gives that class. */
static double
share_classed_as_ground (const Mono *mono)
{
  const ObPlane *classes = mono->detection->probabilities.plane;
  int count = 0, right = 0;

  for (int y = 0; y < classes->height; y += 2) {
    for (gssize x = 0; x < classes->width; x += 2) {
      ObHit hit = ob_stage_probe (mono->drive->truth, 2.0 * (double) x, 2.0 * y);

      if (hit.label == OB_LABEL_GROUND && hit.depth < 12) {
        count++;
        right += OB_ROW (guint8, classes, y)[4 * x + OB_CLASS_GROUND] > 127;
      }
    }
  }
  return (double) right / count;
}

/* The start is 0.6 m/s and 10 degrees a second off. The odometer keeps a say, by its errors. */
static const struct {
  int rounds;
  double velocity_error[2], turn_error[2], classed_as_ground[2], false_share[2];
} fits[] = {
  { 0, { 0.5, 0.7 }, { 9, 12 }, { 0, 0.8 }, { 0.1, 1 } },
  { 2, { 0, 0.25 }, { 0, 1.5 }, { 0.98, 1 }, { 0, 0.01 } },
  { 6, { 0, 0.2 }, { 0, 0.4 }, { 0.98, 1 }, { 0, 0.01 } },
};

#define assert_fit(value, field) assert_between (value, fits[__i__].field[0], fits[__i__].field[1])

GST_START_TEST (em_recovers_from_a_wrong_start_and_nothing_else_does)
{
  g_autoptr (Mono) mono =
      mono_new ((ObScene){ .things = STREET, .speed = 4, .curvature = 0.02 }, MONO_TEMPLATE);
  const ObDetection *detection;
  const ObMotion *motion;
  ObVec3 velocity;

  mono->mislead = mislead;
  mono->template.iterations = fits[__i__].rounds;
  detection = mono_run (mono, 9);
  motion = mono->motion;
  /* That of this step, where the reported one is steadied. */
  velocity = ob_vec3_scale (motion->velocity, motion->ego.distance / motion->steady_distance);
  assert_fit (ob_vec3_length (ob_vec3_sub (velocity, (ObVec3){ 4, 0, 0 })), velocity_error);
  assert_fit (
      ob_vec3_length (ob_vec3_sub (motion->turn_rate, (ObVec3){ 0, 0, ob_degrees (4 * 0.02) })),
      turn_error);
  assert_fit (share_classed_as_ground (mono), classed_as_ground);
  assert_fit (
      drive_share_labelled (mono->drive, detection, OB_LABEL_GROUND, OB_LABEL_PROTRUSION, 20),
      false_share);
  assert_between (
      drive_share_labelled (mono->drive, detection, OB_LABEL_PROTRUSION, OB_LABEL_PROTRUSION, 14),
      0.7, 1);
}
GST_END_TEST

static void
mislead_surely (ObMotion *motion)
{
  mislead (motion);
  motion->rotation_error = motion->heading_error = motion->distance_error = 1e-5;
}

GST_START_TEST (em_leaves_alone_an_odometer_that_is_sure)
{
  g_autoptr (Mono) mono = mono_new ((ObScene){ .things = STREET, .speed = 4 }, MONO_TEMPLATE);

  mono->mislead = mislead_surely;
  mono_run (mono, 6);
  assert_near (mono->motion->speed, 4.5, 0.1);
  assert_near (ob_vec3_length (mono->motion->turn_rate), 6 * sqrt (3), 0.4);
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
    EACH (em_recovers_from_a_wrong_start_and_nothing_else_does, fits);
    ONCE (em_leaves_alone_an_odometer_that_is_sure);
    ONCE (ranges_a_box_and_a_car_that_keeps_pace);
    ONCE (standing_it_finds_what_moves_and_vouches_for_nothing);
    tcase_add_loop_test (cases, ignores_a_bonnet, 0, 2))
/* clang-format on */
