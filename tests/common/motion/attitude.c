/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What the attitude learns from headings and ground normals that are handed to it. */

#include "motion/attitude.h"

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

/* clang-format off */
TESTS (attitude,
    tcase_add_loop_test (cases, wild_first_headings_leave_no_roll, 0, 8);
    ONCE (the_ground_teaches_a_roll_by_the_way_travelled))
/* clang-format on */
