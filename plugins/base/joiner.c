/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "base/joiner.h"

#include "base/joiner-pads.h"

/* One late frame is not a stopped camera. Any wait for other cameras comes on top. */
#define PERIODS_OF_PATIENCE 2

G_DEFINE_ABSTRACT_TYPE (GstObstacleJoiner, gst_obstacle_joiner, GST_TYPE_AGGREGATOR);

gboolean
gst_obstacle_joiner_is_live (GstObstacleJoiner *self)
{
  return GST_CLOCK_TIME_IS_VALID (gst_aggregator_get_latency (GST_AGGREGATOR (self)));
}

void
gst_obstacle_joiner_report_latency (GstObstacleJoiner *self, GstClockTime waiting)
{
  GstClockTime latency = waiting + self->core.pace.latency;

  if (latency != self->latency)
    gst_aggregator_set_latency (GST_AGGREGATOR (self), latency, latency);
  self->latency = latency;
}

static void
follow_main_segment (GstObstacleJoiner *self)
{
  GstSegment segment = gst_obstacle_pad_get_segment (self->main_pad);

  if (segment.format != GST_FORMAT_TIME)
    gst_segment_init (&segment, GST_FORMAT_TIME);
  segment.position = segment.start;
  if (!gst_segment_is_equal (&segment, &self->segment))
    gst_aggregator_update_segment (GST_AGGREGATOR (self), &segment);
  self->segment = segment;
}

GstClockTime
gst_obstacle_joiner_get_stand_in_time (const GstObstacleJoiner *self)
{
  return gst_obstacle_beat_get_next_time (&self->beat, PERIODS_OF_PATIENCE);
}

GstBuffer *
gst_obstacle_joiner_stand_in (GstObstacleJoiner *self, GstClockTime time)
{
  GstBuffer *buffer = gst_buffer_new ();

  follow_main_segment (self);
  GST_BUFFER_PTS (buffer) =
      gst_segment_position_from_running_time (&self->segment, GST_FORMAT_TIME, time);
  GST_BUFFER_DURATION (buffer) = gst_obstacle_beat_get_period (&self->beat);
  gst_obstacle_beat_add_stand_in (&self->beat, time);
  return buffer;
}

void
gst_obstacle_joiner_take_frame (GstObstacleJoiner *self, GstClockTime time)
{
  gst_aggregator_pad_drop_buffer (GST_AGGREGATOR_PAD (self->main_pad));
  gst_obstacle_beat_add_frame (&self->beat, time, 0);
}

gboolean
gst_obstacle_joiner_drop_overtaken (GstObstacleJoiner *self, GstClockTime time)
{
  if (!gst_obstacle_beat_is_overtaken (&self->beat, time))
    return FALSE;
  gst_obstacle_joiner_take_frame (self, time);
  return TRUE;
}

gboolean
gst_obstacle_joiner_take_cut (GstObstacleJoiner *self)
{
  gboolean is_cut = atomic_exchange (&self->main_pad->is_cut, FALSE);

  if (is_cut)
    gst_obstacle_core_cut (&self->core);
  return is_cut;
}

gboolean
gst_obstacle_joiner_admit (GstObstacleJoiner *self, GstBuffer *frame, gboolean is_analysed)
{
  guint64 allowed;

  g_object_get (self, "latency", &allowed, NULL);
  follow_main_segment (self);
  gst_obstacle_joiner_take_cut (self);
  if (!gst_obstacle_pace_should_skip (&self->core.pace,
          &(GstObstacleArrival){ GST_PAD (self->main_pad), &self->segment, frame,
              gst_obstacle_beat_get_period (&self->beat), self->latency + allowed, is_analysed }))
    return TRUE;
  gst_obstacle_recorder_skip (&self->core.recorder);
  return FALSE;
}

GstFlowReturn
gst_obstacle_joiner_finish (GstObstacleJoiner *self, GstObstacleJob *job, GstBuffer *out)
{
  GstFlowReturn flow;

  gst_obstacle_job_finish (job, out);
  gst_obstacle_pace_finish_work (&self->core.pace);
  flow = gst_aggregator_finish_buffer (GST_AGGREGATOR (self), out);
  gst_obstacle_pace_rest (&self->core.pace);
  return flow;
}

/* The base class sends the segment only before a buffer, so a gap goes as one as far as the pad. */
static GstPadProbeReturn
restore_gap (GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
  GstBuffer *buffer = probe->data;

  if (!gst_obstacle_is_gap (buffer))
    return GST_PAD_PROBE_OK;
  gst_pad_push_event (
      pad, gst_event_new_gap (GST_BUFFER_PTS (buffer), GST_BUFFER_DURATION (buffer)));
  return GST_PAD_PROBE_DROP;
}

/* A live camera that gives only gaps has stopped, so a gap ends where the stand-ins begin. */
static GstFlowReturn
pass_gap (GstObstacleJoiner *self, GstBuffer *gap)
{
  GstClockTime time = gst_obstacle_pad_get_running_time (self->main_pad, gap);
  GstClockTime end = GST_CLOCK_TIME_NONE;
  GstFlowReturn flow = GST_FLOW_OK;

  if (gst_obstacle_joiner_is_live (self))
    end = gst_obstacle_joiner_get_stand_in_time (self);
  gst_aggregator_pad_drop_buffer (GST_AGGREGATOR_PAD (self->main_pad));
  if (time >= end || self->beat.is_stopped ||
      GST_VIDEO_INFO_FORMAT (&self->main_pad->info) == GST_VIDEO_FORMAT_UNKNOWN ||
      (flow = GST_OBSTACLE_JOINER_GET_CLASS (self)->begin_gap (self, time)) != GST_FLOW_OK)
    return flow;
  follow_main_segment (self);
  gap = gst_buffer_copy (gap);
  if (GST_CLOCK_TIME_IS_VALID (end))
    GST_BUFFER_DURATION (gap) = MIN (GST_BUFFER_DURATION (gap), end - time);
  return gst_aggregator_finish_buffer (GST_AGGREGATOR (self), gap);
}

static GstFlowReturn
aggregate (GstAggregator *aggregator, gboolean timeout)
{
  GstObstacleJoiner *self = GST_OBSTACLE_JOINER (aggregator);
  GstBuffer *next = gst_aggregator_pad_peek_buffer (GST_AGGREGATOR_PAD (self->main_pad));
  GstFlowReturn flow;

  /* A frame must not be held here, or it would have to be copied. */
  if (next && !gst_obstacle_is_gap (next))
    gst_clear_buffer (&next);
  flow = next ? pass_gap (self, next)
              : GST_OBSTACLE_JOINER_GET_CLASS (self)->join (aggregator, timeout);
  gst_clear_buffer (&next);
  if (flow == GST_FLOW_EOS)
    gst_obstacle_joiner_close_pads (self);
  return flow;
}

/* The subclass sets the caps when it knows what its frames are like. */
static gboolean
negotiate (GstAggregator *aggregator)
{
  GST_OBSTACLE_JOINER (aggregator)->output.knows_downstream = FALSE;
  return TRUE;
}

static GstFlowReturn
flush (GstAggregator *aggregator)
{
  GstObstacleJoiner *self = GST_OBSTACLE_JOINER (aggregator);

  gst_segment_init (&self->segment, GST_FORMAT_UNDEFINED);
  gst_obstacle_beat_reset (&self->beat);
  gst_obstacle_core_cut (&self->core);
  return GST_FLOW_OK;
}

static gboolean
start (GstAggregator *aggregator)
{
  GST_OBSTACLE_JOINER (aggregator)->beat.nominal = 0;
  return GST_AGGREGATOR_GET_CLASS (aggregator)->flush (aggregator) == GST_FLOW_OK;
}

static gboolean
stop (GstAggregator *aggregator)
{
  GstObstacleJoiner *self = GST_OBSTACLE_JOINER (aggregator);

  gst_obstacle_joiner_stop_pads (self);
  gst_obstacle_output_clear (&self->output);
  gst_obstacle_core_stop (&self->core);
  return TRUE;
}

static void
constructed (GObject *object)
{
  gst_obstacle_joiner_add_main_pad (GST_OBSTACLE_JOINER (object));
  G_OBJECT_CLASS (gst_obstacle_joiner_parent_class)->constructed (object);
}

static void
gst_obstacle_joiner_class_init (GstObstacleJoinerClass *klass)
{
  GstAggregatorClass *aggregator_class = GST_AGGREGATOR_CLASS (klass);

  gst_obstacle_joiner_class_init_pads (aggregator_class);
  G_OBJECT_CLASS (klass)->constructed = constructed;
  aggregator_class->start = start;
  aggregator_class->stop = stop;
  aggregator_class->flush = flush;
  aggregator_class->negotiate = negotiate;
  aggregator_class->aggregate = aggregate;
}

static void
gst_obstacle_joiner_init (GstObstacleJoiner *self)
{
  gst_pad_add_probe (self->parent.srcpad, GST_PAD_PROBE_TYPE_BUFFER, restore_gap, NULL, NULL);
}
