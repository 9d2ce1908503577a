/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What only some detectors give, read through the public functions. */

#include "support/pipeline.h"

#define SMALL "video/x-raw,width=320,height=240,framerate=10/1"

GST_START_TEST (probabilities_follow_a_scaled_frame)
{
  g_autoptr (Run) run =
      run_launch ("obstacletestsrc scene=empty num-buffers=6 ! " SMALL
                  " ! opticalflow ! flowtemplate ! videoscale ! video/x-raw,width=640,height=480");
  g_autoptr (GstObstacleDetection) found =
      gst_obstacle_detection_from_buffer (run_buffer (run, -1), 0);
  double obstacle, ground, distant;

  fail_unless (
      gst_obstacle_detection_get_probabilities_at (found, 320, 360, &obstacle, &ground, &distant));
  assert_between (ground, 0.5, 1);
  assert_near (obstacle + ground + distant, 1, 0.01);
  fail_unless (gst_obstacle_detection_get_probabilities_at (found, 320, 100, NULL, &ground, NULL));
  assert_between (ground, 0, 0.1);
  fail_if (gst_obstacle_detection_get_probabilities_at (found, 640, 0, NULL, &ground, NULL));
  fail_unless (isnan (ground));
  fail_if (gst_obstacle_detection_get_window (found, 0, NULL, NULL, NULL, NULL, NULL, NULL));
}
GST_END_TEST

GST_START_TEST (an_overtaking_car_sets_off_the_left_window)
{
  g_autoptr (Run) run =
      run_launch ("obstacletestsrc scene=overtaking num-buffers=75 ! "
                  "video/x-raw,width=480,height=270,framerate=15/1 ! warpobstacle");
  g_autoptr (GstObstacleDetection) found =
      gst_obstacle_detection_from_buffer (run_buffer (run, -1), 0);
  GstObstacleInfo car;
  const char *name;
  gboolean alarm;
  double x, width;

  fail_unless (gst_obstacle_detection_get_window (found, 0, &name, &alarm, &x, NULL, &width, NULL));
  fail_unless_equals_string (name, "left");
  fail_unless (alarm);
  assert_between (x + width / 2, 240, 480);
  fail_unless (gst_obstacle_detection_get_window (found, 1, &name, &alarm, NULL, NULL, NULL, NULL));
  fail_unless_equals_string (name, "right");
  fail_if (alarm);
  fail_if (gst_obstacle_detection_get_window (found, 2, NULL, NULL, NULL, NULL, NULL, NULL));
  fail_unless (gst_obstacle_detection_get_obstacle (found, 0, &car));
  fail_unless (car.keeps_pace);
  fail_unless (isnan (car.epipole_x) && isnan (car.crossing_speed));
  fail_if (gst_obstacle_detection_get_probabilities_at (found, 0, 0, NULL, NULL, NULL));
}
GST_END_TEST

GST_START_TEST (a_crossing_van_has_its_epipole_on_the_right)
{
  g_autoptr (Run) run = run_launch ("obstacletestsrc scene=crossing num-buffers=20 ! "
                                    "video/x-raw,width=640,height=360,framerate=10/1 ! epipolettc");
  g_autoptr (GstObstacleDetection) found =
      gst_obstacle_detection_from_buffer (run_buffer (run, -1), 0);
  g_autoptr (GstObstacleInfo) van = NULL;
  GstObstacleInfo first;

  fail_unless (gst_obstacle_detection_get_obstacle (found, 0, &first));
  van = g_boxed_copy (GST_TYPE_OBSTACLE_INFO, &first);

  /* It closes at 6 m/s and crosses at 3 m/s; the focal length is 457 pixels. */
  assert_near (van->epipole_x, 320 + 457 * 3.0 / 6, 40);
  assert_near (van->epipole_y, 180 - 457 * tan (ob_radians (4)), 20);
  assert_near (van->crossing_speed, 3, 1);
  fail_if (van->keeps_pace);
}
GST_END_TEST

/* clang-format off */
TESTS (accessors,
    ONCE (probabilities_follow_a_scaled_frame);
    ONCE (an_overtaking_car_sets_off_the_left_window);
    ONCE (a_crossing_van_has_its_epipole_on_the_right))
/* clang-format on */
