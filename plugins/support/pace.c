/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/pace.h"

#include "support/times.h"

/* Upstream's latency can change, and is asked for again after this long. */
#define ASK_INTERVAL G_TIME_SPAN_SECOND

/* Work that is reported for less than this changes nothing at a sink. */
#define MIN_LATENCY GST_MSECOND

void
gst_obstacle_pace_reset (GstObstaclePace *self)
{
  self->latency = 0;
  self->is_live = FALSE;
  self->upstream_latency = 0;
  self->asked_at = self->started_at = self->finished_at = self->passed_at = 0;
  self->usual_work = 0;
  self->processed = self->skipped = 0;
}

static void
ask_upstream (GstObstaclePace *self, GstPad *sinkpad, gint64 now)
{
  g_autoptr (GstQuery) query = NULL;

  if (self->asked_at && now - self->asked_at < ASK_INTERVAL)
    return;
  query = gst_query_new_latency ();
  if (gst_pad_peer_query (sinkpad, query)) {
    gst_query_parse_latency (query, &self->is_live, &self->upstream_latency, NULL);
    self->asked_at = now;
  }
}

static void
post_qos (const GstObstaclePace *self, const GstObstacleArrival *arrival, GstClockTime running_time,
    GstClockTimeDiff lateness)
{
  GstElement *element = GST_PAD_PARENT (arrival->sinkpad);
  GstClockTime pts = GST_BUFFER_PTS (arrival->buffer);
  GstMessage *message = gst_message_new_qos (GST_OBJECT (element), TRUE, running_time,
      gst_segment_to_stream_time (arrival->segment, GST_FORMAT_TIME, pts), pts,
      GST_BUFFER_DURATION (arrival->buffer));

  gst_message_set_qos_values (message, lateness,
      (double) (self->processed + self->skipped) / (double) MAX (self->processed, 1), 1000000);
  gst_message_set_qos_stats (message, GST_FORMAT_BUFFERS, self->processed, self->skipped);
  gst_element_post_message (element, message);
}

gboolean
gst_obstacle_pace_should_skip (GstObstaclePace *self, const GstObstacleArrival *arrival)
{
  GstElement *element = GST_PAD_PARENT (arrival->sinkpad);
  GstClockTime now, taken;
  GstClockTimeDiff lateness,
      allowed = (GstClockTimeDiff) (arrival->is_analysed ? 4 * arrival->period + 100 * GST_MSECOND
                                                         : arrival->period);
  /* A frame that this element had to wait for is late through no backlog, and skipping would not
   * help. */
  gboolean was_queued;

  self->started_at = g_get_monotonic_time ();
  was_queued =
      (GstClockTime) (self->started_at - self->finished_at) * GST_USECOND < arrival->period / 2;
  ask_upstream (self, arrival->sinkpad, self->started_at);
  if (!self->is_live || !was_queued)
    return FALSE;
  now = gst_element_get_current_running_time (element);
  taken = gst_obstacle_get_running_time (arrival->segment, arrival->buffer);
  if (!GST_CLOCK_TIME_IS_VALID (now) || !GST_CLOCK_TIME_IS_VALID (taken))
    return FALSE;
  lateness = GST_CLOCK_DIFF (taken + self->upstream_latency + arrival->waited, now);
  /* However late they all are, two frames a second get through. */
  if (lateness <= allowed ||
      self->started_at - self->passed_at > G_TIME_SPAN_SECOND / 2 + (gint64) self->usual_work)
    return FALSE;
  self->skipped++;
  self->finished_at = self->started_at;
  post_qos (self, arrival, taken, lateness);
  return TRUE;
}

gboolean
gst_obstacle_pace_finish_work (GstObstaclePace *self)
{
  double work = (double) (g_get_monotonic_time () - self->started_at);
  GstClockTime needed;

  self->passed_at = self->started_at;
  /* The first frames allocate, and say little of the rest. */
  self->usual_work += (work - self->usual_work) * (++self->processed <= 3 ? 1 : 0.15);
  needed = (GstClockTime) self->usual_work * GST_USECOND;
  if (!self->is_live || self->processed < 3 || needed <= MAX (self->latency, MIN_LATENCY))
    return FALSE;
  self->latency = needed + needed / 2;
  return TRUE;
}
