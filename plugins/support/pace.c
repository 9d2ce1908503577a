/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/pace.h"

#include "support/times.h"

/* Upstream's latency can change, and is asked for again after this long. */
#define ASK_INTERVAL G_TIME_SPAN_SECOND

/* Work that is reported for less than this changes nothing at a sink. */
#define MIN_LATENCY GST_MSECOND

/* How late a frame may be once upstream has worked on it, which a skip would waste. */
#define ANALYSED_PERIODS 4
#define ANALYSED_SLACK (100 * GST_MSECOND)

/* However late the frames are, one gets through after this long. */
#define MAX_SKIPPING (G_TIME_SPAN_SECOND / 2)

/* The first frames allocate, and say little of the rest. Each later one has this weight in the mean
 * of the work. */
#define FIRST_FRAMES 3
#define WORK_WEIGHT 0.15

/* In a QoS message. */
#define FULL_QUALITY 1000000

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
      (double) (self->processed + self->skipped) / (double) MAX (self->processed, 1), FULL_QUALITY);
  gst_message_set_qos_stats (message, GST_FORMAT_BUFFERS, self->processed, self->skipped);
  gst_element_post_message (element, message);
}

static GstClockTimeDiff
get_allowed_lateness (const GstObstacleArrival *arrival)
{
  if (arrival->is_analysed)
    return (GstClockTimeDiff) (ANALYSED_PERIODS * arrival->period + ANALYSED_SLACK);
  return (GstClockTimeDiff) arrival->period;
}

gboolean
gst_obstacle_pace_should_skip (GstObstaclePace *self, const GstObstacleArrival *arrival)
{
  GstElement *element = GST_PAD_PARENT (arrival->sinkpad);
  GstClockTime now, taken;
  GstClockTimeDiff lateness;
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
  if (lateness <= get_allowed_lateness (arrival) ||
      self->started_at - self->passed_at > MAX_SKIPPING + (gint64) self->usual_work)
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
  self->usual_work +=
      (work - self->usual_work) * (++self->processed <= FIRST_FRAMES ? 1 : WORK_WEIGHT);
  needed = (GstClockTime) self->usual_work * GST_USECOND;
  if (!self->is_live || self->processed < FIRST_FRAMES ||
      needed <= MAX (self->latency, MIN_LATENCY))
    return FALSE;
  /* With room to spare, since the whole pipeline hears of each new latency. */
  self->latency = needed + needed / 2;
  return TRUE;
}
