/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What can happen to a stream between its start and its end. */

#include "live/feed.h"

#define PACKED_CHAIN "stereodisparity name=stereo layout=side-by-side baseline=0.3 ! " ONE_CAMERA
#define TINY "video/x-raw,format=GRAY8,width=64,height=32"

static void
seek (Run *run, GstSeekFlags flags, int start, int end)
{
  fail_unless (gst_element_seek (run->pipeline, 1, GST_FORMAT_TIME, flags, GST_SEEK_TYPE_SET,
      start * PERIOD, GST_SEEK_TYPE_SET, end * PERIOD));
}

static void
pause_run (Run *run)
{
  gst_element_set_state (run->pipeline, GST_STATE_PAUSED);
  fail_unless_equals_int (gst_element_get_state (run->pipeline, NULL, NULL, 100 * GST_SECOND),
      GST_STATE_CHANGE_SUCCESS);
}

static const char *const seekables[] = {
  "obstacletestsrc stereo=true ! " PACKED_CAPS RATE " ! " ALL_SEVEN,
  "obstacletestsrc ! " VIEW_CAPS RATE " ! stereo.sink_right obstacletestsrc ! " VIEW_CAPS RATE
  " ! " ALL_SEVEN,
};

/* Forwards from the paused start, and then back from the end. */
GST_START_TEST (a_seek_starts_afresh)
{
  g_autoptr (Run) run = run_new ("%s", seekables[__i__]);

  for (int round = 0, start = 20; round < 2; round++, start = 5) {
    if (!round)
      pause_run (run);
    seek (run, GST_SEEK_FLAG_FLUSH, start, start + 3);
    run_until (run, G_MAXUINT);
    run_expect_success (run);
    fail_unless_equals_int (run->buffers->len, 3 * (round + 1));
    for (int i = 0; i < 3; i++) {
      const GstObstacleResults *results = run_results (run, i - 3);

      fail_unless_equals_uint64 (GST_BUFFER_PTS (run_buffer (run, i - 3)), (start + i) * PERIOD);
      fail_unless_equals_int (results->flow->status, i ? OB_STATUS_OK : OB_STATUS_WARMING_UP);
      assert_near (results->camera->skew, 0, 0);
    }
  }
}
GST_END_TEST

GST_START_TEST (pausing_changes_nothing)
{
  static const char description[] = "obstacletestsrc stereo=true num-buffers=6 ! " PACKED_CAPS RATE
                                    " ! " ALL_SEVEN " ! obstaclejsonenc";
  g_autoptr (Run) expected = run_launch (description);
  g_autoptr (Run) run = run_new (description);

  pause_run (run);
  gst_element_set_state (run->pipeline, GST_STATE_PLAYING);
  for (int i = 0; i < 4; i++) {
    g_usleep (20 * G_TIME_SPAN_MILLISECOND);
    pause_run (run);
    gst_element_set_state (run->pipeline, GST_STATE_PLAYING);
  }
  assert_same_output (expected, run_expect_success (run_play (run)));
}
GST_END_TEST

/* Passes frames `start` to `end` through, of which the first follows from nothing. */
static void
expect_fresh_start (Feed *feed, Run *footage, int start, int end)
{
  for (int i = start; i < end; i++) {
    feed_push (feed, 0, footage_frame (footage, i), i * PERIOD);
    fail_unless_equals_uint64 (GST_BUFFER_PTS (feed_pull (feed)), i * PERIOD);
    fail_unless_equals_int (feed_status (feed), OB_STATUS_OK);
    fail_unless_equals_int (
        feed_results (feed)->flow->status, i > start ? OB_STATUS_OK : OB_STATUS_WARMING_UP);
  }
}

GST_START_TEST (a_flush_and_a_loop_start_afresh)
{
  g_autoptr (Run) footage = footage_new (4);
  g_autoptr (Feed) feed = feed_new (PACKED_CHAIN, PACKED_CAPS RATE, FEED_FILE);
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_TIME);
  expect_fresh_start (feed, footage, 0, 2);
  feed_flush (feed, 0);
  expect_fresh_start (feed, footage, 2, 4);
  segment.base = 4 * PERIOD;
  fail_unless (gst_harness_push_event (feed->pads[0], gst_event_new_segment (&segment)));
  expect_fresh_start (feed, footage, 0, 2);
}
GST_END_TEST

static const char *const changing[][2] = {
  { "true", "stereodisparity calibration=%s baseline=0.3 ! " ONE_CAMERA },
  { "false", "obstaclecamera calibration=%s ! " ONE_CAMERA },
};

GST_START_TEST (size_and_format_change_in_mid_stream)
{
  static const struct {
    const char *format;
    int width, height;
  } parts[] = { { "GRAY8", 128, 96 }, { "I420", 162, 121 }, { "RGB", 64, 48 }, { "YUY2", 64, 48 } };
  g_autofree char *description = g_strdup_printf (changing[__i__][1],
      temporary_file ("image_size: [160, 120]\nK: [114, 0, 80, 0, 114, 60, 0, 0, 1]\n"
                      "D: [-0.02, 0, 0, 0, 0]\n",
          -1));
  g_autoptr (Feed) feed = feed_new (description, PACKED_CAPS RATE, FEED_FILE);

  for (int part = 0; part < 4; part++) {
    g_autoptr (Run) source = run_launch (
        "obstacletestsrc stereo=%s num-buffers=2 ! video/x-raw,format=%s,width=%d,height=%d" RATE,
        changing[__i__][0], parts[part].format, parts[part].width << !__i__, parts[part].height);

    gst_harness_set_src_caps (feed->pads[0], gst_video_info_to_caps (&source->info));
    for (int i = 0; i < 2; i++) {
      const GstObstacleResults *results;

      feed_push (feed, 0, gst_buffer_copy_deep (run_buffer (source, i)), (2 * part + i) * PERIOD);
      feed_pull (feed);
      results = feed_results (feed);
      fail_unless (results->flow && results->steering);
      fail_unless_equals_int (results->flow->result.width, parts[part].width);
      assert_near (results->camera->lens.fx / parts[part].width, 114.0 / 160, 0.02);
      /* A new format at the same size is no break in the picture. */
      fail_unless_equals_int (
          results->flow->status, i || part == 3 ? OB_STATUS_OK : OB_STATUS_WARMING_UP);
    }
  }
}
GST_END_TEST

static const struct {
  const char *caps;
  gboolean has_times, has_durations;
  int frames[6];
} timings[] = {
  { PACKED_CAPS RATE, FALSE, FALSE, { 0, 1, 2, 3, 4, 5 } },
  { PACKED_CAPS ",framerate=0/1", FALSE, TRUE, { 0, 1, 2, 3, 4, 5 } },
  { PACKED_CAPS ",framerate=0/1", TRUE, FALSE, { 0, 1, 3, 4, 5, 7 } },
  { PACKED_CAPS, TRUE, FALSE, { 0, 1, 2, 3, 4, 5 } },
};

GST_START_TEST (speed_comes_from_whatever_timing_there_is)
{
  g_autoptr (Run) footage = footage_new (timings[__i__].frames[5] + 1);
  g_autoptr (Feed) feed = feed_new (PACKED_CHAIN, timings[__i__].caps, FEED_FILE);

  for (int i = 0; i < 6; i++) {
    int index = timings[__i__].frames[i];
    GstBuffer *frame = footage_frame (footage, index);

    GST_BUFFER_DURATION (frame) = timings[__i__].has_durations ? PERIOD : GST_CLOCK_TIME_NONE;
    feed_push (feed, 0, frame, timings[__i__].has_times ? index * PERIOD : GST_CLOCK_TIME_NONE);
    feed_pull (feed);
  }
  assert_near (feed_results (feed)->motion->speed, 3, 0.6);
}
GST_END_TEST

GST_START_TEST (frames_with_no_timing_at_all_pair_in_order)
{
  g_autoptr (Run) footage = footage_new (3);
  g_autoptr (Feed) feed = feed_new (ALL_SEVEN, VIEW_CAPS, FEED_TWO_PADS);

  for (int i = 0; i < 3; i++) {
    for (int view = 0; view < 2; view++)
      feed_push (feed, view, footage_view (footage, i, view), GST_CLOCK_TIME_NONE);
    feed_pull (feed);
    fail_unless_equals_int (feed_status (feed), OB_STATUS_OK);
  }
  fail_unless_equals_int (feed_results (feed)->flow->status, OB_STATUS_OK);
}
GST_END_TEST

GST_START_TEST (a_property_holds_from_the_next_frame)
{
  g_autoptr (Run) footage = footage_new (3);
  g_autoptr (Feed) feed = feed_new (PACKED_CHAIN, PACKED_CAPS RATE, FEED_FILE);

  for (int i = 0; i < 3; i++) {
    gst_child_proxy_set (GST_CHILD_PROXY (feed->pads[0]->element), "stereo::speed", 1.0 + i,
        "stereo::camera-pitch", 3.0 + i, "steer::max-speed", 5.0 + i, NULL);
    feed_push (feed, 0, footage_frame (footage, i), i * PERIOD);
    feed_pull (feed);
    assert_near (feed_results (feed)->camera->speed, 1 + i, 0);
    assert_near (feed_results (feed)->camera->pose.pitch, 3 + i, 0);
    assert_near (feed_results (feed)->steering->max_speed, 5 + i, 0);
  }
}
GST_END_TEST

GST_START_TEST (properties_change_during_the_work)
{
  static const char *const changes[][4] = {
    { "stereo", "method", "block", "sgm" },
    { "stereo", "working-width", "64", "640" },
    { "stereo", "max-disparity", "40", "0" },
    { "stereo", "n-threads", "3", "1" },
    { "stereo", "calibration", "", "" },
    { "flow", "preset", "fast", "balanced" },
    { "flow", "working-width", "80", "640" },
    { "template", "superpixels", "50", "400" },
    { "template", "working-width", "60", "640" },
    { "invariant", "ignore-region", "0,0,0.5,0.5", "" },
    { "warp", "roi-meta", "true", "false" },
    { "ttc", "post-messages", "true", "false" },
    { "steer", "angle-steps", "4", "60" },
  };
  g_autoptr (Run) footage = footage_new (16);
  g_autoptr (Feed) feed = feed_new (PACKED_CHAIN, PACKED_CAPS RATE, FEED_FILE);
  guint32 seed = 1;

  for (int i = 0; i < 16; i++) {
    feed_push (feed, 0, footage_frame (footage, i), i * PERIOD);
    for (guint k = 0; k < G_N_ELEMENTS (changes); k++) {
      g_autoptr (GstElement) element =
          gst_bin_get_by_name (GST_BIN (feed->pads[0]->element), changes[k][0]);

      gst_util_set_object_arg (
          G_OBJECT (element), changes[k][1], changes[k][2 + ob_random_below (&seed, 2)]);
      g_usleep (G_TIME_SPAN_MILLISECOND);
    }
    feed_pull (feed);
    fail_unless_equals_int (feed_results (feed)->detections->len, 5);
  }
  fail_unless_equals_int (feed_count_messages (feed, GST_MESSAGE_ERROR), 0);
}
GST_END_TEST

/* A source that is stopped while it starts can post an error, also with only stock elements after
 * it. */
static void
drop_errors_of_source (Run *run)
{
  g_autoptr (GstBus) bus = gst_element_get_bus (run->pipeline);

  for (GstMessage *error; (error = gst_bus_pop_filtered (bus, GST_MESSAGE_ERROR));
       gst_message_unref (error))
    assert_contains (GST_MESSAGE_SRC_NAME (error), "videotestsrc");
}

/* Every other cycle stops without waiting for a frame. */
GST_START_TEST (two_hundred_starts_give_the_same_result)
{
  g_autoptr (Run) run =
      run_new ("videotestsrc num-buffers=2 horizontal-speed=1 pattern=circular ! " TINY
               " ! " PACKED_CHAIN " ! obstaclejsonenc");

  for (int cycle = 0; cycle < 200; cycle++) {
    if (cycle % 2) {
      gst_element_set_state (run->pipeline, GST_STATE_PAUSED);
      gst_element_set_state (run->pipeline, cycle % 4 == 1 ? GST_STATE_READY : GST_STATE_NULL);
      drop_errors_of_source (run);
      continue;
    }
    run_expect_success (run_play (run));
    fail_unless_equals_int (run->buffers->len, cycle + 2);
    expect (buffers_equal (run_buffer (run, 1), run_buffer (run, -1)), "cycle %d differs", cycle);
  }
}
GST_END_TEST

GST_START_TEST (a_tee_without_queues_feeds_both_pads)
{
  g_autoptr (Run) run =
      run_launch ("stereodisparity name=s obstacletestsrc stereo=true num-buffers=4 ! " PACKED_CAPS
                  " ! tee name=t t. ! videocrop right=160 ! s.sink_left t. ! videocrop left=160 ! "
                  "s.sink_right s.");

  fail_unless_equals_int (run->buffers->len, 4);
  for (int i = 0; i < 4; i++)
    fail_unless_equals_int (run_detection (run, i)->status, OB_STATUS_OK);
}
GST_END_TEST

GST_START_TEST (a_live_stream_after_a_file_is_not_delayed)
{
  g_autoptr (Run) run = run_new ("stereodisparity name=s videotestsrc name=in num-buffers=2 ! " TINY
                                 " ! tee name=t t. ! s.sink_left t. ! s.sink_right s.");
  guint64 latency;

  run_expect_success (run_play (run));
  g_object_set (run_element (run, "in"), "is-live", TRUE, NULL);
  run_expect_success (run_play (run));
  g_object_get (run_element (run, "s"), "latency", &latency, NULL);
  fail_unless_equals_uint64 (latency, 0);
}
GST_END_TEST

static const int leaders[] = { 0, 1 };

/* As a demuxer does, when the file is interleaved coarsely. */
GST_START_TEST (one_thread_may_run_ahead_on_either_pad)
{
  g_autoptr (Run) footage = footage_new (5);
  g_autoptr (Feed) feed = feed_new ("stereodisparity name=stereo", VIEW_CAPS RATE, FEED_TWO_PADS);

  for (int i = 0; i < 10; i++) {
    int pad = leaders[__i__] ^ (i / 5);

    feed_push (feed, pad, footage_view (footage, i % 5, pad), i % 5 * PERIOD);
  }
  for (int i = 0; i < 5; i++) {
    fail_unless_equals_uint64 (GST_BUFFER_PTS (feed_pull (feed)), i * PERIOD);
    fail_unless_equals_int (feed_status (feed), OB_STATUS_OK);
  }
}
GST_END_TEST

/* Only a detector that waits for motion earns the time to creep. */
GST_START_TEST (a_loop_does_not_let_a_blind_vehicle_creep)
{
  g_autoptr (Feed) feed = feed_new ("reflexsteer creep-speed=1", TINY_CAPS RATE, FEED_FILE);
  g_autoptr (GstObstacleBuilder) blind =
      gst_obstacle_builder_new ("blind", 32, 32, GST_OBSTACLE_STATUS_LOW_TEXTURE);
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_TIME);
  for (int lap = 0; lap < 2; lap++, segment.base += 601 * PERIOD) {
    GstBuffer *frame = tiny_frame_new ();

    fail_unless (gst_harness_push_event (feed->pads[0], gst_event_new_segment (&segment)));
    fail_unless (gst_obstacle_builder_attach (blind, frame));
    feed_push (feed, 0, frame, lap ? 0 : 600 * PERIOD);
    feed_pull (feed);
    fail_unless_equals_int (feed_results (feed)->steering->halt, OB_HALT_BLIND);
  }
}
GST_END_TEST

/* The first frame of the footage, in this many low bits of GRAY16. */
static GstBuffer *
deepen (Run *footage, int bits)
{
  gsize count = footage->info.size;
  const guint8 *bytes = run_bytes (footage, 0);
  guint8 *words = g_malloc (2 * count);

  for (gsize i = 0; i < count; i++)
    GST_WRITE_UINT16_LE (words + 2 * i, bytes[i] << (bits - 8));
  return gst_buffer_new_wrapped (words, 2 * count);
}

static const char *const grey_readers[] = {
  "opticalflow",
  "stereodisparity layout=side-by-side baseline=0.3",
  "obstacleoverlay ! video/x-raw,format=GRAY8 ! opticalflow",
};

/* Read as 16 bits, the second stream would be nearly black. */
GST_START_TEST (a_new_stream_has_its_own_depth_of_grey)
{
  g_autoptr (Run) footage = footage_new (1);
  g_autoptr (Feed) feed = feed_new (
      grey_readers[__i__], "video/x-raw,format=GRAY16_LE,width=320,height=120" RATE, FEED_FILE);

  for (int i = 0; i < 2; i++) {
    const ObFlow *flow;

    fail_unless (
        gst_harness_push_event (feed->pads[0], gst_event_new_stream_start (i ? "b" : "a")));
    feed_push (feed, 0, deepen (footage, i ? 10 : 16), i * PERIOD);
    feed_pull (feed);
    flow = feed_results (feed)->flow;
    fail_unless (flow ? flow->status == OB_STATUS_WARMING_UP : feed_status (feed) == OB_STATUS_OK);
  }
}
GST_END_TEST

/* clang-format off */
TESTS (events,
    EACH (a_seek_starts_afresh, seekables);
    ONCE (pausing_changes_nothing);
    ONCE (a_flush_and_a_loop_start_afresh);
    EACH (size_and_format_change_in_mid_stream, changing);
    EACH (speed_comes_from_whatever_timing_there_is, timings);
    ONCE (frames_with_no_timing_at_all_pair_in_order);
    ONCE (a_property_holds_from_the_next_frame);
    ONCE (properties_change_during_the_work);
    ONCE (two_hundred_starts_give_the_same_result);
    ONCE (a_tee_without_queues_feeds_both_pads);
    ONCE (a_live_stream_after_a_file_is_not_delayed);
    EACH (one_thread_may_run_ahead_on_either_pad, leaders);
    ONCE (a_loop_does_not_let_a_blind_vehicle_creep);
    EACH (a_new_stream_has_its_own_depth_of_grey, grey_readers))
/* clang-format on */
