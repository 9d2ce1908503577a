/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* obstaclefuse with cameras that are out of step, stop, end, come and go. */

#include "live/feed.h"

#define FUSE "obstaclefuse name=fuse"

/* What each camera vouches for: the main one ahead, and the other behind. */
static const int FACING[] = { 0, 180 };
#define HALF_VIEW 30

/* How far it has seen tells the frame's time. */
static double
range_of (GstClockTime time)
{
  return 10 + (double) time / GST_MSECOND;
}

static GstBuffer *
shot_new (int camera, GstClockTime time)
{
  g_autoptr (GstObstacleBuilder) builder =
      gst_obstacle_builder_new ("eye", 32, 32, GST_OBSTACLE_STATUS_OK);
  GstBuffer *frame = tiny_frame_new ();

  gst_obstacle_builder_add_seen (
      builder, FACING[camera] - HALF_VIEW, FACING[camera] + HALF_VIEW, range_of (time));
  gst_obstacle_builder_attach (builder, frame);
  GST_BUFFER_PTS (frame) = time;
  return frame;
}

static void
push (Feed *feed, int camera, GstClockTime time)
{
  feed_push (feed, camera, shot_new (camera, time), time);
}

static const ObDetection *
get_fused (Feed *feed)
{
  const GPtrArray *detections = feed_results (feed)->detections;
  const ObDetection *last = detections->pdata[detections->len - 1];

  expect (last->is_fused, "the last detection is %s", last->name);
  return last;
}

/* The next output has the time `time`, and each camera's frame of these, or none of it. */
static void
expect_output (Feed *feed, GstClockTime time, GstClockTime ahead, GstClockTime behind)
{
  const GstClockTime used[] = { ahead, behind };
  GstClockTime pts = GST_BUFFER_PTS (feed_pull (feed));

  expect (pts == time, "the frame of %g s came, not that of %g s", pts / 1e9, time / 1e9);
  for (int camera = 0; camera < 2; camera++)
    assert_near (get_fused (feed)->scan.seen[FACING[camera]],
        GST_CLOCK_TIME_IS_VALID (used[camera]) ? range_of (used[camera]) : 0, 0);
}

static void
expect_both (Feed *feed, GstClockTime time)
{
  push (feed, 0, time);
  push (feed, 1, time);
  expect_output (feed, time, time, time);
}

#define NONE GST_CLOCK_TIME_NONE

typedef struct {
  Feed *feed;
  int camera, rate;
  GstClockTime offset;
} Camera;

static GstClockTime
time_of (const Camera *self, int index)
{
  return self->offset + index * GST_SECOND / self->rate;
}

static gpointer
run_camera (gpointer data)
{
  const Camera *self = data;

  /* Once the main stream has ended, the rest of the other is refused. */
  for (int i = 0; i < self->rate * (1 + self->camera); i++)
    gst_harness_push (self->feed->pads[self->camera], shot_new (self->camera, time_of (self, i)));
  gst_harness_push_event (self->feed->pads[self->camera], gst_event_new_eos ());
  return NULL;
}

static const int rates[][2] = { { 10, 10 }, { 10, 60 }, { 30, 7 }, { 25, 30 } };

/* It is the latest that is no more than half a frame of the faster camera ahead. */
GST_START_TEST (cameras_join_by_running_time)
{
  guint32 seed = ob_hash (__i__);

  for (int round = 0; round < 4; round++) {
    g_autoptr (Feed) feed = feed_new (FUSE, TINY_CAPS, FEED_FURTHER_PAD);
    Camera cameras[2] = { { feed, 0, rates[__i__][0],
                              (100 + ob_random_below (&seed, 100)) * GST_MSECOND },
      { feed, 1, rates[__i__][1], ob_random_below (&seed, 100) * GST_MSECOND } };
    double slack = 500.0 / MAX (rates[__i__][0], rates[__i__][1]) + 1;
    GThread *threads[2];

    for (int i = 0; i < 2; i++) {
      g_autofree char *caps = g_strdup_printf (TINY_CAPS ",framerate=%d/1", cameras[i].rate);

      gst_harness_set_src_caps_str (feed->pads[i], caps);
    }
    for (int i = 0; i < 2; i++)
      threads[i] = g_thread_new ("camera", run_camera, &cameras[i]);
    for (int i = 0; i < cameras[0].rate; i++) {
      GstClockTime time = time_of (&cameras[0], i);

      expect (GST_BUFFER_PTS (feed_pull (feed)) == time, "frame %d is lost", i);
      assert_between (get_fused (feed)->scan.seen[180] - range_of (time),
          slack - 2 - 1000.0 / cameras[1].rate - 1, slack);
    }
    g_thread_join (threads[0]);
    g_thread_join (threads[1]);
  }
}
GST_END_TEST

/* Lets the clock run on, once the element waits no longer than the frame of `time` may be held. */
static void
pass_deadline (Feed *feed, GstClockTime time)
{
  while (feed_await_deadline (feed) > time + gst_harness_query_latency (feed->pads[0]))
    g_usleep (100);
  fail_unless (gst_harness_crank_single_clock_wait (feed->pads[0]));
}

GST_START_TEST (a_stopped_camera_makes_only_its_own_sector_unknown)
{
  g_autoptr (Feed) feed = feed_new (FUSE, TINY_CAPS RATE, FEED_LIVE | FEED_FURTHER_PAD);

  for (int i = 1; i <= 2; i++)
    expect_both (feed, i * PERIOD);
  for (int i = 3; i < 16; i++) {
    push (feed, 0, i * PERIOD);
    pass_deadline (feed, i * PERIOD);
    expect_output (feed, i * PERIOD, i * PERIOD, i <= 4 ? 2 * PERIOD : NONE);
    fail_unless_equals_int (get_fused (feed)->status, OB_STATUS_OK);
  }
  expect_both (feed, 16 * PERIOD);
  fail_unless_equals_int (feed_count_messages (feed, GST_MESSAGE_WARNING), 1);
}
GST_END_TEST

/* Lets each deadline up to `time` pass. */
static void
run_clock_to (Feed *feed, GstClockTime time)
{
  while (feed_await_deadline (feed) <= time)
    gst_harness_crank_single_clock_wait (feed->pads[0]);
}

/* With these frames of the main camera before it stops. */
static const int lives[] = { 2, 0 };

GST_START_TEST (the_others_go_on_without_the_main_camera)
{
  g_autoptr (Feed) feed = feed_new (FUSE, TINY_CAPS RATE, FEED_LIVE | FEED_FURTHER_PAD);
  GstClockTime last = 0;

  /* So that the pad holds all of the other camera's frames. */
  gst_child_proxy_set (
      GST_CHILD_PROXY (feed->pads[0]->element), "fuse::latency", 10 * GST_SECOND, NULL);
  for (int i = 1; i <= lives[__i__]; i++)
    expect_both (feed, last = i * PERIOD);
  for (int i = lives[__i__] + 1; i < 30; i++)
    push (feed, 1, i * PERIOD);
  run_clock_to (feed, 10 * GST_SECOND + 20 * PERIOD);
  for (int i = 0; i < 4; i++) {
    GstClockTime time;

    time = GST_BUFFER_PTS (feed_pull (feed));
    fail_unless (time - last >= PERIOD && time - last <= (last ? 2 : 11) * PERIOD);
    assert_near (get_fused (feed)->scan.seen[0], 0, 0);
    assert_near (get_fused (feed)->scan.seen[180], range_of (time), 0);
    last = time;
  }
  fail_unless_equals_int (feed_count_messages (feed, GST_MESSAGE_WARNING), 1);
}
GST_END_TEST

static void
await_eos (Feed *feed)
{
  for (GstEventType type = GST_EVENT_UNKNOWN; type != GST_EVENT_EOS;) {
    g_autoptr (GstEvent) event = gst_harness_pull_event (feed->pads[0]);

    expect (event, "the stream does not end");
    type = GST_EVENT_TYPE (event);
  }
}

static const FeedFlags sources[] = { FEED_FILE, FEED_LIVE };

GST_START_TEST (the_end_of_a_further_camera_is_not_the_end)
{
  g_autoptr (Feed) feed = feed_new (FUSE, TINY_CAPS RATE, sources[__i__] | FEED_FURTHER_PAD);

  expect_both (feed, PERIOD);
  fail_unless (gst_harness_push_event (feed->pads[1], gst_event_new_eos ()));
  for (int i = 2; i < 6; i++) {
    push (feed, 0, i * PERIOD);
    expect_output (feed, i * PERIOD, i * PERIOD, i <= 3 ? PERIOD : NONE);
  }
  fail_unless (gst_harness_push_event (feed->pads[0], gst_event_new_eos ()));
  await_eos (feed);
}
GST_END_TEST

GST_START_TEST (the_end_of_the_main_camera_is)
{
  g_autoptr (Feed) feed = feed_new (FUSE, TINY_CAPS RATE, sources[__i__] | FEED_FURTHER_PAD);

  expect_both (feed, PERIOD);
  push (feed, 1, 2 * PERIOD);
  fail_unless (gst_harness_push_event (feed->pads[0], gst_event_new_eos ()));
  await_eos (feed);
  while (gst_harness_push (feed->pads[1], shot_new (1, 3 * PERIOD)) == GST_FLOW_OK)
    continue;
  fail_unless_equals_int (gst_harness_buffers_received (feed->pads[0]), 1);
}
GST_END_TEST

/* Behind an element that makes the stand-ins, no deadline of its own wakes it. */
GST_START_TEST (the_end_passes_a_camera_that_never_started)
{
  g_autoptr (Run) run = run_launch (
      FUSE " videotestsrc is-live=true num-buffers=2 ! " TINY_CAPS " ! epipolettc ! fuse.sink "
           "videotestsrc is-live=true ! " TINY_CAPS " ! valve drop=true ! fuse.sink_0 fuse.");

  fail_unless (run->buffers->len > 0);
}
GST_END_TEST

GST_START_TEST (stand_ins_for_a_main_camera_that_never_started_suit_downstream)
{
  g_autoptr (Run) run = run_new (
      FUSE " videotestsrc is-live=true ! valve drop=true ! fuse.sink "
           "videotestsrc is-live=true ! " TINY_CAPS " ! fuse.sink_0 fuse. ! video/x-raw,width=48");

  run_until (run, 1);
  run_stop (run);
  fail_unless_equals_string (run->error->str, "");
  fail_unless_equals_int (run->info.width, 48);
}
GST_END_TEST

static GstPadProbeReturn
fail_latency_query (GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
  return GST_QUERY_TYPE (probe->data) == GST_QUERY_LATENCY ? GST_PAD_PROBE_DROP : GST_PAD_PROBE_OK;
}

static const char *const dead_and_live[][3] = { { FUSE, "sink", "sink_0" },
  { FUSE, "sink_0", "sink" }, { "stereodisparity name=fuse", "sink_right", "sink_left" } };

GST_START_TEST (a_camera_that_cannot_tell_its_latency_stalls_no_other)
{
  const char *const *names = dead_and_live[__i__];
  g_autoptr (Run) run = run_new ("%s post-messages=true "
                                 "videotestsrc is-live=true ! valve name=dead drop=true ! fuse.%s "
                                 "videotestsrc is-live=true ! " TINY_CAPS " ! fuse.%s fuse.",
      names[0], names[1], names[2]);
  g_autoptr (GstPad) pad = gst_element_get_static_pad (run_element (run, "dead"), "src");

  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_QUERY_UPSTREAM, fail_latency_query, NULL, NULL);
  run_until (run, 3);
  run_stop (run);
  fail_unless_equals_string (run->error->str, "");
  fail_unless (run->buffers->len >= 3);
  expect (
      gst_structure_get_string (run->messages->pdata[0], "utc"), "the stream passes for a file");
}
GST_END_TEST

/* Both start again, or only the other one does and is then far behind. */
GST_START_TEST (a_flush_starts_a_camera_afresh)
{
  g_autoptr (Feed) feed = feed_new (FUSE, TINY_CAPS RATE, FEED_FURTHER_PAD);

  for (int i = 50; i < 53; i++)
    expect_both (feed, i * PERIOD);
  feed_flush (feed, 0);
  feed_flush (feed, 1);
  for (int i = 0; i < 12; i++)
    expect_both (feed, i * PERIOD);
  feed_flush (feed, 1);
  push (feed, 0, 12 * PERIOD);
  push (feed, 1, 0);
  push (feed, 1, 20 * PERIOD);
  expect_output (feed, 12 * PERIOD, 12 * PERIOD, NONE);
}
GST_END_TEST

/* A source pad that has started its stream on a new pad of `fuse`. */
static GstPad *
plug_in (GstElement *fuse)
{
  g_autoptr (GstPad) sink = gst_element_request_pad_simple (fuse, "sink_%u");
  g_autoptr (GstCaps) caps = gst_caps_from_string (TINY_CAPS RATE);
  GstPad *camera = gst_object_ref_sink (gst_pad_new ("camera", GST_PAD_SRC));

  gst_pad_set_active (camera, TRUE);
  fail_unless_equals_int (
      gst_pad_link_full (camera, sink, GST_PAD_LINK_CHECK_NOTHING), GST_PAD_LINK_OK);
  gst_check_setup_events_with_stream_id (camera, fuse, caps, GST_FORMAT_TIME, "camera");
  return camera;
}

/* At the end of each round, the main frame already waits for the pad that goes. */
GST_START_TEST (cameras_come_and_go_while_playing)
{
  g_autoptr (Feed) feed = feed_new (FUSE, TINY_CAPS RATE, FEED_FILE);
  g_autoptr (GstElement) fuse = gst_bin_get_by_name (GST_BIN (feed->pads[0]->element), "fuse");
  GstClockTime time = 0;

  for (int round = 0; round < 10; round++) {
    g_autoptr (GstPad) camera = NULL;
    g_autoptr (GstPad) sink = NULL;

    push (feed, 0, time += 3 * PERIOD);
    expect_output (feed, time, time, NONE);
    camera = plug_in (fuse);
    for (int i = 0; i < 2; i++) {
      push (feed, 0, time += PERIOD);
      fail_unless_equals_int (gst_pad_push (camera, shot_new (1, time)), GST_FLOW_OK);
      expect_output (feed, time, time, time);
    }
    push (feed, 0, time += PERIOD);
    sink = gst_pad_get_peer (camera);
    gst_element_release_request_pad (fuse, sink);
    expect_output (feed, time, time, time - PERIOD);
  }
}
GST_END_TEST

static const int leaders[] = { 0, 1 };

/* As a demuxer does, when the file is interleaved coarsely. */
GST_START_TEST (one_thread_may_run_ahead_on_either_pad)
{
  g_autoptr (Feed) feed = feed_new (FUSE, TINY_CAPS RATE, FEED_FURTHER_PAD);

  for (int i = 0; i < 10; i++)
    push (feed, leaders[__i__] ^ (i / 5), i % 5 * PERIOD);
  for (int i = 0; i < 5; i++)
    expect_output (feed, i * PERIOD, i * PERIOD, i * PERIOD);
}
GST_END_TEST

GST_START_TEST (frames_with_no_timing_join_in_order)
{
  g_autoptr (Feed) feed = feed_new (FUSE, TINY_CAPS, FEED_FURTHER_PAD);

  for (int i = 0; i < 4; i++) {
    for (int camera = 0; camera < 2; camera++)
      feed_push (feed, camera, shot_new (camera, i * PERIOD), NONE);
    expect_output (feed, NONE, i * PERIOD, i * PERIOD);
  }
}
GST_END_TEST

GST_START_TEST (a_gap_is_no_picture_and_a_size_may_change)
{
  g_autoptr (Feed) feed = feed_new (FUSE, TINY_CAPS RATE, FEED_FURTHER_PAD);

  expect_both (feed, 0);
  fail_unless (gst_harness_push_event (feed->pads[1], gst_event_new_gap (PERIOD, PERIOD)));
  for (int camera = 0; camera < 2; camera++) {
    GstBuffer *frame = shot_new (camera, 2 * PERIOD);

    gst_harness_set_src_caps_str (
        feed->pads[camera], "video/x-raw,format=GRAY8,width=64,height=32" RATE);
    feed_push (feed, camera, gst_buffer_append (frame, tiny_frame_new ()), 2 * PERIOD);
  }
  expect_output (feed, 2 * PERIOD, 2 * PERIOD, 2 * PERIOD);
  fail_unless_equals_int (get_fused (feed)->result.width, 64);
}
GST_END_TEST

#define SMALL "video/x-raw,format=GRAY8,width=96,height=64"
#define ONE_CAMERA_CHAIN " ! opticalflow ! flowtemplate ! "
#define THREE_CAMERAS(frames) \
  FUSE " obstacletestsrc stereo=true " frames " ! " PACKED_CAPS RATE \
       " ! stereodisparity ! fuse.sink " \
       "obstacletestsrc camera-yaw=180 ! " SMALL ",framerate=15/1" ONE_CAMERA_CHAIN "fuse.sink_0 " \
       "obstacletestsrc camera-yaw=90 ! " SMALL \
       ",framerate=7/1 ! warpobstacle ! fuse.sink_1 fuse. ! reflexsteer"

/* Forwards from the paused start, and then back from the end. */
GST_START_TEST (a_seek_starts_afresh)
{
  g_autoptr (Run) run = run_new (THREE_CAMERAS (""));

  gst_element_set_state (run->pipeline, GST_STATE_PAUSED);
  fail_unless_equals_int (gst_element_get_state (run->pipeline, NULL, NULL, 100 * GST_SECOND),
      GST_STATE_CHANGE_SUCCESS);
  for (int round = 0, start = 20; round < 2; round++, start = 5) {
    fail_unless (gst_element_seek (run->pipeline, 1, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
        GST_SEEK_TYPE_SET, start * PERIOD, GST_SEEK_TYPE_SET, (start + 3) * PERIOD));
    run_until (run, G_MAXUINT);
    run_expect_success (run);
    fail_unless_equals_int (run->buffers->len, 3 * (round + 1));
    for (int i = 0; i < 3; i++) {
      fail_unless_equals_uint64 (GST_BUFFER_PTS (run_buffer (run, i - 3)), (start + i) * PERIOD);
      fail_unless_equals_int (
          run_results (run, i - 3)->motion->status, i == 2 ? OB_STATUS_OK : OB_STATUS_WARMING_UP);
    }
  }
}
GST_END_TEST

GST_START_TEST (each_start_gives_the_same_result)
{
  g_autoptr (Run) run = run_new (THREE_CAMERAS ("num-buffers=4") " ! obstaclejsonenc");

  for (int cycle = 0; cycle < 4; cycle++) {
    run_expect_success (run_play (run));
    fail_unless_equals_int (run->buffers->len, 4 * (cycle + 1));
    expect (buffers_equal (run_buffer (run, 3), run_buffer (run, -1)), "cycle %d differs", cycle);
  }
}
GST_END_TEST

static const char *const liveness[] = { "false", "true" };

GST_START_TEST (a_tee_without_queues_feeds_every_pad)
{
  g_autoptr (Run) run = run_launch (FUSE
      " videotestsrc is-live=%s num-buffers=4 ! " TINY_CAPS
      ",framerate=20/1 ! tee name=t t. ! fuse.sink t. ! fuse.sink_0 t. ! fuse.sink_1 fuse.",
      liveness[__i__]);

  if (__i__)
    fail_unless (run->buffers->len > 0);
  else
    fail_unless_equals_int (run->buffers->len, 4);
  fail_unless (run_detection (run, -1)->is_all_round);
}
GST_END_TEST

/* clang-format off */
TESTS (fusion,
    EACH (cameras_join_by_running_time, rates);
    ONCE (a_stopped_camera_makes_only_its_own_sector_unknown);
    EACH (the_others_go_on_without_the_main_camera, lives);
    EACH (the_end_of_a_further_camera_is_not_the_end, sources);
    EACH (the_end_of_the_main_camera_is, sources);
    ONCE (the_end_passes_a_camera_that_never_started);
    ONCE (stand_ins_for_a_main_camera_that_never_started_suit_downstream);
    EACH (a_camera_that_cannot_tell_its_latency_stalls_no_other, dead_and_live);
    ONCE (a_flush_starts_a_camera_afresh);
    ONCE (cameras_come_and_go_while_playing);
    EACH (one_thread_may_run_ahead_on_either_pad, leaders);
    ONCE (frames_with_no_timing_join_in_order);
    ONCE (a_gap_is_no_picture_and_a_size_may_change);
    ONCE (a_seek_starts_afresh);
    ONCE (each_start_gives_the_same_result);
    EACH (a_tee_without_queues_feeds_every_pad, liveness))
/* clang-format on */
