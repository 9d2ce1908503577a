/* SPDX-License-Identifier: LGPL-2.1-or-later */

#define _GNU_SOURCE

#include "probe.h"

#include "problem.h"

#include "payload/sei.h"

#include <string.h>

#define PATIENCE_SECONDS 15

/* The streaming threads write to `input` only until the first frame is announced, and it is read
 * only once they have stopped. */
typedef struct {
  Input *input;
  GstElement *pipeline;
  gboolean has_frame, is_on_its_side, is_gif;
} Probe;

GstCaps *
probe_device (const char *path, GError **error)
{
  g_autoptr (GPtrArray) line = line_new ();
  g_autoptr (GstElement) source = NULL;
  GstCaps *modes = NULL;

  line_add (line, "v4l2src");
  line_set (line, "device", path);
  if (!(source = line_build (line, error)))
    return NULL;
  if (gst_element_set_state (source, GST_STATE_READY) == GST_STATE_CHANGE_SUCCESS)
    modes = gst_pad_query_caps (source->srcpads->data, NULL);
  else
    fail (error, "%s is no camera that can be opened; v4l2-ctl --list-devices lists them", path);
  gst_element_set_state (source, GST_STATE_NULL);
  return modes;
}

static GstPadProbeReturn
look_for_results (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);
  const GstStructure *codec = caps ? gst_caps_get_structure (caps, 0) : NULL;
  gboolean is_h264 = codec && gst_structure_has_name (codec, "video/x-h264");
  GstMapInfo map;

  if ((!is_h264 && !(codec && gst_structure_has_name (codec, "video/x-h265"))) ||
      !gst_buffer_map (info->data, &map, GST_MAP_READ))
    return GST_PAD_PROBE_REMOVE;
  if (memmem (map.data, map.size, ob_sei_uuid, OB_SEI_UUID_BYTES))
    ((Probe *) data)->input->parser = is_h264 ? "h264parse" : "h265parse";
  gst_buffer_unmap (info->data, &map);
  return GST_PAD_PROBE_OK;
}

static void
watch_decoder (GstBin *pipeline, GstBin *bin, GstElement *element, gpointer data)
{
  g_autoptr (GstPad) pad =
      GST_IS_VIDEO_DECODER (element) ? gst_element_get_static_pad (element, "sink") : NULL;

  if (g_str_has_prefix (GST_OBJECT_NAME (element), "avdemux_gif"))
    ((Probe *) data)->is_gif = TRUE;
  if (pad)
    gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER, look_for_results, data, NULL);
}

static void
take_tags (Probe *self, GstEvent *event)
{
  g_autofree char *orientation = NULL;
  GstTagList *tags;

  gst_event_parse_tag (event, &tags);
  if (!gst_tag_list_get_string (tags, GST_TAG_IMAGE_ORIENTATION, &orientation))
    return;
  self->input->is_turned = !g_str_equal (orientation, "rotate-0");
  self->is_on_its_side =
      g_str_has_suffix (orientation, "90") || g_str_has_suffix (orientation, "270");
}

static GstPadProbeReturn
watch_output (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);
  Probe *self = data;

  if (!(info->type & GST_PAD_PROBE_TYPE_BUFFER)) {
    if (GST_EVENT_TYPE (info->data) == GST_EVENT_TAG)
      take_tags (self, info->data);
    return GST_PAD_PROBE_OK;
  }
  self->has_frame = caps && gst_video_info_from_caps (&self->input->info, caps);
  self->input->is_timed = self->input->info.fps_n > 0 || GST_BUFFER_DURATION_IS_VALID (info->data);
  gst_element_post_message (
      self->pipeline, gst_message_new_application (NULL, gst_structure_new_empty ("frame")));
  return GST_PAD_PROBE_REMOVE;
}

static gboolean
explain (const Input *input, GstMessage *message, const char *missing, GError **error)
{
  g_autoptr (GError) cause = NULL;
  g_autofree char *details = NULL;

  gst_message_parse_error (message, &cause, &details);
  if (missing)
    return fail (
        error, "%s cannot be read without a GStreamer plugin for this: %s", input->name, missing);
  if (details && strstr (details, "not-linked"))
    return fail (error, "%s holds no video", input->name);
  if (cause->domain == GST_STREAM_ERROR &&
      (cause->code == GST_STREAM_ERROR_WRONG_TYPE ||
          cause->code == GST_STREAM_ERROR_TYPE_NOT_FOUND))
    return fail (error, "%s is not a video", input->name);
  if (cause->domain == GST_STREAM_ERROR && input->kind == INPUT_URI)
    return fail (error, "%s cannot be reached, or gives no frame that can be read", input->name);
  if (cause->domain == GST_STREAM_ERROR && input->kind != INPUT_DEVICE)
    return fail (error, "%s is damaged or unfinished, and no frame of it can be read", input->name);
  return fail (error, "%s: %s", input->name, cause->message);
}

static gboolean
await_frame (const Probe *self, GError **error)
{
  gint64 end = g_get_monotonic_time () + PATIENCE_SECONDS * G_TIME_SPAN_SECOND;
  g_autofree char *missing = NULL;

  for (;;) {
    g_autoptr (GstMessage) message = gst_bus_timed_pop (
        GST_ELEMENT_BUS (self->pipeline), MAX (end - g_get_monotonic_time (), 0) * GST_USECOND);

    if (!message)
      return fail (error, "%s gave no picture in %d seconds", self->input->name, PATIENCE_SECONDS);
    if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_APPLICATION)
      return TRUE;
    if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_EOS)
      return fail (error, "%s holds no picture", self->input->name);
    if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR)
      return explain (self->input, message, missing, error);
    if (!missing && gst_message_has_name (message, "missing-plugin"))
      missing = g_strdup (gst_structure_get_string (gst_message_get_structure (message), "name"));
  }
}

static void
ask_upstream (GstPad *pad, Input *input)
{
  g_autoptr (GstQuery) latency = gst_query_new_latency ();
  gint64 duration;

  if (gst_pad_peer_query (pad, latency))
    gst_query_parse_latency (latency, &input->is_live, NULL, NULL);
  if (gst_pad_peer_query_duration (pad, GST_FORMAT_TIME, &duration) && duration > 0)
    input->duration = (double) duration / GST_SECOND;
}

static void
turn (GstVideoInfo *info)
{
  GstVideoInfo stored = *info;

  info->width = stored.height;
  info->height = stored.width;
  info->par_n = stored.par_d;
  info->par_d = stored.par_n;
}

gboolean
probe_input (Input *input, Line *source, GError **error)
{
  g_autoptr (GstElement) pipeline = NULL;
  g_autoptr (GstElement) sink = NULL;
  Probe self = { input };
  gboolean is_read;

  line_add (source, "! videoconvert ! fakesink name=sink");
  if (!(self.pipeline = pipeline = line_build (source, error)))
    return FALSE;
  sink = gst_bin_get_by_name (GST_BIN (pipeline), "sink");
  g_signal_connect (pipeline, "deep-element-added", G_CALLBACK (watch_decoder), &self);
  gst_pad_add_probe (sink->sinkpads->data,
      GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, watch_output, &self, NULL);
  if (gst_element_set_state (pipeline, GST_STATE_PAUSED) == GST_STATE_CHANGE_NO_PREROLL)
    gst_element_set_state (pipeline, GST_STATE_PLAYING);
  if ((is_read = await_frame (&self, error)))
    ask_upstream (sink->sinkpads->data, input);
  gst_element_set_state (pipeline, GST_STATE_NULL);
  input->is_timed |= input->is_live || input->duration > 0;
  if (self.is_on_its_side)
    turn (&input->info);
  if (self.is_gif) {
    g_clear_error (error);
    return fail (error, "%s is a GIF, which GStreamer cannot play to its end; convert it first",
        input->name);
  }
  return is_read && (self.has_frame || fail (error, "%s holds no picture", input->name));
}
