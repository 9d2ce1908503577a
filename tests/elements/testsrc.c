/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/pipeline.h"

#define SMALL " ! video/x-raw,width=160,height=120"

GST_START_TEST (a_seed_gives_one_video)
{
  g_autoptr (Run) first = run_launch ("obstacletestsrc num-buffers=2 seed=3 n-threads=1" SMALL);
  g_autoptr (Run) again = run_launch ("obstacletestsrc num-buffers=2 seed=3 n-threads=3" SMALL);
  g_autoptr (Run) other = run_launch ("obstacletestsrc num-buffers=2 seed=4" SMALL);

  assert_same_output (first, again);
  fail_if (buffers_equal (run_buffer (first, 0), run_buffer (other, 0)));
  fail_if (buffers_equal (run_buffer (first, 0), run_buffer (first, 1)));
}
GST_END_TEST

GST_START_TEST (stereo_is_two_views_with_their_camera)
{
  g_autoptr (Run) run =
      run_launch ("obstacletestsrc num-buffers=1 stereo=true fov=90 baseline=0.2");
  const ObCamera *camera = run_results (run, 0)->camera;

  fail_unless (run->info.width == 1280 && run->info.height == 480);
  fail_unless_equals_int (
      GST_VIDEO_INFO_MULTIVIEW_MODE (&run->info), GST_VIDEO_MULTIVIEW_MODE_SIDE_BY_SIDE);
  assert_near (camera->lens.fx, 320, 1e-9);
  assert_near (camera->baseline, 0.2, 0);
}
GST_END_TEST

GST_START_TEST (live_source_does_not_preroll_and_reports_latency)
{
  g_autoptr (Run) run = run_new ("obstacletestsrc is-live=true" SMALL " ! identity name=last");
  g_autoptr (GstQuery) query = gst_query_new_latency ();
  GstClockTime latency;
  gboolean is_live;

  fail_unless_equals_int (
      gst_element_set_state (run->pipeline, GST_STATE_PAUSED), GST_STATE_CHANGE_NO_PREROLL);
  run_until (run, 2);
  fail_unless (gst_element_query (run_element (run, "last"), query));
  gst_query_parse_latency (query, &is_live, &latency, NULL);
  fail_unless (is_live);
  fail_unless_equals_uint64 (latency, GST_SECOND / 30);
}
GST_END_TEST

GST_START_TEST (a_seek_gives_the_same_frame_as_playing)
{
  g_autoptr (Run) played = run_launch ("obstacletestsrc num-buffers=3" SMALL ",framerate=1/1");
  g_autoptr (Run) sought = run_new ("obstacletestsrc" SMALL ",framerate=1/1");

  gst_element_set_state (sought->pipeline, GST_STATE_PAUSED);
  gst_element_get_state (sought->pipeline, NULL, NULL, GST_CLOCK_TIME_NONE);
  fail_unless (gst_element_seek_simple (
      sought->pipeline, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, 2 * GST_SECOND));
  run_until (sought, 1);
  fail_unless (buffers_equal (run_buffer (played, 2), run_buffer (sought, 0)));
}
GST_END_TEST

/* clang-format off */
TESTS (testsrc,
    ONCE (a_seed_gives_one_video);
    ONCE (stereo_is_two_views_with_their_camera);
    ONCE (live_source_does_not_preroll_and_reports_latency);
    ONCE (a_seek_gives_the_same_frame_as_playing))
/* clang-format on */
