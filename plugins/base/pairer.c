/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "base/pairer.h"

#define PAIRER(object) ((GstObstaclePairer *) (object))
#define PARENT_CLASS GST_AGGREGATOR_CLASS (gst_obstacle_pairer_parent_class)

/* Free-running cameras are up to half a frame apart, and jitter adds to that. */
#define AUTO_SKEW_IN_FRAMES 0.65
#define ASSUMED_PERIOD (GST_SECOND / 30)
#define UNPAIRED_BEFORE_WARNING 5
#define RIGHT_PAD_PATIENCE (3 * G_TIME_SPAN_SECOND)
#define LEAD_OF_ONE_THREAD (10 * GST_SECOND)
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

static GstAggregatorPad *
get_right_pad (GstObstaclePairer *self)
{
  return (GstAggregatorPad *) gst_element_get_static_pad (GST_ELEMENT (self), "sink_right");
}

static GstClockTime
running_time_of (GstAggregatorPad *pad, GstBuffer *buffer)
{
  GstClockTime time = GST_CLOCK_TIME_NONE;

  GST_OBJECT_LOCK (pad);
  if (buffer && pad->segment.format == GST_FORMAT_TIME)
    time = gst_segment_to_running_time (&pad->segment, GST_FORMAT_TIME, GST_BUFFER_PTS (buffer));
  GST_OBJECT_UNLOCK (pad);
  return time;
}

static GstClockTime
nominal_period (const GstObstaclePairer *self)
{
  const GstVideoInfo *info = &self->left_info;

  return info->fps_n > 0 ? gst_util_uint64_scale_int (GST_SECOND, info->fps_d, info->fps_n) : 0;
}

/* A camera in dim light runs slower than its caps say. */
static GstClockTime
frame_period (const GstObstaclePairer *self)
{
  GstClockTime period = MAX (nominal_period (self), self->period);

  return period ? period : ASSUMED_PERIOD;
}

static GstClockTimeDiff
allowed_skew (const GstObstaclePairer *self, GstClockTime period)
{
  return (GstClockTimeDiff) (self->max_skew > 0 ? self->max_skew * GST_SECOND
                                                : AUTO_SKEW_IN_FRAMES * (double) period);
}

/* One late frame is not a stopped camera. */
static GstClockTime
next_stand_in_time (const GstObstaclePairer *self)
{
  if (!GST_CLOCK_TIME_IS_VALID (self->last_time))
    return GST_CLOCK_TIME_NONE;
  return self->last_time + (self->stand_ins ? 1 : 2) * frame_period (self);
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
    return running_time_of (self->left_pad, left);
  if (GST_CLOCK_TIME_IS_VALID (self->last_time) || !(right_pad = get_right_pad (self)))
    return next_stand_in_time (self);
  right = gst_aggregator_pad_peek_buffer (right_pad);
  return running_time_of (right_pad, right);
}

static void
report_latency (GstObstaclePairer *self, gboolean has_right_pad)
{
  GstClockTime period = nominal_period (self) ? nominal_period (self) : ASSUMED_PERIOD;
  GstClockTime latency =
      (has_right_pad ? (GstClockTime) allowed_skew (self, period) : 0) + self->core.pace.latency;

  if (latency != self->latency)
    gst_aggregator_set_latency (GST_AGGREGATOR (self), latency, latency);
  self->latency = latency;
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
hand_on (GstObstaclePairer *self, GstObstaclePair *pair, GstClockTime time)
{
  follow_left_segment (self);
  if (!pair->is_stand_in && !self->stand_ins && GST_CLOCK_TIME_IS_VALID (self->last_time) &&
      time > self->last_time && time - self->last_time < GST_SECOND)
    self->period =
        self->period ? (7 * self->period + time - self->last_time) / 8 : time - self->last_time;
  self->last_time = time;
  self->stand_ins = pair->is_stand_in ? self->stand_ins + 1 : 0;
  pair->segment = &self->segment;
  if (gst_obstacle_pace_should_skip (&self->core.pace,
          &(GstObstacleArrival){ GST_PAD (self->left_pad), &self->segment, pair->left.buffer,
              frame_period (self), self->latency, pair->is_stand_in })) {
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

    if (running_time_of (pad, next) > time)
      return;
  }
}

static GstFlowReturn
stand_in (GstObstaclePairer *self, GstObstaclePair *pair, GstAggregatorPad *right_pad)
{
  GstClockTime time = GST_CLOCK_TIME_IS_VALID (self->last_time)
      ? next_stand_in_time (self)
      : get_next_time (GST_AGGREGATOR (self));

  if (right_pad)
    drop_frames_until (right_pad, time);
  if (!GST_CLOCK_TIME_IS_VALID (time))
    return GST_AGGREGATOR_FLOW_NEED_DATA;
  if (GST_VIDEO_INFO_FORMAT (&pair->left.info) == GST_VIDEO_FORMAT_UNKNOWN)
    pair->left.info = self->right_info;
  if (GST_CLOCK_TIME_IS_VALID (self->last_time))
    ob_warn_once (&self->core.warnings,
        "The camera on sink_left has stopped. The status is no-input until it is back.");
  follow_left_segment (self);
  pair->is_stand_in = TRUE;
  pair->left.buffer = gst_buffer_new ();
  GST_BUFFER_PTS (pair->left.buffer) =
      gst_segment_position_from_running_time (&self->segment, GST_FORMAT_TIME, time);
  GST_BUFFER_DURATION (pair->left.buffer) = frame_period (self);
  return hand_on (self, pair, time);
}

/* Skips the empty buffers that the base class makes of gap events. */
static GstBuffer *
peek_frame (GstAggregatorPad *pad)
{
  GstBuffer *buffer;

  while ((buffer = gst_aggregator_pad_peek_buffer (pad)) &&
      GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_GAP) && !gst_buffer_get_size (buffer)) {
    gst_buffer_unref (buffer);
    gst_aggregator_pad_drop_buffer (pad);
  }
  return buffer;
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
  GstClockTime period = nominal_period (self) ? nominal_period (self) : frame_period (self);
  GstClockTimeDiff allowed = allowed_skew (self, period),
                   nearest = MIN (allowed, (GstClockTimeDiff) period / 2);

  for (;;) {
    g_autoptr (GstBuffer) right = peek_frame (right_pad);
    GstClockTime right_time = running_time_of (right_pad, right);
    gboolean is_timed = GST_CLOCK_TIME_IS_VALID (left_time) && GST_CLOCK_TIME_IS_VALID (right_time);
    GstClockTimeDiff skew = is_timed ? GST_CLOCK_DIFF (left_time, right_time) : 0;

    if (!right && !timeout && !gst_aggregator_pad_is_eos (right_pad))
      return FALSE;
    if (!right || skew > allowed) {
      explain_missing_partner (self, right_pad, right ? skew : GST_CLOCK_STIME_NONE);
      return TRUE;
    }
    /* A frame that is nearer to the next left one stays for that too. */
    if (skew <= (GstClockTimeDiff) period / 2)
      gst_aggregator_pad_drop_buffer (right_pad);
    if (skew >= -nearest) {
      pair->right = (GstObstacleShot){ g_steal_pointer (&right), self->right_info };
      pair->skew = is_timed ? (double) skew / GST_SECOND : NAN;
      self->unpaired = 0;
      return TRUE;
    }
    GST_LOG_OBJECT (self, "dropped a right frame %" GST_STIME_FORMAT " from the left one",
        GST_STIME_ARGS (skew));
  }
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

  if (GST_CLOCK_TIME_IS_VALID (gst_aggregator_get_latency (GST_AGGREGATOR (self)))) {
    if (++self->unpaired >= UNPAIRED_BEFORE_WARNING)
      ob_warn_once (&self->core.warnings, "%s", advice);
    return GST_FLOW_OK;
  }
  while (!(*right_pad = get_right_pad (self))) {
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
  g_autoptr (GstAggregatorPad) right_pad = get_right_pad (self);
  g_autoptr (GstBuffer) left = peek_frame (self->left_pad);
  g_autoptr (GError) error = NULL;
  GstObstaclePair pair = {
    .left.info = self->left_info, .has_right_pad = right_pad != NULL, .skew = NAN
  };
  GstClockTime time = running_time_of (self->left_pad, left);
  GstFlowReturn flow;
  gboolean needs_partner;

  if (!GET_CLASS (self)->configure (self, &error))
    return gst_obstacle_post_error (self, error);
  needs_partner = GET_CLASS (self)->needs_partner (self, &self->left_info);
  report_latency (self, right_pad != NULL);
  if (!left && gst_aggregator_pad_is_eos (self->left_pad))
    return finish (self, right_pad);
  if (!left)
    return timeout ? stand_in (self, &pair, right_pad) : GST_AGGREGATOR_FLOW_NEED_DATA;
  if (self->stand_ins && time <= self->last_time) {
    gst_aggregator_pad_drop_buffer (self->left_pad);
    return GST_AGGREGATOR_FLOW_NEED_DATA;
  }
  if (!right_pad && needs_partner && (flow = await_right_pad (self, &right_pad)) != GST_FLOW_OK)
    return flow;
  if (right_pad && !find_partner (self, right_pad, time, timeout, &pair))
    return GST_AGGREGATOR_FLOW_NEED_DATA;

  gst_aggregator_pad_drop_buffer (self->left_pad);
  pair.left.buffer = g_steal_pointer (&left);
  flow = hand_on (self, &pair, time);
  gst_obstacle_pace_rest (&self->core.pace);
  gst_clear_buffer (&pair.right.buffer);
  return flow;
}

/* A pad holds one frame, so a thread that feeds both would block on the second left frame before it
 * got to the first right one. In a stream that is not live, the latency only sets how much is held.
 */
static void
allow_for_one_feeder (GstObstaclePairer *self, GstAggregatorPad *pad)
{
  g_autoptr (GstQuery) query = gst_query_new_latency ();
  gboolean is_one_thread, is_live = FALSE, needs_lead, had_lead;
  guint64 latency;

  GST_OBJECT_LOCK (self);
  self->feeders[pad != self->left_pad] = g_thread_self ();
  is_one_thread = self->feeders[0] == self->feeders[1];
  GST_OBJECT_UNLOCK (self);
  if (is_one_thread && gst_pad_peer_query (GST_PAD (pad), query))
    gst_query_parse_latency (query, &is_live, NULL, NULL);
  needs_lead = is_one_thread && !is_live;

  /* A live stream that follows would be delayed by the lead, so it is taken back. */
  GST_OBJECT_LOCK (self);
  had_lead = self->has_lead;
  self->has_lead = needs_lead;
  GST_OBJECT_UNLOCK (self);
  if (needs_lead == had_lead)
    return;
  g_object_get (self, "latency", &latency, NULL);
  g_object_set (self, "latency",
      needs_lead ? latency + LEAD_OF_ONE_THREAD
                 : latency - MIN (latency, (guint64) LEAD_OF_ONE_THREAD),
      NULL);
}

static GstFlowReturn
sink_event_pre_queue (GstAggregator *aggregator, GstAggregatorPad *pad, GstEvent *event)
{
  if (GST_EVENT_TYPE (event) == GST_EVENT_SEGMENT || GST_EVENT_TYPE (event) == GST_EVENT_CAPS)
    allow_for_one_feeder (PAIRER (aggregator), pad);
  return PARENT_CLASS->sink_event_pre_queue (aggregator, pad, event);
}

static gboolean
sink_event (GstAggregator *aggregator, GstAggregatorPad *pad, GstEvent *event)
{
  GstObstaclePairer *self = PAIRER (aggregator);
  GstCaps *caps;

  if (GST_EVENT_TYPE (event) == GST_EVENT_CAPS) {
    gst_event_parse_caps (event, &caps);
    if (!gst_video_info_from_caps (
            pad == self->left_pad ? &self->left_info : &self->right_info, caps)) {
      gst_event_unref (event);
      return FALSE;
    }
  } else if (GST_EVENT_TYPE (event) == GST_EVENT_STREAM_START && pad == self->left_pad) {
    self->core.follows_cut = TRUE;
  }
  return PARENT_CLASS->sink_event (aggregator, pad, event);
}

/* The left frames go downstream, in their own format but perhaps at half the size. */
static GstCaps *
possible_left_caps (GstAggregator *aggregator, GstCaps *template)
{
  g_autoptr (GstCaps) wanted =
      gst_caps_make_writable (gst_pad_peer_query_caps (aggregator->srcpad, NULL));

  for (guint i = 0; i < gst_caps_get_size (wanted); i++)
    gst_structure_remove_fields (gst_caps_get_structure (wanted, i), "width", "height",
        "multiview-mode", "multiview-flags", "pixel-aspect-ratio", NULL);
  return gst_caps_intersect_full (wanted, template, GST_CAPS_INTERSECT_FIRST);
}

static gboolean
sink_query (GstAggregator *aggregator, GstAggregatorPad *pad, GstQuery *query)
{
  if (GST_QUERY_TYPE (query) == GST_QUERY_CAPS) {
    g_autoptr (GstCaps) template = gst_pad_get_pad_template_caps (GST_PAD (pad));
    g_autoptr (GstCaps) possible = pad == PAIRER (aggregator)->left_pad
        ? possible_left_caps (aggregator, template)
        : gst_caps_ref (template);
    g_autoptr (GstCaps) result = NULL;
    GstCaps *filter;

    gst_query_parse_caps (query, &filter);
    result = filter ? gst_caps_intersect_full (filter, possible, GST_CAPS_INTERSECT_FIRST)
                    : gst_caps_ref (possible);
    gst_query_set_caps_result (query, result);
    return TRUE;
  }
  return PARENT_CLASS->sink_query (aggregator, pad, query);
}

/* Answered at once: in the queue it would wait behind a frame that waits for its partner. */
static GstFlowReturn
sink_query_pre_queue (GstAggregator *aggregator, GstAggregatorPad *pad, GstQuery *query)
{
  if (GST_QUERY_TYPE (query) != GST_QUERY_ALLOCATION)
    return PARENT_CLASS->sink_query_pre_queue (aggregator, pad, query);
  gst_query_add_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  return TRUE;
}

/* It takes caps with no frame rate, as the one-camera elements do. */
static GstAggregatorPad *
new_sink_pad (GstPadTemplate *template)
{
  GstAggregatorPad *pad = g_object_new (GST_TYPE_AGGREGATOR_PAD, "name", template->name_template,
      "direction", GST_PAD_SINK, "template", template, NULL);

  GST_PAD_SET_ACCEPT_INTERSECT (pad);
  return pad;
}

static GstAggregatorPad *
create_new_pad (
    GstAggregator *aggregator, GstPadTemplate *template, const char *name, const GstCaps *caps)
{
  g_autoptr (GstAggregatorPad) existing = get_right_pad (PAIRER (aggregator));

  if (existing || template->presence != GST_PAD_REQUEST)
    return NULL;
  return new_sink_pad (template);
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
  self->last_time = GST_CLOCK_TIME_NONE;
  self->period = 0;
  self->stand_ins = self->unpaired = 0;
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
  flush (aggregator);
  return GET_CLASS (self)->configure (self, &error) ||
      gst_obstacle_post_error (self, error) == GST_FLOW_OK;
}

static gboolean
stop (GstAggregator *aggregator)
{
  GST_OBJECT_LOCK (aggregator);
  PAIRER (aggregator)->feeders[0] = PAIRER (aggregator)->feeders[1] = NULL;
  GST_OBJECT_UNLOCK (aggregator);
  gst_obstacle_core_stop (&PAIRER (aggregator)->core);
  return TRUE;
}

static void
add_template (gpointer klass, const char *name, GstPadDirection direction, GstPadPresence presence)
{
  g_autoptr (GstCaps) caps = gst_caps_from_string (GST_OBSTACLE_VIDEO_CAPS);

  gst_element_class_add_pad_template (klass,
      gst_pad_template_new_with_gtype (name, direction, presence, caps, GST_TYPE_AGGREGATOR_PAD));
}

static void
gst_obstacle_pairer_class_init (GstObstaclePairerClass *klass)
{
  GstAggregatorClass *aggregator_class = GST_AGGREGATOR_CLASS (klass);

  GST_DEBUG_CATEGORY_INIT (pairer_debug, "obstaclepairer", 0, "Pairing of two cameras");
  add_template (klass, "sink_left", GST_PAD_SINK, GST_PAD_ALWAYS);
  add_template (klass, "sink_right", GST_PAD_SINK, GST_PAD_REQUEST);
  add_template (klass, "src", GST_PAD_SRC, GST_PAD_ALWAYS);
  gst_obstacle_install_properties (klass, properties, 0);
  aggregator_class->start = start;
  aggregator_class->stop = stop;
  aggregator_class->flush = flush;
  aggregator_class->negotiate = negotiate;
  aggregator_class->create_new_pad = create_new_pad;
  aggregator_class->sink_event_pre_queue = sink_event_pre_queue;
  aggregator_class->sink_event = sink_event;
  aggregator_class->sink_query = sink_query;
  aggregator_class->sink_query_pre_queue = sink_query_pre_queue;
  aggregator_class->get_next_time = get_next_time;
  aggregator_class->aggregate = aggregate;
}

static void
gst_obstacle_pairer_init (GstObstaclePairer *self)
{
  GstPadTemplate *template = gst_element_class_get_pad_template (
      g_type_class_peek (GST_TYPE_OBSTACLE_PAIRER), "sink_left");

  self->left_pad = new_sink_pad (template);
  gst_element_add_pad (GST_ELEMENT (self), GST_PAD (self->left_pad));
}
