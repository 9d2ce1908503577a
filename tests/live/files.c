/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Files as loggers, spreadsheets and editors save them, given to an element. */

#include "live/feed.h"

#define CAMERA "videotestsrc num-buffers=2 ! " VIEW_CAPS RATE " ! obstaclecamera %s=%s"

static const char *const logs[] = {
  "time,speed\ns,m/s\n0,2\n1,12\n",
  "time,speed,note\n-,-,-\n0,2\n#TODO\n# Oops!\n1,12\n",
  "time,speed\ns,km/h\n0,7.2\n1,43.2\n",
  "timestamp,speed_kmh\n2024-05-01T10:00:00Z,7.2\n2024-05-01T10:00:01Z,43.2\n",
};

GST_START_TEST (telemetry_follows_the_stream_time)
{
  g_autoptr (Run) run = run_launch (CAMERA, "telemetry", temporary_file (logs[__i__], -1));

  assert_near (run_results (run, 0)->camera->speed, 2, 1e-9);
  assert_near (run_results (run, 1)->camera->speed, 3, 1e-9);
}
GST_END_TEST

GST_START_TEST (a_comment_may_be_in_any_code_page)
{
  g_autoptr (Run) run = run_launch (CAMERA, "calibration",
      temporary_file (
          "# \x83\x4a\x83\x81\x83\x89 \x85 \x93wide\x94\nK: [123, 0, 80, 0, 123, 60, 0, 0, 1]\n",
          -1));

  assert_near (run_results (run, 0)->camera->lens.fx, 123, 1e-9);
}
GST_END_TEST

static const char *const doubts[][3] = {
  { "\"velocity\" is not used", "telemetry", "time,velocity,pitch\n0,2,1\n" },
  { "looks like distortion", "calibration", "K: [123, 0, 80, 0, 123, 60, 0, 0, 1]\nk1: -0.2\n" },
};

GST_START_TEST (what_is_not_used_is_named_on_the_bus)
{
  g_autoptr (Run) run =
      run_launch (CAMERA, doubts[__i__][1], temporary_file (doubts[__i__][2], -1));

  assert_contains (run->warnings->str, doubts[__i__][0]);
}
GST_END_TEST

static const char *const refusals[][3] = {
  { ":2: speed is in rpm", "telemetry", "time,speed\ns,rpm\n0,2\n" },
  { ":3: time is \"#DIV/0!\"", "telemetry", "time,speed\n0,1\n#DIV/0!,2\n" },
  { ":3: time is \"#N/A\"", "telemetry", "time,speed\n0,1\n#N/A,2\n" },
  { "indented with both tabs and spaces", "calibration",
      "camera_matrix:\n\trows: 3\n  cols: 3\n  data: [1]\n" },
};

GST_START_TEST (a_refusal_names_its_cause)
{
  assert_launch_fails (
      refusals[__i__][0], CAMERA, refusals[__i__][1], temporary_file (refusals[__i__][2], -1));
}
GST_END_TEST

/* clang-format off */
TESTS (files,
    EACH (telemetry_follows_the_stream_time, logs);
    ONCE (a_comment_may_be_in_any_code_page);
    EACH (what_is_not_used_is_named_on_the_bus, doubts);
    EACH (a_refusal_names_its_cause, refusals))
/* clang-format on */
