/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/orientation.h"

#include <gst/video/video.h>

/* A pipeline can have a loop. */
#define MAX_ELEMENTS 64

void
gst_obstacle_orientation_take_event (GstObstacleOrientation *self, GstEvent *event)
{
  g_autofree char *tag = NULL;
  GstTagList *tags;

  if (GST_EVENT_TYPE (event) == GST_EVENT_STREAM_START)
    *self = (GstObstacleOrientation){ 0 };
  if (GST_EVENT_TYPE (event) != GST_EVENT_TAG)
    return;
  gst_event_parse_tag (event, &tags);
  if (gst_tag_list_get_string (tags, GST_TAG_IMAGE_ORIENTATION, &tag))
    *self =
        (GstObstacleOrientation){ g_str_equal (tag, "rotate-0") ? NULL : g_intern_string (tag) };
}

static gboolean
turns_pictures (GstObject *object)
{
  GstVideoOrientationMethod method = GST_VIDEO_ORIENTATION_IDENTITY;

  if (GST_IS_VIDEO_DIRECTION (object))
    g_object_get (object, "video-direction", &method, NULL);
  return method != GST_VIDEO_ORIENTATION_IDENTITY;
}

/* What was turned before it was encoded is part of how it is stored. */
static gboolean
carries_raw_video (GstPad *pad)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);

  return !caps || gst_structure_has_name (gst_caps_get_structure (caps, 0), "video/x-raw");
}

/* The pad that feeds `srcpad`, be that an element's or a bin's. */
static GstPad *
find_input (GstPad *srcpad)
{
  g_autoptr (GstIterator) links = gst_pad_iterate_internal_links (srcpad);
  g_auto (GValue) link = G_VALUE_INIT;

  if (!links || gst_iterator_next (links, &link) != GST_ITERATOR_OK)
    return NULL;
  return g_value_dup_object (&link);
}

/* In GStreamer 1.22.0 videoflip passes on the tag that it has obeyed, so we look for it. */
static gboolean
is_turned_upstream (GstPad *sinkpad)
{
  g_autoptr (GstPad) pad = gst_object_ref (sinkpad);

  for (int i = 0; i < MAX_ELEMENTS && pad; i++) {
    g_autoptr (GstPad) peer = gst_pad_get_peer (pad);
    g_autoptr (GstObject) owner = peer ? gst_pad_get_parent (peer) : NULL;

    if (!owner || !carries_raw_video (pad))
      return FALSE;
    if (turns_pictures (owner))
      return TRUE;
    gst_object_unref (pad);
    pad = find_input (peer);
  }
  return FALSE;
}

const char *
gst_obstacle_orientation_get (GstObstacleOrientation *self, GstPad *sinkpad)
{
  if (self->tag && !self->is_checked && is_turned_upstream (sinkpad))
    self->tag = NULL;
  self->is_checked = TRUE;
  return self->tag;
}
