/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "base/pairer.h"

#include "base/pairer-pads.h"

/* Free-running cameras are up to half a frame apart, and jitter adds to that. */
#define AUTO_SKEW_IN_FRAMES 0.65

/* One late frame is not a stopped camera. The wait for a partner comes on top. */
#define PERIODS_OF_PATIENCE 2

#define UNPAIRED_BEFORE_WARNING 5
#define RIGHT_PAD_PATIENCE (3 * G_TIME_SPAN_SECOND)
#define GET_CLASS(object) ((GstObstaclePairerClass *) G_OBJECT_GET_CLASS (object))

GST_DEBUG_CATEGORY_STATIC (pairer_debug);
#define GST_CAT_DEFAULT pairer_debug

G_DEFINE_ABSTRACT_TYPE (GstObstaclePairer, gst_obstacle_pairer, GST_TYPE_AGGREGATOR);

#define SETTINGS GstObstaclePairer
static const GstObstacleProperty properties[] = {
  PROPERTY_DOUBLE ("max-skew", max_skew, 0, 10, 0,
      "Most seconds between the frames of a pair (0 = a little over half a frame)"),
  { NULL },
};

static gboolean
is_live (GstObstaclePairer *self)
{
  return GST_CLOCK_TIME_IS_VALID (gst_aggregator_get_latency (GST_AGGREGATOR (self)));
}

/* A measured rate is followed in steps, since the whole pipeline hears of each new latency. */
static void
choose_allowed_skew (GstObstaclePairer *self)
{
  GstClockTime period =
      self->beat.nominal ? self->beat.nominal : gst_obstacle_beat_get_period (&self->beat);
  GstClockTime skew = (GstClockTime) (AUTO_SKEW_IN_FRAMES * (double) period);

  if (self->max_skew > 0)
    self->allowed_skew = (GstClockTime) (self->max_skew * GST_SECOND);
  else if (self->beat.nominal || skew > self->allowed_skew * 9 / 8 ||
      skew < self->allowed_skew * 7 / 8)
    self->allowed_skew = skew;
}

static void
report_latency (GstObstaclePairer *self, gboolean has_right_pad)
{
  GstClockTime latency = (has_right_pad ? self->allowed_skew : 0) + self->core.pace.latency;

  if (latency != self->latency)
    gst_aggregator_set_latency (GST_AGGREGATOR (self), latency, latency);
  self->latency = latency;
}

/* With a partner at hand, the wait lasts only until any nearer frame would have come. */
static GstClockTime
get_partner_deadline (const GstObstaclePairer *self, GstClockTime time)
{
  GstClockTime distance = gst_obstacle_partner_get_distance (&self->partner, time);

  if (distance > self->allowed_skew)
    return time;
  return time + distance - MIN (self->latency, time + distance);
}

/* When a live pipeline stops waiting, less its latency. */
static GstClockTime
get_next_time (GstAggregator *aggregator)
{
  GstObstaclePairer *self = PAIRER (aggregator);
  g_autoptr (GstBuffer) left = gst_aggregator_pad_peek_buffer (self->left_pad);
  g_autoptr (GstAggregatorPad) right_pad = NULL;
  g_autoptr (GstBuffer) right = NULL;

  if (left)
    return get_partner_deadline (self, gst_obstacle_pad_get_running_time (self->left_pad, left));
  if (GST_CLOCK_TIME_IS_VALID (self->beat.last_time) ||
      !(right_pad = gst_obstacle_pairer_get_right_pad (self)))
    return gst_obstacle_beat_get_next_time (&self->beat, PERIODS_OF_PATIENCE);
  right = gst_aggregator_pad_peek_buffer (right_pad);
  return gst_obstacle_pad_get_running_time (right_pad, right);
}

static void
follow_left_segment (GstObstaclePairer *self)
{
  GstSegment segment;

  GST_OBJECT_LOCK (self->left_pad);
  segment = self->left_pad->segment;
  GST_OBJECT_UNLOCK (self->left_pad);
  if (segment.format != GST_FORMAT_TIME)
    gst_segment_init (&segment, GST_FORMAT_TIME);
  segment.position = segment.start;
  if (!gst_segment_is_equal (&segment, &self->segment))
    gst_aggregator_update_segment (GST_AGGREGATOR (self), &segment);
  self->segment = segment;
}

static GstFlowReturn
hand_on (GstObstaclePairer *self, GstObstaclePair *pair)
{
  follow_left_segment (self);
  pair->segment = &self->segment;
  if (gst_obstacle_pace_should_skip (&self->core.pace,
          &(GstObstacleArrival){ GST_PAD (self->left_pad), &self->segment, pair->left.buffer,
              gst_obstacle_beat_get_period (&self->beat), self->latency, pair->is_stand_in })) {
    gst_obstacle_recorder_skip (&self->core.recorder);
    gst_buffer_unref (pair->left.buffer);
    return GST_FLOW_OK;
  }
  return GET_CLASS (self)->process (self, pair);
}

/* The camera that still runs must not be held up, even if it is the faster one or its clock is
 * ahead. */
static void
drop_frames_until (GstAggregatorPad *pad, GstClockTime time)
{
  while (gst_aggregator_pad_drop_buffer (pad) && GST_CLOCK_TIME_IS_VALID (time)) {
    g_autoptr (GstBuffer) next = gst_aggregator_pad_peek_buffer (pad);

    if (gst_obstacle_pad_get_running_time (pad, next) > time)
      return;
  }
}

static GstFlowReturn
stand_in (GstObstaclePairer *self, GstObstaclePair *pair, GstAggregatorPad *right_pad)
{
  GstClockTime time = GST_CLOCK_TIME_IS_VALID (self->beat.last_time)
      ? gst_obstacle_beat_get_next_time (&self->beat, PERIODS_OF_PATIENCE)
      : get_next_time (GST_AGGREGATOR (self));

  if (right_pad)
    drop_frames_until (right_pad, time);
  if (!GST_CLOCK_TIME_IS_VALID (time))
    return GST_AGGREGATOR_FLOW_NEED_DATA;
  if (GST_VIDEO_INFO_FORMAT (&pair->left.info) == GST_VIDEO_FORMAT_UNKNOWN)
    pair->left.info = self->right_info;
  if (GST_CLOCK_TIME_IS_VALID (self->beat.last_time))
    ob_warn_once (&self->core.warnings,
        "The camera on sink_left has stopped. The status is no-input until it is back.");
  follow_left_segment (self);
  pair->is_stand_in = TRUE;
  pair->left.buffer = gst_buffer_new ();
  GST_BUFFER_PTS (pair->left.buffer) =
      gst_segment_position_from_running_time (&self->segment, GST_FORMAT_TIME, time);
  GST_BUFFER_DURATION (pair->left.buffer) = gst_obstacle_beat_get_period (&self->beat);
  gst_obstacle_beat_add_stand_in (&self->beat, time);
  return hand_on (self, pair);
}

static void
explain_missing_partner (
    GstObstaclePairer *self, GstAggregatorPad *right_pad, GstClockTimeDiff skew)
{
  if (gst_aggregator_pad_is_eos (right_pad))
    ob_warn_once (&self->core.warnings,
        "The stream on sink_right ended before the one on sink_left. The status is no-input from "
        "here on.");
  else if (++self->unpaired < UNPAIRED_BEFORE_WARNING)
    return;
  else if (skew == GST_CLOCK_STIME_NONE)
    ob_warn_once (&self->core.warnings,
        "No frames arrive on sink_right in time. The status is no-input until they do.");
  else
    ob_warn_once (&self->core.warnings,
        "The frames on sink_left find no partner: the next one on sink_right is %.3f s later. "
        "Check that both streams have the same clock and rate, or raise max-skew.",
        (double) skew / GST_SECOND);
}

/* Sets pair->right if there is a partner. Returns FALSE if one may yet come. */
static gboolean
find_partner (GstObstaclePairer *self, GstAggregatorPad *right_pad, GstClockTime left_time,
    gboolean timeout, GstObstaclePair *pair)
{
  GstClockTimeDiff skew;
  GstObstaclePartnerState state = gst_obstacle_partner_find (&self->partner,
      &(GstObstacleSearch){
          right_pad, &self->right_info, left_time, self->allowed_skew, is_live (self), timeout },
      &skew);

  if (state == GST_OBSTACLE_PARTNER_MISSING) {
    explain_missing_partner (self, right_pad, skew);
  } else if (state == GST_OBSTACLE_PARTNER_FOUND) {
    GST_LOG_OBJECT (self, "the right frame is %" GST_STIME_FORMAT " later", GST_STIME_ARGS (skew));
    pair->right = self->partner.shot;
    pair->skew = GST_CLOCK_STIME_IS_VALID (skew) ? (double) skew / GST_SECOND : NAN;
    self->unpaired = 0;
  }
  return state != GST_OBSTACLE_PARTNER_PENDING;
}

/* gst-launch asks for sink_right only once the decoder that feeds it has found its stream, which
 * can be after the first left frame. A file waits for that; a live stream goes on without. */
static GstFlowReturn
await_right_pad (GstObstaclePairer *self, GstAggregatorPad **right_pad)
{
  static const char advice[] = "There is only one view. Link the right camera to sink_right or, if "
                               "each frame holds both views, "
                               "set layout=side-by-side or layout=top-bottom.";
  gint64 end = g_get_monotonic_time () + RIGHT_PAD_PATIENCE;

  if (is_live (self)) {
    if (++self->unpaired >= UNPAIRED_BEFORE_WARNING)
      ob_warn_once (&self->core.warnings, "%s", advice);
    return GST_FLOW_OK;
  }
  while (!(*right_pad = gst_obstacle_pairer_get_right_pad (self))) {
    if (GST_PAD_IS_FLUSHING (GST_AGGREGATOR (self)->srcpad) || GST_PAD_IS_FLUSHING (self->left_pad))
      return GST_FLOW_FLUSHING;
    if (g_get_monotonic_time () > end)
      return gst_obstacle_post_error (
          self, &(GError){ OB_ERROR, OB_ERROR_SETTINGS, (char *) advice });
    g_usleep (2 * G_TIME_SPAN_MILLISECOND);
  }
  return GST_AGGREGATOR_FLOW_NEED_DATA;
}

static GstFlowReturn
finish (GstObstaclePairer *self, GstAggregatorPad *right_pad)
{
  if (right_pad && gst_aggregator_pad_has_buffer (right_pad))
    ob_warn_once (&self->core.warnings,
        "The stream on sink_left ended before the one on sink_right, whose other frames are not "
        "used.");
  gst_obstacle_post_warnings (self, &self->core.warnings);
  return GST_FLOW_EOS;
}

static GstFlowReturn
aggregate (GstAggregator *aggregator, gboolean timeout)
{
  GstObstaclePairer *self = PAIRER (aggregator);
  g_autoptr (GstAggregatorPad) right_pad = gst_obstacle_pairer_get_right_pad (self);
  g_autoptr (GstBuffer) left = gst_obstacle_pad_peek_frame (self->left_pad);
  g_autoptr (GError) error = NULL;
  GstObstaclePair pair = {
    .left.info = self->left_info, .has_right_pad = right_pad != NULL, .skew = NAN
  };
  GstClockTime time = gst_obstacle_pad_get_running_time (self->left_pad, left);
  GstFlowReturn flow;
  gboolean needs_partner;

  if (!GET_CLASS (self)->configure (self, &error))
    return gst_obstacle_post_error (self, error);
  needs_partner = GET_CLASS (self)->needs_partner (self, &self->left_info);
  choose_allowed_skew (self);
  report_latency (self, right_pad != NULL);
  if (!left && gst_aggregator_pad_is_eos (self->left_pad))
    return finish (self, right_pad);
  if (!left)
    return timeout ? stand_in (self, &pair, right_pad) : GST_AGGREGATOR_FLOW_NEED_DATA;
  if (gst_obstacle_beat_is_overtaken (&self->beat, time)) {
    gst_obstacle_beat_add_frame (&self->beat, time, 0);
    gst_aggregator_pad_drop_buffer (self->left_pad);
    return GST_AGGREGATOR_FLOW_NEED_DATA;
  }
  if (!right_pad && needs_partner && (flow = await_right_pad (self, &right_pad)) != GST_FLOW_OK)
    return flow;
  if (right_pad && !find_partner (self, right_pad, time, timeout, &pair))
    return GST_AGGREGATOR_FLOW_NEED_DATA;

  gst_aggregator_pad_drop_buffer (self->left_pad);
  pair.left.buffer = g_steal_pointer (&left);
  gst_obstacle_beat_add_frame (&self->beat, time, 0);
  flow = hand_on (self, &pair);
  gst_obstacle_pace_rest (&self->core.pace);
  return flow;
}

/* The subclass sets the caps when it knows what a pair gives. */
static gboolean
negotiate (GstAggregator *aggregator)
{
  return TRUE;
}

static GstFlowReturn
flush (GstAggregator *aggregator)
{
  GstObstaclePairer *self = PAIRER (aggregator);

  gst_segment_init (&self->segment, GST_FORMAT_UNDEFINED);
  gst_obstacle_beat_reset (&self->beat);
  gst_obstacle_partner_clear (&self->partner);
  self->unpaired = 0;
  self->core.follows_cut = TRUE;
  return GST_FLOW_OK;
}

static gboolean
start (GstAggregator *aggregator)
{
  GstObstaclePairer *self = PAIRER (aggregator);
  g_autoptr (GError) error = NULL;

  gst_video_info_init (&self->left_info);
  gst_video_info_init (&self->right_info);
  self->beat.nominal = self->allowed_skew = 0;
  flush (aggregator);
  return GET_CLASS (self)->configure (self, &error) ||
      gst_obstacle_post_error (self, error) == GST_FLOW_OK;
}

static gboolean
stop (GstAggregator *aggregator)
{
  gst_obstacle_pairer_stop_pads (PAIRER (aggregator));
  gst_obstacle_partner_clear (&PAIRER (aggregator)->partner);
  gst_obstacle_core_stop (&PAIRER (aggregator)->core);
  return TRUE;
}

static void
gst_obstacle_pairer_class_init (GstObstaclePairerClass *klass)
{
  GstAggregatorClass *aggregator_class = GST_AGGREGATOR_CLASS (klass);

  GST_DEBUG_CATEGORY_INIT (pairer_debug, "obstaclepairer", 0, "Pairing of two cameras");
  gst_obstacle_pairer_class_init_pads (aggregator_class);
  gst_obstacle_install_properties (klass, properties, 0);
  aggregator_class->start = start;
  aggregator_class->stop = stop;
  aggregator_class->flush = flush;
  aggregator_class->negotiate = negotiate;
  aggregator_class->get_next_time = get_next_time;
  aggregator_class->aggregate = aggregate;
}

static void
gst_obstacle_pairer_init (GstObstaclePairer *self)
{
  gst_obstacle_pairer_init_pads (self);
}
