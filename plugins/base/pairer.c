/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "base/pairer.h"

/* Free-running cameras are up to half a frame apart, and jitter adds to that. */
#define AUTO_SKEW_IN_FRAMES 0.65

#define UNPAIRED_BEFORE_WARNING 5
#define RIGHT_PAD_PATIENCE (3 * G_TIME_SPAN_SECOND)
#define PAIRER(object) ((GstObstaclePairer *) (object))
#define PARENT_CLASS GST_AGGREGATOR_CLASS (gst_obstacle_pairer_parent_class)
#define GET_CLASS(object) ((GstObstaclePairerClass *) G_OBJECT_GET_CLASS (object))

GST_DEBUG_CATEGORY_STATIC (pairer_debug);
#define GST_CAT_DEFAULT pairer_debug

G_DEFINE_ABSTRACT_TYPE (GstObstaclePairer, gst_obstacle_pairer, GST_TYPE_OBSTACLE_JOINER);

#define SETTINGS GstObstaclePairer
static const GstObstacleProperty properties[] = {
  PROPERTY_DOUBLE ("max-skew", max_skew, 0, 10, 0,
      "Most seconds between the frames of a pair (0 = a little over half a frame)"),
  { NULL },
};

/* A new reference, or NULL if it has not been requested. */
static GstObstacleJoinerPad *
get_right_pad (GstObstaclePairer *self)
{
  return GST_OBSTACLE_JOINER_PAD (gst_element_get_static_pad (GST_ELEMENT (self), "sink_right"));
}

/* A measured rate is followed in steps, since the whole pipeline hears of each new latency. */
static void
choose_allowed_skew (GstObstaclePairer *self)
{
  GstClockTime period = self->parent.beat.nominal
      ? self->parent.beat.nominal
      : gst_obstacle_beat_get_period (&self->parent.beat);
  GstClockTime skew = (GstClockTime) (AUTO_SKEW_IN_FRAMES * (double) period);

  if (self->max_skew > 0)
    self->allowed_skew = (GstClockTime) (self->max_skew * GST_SECOND);
  else if (self->parent.beat.nominal || skew > self->allowed_skew * 9 / 8 ||
      skew < self->allowed_skew * 7 / 8)
    self->allowed_skew = skew;
}

/* With a partner at hand, the wait lasts only until any nearer frame would have come. */
static GstClockTime
get_partner_deadline (const GstObstaclePairer *self, GstClockTime time)
{
  GstClockTime distance = gst_obstacle_partner_get_distance (&self->partner, time);

  if (distance > self->allowed_skew)
    return time;
  return time + distance - MIN (self->parent.latency, time + distance);
}

/* When a live pipeline stops waiting, less its latency. */
static GstClockTime
get_next_time (GstAggregator *aggregator)
{
  GstObstaclePairer *self = PAIRER (aggregator);
  g_autoptr (GstBuffer) left = gst_aggregator_pad_peek_buffer (&self->parent.main_pad->parent);
  g_autoptr (GstObstacleJoinerPad) right_pad = NULL;
  g_autoptr (GstBuffer) right = NULL;

  if (left)
    return get_partner_deadline (
        self, gst_obstacle_pad_get_running_time (self->parent.main_pad, left));
  if (GST_CLOCK_TIME_IS_VALID (self->parent.beat.last_time) || !(right_pad = get_right_pad (self)))
    return gst_obstacle_joiner_get_stand_in_time (&self->parent);
  right = gst_aggregator_pad_peek_buffer (&right_pad->parent);
  return gst_obstacle_pad_get_running_time (right_pad, right);
}

static GstFlowReturn
hand_on (GstObstaclePairer *self, GstObstaclePair *pair)
{
  if (gst_obstacle_joiner_admit (&self->parent, pair->left.buffer, pair->is_stand_in))
    return GET_CLASS (self)->process (self, pair);
  gst_buffer_unref (pair->left.buffer);
  return GST_FLOW_OK;
}

/* The camera that still runs must not be held up, even if it is the faster one or its clock is
 * ahead. */
static void
drop_frames_until (GstObstacleJoinerPad *pad, GstClockTime time)
{
  while (gst_aggregator_pad_drop_buffer (&pad->parent) && GST_CLOCK_TIME_IS_VALID (time)) {
    g_autoptr (GstBuffer) next = gst_aggregator_pad_peek_buffer (&pad->parent);

    if (gst_obstacle_pad_get_running_time (pad, next) > time)
      return;
  }
}

static GstFlowReturn
stand_in (GstObstaclePairer *self, GstObstaclePair *pair, GstObstacleJoinerPad *right_pad)
{
  GstClockTime time = GST_CLOCK_TIME_IS_VALID (self->parent.beat.last_time)
      ? gst_obstacle_joiner_get_stand_in_time (&self->parent)
      : get_next_time (GST_AGGREGATOR (self));

  if (right_pad)
    drop_frames_until (right_pad, time);
  if (!GST_CLOCK_TIME_IS_VALID (time))
    return GST_AGGREGATOR_FLOW_NEED_DATA;
  if (GST_VIDEO_INFO_FORMAT (&pair->left.info) == GST_VIDEO_FORMAT_UNKNOWN && right_pad)
    pair->left.info = right_pad->info;
  if (GST_CLOCK_TIME_IS_VALID (self->parent.beat.last_time))
    ob_warn_once (&self->parent.core.warnings,
        "The camera on sink_left has stopped. The status is no-input until it is back.");
  pair->is_stand_in = TRUE;
  pair->left.buffer = gst_obstacle_joiner_stand_in (&self->parent, time);
  return hand_on (self, pair);
}

static void
explain_missing_partner (
    GstObstaclePairer *self, GstObstacleJoinerPad *right_pad, GstClockTimeDiff skew)
{
  if (gst_aggregator_pad_is_eos (&right_pad->parent))
    ob_warn_once (&self->parent.core.warnings,
        "The stream on sink_right ended before the one on sink_left. The status is no-input from "
        "here on.");
  else if (++self->unpaired < UNPAIRED_BEFORE_WARNING)
    return;
  else if (skew == GST_CLOCK_STIME_NONE)
    ob_warn_once (&self->parent.core.warnings,
        "No frames arrive on sink_right in time. The status is no-input until they do.");
  else
    ob_warn_once (&self->parent.core.warnings,
        "The frames on sink_left find no partner: the next one on sink_right is %.3f s later. "
        "Check that both streams have the same clock and rate, or raise max-skew.",
        (double) skew / GST_SECOND);
}

/* Sets pair->right if there is a partner. Returns FALSE if one may yet come. */
static gboolean
find_partner (GstObstaclePairer *self, GstObstacleJoinerPad *right_pad, GstClockTime left_time,
    gboolean timeout, GstObstaclePair *pair)
{
  GstClockTimeDiff skew;
  GstObstaclePartnerState state = gst_obstacle_partner_find (&self->partner,
      &(GstObstacleSearch){ right_pad, left_time, self->allowed_skew,
          gst_obstacle_joiner_is_live (&self->parent), timeout },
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
await_right_pad (GstObstaclePairer *self, GstObstacleJoinerPad **right_pad)
{
  static const char advice[] =
      "There is only one view. Link the right camera to sink_right or, if each frame holds both "
      "views, set layout=side-by-side or layout=top-bottom.";
  gint64 end = g_get_monotonic_time () + RIGHT_PAD_PATIENCE;

  if (gst_obstacle_joiner_is_live (&self->parent)) {
    if (++self->unpaired >= UNPAIRED_BEFORE_WARNING)
      ob_warn_once (&self->parent.core.warnings, "%s", advice);
    return GST_FLOW_OK;
  }
  while (!(*right_pad = get_right_pad (self))) {
    if (GST_PAD_IS_FLUSHING (GST_AGGREGATOR (self)->srcpad) ||
        GST_PAD_IS_FLUSHING (self->parent.main_pad))
      return GST_FLOW_FLUSHING;
    if (g_get_monotonic_time () > end)
      return gst_obstacle_post_error (
          self, &(GError){ OB_ERROR, OB_ERROR_SETTINGS, (char *) advice });
    g_usleep (2 * G_TIME_SPAN_MILLISECOND);
  }
  return GST_AGGREGATOR_FLOW_NEED_DATA;
}

static GstFlowReturn
finish (GstObstaclePairer *self, GstObstacleJoinerPad *right_pad)
{
  if (right_pad && gst_aggregator_pad_has_buffer (&right_pad->parent))
    ob_warn_once (&self->parent.core.warnings,
        "The stream on sink_left ended before the one on sink_right, whose other frames are not "
        "used.");
  gst_obstacle_post_warnings (self, &self->parent.core.warnings);
  return GST_FLOW_EOS;
}

static GstFlowReturn
join (GstAggregator *aggregator, gboolean timeout)
{
  GstObstaclePairer *self = PAIRER (aggregator);
  g_autoptr (GstObstacleJoinerPad) right_pad = get_right_pad (self);
  g_autoptr (GstBuffer) left = gst_obstacle_pad_peek_frame (self->parent.main_pad, FALSE);
  g_autoptr (GError) error = NULL;
  GstObstaclePair pair = {
    .left.info = self->parent.main_pad->info, .has_right_pad = right_pad != NULL, .skew = NAN
  };
  GstClockTime time = gst_obstacle_pad_get_running_time (self->parent.main_pad, left);
  GstFlowReturn flow;
  GstSegment segment = gst_obstacle_pad_get_segment (self->parent.main_pad);
  gboolean needs_partner;

  if (left)
    gst_obstacle_sync_properties (self, &segment, left);
  if (!GET_CLASS (self)->configure (self, &error))
    return gst_obstacle_post_error (self, error);
  needs_partner = GET_CLASS (self)->needs_partner (self, &self->parent.main_pad->info);
  choose_allowed_skew (self);
  gst_obstacle_joiner_report_latency (&self->parent, right_pad ? self->allowed_skew : 0);
  if (!left && gst_aggregator_pad_is_eos (&self->parent.main_pad->parent))
    return finish (self, right_pad);
  if (!left)
    return timeout ? stand_in (self, &pair, right_pad) : GST_AGGREGATOR_FLOW_NEED_DATA;
  if (gst_obstacle_joiner_drop_overtaken (&self->parent, time))
    return GST_AGGREGATOR_FLOW_NEED_DATA;
  if (!right_pad && needs_partner && (flow = await_right_pad (self, &right_pad)) != GST_FLOW_OK)
    return flow;
  if (right_pad && !find_partner (self, right_pad, time, timeout, &pair))
    return GST_AGGREGATOR_FLOW_NEED_DATA;

  gst_obstacle_joiner_take_frame (&self->parent, time);
  pair.left.buffer = g_steal_pointer (&left);
  return hand_on (self, &pair);
}

static GstFlowReturn
begin_gap (GstObstacleJoiner *joiner, GstClockTime time)
{
  GstObstaclePairer *self = PAIRER (joiner);
  g_autoptr (GstObstacleJoinerPad) right_pad = get_right_pad (self);
  g_autoptr (GError) error = NULL;
  GstClockTimeDiff skew;

  if (!GET_CLASS (self)->configure (self, &error))
    return gst_obstacle_post_error (self, error);
  choose_allowed_skew (self);
  if (right_pad)
    gst_obstacle_partner_find (&self->partner,
        &(GstObstacleSearch){ right_pad, time, self->allowed_skew, FALSE, TRUE }, &skew);
  return GET_CLASS (self)->process (self,
      &(GstObstaclePair){
          .left.info = joiner->main_pad->info, .has_right_pad = right_pad != NULL });
}

static GstFlowReturn
flush (GstAggregator *aggregator)
{
  gst_obstacle_partner_clear (&PAIRER (aggregator)->partner);
  PAIRER (aggregator)->unpaired = 0;
  return PARENT_CLASS->flush (aggregator);
}

static gboolean
start (GstAggregator *aggregator)
{
  GstObstaclePairer *self = PAIRER (aggregator);
  g_autoptr (GError) error = NULL;

  self->allowed_skew = 0;
  if (!GET_CLASS (self)->configure (self, &error))
    return gst_obstacle_post_error (self, error) == GST_FLOW_OK;
  return PARENT_CLASS->start (aggregator);
}

static gboolean
stop (GstAggregator *aggregator)
{
  gst_obstacle_partner_clear (&PAIRER (aggregator)->partner);
  return PARENT_CLASS->stop (aggregator);
}

static void
gst_obstacle_pairer_class_init (GstObstaclePairerClass *klass)
{
  GstAggregatorClass *aggregator_class = GST_AGGREGATOR_CLASS (klass);

  GST_DEBUG_CATEGORY_INIT (pairer_debug, "obstaclepairer", 0, "Pairing of two cameras");
  gst_obstacle_joiner_class_add_pads (
      klass, "sink_left", "sink_right", GST_TYPE_OBSTACLE_JOINER_PAD, FALSE);
  gst_obstacle_install_properties (klass, properties, 0);
  aggregator_class->start = start;
  aggregator_class->stop = stop;
  aggregator_class->flush = flush;
  aggregator_class->get_next_time = get_next_time;
  klass->parent_class.join = join;
  klass->parent_class.begin_gap = begin_gap;
}

static void
gst_obstacle_pairer_init (GstObstaclePairer *self)
{
}
