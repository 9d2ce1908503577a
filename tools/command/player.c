/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "player.h"

#include "problem.h"

#include <glib-unix.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

#define TICKS_A_SECOND 4

/* Seconds for which the outputs may go on finishing after an error. */
#define GRACE 5

/* A video is whole if, with these frames more, it has this share of the length that it claims. */
#define SPARE_FRAMES 2
#define WHOLE_SHARE 0.95

/* How often a log that is no terminal is told of the progress. */
#define LOGGED_STEPS 4

typedef struct {
  Chain *chain;
  GstElement *pipeline, *results, *window; /* the last may be NULL */
  Summary *summary;
  GMainLoop *loop;

  /* These belong to the main thread. */
  GError *error;
  gboolean is_stopping, has_hinted;
  int ticks, last_tick, logged_steps;

  int is_window_closed; /* atomic */
} Player;

static guint64
count_frames (Player *self)
{
  double time;

  return summary_count_frames (self->summary, &time);
}

static GstPadProbeReturn
take_frame (GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
  g_autoptr (GstEvent) event = gst_pad_get_sticky_event (pad, GST_EVENT_SEGMENT, 0);
  GstClockTime time = GST_CLOCK_TIME_NONE;
  const GstSegment *segment;
  Player *self = data;

  /* identity refuses only one frame at its limit, and a decoder that drains sends more. */
  if (self->chain->options->frames && count_frames (self) >= (guint64) self->chain->options->frames)
    return GST_PAD_PROBE_DROP;
  if (!self->chain->outputs.has_begun)
    outputs_begin (&self->chain->outputs);
  gst_event_parse_segment (event, &segment);
  if (segment->format == GST_FORMAT_TIME)
    time = gst_segment_to_running_time (segment, GST_FORMAT_TIME, GST_BUFFER_PTS (probe->data));
  summary_add_frame (self->summary, probe->data,
      GST_CLOCK_TIME_IS_VALID (time) ? (double) time / GST_SECOND : NAN);
  return GST_PAD_PROBE_OK;
}

/* A closed window would else break the stream off, and the files with it. */
static GstPadProbeReturn
shield_from_window (GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
  g_autoptr (GstPad) peer = gst_pad_get_peer (pad);
  Player *self = data;

  if (g_atomic_int_get (&self->is_window_closed))
    return GST_PAD_PROBE_DROP;
  if (gst_pad_chain (peer, probe->data) == GST_FLOW_ERROR)
    g_atomic_int_set (&self->is_window_closed, TRUE);
  return GST_PAD_PROBE_HANDLED;
}

static void
end_stream (GstElement *results, gpointer data)
{
  gst_pad_send_event (results->sinkpads->data, gst_event_new_eos ());
}

/* The end starts behind the analysis, so that a source that hangs or has failed cannot hold it up.
 */
static void
stop (Player *self)
{
  if (!count_frames (self))
    g_main_loop_quit (self->loop);
  else if (!self->is_stopping)
    gst_element_call_async (self->results, end_stream, NULL, NULL);
  self->is_stopping = TRUE;
}

static gboolean
take_signal (gpointer data)
{
  Player *self = data;

  if (self->is_stopping && !self->error)
    fail (&self->error, "stopped before the outputs were finished");
  if (self->is_stopping)
    g_main_loop_quit (self->loop);
  stop (self);
  return G_SOURCE_CONTINUE;
}

/* GStreamer's own messages name no file. */
static void
take_error (Player *self, GstMessage *message)
{
  const char *path = outputs_find_path (&self->chain->outputs, GST_MESSAGE_SRC (message));
  g_autoptr (GError) cause = NULL;
  g_autofree char *details = NULL;
  gboolean is_closing;

  gst_message_parse_error (message, &cause, &details);
  is_closing = self->window && GST_IS_VIDEO_SINK (GST_MESSAGE_SRC (message)) &&
      g_error_matches (cause, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NOT_FOUND);
  if (!self->error && !is_closing) {
    if (path)
      fail (&self->error, "%s cannot be written: %s", path,
          cause->code == GST_RESOURCE_ERROR_NO_SPACE_LEFT ? "the disk is full"
                                                          : "it was closed or has failed");
    else if (details && strstr (details, "streaming stopped"))
      fail (&self->error,
          "the video cannot be read any further; it is damaged or changes its format");
    else
      fail (&self->error, "%s", cause->message);
    self->last_tick = self->ticks + GRACE * TICKS_A_SECOND;
  }
  /* The end cannot reach a sink that has failed, and the others' need not wait for it. */
  if (path)
    gst_element_post_message (
        GST_ELEMENT (GST_MESSAGE_SRC (message)), gst_message_new_eos (GST_MESSAGE_SRC (message)));
  stop (self);
}

static gboolean
take_message (GstBus *bus, GstMessage *message, gpointer data)
{
  Player *self = data;
  g_autoptr (GError) warning = NULL;

  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR) {
    take_error (self, message);
  } else if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_EOS) {
    g_main_loop_quit (self->loop);
  } else if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_LATENCY) {
    gst_bin_recalculate_latency (GST_BIN (self->pipeline));
  } else if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_WARNING &&
      (self->chain->is_live || self->chain->options->is_quiet)) {
    gst_message_parse_warning (message, &warning, NULL);
    say ("%s", warning->message);
  }
  return G_SOURCE_CONTINUE;
}

/* In the thread that posts it, while the frame that it is about is still the latest. */
static GstBusSyncReply
note_message (GstBus *bus, GstMessage *message, gpointer summary)
{
  g_autoptr (GError) warning = NULL;

  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_QOS) {
    summary_add_skip (summary);
  } else if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_WARNING) {
    gst_message_parse_warning (message, &warning, NULL);
    summary_add_note (summary, warning->message);
  }
  return GST_BUS_PASS;
}

static void
report_progress (Player *self, guint64 frames, double time)
{
  const Chain *chain = self->chain;
  double share = fmin (fmax (chain->duration > 0 ? time / chain->duration : NAN,
                           chain->options->frames ? (double) frames / chain->options->frames : NAN),
      1);
  gboolean knows_share = chain->duration > 0 || chain->options->frames;
  g_autofree char *clock = format_time (time);
  g_autofree char *text = knows_share
      ? g_strdup_printf ("%.0f%%, at %s", floor (100 * share), clock)
      : g_strdup_printf ("at %s", clock);

  if (isatty (STDERR_FILENO)) {
    show_progress (text);
  } else if (knows_share && (int) (share * LOGGED_STEPS) > self->logged_steps) {
    self->logged_steps = (int) (share * LOGGED_STEPS);
    say ("%s", text);
  }
}

/* Nothing is said before the first frame, so that a mistake gets its one line alone. */
static void
report (Player *self)
{
  double time;
  guint64 frames = summary_count_frames (self->summary, &time);

  if (!frames || self->error || self->chain->options->is_quiet)
    return;
  for (guint i = 0; !self->has_hinted && i < self->chain->hints->len; i++)
    say ("%s", (const char *) self->chain->hints->pdata[i]);
  self->has_hinted = TRUE;
  report_progress (self, frames, time);
}

static gboolean
tick (gpointer data)
{
  Player *self = data;

  report (self);
  if (++self->ticks == self->last_tick)
    g_main_loop_quit (self->loop);
  if (self->chain->is_live && self->ticks % TICKS_A_SECOND == 0)
    outputs_sync (&self->chain->outputs);
  return G_SOURCE_CONTINUE;
}

/* A decoder takes damage for the end. The length of a file may be that of its sound, though. */
static void
check_length (Player *self)
{
  const Chain *chain = self->chain;
  const Input *input = &chain->inputs[0];
  double time;
  guint64 frames = summary_count_frames (self->summary, &time);
  g_autofree char *length = format_time (input->duration);
  g_autofree char *note = g_strdup_printf (
      "The video ends here, but is said to last until %s. It may be cut off.", length);

  if (self->is_stopping || !frames || frames == (guint64) chain->options->frames || chain->is_live)
    return;
  if (input->kind == INPUT_SEQUENCE && frames < (guint64) input->sequence.count)
    fail (&self->error, "only %d of the %d pictures of %s can be read", (int) frames,
        input->sequence.count, input->name);
  else if (time * (double) (frames + SPARE_FRAMES) / (double) MAX (frames - 1, 1) <
          WHOLE_SHARE * input->duration &&
      frames > 1)
    summary_add_note (self->summary, note);
}

/* Returns 0 if the caller wants it ignored, as nohup does. */
static guint
watch_hang_up (Player *self)
{
  struct sigaction action;

  if (sigaction (SIGHUP, NULL, &action) == 0 && action.sa_handler == SIG_IGN)
    return 0;
  return g_unix_signal_add (SIGHUP, take_signal, self);
}

gboolean
player_run (Chain *chain, GstElement *pipeline, Summary *summary, GError **error)
{
  g_autoptr (GstElement) results = gst_bin_get_by_name (GST_BIN (pipeline), CHAIN_RESULTS);
  g_autoptr (GstElement) window = gst_bin_get_by_name (GST_BIN (pipeline), CHAIN_WINDOW);
  g_autoptr (GMainLoop) loop = g_main_loop_new (NULL, FALSE);
  Player self = { chain, pipeline, results, window, summary, loop };
  guint sources[] = { gst_bus_add_watch (GST_ELEMENT_BUS (pipeline), take_message, &self),
    g_timeout_add (1000 / TICKS_A_SECOND, tick, &self),
    g_unix_signal_add (SIGINT, take_signal, &self), g_unix_signal_add (SIGTERM, take_signal, &self),
    watch_hang_up (&self) };

  gst_bus_set_sync_handler (GST_ELEMENT_BUS (pipeline), note_message, summary, NULL);
  gst_pad_add_probe (results->srcpads->data, GST_PAD_PROBE_TYPE_BUFFER, take_frame, &self, NULL);
  if (window)
    gst_pad_add_probe (
        window->srcpads->data, GST_PAD_PROBE_TYPE_BUFFER, shield_from_window, &self, NULL);
  if (gst_element_set_state (pipeline, GST_STATE_PLAYING) == GST_STATE_CHANGE_FAILURE)
    self.last_tick = 1;
  g_main_loop_run (loop);
  for (guint i = 0; i < G_N_ELEMENTS (sources); i++)
    g_clear_handle_id (&sources[i], g_source_remove);
  gst_element_set_state (pipeline, GST_STATE_NULL);
  report (&self);
  check_length (&self);
  show_progress ("");

  if (self.error)
    g_propagate_error (error, self.error);
  return !self.error &&
      (chain->outputs.has_begun || fail (error, "stopped before the first frame"));
}
