/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* How the camera sits on the vehicle: what the attitude learns from headings and ground normals
 * that are handed to it, the velocities in the vehicle's axes, and the doubts about either. */

#include "motion/attitude.h"

#include "motion/doubts.h"
#include "motion/motion.h"
#include "support/check.h"

static ObAttitude
start_level (void)
{
  ObCamera *camera = ob_camera_new (640, 360, 1);
  ObAttitude attitude;

  ob_attitude_start (&attitude, camera);
  ob_result_unref (camera);
  return attitude;
}

/* In optical axes, from degrees to the right and up. */
static ObVec3
direction (double right, double up)
{
  return ob_vec3_unit ((ObVec3){ tan (ob_radians (right)), -tan (ob_radians (up)), 1 });
}

GST_START_TEST (wild_first_headings_leave_no_roll)
{
  ObAttitude attitude = start_level ();
  guint32 state = (guint32) __i__;

  /* Each is surer than the last, so that the median follows them. */
  for (int i = 0; i < 6; i++) {
    double right = ob_random_below (&state, 121) - 60, up = ob_random_below (&state, 61) - 30;

    ob_attitude_observe_heading (&attitude, direction (right, up), ob_radians (64 >> i), 0.03);
  }
  for (int i = 0; i < 30; i++)
    ob_attitude_observe_heading (&attitude, direction (0, 10), ob_radians (0.3), 0.03);
  assert_near (ob_pose_from_up (attitude.up, 1).pitch, 10, 0.3);
  assert_near (ob_pose_from_up (attitude.up, 1).roll, 0, 0.1);
}
GST_END_TEST

static double
settle_roll (ObAttitude *attitude)
{
  ObCamera *camera = ob_camera_new (640, 360, 1);
  ObMat3 none = ob_mat3_rotation ((ObVec3){ 0, 0, 0 });

  ob_attitude_observe_heading (attitude, direction (0, 0), ob_radians (0.3), 0.03);
  ob_attitude_turn (attitude, &none, 5, camera);
  ob_result_unref (camera);
  return ob_pose_from_up (attitude->up, 1).roll;
}

GST_START_TEST (the_ground_teaches_a_roll_by_the_way_travelled)
{
  ObAttitude attitude = start_level ();
  ObVec3 rolled = ob_pose_up ((ObPose){ 1, 0, 10 });

  ob_attitude_observe_ground (&attitude, rolled, 0.002);
  assert_near (settle_roll (&attitude), 0, 0.5);
  for (int i = 0; i < 50; i++)
    ob_attitude_observe_ground (&attitude, rolled, 0.1);
  assert_near (settle_roll (&attitude), 10, 0.5);
}
GST_END_TEST

/* In each, the camera covers half its height of 2 m in 0.1 s, and its picture turns 1 degree left.
 */
static const struct {
  ObMount mount;
  ObVec3 tangent;
  double speed, yaw_rate;
} mounts[] = {
  { { .yaw = 0 }, { 0, 0, 1 }, 10, 10 },
  { { .yaw = 180 }, { 0, 0, -1 }, 10, 10 },
  { { .yaw = 180 }, { 0, 0, 1 }, -10, 10 },
  { { .yaw = 90 }, { 1, 0, 0 }, 10, 10 },
  { { .yaw = 90, .is_mirrored = TRUE }, { -1, 0, 0 }, 10, -10 },
};

GST_START_TEST (velocities_are_in_the_axes_of_the_vehicle)
{
  ObCamera *camera = ob_camera_new (640, 360, 1);
  ObMotion *motion = ob_motion_new (640, 360, OB_STATUS_OK);

  camera->mount = mounts[__i__].mount;
  motion->ego =
      (ObEgoMotion){ ob_mat3_rotation ((ObVec3){ 0, -ob_radians (1), 0 }), .up = { 0, -1, 0 } };
  ob_ego_set_tangent (&motion->ego, mounts[__i__].tangent);
  motion->steady_distance = 0.5;
  motion->height = 2;
  motion->interval = 0.1;
  motion->is_timed = FALSE;
  ob_motion_derive_velocities (motion, camera);
  fail_unless (isnan (motion->speed) && isnan (motion->turn_rate.z));

  motion->is_timed = TRUE;
  ob_motion_derive_velocities (motion, camera);
  assert_near (motion->speed, mounts[__i__].speed, 1e-9);
  assert_near (motion->velocity.y, 0, 1e-9);
  assert_near (motion->turn_rate.z, mounts[__i__].yaw_rate, 1e-9);
  ob_result_unref (motion);
  ob_result_unref (camera);
}
GST_END_TEST

/* The strips see 5 camera heights a second from 2 m up, which is 10 m/s. */
static const struct {
  double given_speed, top_heaviness, given_roll;
  gboolean has_body;
  ObStatus at_first;
  const char *warning; /* after a second */
} signs[] = {
  { 10, -1, NAN, FALSE, OB_STATUS_OK, NULL },
  { 36, -1, NAN, FALSE, OB_STATUS_OK, "3.6 times" },
  { 2.5, -1, NAN, FALSE, OB_STATUS_OK, "0.25 times" },
  { NAN, 1, NAN, FALSE, OB_STATUS_WARMING_UP, "upside down" },
  { NAN, 1, 0, FALSE, OB_STATUS_OK, NULL },
  { NAN, 1, NAN, TRUE, OB_STATUS_OK, NULL },
};

GST_START_TEST (a_doubt_is_voiced_once_it_has_lasted)
{
  g_autoptr (ObPlane) grey = ob_plane_new (32, 32, 1);
  g_autofree char *warning = NULL;
  ObCamera *camera = ob_camera_new (640, 360, 1);
  ObWarnings warnings = { 0 };
  ObFrame frame = { .warnings = &warnings };
  ObAttitude attitude = start_level ();
  ObStep step = { .interval = 0.1, .now = { .grey = { grey }, .levels = 1 } };
  ObTurn turn = { .direction = 1, .top_heaviness = signs[__i__].top_heaviness };
  ObSpeedInput input = { &frame, &step, &(ObMask){ 0 }, .turn = &turn, .attitude = &attitude,
    .height = 2, .given_speed = signs[__i__].given_speed };
  ObSpeedometer speedometer = { .ground.speed = 5, .is_ground_sure = TRUE };
  ObDoubts doubts = { 0 };
  const char *reason;

  camera->speed = input.given_speed;
  camera->pose.roll = signs[__i__].given_roll;
  for (int i = 0; i < 10; i++) {
    ob_doubts_observe (&doubts, &input, &speedometer, signs[__i__].has_body);
    if (i < 5)
      fail_unless_equals_int (
          ob_doubts_judge (&doubts, &frame, camera, &reason), signs[__i__].at_first);
  }
  fail_unless_equals_int (ob_doubts_judge (&doubts, &frame, camera, &reason),
      signs[__i__].warning ? OB_STATUS_UNRELIABLE : OB_STATUS_OK);
  warning = ob_warnings_take (&warnings);
  if (signs[__i__].warning)
    assert_contains (warning, signs[__i__].warning);
  else
    expect (!warning, "%s", warning);
  ob_warnings_clear (&warnings);
  ob_result_unref (camera);
}
GST_END_TEST

/* clang-format off */
TESTS (attitude,
    tcase_add_loop_test (cases, wild_first_headings_leave_no_roll, 0, 8);
    ONCE (the_ground_teaches_a_roll_by_the_way_travelled);
    EACH (velocities_are_in_the_axes_of_the_vehicle, mounts);
    EACH (a_doubt_is_voiced_once_it_has_lasted, signs))
/* clang-format on */
