/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "input.h"

#include "modes.h"
#include "probe.h"
#include "problem.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define ASSUMED_RATE 10

/* What a device is asked for. The detectors work at this width. */
#define USUAL_WIDTH 640
#define USUAL_RATE 30

/* Milliseconds; rtspsrc's own two seconds are too late to steer by. */
#define RTSP_LATENCY 200

static void
add_rate (const Input *self, const char *format, const char *media_type, Line *line)
{
  int frames, seconds;
  g_autofree char *caps = NULL;

  gst_util_double_to_fraction (self->rate, &frames, &seconds);
  caps = g_strdup_printf ("%s,framerate=%d/%d", media_type, frames, seconds);
  line_add (line, format, caps);
}

/* Up to a decodebin, to which `stop_at` gives the caps that it is not to decode. */
static void
add_source (const Input *self, const char *stop_at, Line *line)
{
  g_autofree char *uri =
      self->kind == INPUT_URI ? g_strdup (self->name) : gst_filename_to_uri (self->name, NULL);
  const char *decoder = "! decodebin";

  if (self->kind == INPUT_SEQUENCE) {
    line_add (line, "multifilesrc");
    line_set (line, "location", self->sequence.pattern);
    line_add (line, "index=%d", self->sequence.first);
    add_rate (self, "caps=%s", self->sequence.media_type, line);
  } else if (self->kind == INPUT_DEVICE) {
    line_add (line, "v4l2src");
    line_set (line, "device", self->name);
    line_add (line, "! %s", self->mode);
  } else if (self->kind == INPUT_FILE && g_utf8_validate (self->name, -1, NULL)) {
    line_add (line, "filesrc");
    line_set (line, "location", self->name);
  } else if (g_ascii_strncasecmp (uri, "rtsp", 4) == 0) {
    line_add (line, "rtspsrc");
    line_set (line, "location", uri);
    line_add (line, "latency=%d ! application/x-rtp,media=video", RTSP_LATENCY);
  } else {
    line_add (line, "uridecodebin");
    line_set (line, "uri", uri);
    decoder = "";
  }
  line_add (line, "%s", decoder);
  if (stop_at)
    line_set (line, "caps", stop_at);
}

void
input_add_to_line (const Input *self, int width, int height, Line *line)
{
  add_source (self, NULL, line);
  if (!self->is_timed)
    add_rate (self, "! capssetter caps=%s ! rawvideoparse use-sink-caps=true", "video/x-raw", line);
  line_add (line, "! videoconvert");
  if (GST_VIDEO_INFO_IS_INTERLACED (&self->info))
    line_add (line, "! deinterlace fields=top");
  if (self->is_turned)
    line_add (line, "! videoflip video-direction=auto");
  /* A stream may change its size, which a pair or a file cannot follow. */
  line_add (line, "! videoscale ! video/x-raw,width=%d,height=%d,pixel-aspect-ratio=%d/%d", width,
      height, self->info.par_n, self->info.par_d);
}

void
input_add_replay (const Input *self, Line *line)
{
  add_source (self, "video/x-h264;video/x-h265", line);
  line_add (line, "! %s ! obstacleextract ! decodebin ! videoconvert", self->parser);
}

static gboolean
choose_mode (Input *self, const Options *options, GError **error)
{
  const char *layout = options_get (options, "layout");
  gboolean is_wide = g_strcmp0 (layout, "side-by-side") == 0;
  Wish wish = { options->width ? options->width : USUAL_WIDTH << is_wide, options->height,
    options->rate > 0 ? options->rate : USUAL_RATE, options->width > 0 };
  g_autoptr (GstCaps) modes = probe_device (self->name, error);
  g_autoptr (GstCaps) mode = modes ? modes_choose (modes, &wish) : NULL;
  g_autofree char *text = mode ? gst_caps_to_string (mode) : NULL;
  g_autoptr (GRegex) needless = g_regex_new (" |\\(\\w+\\)", 0, 0, NULL);

  if (!mode)
    return modes &&
        fail (error, "%s has no raw or JPEG mode%s; v4l2-ctl --list-formats-ext lists them",
            self->name, wish.is_exact ? " of that size" : "");
  self->mode = g_regex_replace_literal (needless, text, -1, 0, "", 0, NULL);
  return TRUE;
}

static gboolean
locate (Input *self, const char *name, const Options *options, GError **error)
{
  struct stat status;

  self->name = g_str_has_prefix (name, "file://") ? g_filename_from_uri (name, NULL, NULL) : NULL;
  name = self->name = self->name ? self->name : g_strdup (name);
  if (stat (name, &status) != 0) {
    int cause = errno;

    if (strstr (name, "://") && gst_uri_is_valid (name))
      self->kind = INPUT_URI;
    else if (sequence_is_pattern (name))
      self->kind = INPUT_SEQUENCE;
    else
      return cause == ENOENT ? fail (error, "no file %s", name)
                             : fail (error, "%s: %s", name, g_strerror (cause));
  } else if (access (name, R_OK) != 0) {
    return fail (error, "%s: %s", name, g_strerror (errno));
  } else if (S_ISDIR (status.st_mode)) {
    self->kind = INPUT_SEQUENCE;
  } else if (S_ISCHR (status.st_mode)) {
    self->kind = INPUT_DEVICE;
  } else if (!S_ISREG (status.st_mode)) {
    return fail (
        error, "%s is a pipe or a socket, which cannot be read twice; give a file or a URI", name);
  }
  if (self->kind == INPUT_DEVICE)
    return choose_mode (self, options, error);
  if (options->width)
    return fail (error, "--size is for a device, and %s is none", name);
  return self->kind != INPUT_SEQUENCE || sequence_find (&self->sequence, name, error);
}

gboolean
input_open (Input *self, const char *name, const Options *options, GError **error)
{
  g_autoptr (GPtrArray) line = line_new ();

  self->rate = options->rate > 0 ? options->rate : ASSUMED_RATE;
  if (!locate (self, name, options, error))
    return FALSE;
  add_source (self, NULL, line);
  if (!probe_input (self, line, error))
    return FALSE;
  if (self->kind == INPUT_SEQUENCE)
    self->duration = self->sequence.count / self->rate;
  return !(options->rate > 0) || !self->is_timed || self->kind == INPUT_SEQUENCE ||
      self->kind == INPUT_DEVICE ||
      fail (error, "%s has times of its own, so it takes no --rate", self->name);
}

void
input_clear (Input *self)
{
  g_free (self->name);
  g_free (self->sequence.pattern);
  g_free (self->mode);
}
