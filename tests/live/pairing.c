/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Which right frame each left frame gets, and for how long it waits. */

#include "live/feed.h"

#define MAX_FRAMES 128

static GstBuffer *
frame_new (GstClockTime time)
{
  GstBuffer *frame = tiny_frame_new ();

  GST_BUFFER_PTS (frame) = time;
  return frame;
}

static void
push (Feed *feed, int view, GstClockTime time)
{
  feed_push (feed, view, frame_new (time), time);
}

/* The next output must be the left frame of `time`, with a partner `skew` later or with none. */
static void
expect_skew (Feed *feed, GstClockTime time, GstClockTimeDiff skew)
{
  double found;

  expect (GST_BUFFER_PTS (feed_pull (feed)) == time, "the frame of %g s is lost", time / 1e9);
  found = feed_results (feed)->camera->skew;
  expect (GST_CLOCK_STIME_IS_VALID (skew) ? found == (double) skew / GST_SECOND : isnan (found),
      "the skew at %g s is %g, not %g", time / 1e9, found, skew / 1e9);
}

typedef struct {
  Feed *feed;
  int view, rate, count;
  GstClockTime times[MAX_FRAMES];
} Camera;

/* A second of frames with any offset, jitter of up to `jitter` per cent of a frame time, and one
 * frame in ten lost. */
static Camera
draw_camera (Feed *feed, int view, int jitter, guint32 *seed)
{
  static const int rates[] = { 7, 10, 15, 25, 30, 50, 60, 120 };
  Camera self = { feed, view, rates[ob_random_below (seed, G_N_ELEMENTS (rates))] };
  GstClockTime offset = ob_random_below (seed, 2) ? ob_random_below (seed, 200) * GST_MSECOND : 0;

  for (int i = 0; i < self.rate; i++)
    if (ob_random_below (seed, 10))
      self.times[self.count++] =
          offset + GST_SECOND * (100 * i + ob_random_below (seed, jitter + 1)) / 100 / self.rate;
  return self;
}

static gpointer
run_camera (gpointer data)
{
  const Camera *self = data;

  /* Once the left stream has ended, the rest of the right one is refused. */
  for (int i = 0; i < self->count; i++)
    gst_harness_push (self->feed->pads[self->view], frame_new (self->times[i]));
  gst_harness_push_event (self->feed->pads[self->view], gst_event_new_eos ());
  return NULL;
}

/* Of two that are as near, the earlier. */
static GstClockTimeDiff
search_all (const Camera *right, GstClockTime time, GstClockTimeDiff allowed)
{
  GstClockTimeDiff best = G_MAXINT64;

  for (int i = 0; i < right->count; i++)
    if (ABS (GST_CLOCK_DIFF (time, right->times[i])) < ABS (best))
      best = GST_CLOCK_DIFF (time, right->times[i]);
  return ABS (best) <= allowed ? best : GST_CLOCK_STIME_NONE;
}

static const struct {
  FeedFlags flags;
  gboolean has_rates;
  int jitter;
} streams[] = {
  { FEED_FILE, TRUE, 99 },
  { FEED_FILE, FALSE, 99 },
  /* Live frames are trusted to keep half the time that their caps give between them. */
  { FEED_LIVE, TRUE, 49 },
  { FEED_LIVE, FALSE, 99 },
};

GST_START_TEST (the_partner_is_the_nearest_frame)
{
  gboolean has_rates = streams[__i__].has_rates;
  guint32 seed = ob_hash (__i__ + 1);

  for (int round = 0; round < 24; round++) {
    int jitter = round % 3 ? streams[__i__].jitter : 0;
    double max_skew = has_rates && round % 2 ? 0 : 1.0 / (4 << ob_random_below (&seed, 6));
    g_autoptr (Feed) feed =
        feed_new ("stereodisparity name=stereo", TINY_CAPS, streams[__i__].flags | FEED_TWO_PADS);
    Camera cameras[2];
    GThread *threads[2];
    GstClockTime period;
    double allowed;

    gst_child_proxy_set (
        GST_CHILD_PROXY (feed->pads[0]->element), "stereo::max-skew", max_skew, NULL);
    for (int view = 0; view < 2; view++) {
      g_autofree char *caps = NULL;

      cameras[view] = draw_camera (feed, view, jitter, &seed);
      caps = g_strdup_printf (TINY_CAPS ",framerate=%d/1", has_rates ? cameras[view].rate : 0);
      gst_harness_set_src_caps_str (feed->pads[view], caps);
    }
    period = GST_SECOND / cameras[0].rate;
    allowed = max_skew ? max_skew * GST_SECOND : 0.65 * (double) period;
    threads[0] = g_thread_new ("left", run_camera, &cameras[0]);
    threads[1] = g_thread_new ("right", run_camera, &cameras[1]);
    for (int i = 0; i < cameras[0].count; i++)
      expect_skew (feed, cameras[0].times[i],
          search_all (&cameras[1], cameras[0].times[i], (GstClockTimeDiff) allowed));
    g_thread_join (threads[0]);
    g_thread_join (threads[1]);
  }
}
GST_END_TEST

/* At 10 frames a second. The right frame before the left one, the one after it if that comes in
 * time, and the longest wait, in milliseconds. */
static const struct {
  int before, after, wait;
} waits[] = {
  { 10, 0, 0 },                 /* nearly in step */
  { 40, 0, 40 },                /* no later frame would be nearer */
  { 40, 30, 0 }, { 80, 0, 65 }, /* too old to be a partner */
};

GST_START_TEST (a_live_frame_waits_no_longer_than_it_must)
{
  g_autoptr (Feed) feed =
      feed_new ("stereodisparity name=stereo", TINY_CAPS RATE, FEED_LIVE | FEED_TWO_PADS);
  GstClockTimeDiff before = waits[__i__].before * GST_MSECOND;
  GstClockTimeDiff after = waits[__i__].after * GST_MSECOND;
  GstClockTime deadline = GST_SECOND + waits[__i__].wait * GST_MSECOND;

  push (feed, 0, GST_SECOND);
  push (feed, 1, GST_SECOND - before);
  if (after)
    push (feed, 1, GST_SECOND + after);
  if (waits[__i__].wait) {
    /* Until the element has seen the right frame, it has a later deadline or none. */
    while (feed_await_deadline (feed) != deadline)
      g_usleep (100);
    fail_unless (deadline <= GST_SECOND + gst_harness_query_latency (feed->pads[0]));
    fail_unless_equals_int (gst_harness_buffers_received (feed->pads[0]), 0);
    fail_unless (gst_harness_crank_single_clock_wait (feed->pads[0]));
  }
  if (waits[__i__].before > 65)
    expect_skew (feed, GST_SECOND, GST_CLOCK_STIME_NONE);
  else
    expect_skew (feed, GST_SECOND, after ? after : -before);
}
GST_END_TEST

GST_START_TEST (with_no_frame_rate_the_latency_covers_the_wait)
{
  g_autoptr (Feed) feed =
      feed_new ("stereodisparity name=stereo", TINY_CAPS, FEED_LIVE | FEED_TWO_PADS);

  for (int i = 0; i < 6; i++) {
    GstClockTimeDiff skew = i < 3 ? 0 : 45 * GST_MSECOND;

    push (feed, 0, i * PERIOD);
    push (feed, 1, i * PERIOD + skew);
    expect_skew (feed, i * PERIOD, skew);
  }
  fail_unless (gst_harness_query_latency (feed->pads[0]) >= 65 * GST_MSECOND);
}
GST_END_TEST

/* clang-format off */
TESTS (pairing,
    EACH (the_partner_is_the_nearest_frame, streams);
    EACH (a_live_frame_waits_no_longer_than_it_must, waits);
    ONCE (with_no_frame_rate_the_latency_covers_the_wait))
/* clang-format on */
