/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "base/joiner-pads.h"

#include "base/joiner-latency.h"
#include "support/stand-in.h"
#include "support/times.h"

#include <string.h>

#define PARENT_CLASS GST_AGGREGATOR_CLASS (g_type_class_peek (GST_TYPE_AGGREGATOR))

G_DEFINE_TYPE (GstObstacleJoinerPad, gst_obstacle_joiner_pad, GST_TYPE_AGGREGATOR_PAD);

static GstFlowReturn
flush_pad (GstAggregatorPad *pad, GstAggregator *aggregator)
{
  GST_OBSTACLE_JOINER_PAD (pad)->is_cut = TRUE;
  GST_OBSTACLE_JOINER_PAD (pad)->is_closed = FALSE;
  return GST_FLOW_OK;
}

static GstPadProbeReturn
refuse_if_closed (GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
  if (!GST_OBSTACLE_JOINER_PAD (pad)->is_closed)
    return GST_PAD_PROBE_OK;
  gst_buffer_unref (probe->data);
  GST_PAD_PROBE_INFO_FLOW_RETURN (probe) = GST_FLOW_EOS;
  return GST_PAD_PROBE_HANDLED;
}

static void
gst_obstacle_joiner_pad_class_init (GstObstacleJoinerPadClass *klass)
{
  klass->parent_class.flush = flush_pad;
}

static void
gst_obstacle_joiner_pad_init (GstObstacleJoinerPad *self)
{
  gst_video_info_init (&self->info);
  gst_pad_add_probe (GST_PAD (self), GST_PAD_PROBE_TYPE_BUFFER, refuse_if_closed, NULL, NULL);
  gst_obstacle_pad_watch_latency (self);
}

GstSegment
gst_obstacle_pad_get_segment (GstObstacleJoinerPad *pad)
{
  GstSegment segment;

  GST_OBJECT_LOCK (pad);
  segment = pad->parent.segment;
  GST_OBJECT_UNLOCK (pad);
  return segment;
}

GstClockTime
gst_obstacle_pad_get_running_time (GstObstacleJoinerPad *pad, GstBuffer *buffer)
{
  GstSegment segment = gst_obstacle_pad_get_segment (pad);

  return buffer ? gst_obstacle_get_running_time (&segment, buffer) : GST_CLOCK_TIME_NONE;
}

gboolean
gst_obstacle_is_gap (GstBuffer *buffer)
{
  return GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_GAP) && !gst_buffer_get_size (buffer);
}

static gboolean
has_picture (GstBuffer *buffer, gboolean takes_stand_ins)
{
  return (takes_stand_ins || !gst_obstacle_is_stand_in (buffer)) && !gst_obstacle_is_gap (buffer);
}

GstBuffer *
gst_obstacle_pad_peek_frame (GstObstacleJoinerPad *pad, gboolean takes_stand_ins)
{
  GstBuffer *buffer;

  while ((buffer = gst_aggregator_pad_peek_buffer (&pad->parent)) &&
      !has_picture (buffer, takes_stand_ins)) {
    gst_buffer_unref (buffer);
    gst_aggregator_pad_drop_buffer (&pad->parent);
  }
  return buffer;
}

static GstFlowReturn
sink_event_pre_queue (GstAggregator *aggregator, GstAggregatorPad *pad, GstEvent *event)
{
  if (GST_EVENT_TYPE (event) == GST_EVENT_SEGMENT || GST_EVENT_TYPE (event) == GST_EVENT_CAPS)
    gst_obstacle_joiner_review_latency (
        GST_OBSTACLE_JOINER (aggregator), GST_OBSTACLE_JOINER_PAD (pad));
  else if (GST_EVENT_TYPE (event) == GST_EVENT_STREAM_START)
    GST_OBSTACLE_JOINER_PAD (pad)->is_closed = FALSE;
  return PARENT_CLASS->sink_event_pre_queue (aggregator, pad, event);
}

static gboolean
sink_event (GstAggregator *aggregator, GstAggregatorPad *pad, GstEvent *event)
{
  GstObstacleJoiner *self = GST_OBSTACLE_JOINER (aggregator);
  GstCaps *caps;

  if (GST_EVENT_TYPE (event) == GST_EVENT_CAPS) {
    gst_event_parse_caps (event, &caps);
    if (!gst_video_info_from_caps (&GST_OBSTACLE_JOINER_PAD (pad)->info, caps)) {
      gst_event_unref (event);
      return FALSE;
    }
    self->beat.nominal = gst_obstacle_info_get_period (&self->main_pad->info);
  } else if (GST_EVENT_TYPE (event) == GST_EVENT_STREAM_START) {
    GST_OBSTACLE_JOINER_PAD (pad)->is_cut = TRUE;
  }
  return PARENT_CLASS->sink_event (aggregator, pad, event);
}

/* The main frames go downstream, in their own format but perhaps at half the size. */
static GstCaps *
possible_main_caps (GstAggregator *aggregator, GstCaps *template)
{
  gboolean keeps_size = GST_OBSTACLE_JOINER_GET_CLASS (aggregator)->keeps_size;
  g_autoptr (GstCaps) wanted =
      gst_caps_make_writable (gst_pad_peer_query_caps (aggregator->srcpad, NULL));

  for (guint i = 0; !keeps_size && i < gst_caps_get_size (wanted); i++)
    gst_structure_remove_fields (gst_caps_get_structure (wanted, i), "width", "height",
        "multiview-mode", "multiview-flags", "pixel-aspect-ratio", NULL);
  return gst_caps_intersect_full (wanted, template, GST_CAPS_INTERSECT_FIRST);
}

static gboolean
sink_query (GstAggregator *aggregator, GstAggregatorPad *pad, GstQuery *query)
{
  if (GST_QUERY_TYPE (query) == GST_QUERY_CAPS) {
    g_autoptr (GstCaps) template = gst_pad_get_pad_template_caps (GST_PAD (pad));
    g_autoptr (GstCaps) possible = pad == &GST_OBSTACLE_JOINER (aggregator)->main_pad->parent
        ? possible_main_caps (aggregator, template)
        : gst_caps_ref (template);
    g_autoptr (GstCaps) result = NULL;
    GstCaps *filter;

    gst_query_parse_caps (query, &filter);
    result = gst_obstacle_filter_caps (possible, filter);
    gst_query_set_caps_result (query, result);
    return TRUE;
  }
  return PARENT_CLASS->sink_query (aggregator, pad, query);
}

/* Answered at once: in the queue it would wait behind a frame that waits for other cameras. */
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
new_sink_pad (GstPadTemplate *template, const char *name)
{
  GstAggregatorPad *pad = g_object_new (GST_PAD_TEMPLATE_GTYPE (template), "name", name,
      "direction", GST_PAD_SINK, "template", template, NULL);

  GST_PAD_SET_ACCEPT_INTERSECT (pad);
  return pad;
}

/* The base class would number a pad whose template has a plain name. */
static GstAggregatorPad *
create_new_pad (
    GstAggregator *aggregator, GstPadTemplate *template, const char *name, const GstCaps *caps)
{
  gboolean is_numbered = strchr (template->name_template, '%') != NULL;
  g_autoptr (GstPad) existing = NULL;
  GstAggregatorPad *pad;

  name = is_numbered ? name : template->name_template;
  if (template->presence != GST_PAD_REQUEST ||
      (name && (existing = gst_element_get_static_pad (GST_ELEMENT (aggregator), name))))
    return NULL;
  if (!is_numbered)
    return new_sink_pad (template, name);
  if ((pad = PARENT_CLASS->create_new_pad (aggregator, template, name, caps)))
    GST_PAD_SET_ACCEPT_INTERSECT (pad);
  return pad;
}

static void
add_template (gpointer klass, const char *name, GstPadDirection direction, GstPadPresence presence,
    GType type)
{
  g_autoptr (GstCaps) caps = gst_caps_from_string (GST_OBSTACLE_VIDEO_CAPS);

  gst_element_class_add_pad_template (
      klass, gst_pad_template_new_with_gtype (name, direction, presence, caps, type));
}

void
gst_obstacle_joiner_class_add_pads (gpointer klass, const char *main_name, const char *other_name,
    GType pad_type, gboolean keeps_size)
{
  ((GstObstacleJoinerClass *) klass)->main_name = main_name;
  ((GstObstacleJoinerClass *) klass)->keeps_size = keeps_size;
  add_template (klass, main_name, GST_PAD_SINK, GST_PAD_ALWAYS, pad_type);
  add_template (klass, other_name, GST_PAD_SINK, GST_PAD_REQUEST, pad_type);
  add_template (klass, "src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_TYPE_AGGREGATOR_PAD);
}

void
gst_obstacle_joiner_class_init_pads (GstAggregatorClass *klass)
{
  klass->create_new_pad = create_new_pad;
  klass->sink_event_pre_queue = sink_event_pre_queue;
  klass->sink_event = sink_event;
  klass->sink_query = sink_query;
  klass->sink_query_pre_queue = sink_query_pre_queue;
  klass->src_query = src_query;
}

void
gst_obstacle_joiner_add_main_pad (GstObstacleJoiner *self)
{
  const char *name = GST_OBSTACLE_JOINER_GET_CLASS (self)->main_name;

  self->main_pad = GST_OBSTACLE_JOINER_PAD (
      new_sink_pad (gst_element_get_pad_template (GST_ELEMENT (self), name), name));
  gst_element_add_pad (GST_ELEMENT (self), GST_PAD (self->main_pad));
}

static gboolean
close_pad (GstElement *element, GstPad *pad, gpointer data)
{
  GST_OBSTACLE_JOINER_PAD (pad)->is_closed = TRUE;
  while (gst_aggregator_pad_drop_buffer (GST_AGGREGATOR_PAD (pad)))
    continue;
  return TRUE;
}

void
gst_obstacle_joiner_close_pads (GstObstacleJoiner *self)
{
  gst_element_foreach_sink_pad (GST_ELEMENT (self), close_pad, NULL);
}

void
gst_obstacle_joiner_stop_pads (GstObstacleJoiner *self)
{
  GST_OBJECT_LOCK (self);
  for (GList *link = GST_ELEMENT (self)->sinkpads; link; link = link->next) {
    GST_OBSTACLE_JOINER_PAD (link->data)->feeder = NULL;
    gst_video_info_init (&GST_OBSTACLE_JOINER_PAD (link->data)->info);
  }
  GST_OBJECT_UNLOCK (self);
}
