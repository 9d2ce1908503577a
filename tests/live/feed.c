/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "live/feed.h"

static GstHarness *
attach (GstElement *bin, const char *sink, const char *src, FeedFlags flags)
{
  static GstStaticPadTemplate feeder =
      GST_STATIC_PAD_TEMPLATE ("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS_ANY);
  static GstStaticPadTemplate taker =
      GST_STATIC_PAD_TEMPLATE ("sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS_ANY);
  GstHarness *harness = gst_harness_new_empty ();

  gst_harness_set_live (harness, (flags & FEED_LIVE) != 0);
  gst_harness_add_element_full (harness, bin, &feeder, sink, &taker, src);
  return harness;
}

Feed *
feed_new (const char *description, const char *caps, FeedFlags flags)
{
  Feed *self = g_new0 (Feed, 1);
  g_autoptr (GError) error = NULL;
  g_autoptr (GstElement) bin = gst_parse_bin_from_description (description, TRUE, &error);

  expect (!error, "%s: %s", description, error->message);
  gst_object_ref_sink (bin);
  self->outputs = g_ptr_array_new_with_free_func ((GDestroyNotify) gst_buffer_unref);
  self->bus = gst_bus_new ();
  gst_element_set_bus (bin, self->bus);
  if (flags & (FEED_TWO_PADS | FEED_FURTHER_PAD)) {
    gboolean is_pair = flags & FEED_TWO_PADS;
    g_autoptr (GstElement) joiner =
        gst_bin_get_by_name (GST_BIN (bin), is_pair ? "stereo" : "fuse");
    g_autoptr (GstPad) right =
        gst_element_request_pad_simple (joiner, is_pair ? "sink_right" : "sink_0");

    gst_element_add_pad (bin, gst_ghost_pad_new ("right", right));
    self->pads[1] = attach (bin, "right", NULL, flags);
  }
  self->pads[0] = attach (bin, "sink", "src", flags);
  gst_harness_use_testclock (self->pads[0]);
  for (int i = 0; i < 2 && self->pads[i]; i++)
    gst_harness_set_src_caps_str (self->pads[i], caps);
  return self;
}

void
feed_free (Feed *self)
{
  gst_obstacle_results_clear (&self->results);
  g_ptr_array_unref (self->outputs);
  gst_bus_set_flushing (self->bus, TRUE);
  g_clear_pointer (&self->pads[1], gst_harness_teardown);
  gst_harness_teardown (self->pads[0]);
  gst_object_unref (self->bus);
  g_free (self);
}

void
feed_push (Feed *self, int pad, GstBuffer *frame, GstClockTime time)
{
  GstFlowReturn flow;

  GST_BUFFER_PTS (frame) = time;
  flow = gst_harness_push (self->pads[pad], frame);
  expect (flow == GST_FLOW_OK, "the flow is %s", gst_flow_get_name (flow));
}

void
feed_flush (Feed *self, int pad)
{
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_TIME);
  fail_unless (gst_harness_push_event (self->pads[pad], gst_event_new_flush_start ()));
  fail_unless (gst_harness_push_event (self->pads[pad], gst_event_new_flush_stop (TRUE)));
  fail_unless (gst_harness_push_event (self->pads[pad], gst_event_new_segment (&segment)));
}

GstBuffer *
feed_pull (Feed *self)
{
  GstBuffer *buffer = gst_harness_pull (self->pads[0]);

  expect (buffer, "nothing follows output %u", self->outputs->len);
  g_ptr_array_add (self->outputs, buffer);
  return buffer;
}

GstClockTime
feed_await_deadline (Feed *self)
{
  GstTestClock *clock = gst_harness_get_testclock (self->pads[0]);
  GstClockID wait;
  GstClockTime time;

  gst_test_clock_wait_for_next_pending_id (clock, &wait);
  time = gst_clock_id_get_time (wait);
  gst_clock_id_unref (wait);
  gst_object_unref (clock);
  return time;
}

const GstObstacleResults *
feed_results (Feed *self)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (self->pads[0]->sinkpad);
  GstVideoInfo info;

  expect (gst_video_info_from_caps (&info, caps), "the output is not video");
  gst_obstacle_results_clear (&self->results);
  self->results = gst_obstacle_results_read (
      self->outputs->pdata[self->outputs->len - 1], info.width, info.height);
  return &self->results;
}

ObStatus
feed_status (Feed *self)
{
  const GPtrArray *detections = feed_results (self)->detections;

  expect (detections->len, "there is no detection");
  return ((const ObDetection *) detections->pdata[0])->status;
}

int
feed_count_messages (Feed *self, GstMessageType type)
{
  GstMessage *message;
  int count = 0;

  for (; (message = gst_bus_pop_filtered (self->bus, type)); count++)
    gst_message_unref (message);
  return count;
}

GstBuffer *
tiny_frame_new (void)
{
  return gst_buffer_new_wrapped (g_malloc0 (1024), 1024);
}

Run *
footage_new (int count)
{
  return run_launch ("obstacletestsrc stereo=true num-buffers=%d ! " PACKED_CAPS RATE, count);
}

static GstBuffer *
cut (Run *footage, int index, gsize x, gsize width)
{
  GstBuffer *frame = run_buffer (footage, index);
  guint8 *pixels = g_malloc (width * VIEW_HEIGHT);

  for (gsize y = 0; y < VIEW_HEIGHT; y++)
    gst_buffer_extract (frame, y * 2 * VIEW_WIDTH + x, pixels + y * width, width);
  return gst_buffer_new_wrapped (pixels, width * VIEW_HEIGHT);
}

GstBuffer *
footage_view (Run *footage, int index, int view)
{
  return cut (footage, index, (gsize) view * VIEW_WIDTH, VIEW_WIDTH);
}

GstBuffer *
footage_frame (Run *footage, int index)
{
  return cut (footage, index, 0, (gsize) 2 * VIEW_WIDTH);
}
