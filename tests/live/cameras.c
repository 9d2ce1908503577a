/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Live cameras that are too fast, out of step, stopped, frozen, covered or set up wrongly. */

#include "live/feed.h"

#include <gst/base/gstaggregator.h>

#define STEREO "stereodisparity name=stereo baseline=0.3 ! reflexsteer"
#define MONO "opticalflow ! flowtemplate ! reflexsteer"

/* Long, so that no stall of the test passes for a wait between frames. */
#define SLOW_PERIOD (100 * GST_SECOND)

static const int sides[] = { 0, 1 };

static const struct {
  const char *description;
  FeedFlags flags;
} overloads[] = {
  { "opticalflow", FEED_LIVE },
  { "stereodisparity layout=side-by-side", FEED_LIVE },
  { "opticalflow", FEED_FILE },
  { "stereodisparity layout=side-by-side", FEED_FILE },
};

/* Waits until the frame has come out or has been skipped, and returns whether it came out. */
static gboolean
await_verdict (Feed *feed)
{
  for (;;) {
    g_autoptr (GstBuffer) out = gst_harness_try_pull (feed->pads[0]);
    g_autoptr (GstMessage) qos =
        out ? NULL : gst_bus_timed_pop_filtered (feed->bus, GST_MSECOND, GST_MESSAGE_QOS);

    if (out || qos)
      return out != NULL;
  }
}

/* By the clock, each frame that is analysed takes three frame times. */
GST_START_TEST (a_slow_machine_skips_live_frames_only)
{
  g_autoptr (Feed) feed = feed_new (overloads[__i__].description,
      "video/x-raw,format=GRAY8,width=64,height=32,framerate=1/100", overloads[__i__].flags);
  gint64 start = g_get_monotonic_time ();
  GstClockTime now = 0;
  int passed = 0, stale = 0;

  for (int i = 0; i < 60; i++) {
    GstClockTime taken = i * SLOW_PERIOD;

    now = MAX (now, taken);
    gst_harness_set_time (feed->pads[0], now);
    feed_push (feed, 0, gst_buffer_new_wrapped (g_malloc0 (2048), 2048), taken);
    if (await_verdict (feed)) {
      passed++;
      stale += now - taken > SLOW_PERIOD;
      now += 3 * SLOW_PERIOD;
    }
  }
  if (overloads[__i__].flags & FEED_LIVE) {
    assert_between (passed, 20, 21 + stale);
    /* Two frames a second get through however late they are. */
    assert_between (
        stale, 0, 2.0 * (double) (g_get_monotonic_time () - start) / G_TIME_SPAN_SECOND);
  } else {
    fail_unless_equals_int (passed, 60);
  }
}
GST_END_TEST

static const char *const workers[] = { "opticalflow", "stereodisparity layout=side-by-side" };

GST_START_TEST (the_work_is_reported_as_latency)
{
  g_autoptr (Feed) feed =
      feed_new (workers[__i__], "video/x-raw,format=GRAY8,width=640,height=360" RATE, FEED_LIVE);
  g_autoptr (Run) noise = run_launch (
      "videotestsrc pattern=snow num-buffers=5 ! video/x-raw,format=GRAY8,width=640,height=360");
  gint64 start = g_get_monotonic_time (), elapsed;
  GstClockTime latency;

  gst_harness_set_upstream_latency (feed->pads[0], GST_SECOND);
  for (int i = 0; i < 5; i++) {
    feed_push (feed, 0, gst_buffer_copy (run_buffer (noise, i)), i * PERIOD);
    feed_pull (feed);
  }
  elapsed = g_get_monotonic_time () - start;
  latency = gst_harness_query_latency (feed->pads[0]);
  assert_between (latency, GST_SECOND, GST_SECOND + 1.5 * elapsed * GST_USECOND);
  /* Only work that takes under a millisecond goes unreported, and a change is announced. */
  fail_unless (latency == GST_SECOND || feed_count_messages (feed, GST_MESSAGE_LATENCY) > 0);
}
GST_END_TEST

typedef struct {
  Feed *feed;
  Run *footage;
  int view;
  GstClockTime times[12]; /* none for a frame that is lost */
} Camera;

static gpointer
run_camera (gpointer data)
{
  const Camera *self = data;

  for (int i = 0; i < 12; i++)
    if (GST_CLOCK_TIME_IS_VALID (self->times[i]))
      feed_push (
          self->feed, self->view, footage_view (self->footage, i, self->view), self->times[i]);
  return NULL;
}

/* One camera starts two frames late, each loses a frame, and the right one lags by 20 ms. */
GST_START_TEST (jittery_cameras_pair_and_report_their_skew)
{
  g_autoptr (Run) footage = footage_new (12);
  g_autoptr (Feed) feed = feed_new (STEREO, VIEW_CAPS RATE, FEED_LIVE | FEED_TWO_PADS);
  Camera cameras[2] = { { feed, footage, 0 }, { feed, footage, 1 } };
  GThread *threads[2];
  guint32 seed = 5;

  for (int view = 0; view < 2; view++) {
    for (int i = 0; i < 12; i++)
      cameras[view].times[i] = (view == sides[__i__] && i < 2) || i == 5 + 3 * view
          ? GST_CLOCK_TIME_NONE
          : i * PERIOD + (20 * view + ob_random_below (&seed, 14)) * GST_MSECOND;
    threads[view] = g_thread_new ("camera", run_camera, &cameras[view]);
  }
  for (int i = 0; i < 12; i++) {
    GstClockTime left = cameras[0].times[i], right = cameras[1].times[i];

    if (!GST_CLOCK_TIME_IS_VALID (left))
      continue;
    fail_unless_equals_uint64 (GST_BUFFER_PTS (feed_pull (feed)), left);
    fail_unless_equals_int (
        feed_status (feed), GST_CLOCK_TIME_IS_VALID (right) ? OB_STATUS_OK : OB_STATUS_NO_INPUT);
    if (GST_CLOCK_TIME_IS_VALID (right))
      assert_near (feed_results (feed)->camera->skew, (double) (right - left) / GST_SECOND, 1e-9);
  }
  g_thread_join (threads[0]);
  g_thread_join (threads[1]);
}
GST_END_TEST

static void
expect_pair (Feed *feed, Run *footage, int index, GstClockTime time)
{
  for (int view = 0; view < 2; view++)
    feed_push (feed, view, footage_view (footage, index, view), time);
  fail_unless_equals_uint64 (GST_BUFFER_PTS (feed_pull (feed)), time);
  fail_unless_equals_int (feed_status (feed), OB_STATUS_OK);
  fail_if (feed_results (feed)->steering->halt == OB_HALT_BLIND);
}

/* Lets the clock run to the element's deadline, and returns that. */
static GstClockTime
expect_halt_at_deadline (Feed *feed)
{
  g_autoptr (GstClock) clock = gst_element_get_clock (feed->pads[0]->element);

  fail_unless (gst_harness_crank_single_clock_wait (feed->pads[0]));
  feed_pull (feed);
  fail_unless_equals_int (feed_status (feed), OB_STATUS_NO_INPUT);
  fail_unless_equals_int (feed_results (feed)->steering->halt, OB_HALT_BLIND);
  return gst_clock_get_time (clock);
}

static const gboolean running[][2] = { { TRUE, FALSE }, { FALSE, TRUE }, { FALSE, FALSE } };

GST_START_TEST (a_stopped_camera_halts_and_recovers)
{
  g_autoptr (Run) footage = footage_new (4);
  g_autoptr (Feed) feed =
      feed_new (STEREO, VIEW_CAPS ",framerate=1/100", FEED_LIVE | FEED_TWO_PADS);

  for (int i = 0; i < 2; i++)
    expect_pair (feed, footage, i, i * SLOW_PERIOD);
  for (int i = 2; i < 8; i++) {
    for (int view = 0; view < 2; view++)
      if (running[__i__][view])
        feed_push (feed, view, footage_view (footage, i % 4, view), i * SLOW_PERIOD);
    assert_between (expect_halt_at_deadline (feed), i * SLOW_PERIOD, (i + 2) * SLOW_PERIOD);
  }
  for (int i = 2; i < 4; i++)
    expect_pair (feed, footage, i, (i + 7) * SLOW_PERIOD);
  fail_unless_equals_int (feed_count_messages (feed, GST_MESSAGE_WARNING), 1);
}
GST_END_TEST

/* Its frames would otherwise fill the pad, and block the camera or go stale in its queue. */
GST_START_TEST (a_faster_right_camera_is_not_held_up_by_a_stopped_left_one)
{
  g_autoptr (Run) footage = footage_new (2);
  g_autoptr (Feed) feed =
      feed_new (STEREO, VIEW_CAPS ",framerate=1/100", FEED_LIVE | FEED_TWO_PADS);
  g_autoptr (GstElement) stereo = gst_bin_get_by_name (GST_BIN (feed->pads[0]->element), "stereo");
  g_autoptr (GstPad) right = gst_element_get_static_pad (stereo, "sink_right");

  expect_pair (feed, footage, 0, 0);
  for (int i = 1; i <= 2; i++)
    feed_push (feed, 1, footage_view (footage, 1, 1), i * SLOW_PERIOD / 2);
  expect_halt_at_deadline (feed);
  fail_if (gst_aggregator_pad_has_buffer (GST_AGGREGATOR_PAD (right)));
}
GST_END_TEST

GST_START_TEST (a_camera_that_never_starts_halts_and_is_named)
{
  g_autoptr (Run) footage = footage_new (1);
  g_autoptr (Feed) feed =
      feed_new (STEREO, VIEW_CAPS ",framerate=1/100", FEED_LIVE | FEED_TWO_PADS);

  for (int i = 0; i < 6; i++) {
    feed_push (feed, sides[__i__], footage_view (footage, 0, 0), i * SLOW_PERIOD);
    expect_halt_at_deadline (feed);
  }
  fail_unless_equals_int (feed_count_messages (feed, GST_MESSAGE_WARNING), 1);
}
GST_END_TEST

typedef enum {
  WORKING,
  FROZEN,
  STUTTERING, /* gives each picture twice */
  BLACK,
  COVERED /* dark, with sensor noise */
} Fault;

static const struct {
  int n_views;
  Fault faults[2];
  int frames_to_notice;
} failures[] = {
  { 1, { FROZEN }, 2 },
  { 1, { BLACK }, 1 },
  { 1, { COVERED }, 1 },
  { 2, { FROZEN, WORKING }, 2 },
  { 2, { WORKING, FROZEN }, 2 },
  { 2, { FROZEN, STUTTERING }, 3 },
  { 2, { FROZEN, FROZEN }, 6 },
  { 2, { BLACK, WORKING }, 1 },
  { 2, { WORKING, COVERED }, 1 },
  { 2, { COVERED, COVERED }, 1 },
};

#define FAULT_START 4
#define FAULT_END 11

static GstBuffer *
shoot (Run *footage, int index, int view, Fault fault)
{
  gsize size = (gsize) VIEW_WIDTH * VIEW_HEIGHT;
  guint32 seed = ob_hash (2 * index + view);
  guint8 *pixels;

  if (fault == WORKING || index < FAULT_START || index >= FAULT_END)
    return footage_view (footage, index, view);
  if (fault == FROZEN || fault == STUTTERING)
    return footage_view (footage, fault == FROZEN ? FAULT_START - 1 : index & ~1, view);
  pixels = g_malloc0 (size);
  for (gsize i = 0; fault == COVERED && i < size; i++)
    pixels[i] = 16 + ob_random_below (&seed, 5);
  return gst_buffer_new_wrapped (pixels, size);
}

GST_START_TEST (a_camera_that_shows_nothing_new_halts_and_recovers)
{
  g_autoptr (Run) footage = footage_new (FAULT_END + 3);
  int n_views = failures[__i__].n_views;
  g_autoptr (Feed) feed = feed_new (
      n_views == 2 ? STEREO : MONO, VIEW_CAPS RATE, n_views == 2 ? FEED_TWO_PADS : FEED_FILE);

  for (int i = 0; i < FAULT_END + 3; i++) {
    gboolean is_blind;

    for (int view = 0; view < n_views; view++)
      feed_push (feed, view, shoot (footage, i, view, failures[__i__].faults[view]), i * PERIOD);
    feed_pull (feed);
    is_blind = feed_results (feed)->steering->halt == OB_HALT_BLIND;
    if (i == FAULT_START - 1 || i == FAULT_END + 2)
      expect (!is_blind, "frame %d is blind, with status %d", i, feed_status (feed));
    else if (i >= FAULT_START - 1 + failures[__i__].frames_to_notice && i < FAULT_END)
      expect (is_blind, "frame %d does not halt, with status %d", i, feed_status (feed));
  }
}
GST_END_TEST

GST_START_TEST (a_repeated_result_goes_stale)
{
  g_autoptr (Run) run = run_launch (
      "obstacletestsrc stereo=true num-buffers=1 ! " PACKED_CAPS
      " ! stereodisparity ! imagefreeze num-buffers=6 ! video/x-raw" RATE " ! reflexsteer");

  fail_if (run_results (run, 0)->steering->halt == OB_HALT_BLIND);
  fail_unless_equals_int (run_results (run, -1)->steering->halt, OB_HALT_BLIND);
}
GST_END_TEST

#define RIG(left, right, properties) \
  "stereodisparity name=s " properties " obstacletestsrc stereo=true num-buffers=2 ! " \
  "video/x-raw,format=GRAY8,width=640,height=184 ! tee name=t t. ! videocrop right=320 " left \
  " ! s.sink_left t. ! videocrop left=320 " right " ! s.sink_right s."

static const char *const mistakes[][2] = {
  { NULL, RIG ("", "", "") },
  { "seem to be swapped", RIG ("", "", "swap=true") },
  { NULL, RIG ("top=4", "bottom=4", "") },
  { "not rectified", RIG ("top=60", "bottom=60", "") },
  { "If that is millimetres, set baseline=0.3.", RIG ("", "", "baseline=300") },
};

GST_START_TEST (a_mistake_in_the_rig_is_named)
{
  g_autoptr (Run) run = run_launch ("%s", mistakes[__i__][1]);

  if (mistakes[__i__][0])
    assert_contains (run->warnings->str, mistakes[__i__][0]);
  else
    fail_unless_equals_string (run->warnings->str, "");
}
GST_END_TEST

/* clang-format off */
TESTS (cameras,
    EACH (a_slow_machine_skips_live_frames_only, overloads);
    EACH (the_work_is_reported_as_latency, workers);
    EACH (jittery_cameras_pair_and_report_their_skew, sides);
    EACH (a_stopped_camera_halts_and_recovers, running);
    ONCE (a_faster_right_camera_is_not_held_up_by_a_stopped_left_one);
    EACH (a_camera_that_never_starts_halts_and_is_named, sides);
    EACH (a_camera_that_shows_nothing_new_halts_and_recovers, failures);
    ONCE (a_repeated_result_goes_stale);
    EACH (a_mistake_in_the_rig_is_named, mistakes))
/* clang-format on */
