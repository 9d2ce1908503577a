/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What GStreamer expects of any element: to reconfigure, to pass gaps on, and to obey controllers.
 */

#include "live/feed.h"

#include <gst/controller/controller.h>

#define PACKED "stereodisparity name=stereo layout=side-by-side baseline=0.3"

static GstPadProbeReturn
offer_video_meta (GstPad *pad, GstPadProbeInfo *probe, gpointer is_offered)
{
  if (GST_QUERY_TYPE (probe->data) != GST_QUERY_ALLOCATION)
    return GST_PAD_PROBE_OK;
  if (g_atomic_int_get ((int *) is_offered))
    gst_query_add_allocation_meta (probe->data, GST_VIDEO_META_API_TYPE, NULL);
  return GST_PAD_PROBE_HANDLED;
}

/* As when a sink that knows no strides joins a tee, and leaves again. */
GST_START_TEST (the_stride_follows_what_downstream_takes_now)
{
  g_autoptr (Run) footage = footage_new (3);
  g_autoptr (Feed) feed = feed_new (PACKED, PACKED_CAPS RATE, FEED_FILE);
  static int is_offered;

  gst_pad_add_probe (feed->pads[0]->sinkpad, GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM, offer_video_meta,
      &is_offered, NULL);
  for (int i = 0; i < 3; i++) {
    const GstVideoMeta *meta;

    g_atomic_int_set (&is_offered, i != 1);
    gst_harness_push_upstream_event (feed->pads[0], gst_event_new_reconfigure ());
    feed_push (feed, 0, footage_frame (footage, i), i * PERIOD);
    meta = gst_buffer_get_video_meta (feed_pull (feed));
    fail_unless_equals_int (
        meta ? meta->stride[0] : VIEW_WIDTH, i == 1 ? VIEW_WIDTH : 2 * VIEW_WIDTH);
  }
}
GST_END_TEST

/* Returns the types of the events up to it, as bits. */
static guint
pull_gap (Feed *feed, GstClockTime time)
{
  for (guint before = 0;;) {
    g_autoptr (GstEvent) event = gst_harness_pull_event (feed->pads[0]);
    GstClockTime start, duration;

    fail_unless (event, "no gap came");
    before |= (GST_EVENT_TYPE (event) == GST_EVENT_CAPS) |
        (GST_EVENT_TYPE (event) == GST_EVENT_SEGMENT) << 1;
    if (GST_EVENT_TYPE (event) == GST_EVENT_GAP) {
      gst_event_parse_gap (event, &start, &duration);
      fail_unless (start == time && duration == PERIOD);
      return before;
    }
  }
}

static const struct {
  const char *description;
  gboolean has_two_pads, right_has_gaps;
} joiners[] = {
  { PACKED },
  { PACKED " ! obstaclefuse ! reflexsteer" },
  { "stereodisparity name=stereo", TRUE, TRUE },
  { "stereodisparity name=stereo", TRUE, FALSE },
};

/* Before the first frame, and for longer than a pad's queue holds. */
GST_START_TEST (gaps_go_on_in_their_place)
{
  g_autoptr (Run) footage = footage_new (2);
  gboolean is_pair = joiners[__i__].has_two_pads;
  g_autoptr (Feed) feed = feed_new (joiners[__i__].description,
      is_pair ? VIEW_CAPS RATE : PACKED_CAPS RATE, is_pair ? FEED_TWO_PADS : FEED_FILE);

  for (int i = 0; i < 40; i++) {
    gboolean is_gap = i != 1 && i != 39;

    if (is_pair && is_gap && joiners[__i__].right_has_gaps)
      fail_unless (gst_harness_push_event (feed->pads[1], gst_event_new_gap (i * PERIOD, PERIOD)));
    else if (is_pair)
      feed_push (feed, 1, footage_view (footage, i > 1, 1), i * PERIOD);
    if (is_gap) {
      fail_unless (gst_harness_push_event (feed->pads[0], gst_event_new_gap (i * PERIOD, PERIOD)));
      fail_unless_equals_int (pull_gap (feed, i * PERIOD), i ? 0 : 3);
    } else {
      feed_push (feed, 0,
          is_pair ? footage_view (footage, i > 1, 0) : footage_frame (footage, i > 1), i * PERIOD);
      fail_unless_equals_uint64 (GST_BUFFER_PTS (feed_pull (feed)), i * PERIOD);
      fail_unless_equals_int (feed_status (feed), OB_STATUS_OK);
    }
  }
}
GST_END_TEST

GST_START_TEST (a_live_gap_ends_where_the_stand_ins_begin)
{
  g_autoptr (Run) footage = footage_new (3);
  g_autoptr (Feed) feed = feed_new (PACKED, PACKED_CAPS RATE, FEED_LIVE);
  g_autoptr (GstEvent) event = NULL;
  GstClockTime start, duration;

  for (int i = 0; i < 3; i++) {
    feed_push (feed, 0, footage_frame (footage, i), i * PERIOD);
    feed_pull (feed);
  }
  fail_unless (gst_harness_push_event (feed->pads[0], gst_event_new_gap (3 * PERIOD, 50 * PERIOD)));
  do
    gst_event_take (&event, gst_harness_pull_event (feed->pads[0]));
  while (GST_EVENT_TYPE (event) != GST_EVENT_GAP);
  gst_event_parse_gap (event, &start, &duration);
  fail_unless (gst_harness_crank_single_clock_wait (feed->pads[0]));
  fail_unless_equals_uint64 (GST_BUFFER_PTS (feed_pull (feed)), start + duration);
  fail_unless_equals_int (feed_status (feed), OB_STATUS_NO_INPUT);
}
GST_END_TEST

/* From 0 at the start to `end` after a second. */
static void
ramp (Run *run, const char *element, const char *property, double end)
{
  GstObject *object = GST_OBJECT (run_element (run, element));
  g_autoptr (GstControlSource) source = gst_interpolation_control_source_new ();

  g_object_set (source, "mode", GST_INTERPOLATION_MODE_LINEAR, NULL);
  gst_timed_value_control_source_set (GST_TIMED_VALUE_CONTROL_SOURCE (source), 0, 0);
  gst_timed_value_control_source_set (GST_TIMED_VALUE_CONTROL_SOURCE (source), GST_SECOND, end);
  gst_object_add_control_binding (
      object, gst_direct_control_binding_new_absolute (object, property, source));
}

static const char *const rigs[] = {
  "stereodisparity name=rig",
  "stereodisparity ! obstaclecamera name=rig",
};

GST_START_TEST (controllers_set_each_frame_by_its_own_time)
{
  g_autoptr (Run) run = run_new (
      "obstacletestsrc scene=empty stereo=true num-buffers=3 ! "
      "video/x-raw,width=640,height=240,framerate=4/1 ! %s ! reflexsteer name=steer max-range=10",
      rigs[__i__]);

  ramp (run, "rig", "speed", 4);
  ramp (run, "rig", "yaw-rate", -8);
  ramp (run, "rig", "camera-pitch", 12);
  ramp (run, "rig", "camera-roll", 2);
  ramp (run, "steer", "goal-angle", 16);
  run_expect_success (run_play (run));
  for (int i = 0; i < 3; i++) {
    const GstObstacleResults *results = run_results (run, i);

    assert_near (results->camera->speed, i, 1e-9);
    assert_near (results->camera->yaw_rate, -2 * i, 1e-9);
    assert_near (results->camera->pose.pitch, 3 * i, 1e-9);
    assert_near (results->camera->pose.roll, 0.5 * i, 1e-9);
    assert_near (results->steering->angle, 4 * i, 0.01);
  }
}
GST_END_TEST

/* Of I420 at 32x32, which takes 1536 bytes. */
static const struct {
  gsize size, luma_offset;
  int luma_stride;
  GstFlowReturn flow;
} layouts[] = {
  { 1536, 0, 32, GST_FLOW_OK },
  { 1535, 0, 32, GST_FLOW_ERROR },
  { 1536, 992, -32, GST_FLOW_OK },
  { 1536, 991, -32, GST_FLOW_ERROR },
};

GST_START_TEST (every_plane_must_lie_within_its_buffer)
{
  g_autoptr (Feed) feed =
      feed_new ("obstaclecamera", "video/x-raw,format=I420,width=32,height=32" RATE, FEED_FILE);
  GstBuffer *frame = gst_buffer_new_wrapped (g_malloc0 (layouts[__i__].size), layouts[__i__].size);
  gsize offsets[GST_VIDEO_MAX_PLANES] = { layouts[__i__].luma_offset, 1024, 1280 };
  int strides[GST_VIDEO_MAX_PLANES] = { layouts[__i__].luma_stride, 16, 16 };

  gst_buffer_add_video_meta_full (
      frame, GST_VIDEO_FRAME_FLAG_NONE, GST_VIDEO_FORMAT_I420, 32, 32, 3, offsets, strides);
  fail_unless_equals_int (gst_harness_push (feed->pads[0], frame), layouts[__i__].flow);
  fail_unless_equals_int (
      feed_count_messages (feed, GST_MESSAGE_ERROR), layouts[__i__].flow == GST_FLOW_ERROR);
}
GST_END_TEST

/* clang-format off */
TESTS (manners,
    ONCE (the_stride_follows_what_downstream_takes_now);
    EACH (gaps_go_on_in_their_place, joiners);
    ONCE (a_live_gap_ends_where_the_stand_ins_begin);
    EACH (controllers_set_each_frame_by_its_own_time, rigs);
    EACH (every_plane_must_lie_within_its_buffer, layouts))
/* clang-format on */
