/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "base/pairer-pads.h"

#include "support/stand-in.h"

#define PARENT_CLASS GST_AGGREGATOR_CLASS (g_type_class_peek (GST_TYPE_AGGREGATOR))

#define LEAD_OF_ONE_THREAD (10 * GST_SECOND)

GstAggregatorPad *
gst_obstacle_pairer_get_right_pad (GstObstaclePairer *self)
{
  return (GstAggregatorPad *) gst_element_get_static_pad (GST_ELEMENT (self), "sink_right");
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
    self->beat.nominal = gst_obstacle_info_get_period (&self->left_info);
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

static gboolean
src_query (GstAggregator *aggregator, GstQuery *query)
{
  return gst_obstacle_stand_ins_answer (query) || PARENT_CLASS->src_query (aggregator, query);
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
  g_autoptr (GstAggregatorPad) existing = gst_obstacle_pairer_get_right_pad (PAIRER (aggregator));

  if (existing || template->presence != GST_PAD_REQUEST)
    return NULL;
  return new_sink_pad (template);
}

static void
add_template (gpointer klass, const char *name, GstPadDirection direction, GstPadPresence presence)
{
  g_autoptr (GstCaps) caps = gst_caps_from_string (GST_OBSTACLE_VIDEO_CAPS);

  gst_element_class_add_pad_template (klass,
      gst_pad_template_new_with_gtype (name, direction, presence, caps, GST_TYPE_AGGREGATOR_PAD));
}

void
gst_obstacle_pairer_class_init_pads (GstAggregatorClass *klass)
{
  add_template (klass, "sink_left", GST_PAD_SINK, GST_PAD_ALWAYS);
  add_template (klass, "sink_right", GST_PAD_SINK, GST_PAD_REQUEST);
  add_template (klass, "src", GST_PAD_SRC, GST_PAD_ALWAYS);
  klass->create_new_pad = create_new_pad;
  klass->sink_event_pre_queue = sink_event_pre_queue;
  klass->sink_event = sink_event;
  klass->sink_query = sink_query;
  klass->sink_query_pre_queue = sink_query_pre_queue;
  klass->src_query = src_query;
}

void
gst_obstacle_pairer_init_pads (GstObstaclePairer *self)
{
  GstPadTemplate *template = gst_element_class_get_pad_template (
      g_type_class_peek (GST_TYPE_OBSTACLE_PAIRER), "sink_left");

  self->left_pad = new_sink_pad (template);
  gst_element_add_pad (GST_ELEMENT (self), GST_PAD (self->left_pad));
}

void
gst_obstacle_pairer_stop_pads (GstObstaclePairer *self)
{
  GST_OBJECT_LOCK (self);
  self->feeders[0] = self->feeders[1] = NULL;
  GST_OBJECT_UNLOCK (self);
}
