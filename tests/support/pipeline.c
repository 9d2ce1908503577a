/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/pipeline.h"

#include <glib/gstdio.h>

#define PATIENCE (150 * G_TIME_SPAN_SECOND)

/* An emulator gets as much more time as the test framework gives it. */
static gint64
get_patience (void)
{
  const char *multiplier = g_getenv ("CK_TIMEOUT_MULTIPLIER");

  return PATIENCE * (multiplier ? MAX (g_ascii_strtoll (multiplier, NULL, 10), 1) : 1);
}

typedef struct {
  gpointer data;
  GDestroyNotify release;
} Kept;

static gpointer
keep (Run *self, gpointer data, GDestroyNotify release)
{
  g_ptr_array_add (self->kept, g_memdup2 (&(Kept){ data, release }, sizeof (Kept)));
  return data;
}

static void
release_kept (gpointer data)
{
  Kept *kept = data;

  if (kept->data)
    kept->release (kept->data);
  g_free (kept);
}

static void
collect (GstElement *sink, GstBuffer *buffer, GstPad *pad, Run *self)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);

  g_mutex_lock (&self->lock);
  if (caps && gst_structure_has_name (gst_caps_get_structure (caps, 0), "video/x-raw"))
    gst_video_info_from_caps (&self->info, caps);
  g_ptr_array_add (self->buffers, gst_buffer_ref (buffer));
  g_mutex_unlock (&self->lock);
}

Run *
run_new (const char *format, ...)
{
  Run *self = g_new0 (Run, 1);
  g_autoptr (GString) description = g_string_new (NULL);
  g_autoptr (GError) error = NULL;
  va_list args;

  va_start (args, format);
  g_string_vprintf (description, format, args);
  va_end (args);
  self->pipeline = gst_parse_launch (
      g_string_append (description, " ! fakesink name=out signal-handoffs=true")->str, &error);
  expect (!error, "%s: %s", description->str, error->message);
  self->buffers = g_ptr_array_new_with_free_func ((GDestroyNotify) gst_buffer_unref);
  self->alerts = g_ptr_array_new_with_free_func ((GDestroyNotify) gst_structure_free);
  self->messages = g_ptr_array_new_with_free_func ((GDestroyNotify) gst_structure_free);
  self->kept = g_ptr_array_new_with_free_func (release_kept);
  self->error = g_string_new (NULL);
  self->warnings = g_string_new (NULL);
  g_mutex_init (&self->lock);
  g_signal_connect (run_element (self, "out"), "handoff", G_CALLBACK (collect), self);
  return self;
}

/* Returns whether the stream is over. */
static gboolean
handle (Run *self, GstMessage *message)
{
  g_autoptr (GError) error = NULL;

  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR) {
    gst_message_parse_error (message, &error, NULL);
    g_string_append (self->error, error->message);
  } else if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_WARNING) {
    gst_message_parse_warning (message, &error, NULL);
    g_string_append (self->warnings, error->message);
  } else if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_LATENCY) {
    gst_bin_recalculate_latency (GST_BIN (self->pipeline));
  } else if (gst_message_has_name (message, "obstacle-warning")) {
    g_ptr_array_add (self->alerts, gst_structure_copy (gst_message_get_structure (message)));
  } else if (gst_message_has_name (message, "obstacle")) {
    g_ptr_array_add (self->messages, gst_structure_copy (gst_message_get_structure (message)));
  }
  return GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR ||
      GST_MESSAGE_TYPE (message) == GST_MESSAGE_EOS;
}

static guint
count_buffers (Run *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  return self->buffers->len;
}

void
run_until (Run *self, guint count)
{
  gint64 end = g_get_monotonic_time () + get_patience ();

  gst_element_set_state (self->pipeline, GST_STATE_PLAYING);
  for (;;) {
    g_autoptr (GstMessage) message =
        gst_bus_timed_pop (GST_ELEMENT_BUS (self->pipeline), 5 * GST_MSECOND);

    if (message ? handle (self, message) : FALSE)
      return;
    if (count_buffers (self) >= count)
      return;
    expect (
        g_get_monotonic_time () < end, "the pipeline hangs after %u buffers", count_buffers (self));
  }
}

void
run_stop (Run *self)
{
  GstMessage *message;

  while ((message = gst_bus_pop (GST_ELEMENT_BUS (self->pipeline)))) {
    handle (self, message);
    gst_message_unref (message);
  }
  gst_element_set_state (self->pipeline, GST_STATE_NULL);
}

Run *
run_play (Run *self)
{
  run_until (self, G_MAXUINT);
  run_stop (self);
  return self;
}

Run *
run_expect_success (Run *self)
{
  expect (!self->error->len, "%s", self->error->str);
  return self;
}

void
run_free (Run *self)
{
  gst_element_set_state (self->pipeline, GST_STATE_NULL);
  g_ptr_array_unref (self->kept);
  g_ptr_array_unref (self->buffers);
  g_ptr_array_unref (self->messages);
  g_ptr_array_unref (self->alerts);
  g_string_free (self->error, TRUE);
  g_string_free (self->warnings, TRUE);
  gst_object_unref (self->pipeline);
  g_mutex_clear (&self->lock);
  g_free (self);
}

GstElement *
run_element (Run *self, const char *name)
{
  return keep (self, gst_bin_get_by_name (GST_BIN (self->pipeline), name), gst_object_unref);
}

GstBuffer *
run_buffer (Run *self, int index)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  int count = (int) self->buffers->len;

  expect (index >= -count && index < count, "no buffer %d among %d", index, count);
  return self->buffers->pdata[index < 0 ? count + index : index];
}

static void
free_results (gpointer results)
{
  gst_obstacle_results_clear (results);
  g_free (results);
}

const GstObstacleResults *
run_results (Run *self, int index)
{
  GstObstacleResults results =
      gst_obstacle_results_read (run_buffer (self, index), self->info.width, self->info.height);

  return keep (self, g_memdup2 (&results, sizeof results), free_results);
}

const ObDetection *
run_detection (Run *self, int index)
{
  const GPtrArray *detections = run_results (self, index)->detections;

  expect (detections->len, "buffer %d has no detection", index);
  return detections->pdata[detections->len - 1];
}

const guint8 *
run_bytes (Run *self, int index)
{
  GstBuffer *buffer = run_buffer (self, index);
  guint8 *bytes = g_malloc0 (gst_buffer_get_size (buffer) + 1);

  gst_buffer_extract (buffer, 0, bytes, gst_buffer_get_size (buffer));
  return keep (self, bytes, g_free);
}

JsonNode *
run_json (Run *self, int index, const char *path)
{
  g_autoptr (GError) error = NULL;
  g_auto (GStrv) steps = g_strsplit (path, ".", -1);
  JsonNode *node = keep (self, json_from_string ((const char *) run_bytes (self, index), &error),
      (GDestroyNotify) json_node_unref);

  expect (!error, "%s", error->message);
  for (char **step = steps; node && *step; step++)
    node = JSON_NODE_HOLDS_ARRAY (node)
        ? json_array_get_element (
              json_node_get_array (node), (guint) g_ascii_strtoull (*step, NULL, 10))
        : json_object_get_member (json_node_get_object (node), *step);
  return node;
}

gboolean
buffers_equal (GstBuffer *a, GstBuffer *b)
{
  GstMapInfo map;
  gboolean equal;

  expect (gst_buffer_map (a, &map, GST_MAP_READ), "cannot map");
  equal = map.size == gst_buffer_get_size (b) && gst_buffer_memcmp (b, 0, map.data, map.size) == 0;
  gst_buffer_unmap (a, &map);
  return equal;
}

void
assert_same_output (Run *a, Run *b)
{
  expect (a->buffers->len > 0 && a->buffers->len == b->buffers->len, "%u buffers and %u",
      a->buffers->len, b->buffers->len);
  for (guint i = 0; i < a->buffers->len; i++)
    expect (buffers_equal (a->buffers->pdata[i], b->buffers->pdata[i]), "buffer %u differs", i);
}

static GPtrArray *temporary_files;

static void
remove_temporary_files (void)
{
  for (guint i = 0; i < temporary_files->len; i++)
    g_unlink (temporary_files->pdata[i]);
}

const char *
temporary_file (const char *contents, gssize length)
{
  char *path = NULL;

  if (!temporary_files) {
    temporary_files = g_ptr_array_new ();
    expect (atexit (remove_temporary_files) == 0, "atexit");
  }
  g_close (g_file_open_tmp ("obstacle-test-XXXXXX", &path, NULL), NULL);
  expect (g_file_set_contents_full (path, contents, length, G_FILE_SET_CONTENTS_NONE, 0600, NULL),
      "cannot write %s", path);
  g_ptr_array_add (temporary_files, path);
  return path;
}
