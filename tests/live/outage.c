/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* One live camera that stops, and all that must not be taken for that. */

#include "live/feed.h"

#define MONO "opticalflow ! flowtemplate ! reflexsteer"

static void
set_time (Feed *feed, GstClockTime time)
{
  fail_unless (gst_harness_set_time (feed->pads[0], time));
}

/* A frame of `time` arrives at `now`. No stand-in may have been due before. */
static void
arrive (Feed *feed, GstClockTime time, GstClockTime now)
{
  if (now)
    expect (feed_await_deadline (feed) > now, "a stand-in was due before %g s", now / 1e9);
  set_time (feed, now);
  feed_push (feed, 0, tiny_frame_new (), time);
}

/* The same for one that is not so late as to be skipped. */
static void
deliver (Feed *feed, GstClockTime time, GstClockTime now)
{
  arrive (feed, time, now);
  fail_unless_equals_uint64 (GST_BUFFER_PTS (feed_pull (feed)), time);
}

/* With the frames of 0, 1 and 2 periods behind it. */
static Feed *
start (const char *description)
{
  Feed *feed = feed_new (description, TINY_CAPS RATE, FEED_LIVE);

  for (int i = 0; i < 3; i++)
    deliver (feed, i * PERIOD, i * PERIOD);
  return feed;
}

static void
expect_stand_in (Feed *feed, GstClockTime time, GstClockTime deadline)
{
  const GstObstacleResults *results;

  fail_unless_equals_uint64 (feed_await_deadline (feed), deadline);
  fail_unless (gst_harness_crank_single_clock_wait (feed->pads[0]));
  fail_unless_equals_uint64 (GST_BUFFER_PTS (feed_pull (feed)), time);
  results = feed_results (feed);
  for (guint i = 0; i < results->detections->len; i++)
    fail_unless_equals_int (
        ((const ObDetection *) results->detections->pdata[i])->status, OB_STATUS_NO_INPUT);
  fail_unless_equals_int (results->steering->halt, OB_HALT_BLIND);
}

/* A task that has nothing to wait for gives no sign of it, so it is given a moment to err. */
static guint
count_waits (Feed *feed)
{
  g_autoptr (GstTestClock) clock = gst_harness_get_testclock (feed->pads[0]);

  g_usleep (20 * G_TIME_SPAN_MILLISECOND);
  return gst_test_clock_peek_id_count (clock);
}

static const char *const chains[] = {
  MONO,
  "epipolettc ! reflexsteer",
  "warpobstacle ! reflexsteer",
  "obstaclecamera fov=80 ! queue ! opticalflow ! queue ! flowinvariant ! queue ! reflexsteer",
  "opticalflow ! videoconvertscale ! video/x-raw,format=I420,width=128 ! epipolettc ! reflexsteer",
};

GST_START_TEST (a_stopped_camera_halts_and_recovers)
{
  g_autoptr (Run) footage = footage_new (6);
  g_autoptr (Feed) feed = feed_new (chains[__i__], VIEW_CAPS RATE, FEED_LIVE);

  for (int round = 0; round < 2; round++) {
    GstClockTime time = 8 * PERIOD * round;
    double focal_length;

    for (int i = 0; i < 3; i++, time += PERIOD) {
      set_time (feed, time);
      feed_push (feed, 0, footage_view (footage, 3 * round + i, 0), time);
      fail_unless_equals_uint64 (GST_BUFFER_PTS (feed_pull (feed)), time);
      fail_if (feed_status (feed) == OB_STATUS_NO_INPUT);
      fail_unless (i || feed_status (feed) == OB_STATUS_WARMING_UP);
    }
    focal_length = feed_results (feed)->camera->lens.fx;
    for (int i = 2; i < 5; i++)
      expect_stand_in (feed, time + i * PERIOD, time + i * PERIOD);
    assert_near (feed_results (feed)->camera->lens.fx, focal_length, 0);
    feed_await_deadline (feed);
    fail_unless_equals_int (count_waits (feed), 1);
  }
  fail_unless_equals_int (feed_count_messages (feed, GST_MESSAGE_WARNING), 1);
}
GST_END_TEST

static const char *const pairs[] = {
  "stereodisparity layout=side-by-side ! queue ! " MONO,
  "obstaclecamera ! stereodisparity layout=side-by-side ! epipolettc ! reflexsteer",
};

GST_START_TEST (the_stand_ins_of_a_pair_serve_the_whole_chain)
{
  g_autoptr (Run) footage = footage_new (1);
  g_autoptr (Feed) feed = feed_new (pairs[__i__], PACKED_CAPS ",framerate=1/100", FEED_LIVE);

  feed_push (feed, 0, footage_frame (footage, 0), 0);
  feed_pull (feed);
  for (int i = 2; i < 5; i++)
    expect_stand_in (feed, 100 * GST_SECOND * i, feed_await_deadline (feed));
  feed_await_deadline (feed);
  fail_unless_equals_int (count_waits (feed), 1);
  fail_unless_equals_int (feed_count_messages (feed, GST_MESSAGE_WARNING), 1);
}
GST_END_TEST

GST_START_TEST (flow_from_another_pipeline_is_stood_in_for)
{
  g_autoptr (Run) run =
      run_launch ("videotestsrc num-buffers=1 ! " TINY_CAPS RATE " ! opticalflow");
  g_autoptr (Feed) feed = feed_new ("flowtemplate ! reflexsteer", TINY_CAPS RATE, FEED_LIVE);

  feed_push (feed, 0, gst_buffer_copy (run_buffer (run, 0)), 0);
  feed_pull (feed);
  expect_stand_in (feed, GST_SECOND, GST_SECOND);
}
GST_END_TEST

/* In periods: between timestamps, from a timestamp to its frame's arrival, by which that grows with
 * each frame, and the latency that is reported. Frames come `burst` at a time. */
static const struct {
  const char *caps;
  int gap, lateness, slowing, latency, burst;
} unsteady[] = {
  { TINY_CAPS RATE, 5, 0, 0, 0, 1 }, /* slower than its caps */
  { TINY_CAPS, 5, 0, 0, 0, 1 },      /* with no rate in them */
  { TINY_CAPS RATE, 1, 8, 0, 0, 1 }, /* behind a decoder that hides its latency */
  { TINY_CAPS RATE, 1, 0, 4, 0, 1 }, /* behind one that cannot keep up */
  { TINY_CAPS RATE, 1, 0, 0, 6, 6 }, /* over a network */
};

GST_START_TEST (an_unsteady_camera_is_not_a_stopped_one)
{
  g_autoptr (Feed) feed = feed_new (MONO, unsteady[__i__].caps, FEED_LIVE);
  int burst = unsteady[__i__].burst;

  gst_harness_set_upstream_latency (feed->pads[0], unsteady[__i__].latency * PERIOD);
  for (int i = 0; i < 20; i++) {
    int sent = (i + burst - 1) / burst * burst;

    arrive (feed, PERIOD * i * unsteady[__i__].gap,
        PERIOD *
            (sent * (unsteady[__i__].gap + unsteady[__i__].slowing) +
                !!i * unsteady[__i__].lateness));
  }
  fail_unless_equals_int (feed_count_messages (feed, GST_MESSAGE_WARNING), 0);
}
GST_END_TEST

GST_START_TEST (a_sudden_slow_rate_is_learnt)
{
  g_autoptr (Feed) feed = start (MONO);

  for (int i = 0; i < 2; i++) {
    GstClockTime time = (2 + 4 * i) * PERIOD;

    expect_stand_in (feed, time + 3 * PERIOD, time + 3 * PERIOD);
    feed_await_deadline (feed);
    set_time (feed, time + 4 * PERIOD);
    feed_push (feed, 0, tiny_frame_new (), time + 4 * PERIOD);
    feed_pull (feed);
  }
  for (int i = 14; i < 60; i += 4)
    deliver (feed, i * PERIOD, i * PERIOD);
}
GST_END_TEST

GST_START_TEST (frames_that_stand_ins_have_overtaken_are_dropped)
{
  g_autoptr (Feed) feed = start (MONO);

  expect_stand_in (feed, 5 * PERIOD, 5 * PERIOD);
  for (int i = 3; i <= 6; i++)
    feed_push (feed, 0, tiny_frame_new (), i * PERIOD);
  fail_unless_equals_uint64 (GST_BUFFER_PTS (feed_pull (feed)), 6 * PERIOD);
}
GST_END_TEST

GST_START_TEST (frames_with_no_timestamps_are_timed_as_they_come)
{
  g_autoptr (Feed) feed = feed_new (MONO, TINY_CAPS, FEED_LIVE);

  for (int i = 0; i < 3; i++)
    deliver (feed, GST_CLOCK_TIME_NONE, i * PERIOD);
  expect_stand_in (feed, GST_CLOCK_TIME_NONE, 5 * PERIOD);
  deliver (feed, GST_CLOCK_TIME_NONE, 5 * PERIOD + PERIOD / 2);
}
GST_END_TEST

static GstPadProbeReturn
take_ten_periods (GstPad *pad, GstPadProbeInfo *info, gpointer feed)
{
  g_autoptr (GstTestClock) clock = gst_harness_get_testclock (((Feed *) feed)->pads[0]);

  gst_test_clock_advance_time (clock, 10 * PERIOD);
  return GST_PAD_PROBE_OK;
}

GST_START_TEST (a_slow_downstream_is_not_a_stopped_camera_and_gets_no_backlog)
{
  g_autoptr (Feed) feed = start (MONO);

  gst_pad_add_probe (
      feed->pads[0]->sinkpad, GST_PAD_PROBE_TYPE_BUFFER, take_ten_periods, feed, NULL);
  deliver (feed, 3 * PERIOD, 3 * PERIOD);
  expect_stand_in (feed, 16 * PERIOD, 16 * PERIOD);
  expect_stand_in (feed, 26 * PERIOD, 26 * PERIOD + PERIOD / 8);
}
GST_END_TEST

GST_START_TEST (a_stall_of_the_whole_machine_is_not_a_stopped_camera)
{
  g_autoptr (Feed) feed = start (MONO);

  feed_await_deadline (feed);
  set_time (feed, 9 * PERIOD);
  fail_unless (gst_harness_crank_single_clock_wait (feed->pads[0]));
  expect_stand_in (feed, 10 * PERIOD, 10 * PERIOD);
}
GST_END_TEST

GST_START_TEST (a_stand_in_follows_new_caps)
{
  g_autoptr (Feed) feed = start (MONO);

  expect_stand_in (feed, 5 * PERIOD, 5 * PERIOD);
  gst_harness_set_src_caps_str (feed->pads[0], VIEW_CAPS RATE);
  expect_stand_in (feed, 6 * PERIOD, 6 * PERIOD);
  fail_unless_equals_int (feed_results (feed)->flow->result.width, VIEW_WIDTH);
}
GST_END_TEST

GST_START_TEST (a_file_is_waited_for)
{
  g_autoptr (Feed) feed = feed_new (MONO, TINY_CAPS RATE, FEED_FILE);

  deliver (feed, 0, 0);
  fail_unless_equals_int (count_waits (feed), 0);
}
GST_END_TEST

GST_START_TEST (nothing_stands_in_during_a_pause)
{
  g_autoptr (Feed) feed = start (MONO);

  gst_element_set_state (feed->pads[0]->element, GST_STATE_PAUSED);
  fail_unless_equals_int (count_waits (feed), 0);
  set_time (feed, 20 * PERIOD);
  gst_element_set_state (feed->pads[0]->element, GST_STATE_PLAYING);
  expect_stand_in (feed, 23 * PERIOD, 23 * PERIOD);
}
GST_END_TEST

GST_START_TEST (nothing_stands_in_during_a_flush_or_after_the_end)
{
  g_autoptr (Feed) feed = start (MONO);
  GstSegment segment;

  fail_unless (gst_harness_push_event (feed->pads[0], gst_event_new_flush_start ()));
  fail_unless (gst_harness_crank_single_clock_wait (feed->pads[0]));
  fail_unless_equals_int (count_waits (feed), 0);
  fail_unless (gst_harness_push_event (feed->pads[0], gst_event_new_flush_stop (TRUE)));
  gst_segment_init (&segment, GST_FORMAT_TIME);
  fail_unless (gst_harness_push_event (feed->pads[0], gst_event_new_segment (&segment)));
  feed_push (feed, 0, tiny_frame_new (), 5 * PERIOD);
  feed_await_deadline (feed);
  fail_unless (gst_harness_push_event (feed->pads[0], gst_event_new_eos ()));
  fail_unless_equals_int (count_waits (feed), 0);
  fail_unless_equals_int (gst_harness_buffers_received (feed->pads[0]), 4);
  fail_unless_equals_int (feed_count_messages (feed, GST_MESSAGE_WARNING), 0);
}
GST_END_TEST

static gboolean
is_stand_in (Run *run, int index)
{
  return run_results (run, index)->flow->status == OB_STATUS_NO_INPUT;
}

/* Plays until a stand-in, or a picture, comes out. */
static void
await_output (Run *run, guint *count, gboolean wants_stand_in)
{
  do {
    run_until (run, ++*count);
    run_expect_success (run);
  } while (is_stand_in (run, (int) *count - 1) != wants_stand_in);
}

/* On the real clock, so that each change meets the stand-ins wherever they happen to be. */
GST_START_TEST (states_change_and_seeks_pass_among_stand_ins)
{
  g_autoptr (Run) run = run_new ("videotestsrc is-live=true pattern=snow ! " TINY_CAPS
                                 ",framerate=200/1 ! valve name=cable ! opticalflow ! queue ! "
                                 "flowtemplate ! reflexsteer");
  GstElement *cable = run_element (run, "cable");

  for (int cycle = 0; cycle < 12; cycle++) {
    guint count = run->buffers->len + 2;

    g_object_set (cable, "drop", FALSE, NULL);
    await_output (run, &count, FALSE);
    g_object_set (cable, "drop", TRUE, NULL);
    await_output (run, &count, TRUE);
    if (cycle % 3 == 1) {
      gst_element_set_state (run->pipeline, GST_STATE_PAUSED);
      await_output (run, &count, TRUE);
    } else if (cycle % 3 == 2) {
      fail_unless (
          gst_element_seek_simple (run->pipeline, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, 0));
    }
    fail_unless_equals_int (
        gst_element_set_state (run->pipeline, cycle % 2 ? GST_STATE_NULL : GST_STATE_READY),
        GST_STATE_CHANGE_SUCCESS);
  }
}
GST_END_TEST

/* clang-format off */
TESTS (outage,
    EACH (a_stopped_camera_halts_and_recovers, chains);
    EACH (the_stand_ins_of_a_pair_serve_the_whole_chain, pairs);
    ONCE (flow_from_another_pipeline_is_stood_in_for);
    EACH (an_unsteady_camera_is_not_a_stopped_one, unsteady);
    ONCE (a_sudden_slow_rate_is_learnt);
    ONCE (frames_that_stand_ins_have_overtaken_are_dropped);
    ONCE (frames_with_no_timestamps_are_timed_as_they_come);
    ONCE (a_slow_downstream_is_not_a_stopped_camera_and_gets_no_backlog);
    ONCE (a_stall_of_the_whole_machine_is_not_a_stopped_camera);
    ONCE (a_stand_in_follows_new_caps);
    ONCE (a_file_is_waited_for);
    ONCE (nothing_stands_in_during_a_pause);
    ONCE (nothing_stands_in_during_a_flush_or_after_the_end);
    ONCE (states_change_and_seeks_pass_among_stand_ins))
/* clang-format on */
