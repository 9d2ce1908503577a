/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "base/joiner-latency.h"

/* How far a thread that feeds several pads may run ahead on one of them. */
#define LEAD_OF_ONE_THREAD (10 * GST_SECOND)

/* Past the pad's own probe. */
static gboolean
ask_upstream (GstPad *pad, GstQuery *query)
{
  g_autoptr (GstPad) peer = gst_pad_get_peer (pad);

  return peer && gst_pad_query (peer, query);
}

static gboolean
is_fed_live (GstPad *pad)
{
  g_autoptr (GstQuery) query = gst_query_new_latency ();
  gboolean is_live = FALSE;

  if (ask_upstream (pad, query))
    gst_query_parse_latency (query, &is_live, NULL, NULL);
  return is_live;
}

static gboolean
find_live_pad (GstElement *element, GstPad *pad, gpointer is_found)
{
  return !(*(gboolean *) is_found = is_fed_live (pad));
}

/* A source fails the query until it has its caps, and the aggregator sets no deadline while any
 * does. So beside a live camera, one that has not started counts as live, with no latency. */
static GstPadProbeReturn
answer_latency (GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
  g_autoptr (GstElement) element = NULL;
  gboolean has_live_pad = FALSE;

  if (GST_QUERY_TYPE (probe->data) != GST_QUERY_LATENCY)
    return GST_PAD_PROBE_OK;
  if (ask_upstream (pad, probe->data))
    return GST_PAD_PROBE_HANDLED;
  if ((element = gst_pad_get_parent_element (pad)))
    gst_element_foreach_sink_pad (element, find_live_pad, &has_live_pad);
  if (!has_live_pad)
    return GST_PAD_PROBE_DROP;
  GST_OBSTACLE_JOINER_PAD (pad)->owes_latency = TRUE;
  gst_query_set_latency (probe->data, TRUE, 0, GST_CLOCK_TIME_NONE);
  return GST_PAD_PROBE_HANDLED;
}

void
gst_obstacle_pad_watch_latency (GstObstacleJoinerPad *pad)
{
  gst_pad_add_probe (GST_PAD (pad), GST_PAD_PROBE_TYPE_QUERY_UPSTREAM | GST_PAD_PROBE_TYPE_PUSH,
      answer_latency, NULL, NULL);
}

/* Under the object lock. */
static gboolean
has_shared_feeder (GstObstacleJoiner *self)
{
  for (const GList *a = GST_ELEMENT (self)->sinkpads; a; a = a->next) {
    const GThread *feeder = GST_OBSTACLE_JOINER_PAD (a->data)->feeder;

    for (const GList *b = a->next; b && feeder; b = b->next)
      if (GST_OBSTACLE_JOINER_PAD (b->data)->feeder == feeder)
        return TRUE;
  }
  return FALSE;
}

/* A pad holds one frame, so a thread that feeds two would block on the second frame of one before
 * it got to the first of the other. In a stream that is not live, the latency only sets how much is
 * held. */
static void
allow_for_one_feeder (GstObstacleJoiner *self, GstObstacleJoinerPad *pad)
{
  gboolean is_one_thread, is_live, needs_lead, had_lead;
  guint64 latency;

  GST_OBJECT_LOCK (self);
  pad->feeder = g_thread_self ();
  is_one_thread = has_shared_feeder (self);
  GST_OBJECT_UNLOCK (self);
  is_live = is_one_thread && is_fed_live (GST_PAD (pad));

  /* A live stream that follows would be delayed by the lead, so it is taken back. */
  GST_OBJECT_LOCK (self);
  had_lead = self->has_lead;
  needs_lead = has_shared_feeder (self) && (is_one_thread ? !is_live : had_lead);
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

void
gst_obstacle_joiner_review_latency (GstObstacleJoiner *self, GstObstacleJoinerPad *pad)
{
  allow_for_one_feeder (self, pad);
  if (atomic_exchange (&pad->owes_latency, FALSE))
    gst_element_post_message (GST_ELEMENT (self), gst_message_new_latency (GST_OBJECT (self)));
}
