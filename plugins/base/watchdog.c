/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "base/watchdog.h"

#include "support/pool.h"
#include "support/stand-in.h"
#include "support/times.h"

/* A frame that is lost, and a late one after it, are not a stopped camera. */
#define PERIODS_OF_PATIENCE 3

static GstPad *
get_sinkpad (const GstObstacleWatchdog *self)
{
  return self->element->parent.sinkpad;
}

static gboolean
is_flushing (GstPad *pad)
{
  gboolean is_set;

  GST_OBJECT_LOCK (pad);
  is_set = GST_PAD_IS_FLUSHING (pad);
  GST_OBJECT_UNLOCK (pad);
  return is_set;
}

/* 0 if either is unknown, or they are the wrong way round. */
static GstClockTime
get_elapsed (GstClockTime from, GstClockTime to)
{
  return GST_CLOCK_TIME_IS_VALID (to) && to > from ? to - from : 0;
}

static GstFlowReturn
hand_on (GstObstacleWatchdog *self, GstBuffer *buffer)
{
  return self->chain (get_sinkpad (self), GST_OBJECT (self->element), buffer);
}

/* How long after its time a frame is here. A slow decoder adds more than it reports. */
static GstClockTime
get_lag (const GstObstacleWatchdog *self)
{
  return MAX (self->element->core.pace.upstream_latency, self->lateness);
}

static void
await_next (GstObstacleWatchdog *self, GstClockTime grace)
{
  GstClockTime time = gst_obstacle_beat_get_next_time (&self->beat, PERIODS_OF_PATIENCE);

  if (GST_CLOCK_TIME_IS_VALID (time))
    gst_obstacle_alarm_set (&self->alarm, time + get_lag (self), grace);
}

/* Those that a slow downstream had no time for are left out, so that no backlog grows. */
static GstClockTime
choose_stand_in_time (const GstObstacleWatchdog *self, GstClockTime now, GstClockTime period)
{
  GstClockTime time = gst_obstacle_beat_get_next_time (&self->beat, PERIODS_OF_PATIENCE);

  return time + get_elapsed (time + get_lag (self), now) / period * period;
}

static GstFlowReturn
push_stand_in (GstObstacleWatchdog *self, GstClockTime time, GstClockTime period)
{
  const GstSegment *segment = &self->element->parent.segment;
  GstBuffer *buffer;

  if (!self->pool)
    self->pool = gst_obstacle_pool_new (&self->element->info);
  if (!(buffer = gst_obstacle_stand_in_new (self->pool, &self->element->info)))
    return gst_obstacle_post_output_error (self->element);
  if (self->is_timed && segment->format == GST_FORMAT_TIME)
    GST_BUFFER_PTS (buffer) =
        gst_segment_position_from_running_time (segment, GST_FORMAT_TIME, time);
  GST_BUFFER_DURATION (buffer) = period;
  if (self->camera)
    gst_obstacle_buffer_attach (
        buffer, gst_obstacle_camera_meta_get_info (), ob_result_ref (self->camera));
  ob_warn_once (&self->element->core.warnings,
      "The camera has stopped. The status is no-input until it is back.");
  gst_obstacle_beat_add_stand_in (&self->beat, time);
  return hand_on (self, buffer);
}

/* Neither an error nor the end of the stream. */
static gboolean
may_go_on (GstFlowReturn flow)
{
  return flow > GST_FLOW_EOS;
}

static void
stand_in_if_due (GstObstacleWatchdog *self)
{
  GstClockTime period = gst_obstacle_beat_get_period (&self->beat), now, delay;

  if (!gst_obstacle_alarm_is_due (&self->alarm, &now, &delay))
    return;
  gst_obstacle_alarm_cancel (&self->alarm);
  if (is_flushing (get_sinkpad (self)))
    return;
  if (delay > period / 4 && !self->beat.is_stopped && !self->has_overslept) {
    /* Whatever held this thread up may have held up the camera's too. */
    self->has_overslept = TRUE;
    await_next (self, period);
  } else if (may_go_on (push_stand_in (self, choose_stand_in_time (self, now, period), period))) {
    /* However slow downstream is, a frame that waits for the stream lock gets its turn. */
    await_next (self, period / 8);
  }
}

static void
ring (gpointer data)
{
  GstObstacleWatchdog *self = data;

  /* Upstream is in here with an event or a query, and can bring no frame meanwhile. */
  if (!GST_PAD_STREAM_TRYLOCK (get_sinkpad (self))) {
    gst_obstacle_alarm_snooze (&self->alarm);
    return;
  }
  stand_in_if_due (self);
  GST_PAD_STREAM_UNLOCK (get_sinkpad (self));
}

/* Returns FALSE if a stand-in has overtaken it. */
static gboolean
note_arrival (GstObstacleWatchdog *self, GstBuffer *frame)
{
  GstClockTime now = gst_obstacle_alarm_get_time (&self->alarm);
  GstClockTime time = gst_obstacle_get_running_time (&self->element->parent.segment, frame);

  self->is_timed = GST_CLOCK_TIME_IS_VALID (time);
  if (!self->is_timed && GST_CLOCK_TIME_IS_VALID (now))
    time = now - MIN (now, get_lag (self));
  gst_obstacle_beat_add_frame (&self->beat, time, get_elapsed (self->expected_from, now));
  self->expected_from = GST_CLOCK_TIME_IS_VALID (time)
      ? time + self->element->core.pace.upstream_latency
      : GST_CLOCK_TIME_NONE;
  self->has_overslept = FALSE;
  if (self->beat.is_stopped)
    return FALSE;
  self->lateness = get_elapsed (time, now);
  g_clear_pointer (&self->camera, ob_result_unref);
  self->camera = (ObCamera *) gst_obstacle_camera_from_buffer (frame);
  return TRUE;
}

static gboolean
is_needed (GstObstacleWatchdog *self)
{
  if (!self->element->core.pace.is_live)
    return FALSE;
  if (!self->has_asked)
    self->is_first = !gst_obstacle_stand_ins_come_from_upstream (get_sinkpad (self));
  self->has_asked = TRUE;
  return self->is_first;
}

GstFlowReturn
gst_obstacle_watchdog_chain (GstObstacleWatchdog *self, GstBuffer *frame)
{
  GstFlowReturn flow = GST_FLOW_OK;
  GstClockTime now;

  gst_obstacle_alarm_cancel (&self->alarm);
  if (note_arrival (self, frame))
    flow = hand_on (self, frame);
  else
    gst_buffer_unref (frame);
  if (!may_go_on (flow) || !is_needed (self))
    return flow;

  /* The time that the frame took here and downstream is not the camera's fault. */
  now = gst_obstacle_alarm_get_time (&self->alarm);
  self->expected_from = MAX (self->expected_from, now);
  await_next (self, gst_obstacle_beat_get_patience (&self->beat, PERIODS_OF_PATIENCE));
  return flow;
}

static void
forget_frames (GstObstacleWatchdog *self)
{
  gst_obstacle_beat_reset (&self->beat);
  self->lateness = 0;
  self->expected_from = GST_CLOCK_TIME_NONE;
  g_clear_pointer (&self->camera, ob_result_unref);
}

void
gst_obstacle_watchdog_take_event (GstObstacleWatchdog *self, GstEvent *event)
{
  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_STREAM_START:
      self->has_asked = FALSE;
      break;
    case GST_EVENT_FLUSH_STOP:
    case GST_EVENT_SEGMENT_DONE:
    case GST_EVENT_EOS:
      gst_obstacle_alarm_cancel (&self->alarm);
      forget_frames (self);
      break;
    default:
      break;
  }
}

void
gst_obstacle_watchdog_take_caps (GstObstacleWatchdog *self)
{
  gst_obstacle_pool_clear (&self->pool);
  self->beat.nominal = gst_obstacle_info_get_period (&self->element->info);
}

void
gst_obstacle_watchdog_stop (GstObstacleWatchdog *self)
{
  gst_obstacle_alarm_stop (&self->alarm);
  gst_obstacle_pool_clear (&self->pool);
  forget_frames (self);
  self->has_asked = FALSE;
}

void
gst_obstacle_watchdog_init (
    GstObstacleWatchdog *self, GstObstacleAnalyser *element, GstPadChainFunction chain)
{
  self->element = element;
  self->chain = GST_PAD_CHAINFUNC (get_sinkpad (self));
  gst_pad_set_chain_function (get_sinkpad (self), chain);
  gst_obstacle_alarm_init (&self->alarm, GST_ELEMENT (element), ring, self);
  forget_frames (self);
}

void
gst_obstacle_watchdog_clear (GstObstacleWatchdog *self)
{
  gst_obstacle_alarm_clear (&self->alarm);
}
