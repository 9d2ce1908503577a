/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "outputs.h"

#include "problem.h"

#include "files/text.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#define SINK_NAME "output%d"

void
outputs_add (Outputs *self, const char *path, const ObAddress *port, Line *line)
{
  if (!self->is_for_printing) {
    line_add (line, "! fdsink name=" SINK_NAME " sync=false async=false", self->count);
  } else if (g_str_equal (path, "-")) {
    line_add (line, "! fdsink sync=false async=false");
  } else {
    line_add (line, "! filesink");
    line_set (line, "location", path);
    line_add (line, "buffer-mode=unbuffered async=false");
  }
  self->each[self->count++] = (Output){ path, port, -1 };
}

const char *
outputs_find_muxer (const char *path, gboolean must_survive, GError **error)
{
  if (ob_text_matches (path, "\\.mkv\\z"))
    return "matroskamux";
  if (ob_text_matches (path, "\\.ts\\z"))
    return "mpegtsmux";
  if (ob_text_matches (path, "(\\.(mp4|m4v|mov)|(\\A|/)[^./-][^./]*)\\z"))
    return must_survive ? "mp4mux fragment-duration=1000" : "mp4mux";
  fail (error, "the name of a video must end in .mp4, .mkv or .ts, and \"%s\" does not", path);
  return NULL;
}

static gboolean
is_same_file (const struct stat *a, const struct stat *b)
{
  return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

static gboolean
open_file (Output *self, GError **error)
{
  if (self->port)
    return (self->descriptor = ob_address_open_serial (self->port, O_WRONLY, error)) >= 0;
  if (g_str_equal (self->path, "-")) {
    self->descriptor = dup (STDOUT_FILENO);
  } else {
    self->descriptor = open (self->path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (!(self->is_new = self->descriptor >= 0) && errno == EEXIST)
      self->descriptor = open (self->path, O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
  }
  return self->descriptor >= 0 ||
      fail (error, "%s cannot be written: %s", self->path, g_strerror (errno));
}

gboolean
outputs_spare_inputs (const Outputs *self, const GPtrArray *inputs, GError **error)
{
  struct stat own, other;

  for (const Output *output = self->each; output < self->each + self->count; output++) {
    if ((g_str_equal (output->path, "-") ? fstat (STDOUT_FILENO, &own)
                                         : stat (output->path, &own)) != 0 ||
        !S_ISREG (own.st_mode))
      continue;
    for (guint i = 0; i < inputs->len; i++)
      if (stat (inputs->pdata[i], &other) == 0 && is_same_file (&own, &other))
        return fail (error, "%s is an input; choose another output", output->path);
  }
  return TRUE;
}

static gboolean
check_file (Outputs *self, Output *output, GError **error)
{
  struct stat own = { 0 }, other;
  gboolean is_stdout;

  fstat (output->descriptor, &own);
  is_stdout = fstat (STDOUT_FILENO, &other) == 0 && is_same_file (&own, &other);
  self->takes_stdout |= is_stdout;
  if (!S_ISREG (own.st_mode))
    return TRUE;
  output->is_regular = !is_stdout;
  for (const Output *earlier = self->each; earlier < output; earlier++)
    if (fstat (earlier->descriptor, &other) == 0 && is_same_file (&own, &other))
      return fail (error, "%s is given for two outputs", output->path);
  return TRUE;
}

gboolean
outputs_open (Outputs *self, GstElement *pipeline, GError **error)
{
  for (int i = 0; i < self->count; i++) {
    g_autofree char *name = g_strdup_printf (SINK_NAME, i);
    g_autoptr (GstElement) sink = gst_bin_get_by_name (GST_BIN (pipeline), name);

    if (!open_file (&self->each[i], error) || !check_file (self, &self->each[i], error))
      return FALSE;
    g_object_set (sink, "fd", self->each[i].descriptor, NULL);
  }
  return TRUE;
}

void
outputs_begin (Outputs *self)
{
  self->has_begun = TRUE;
  for (const Output *output = self->each; output < self->each + self->count; output++)
    if (output->is_regular && ftruncate (output->descriptor, 0) != 0)
      say ("%s cannot be emptied: %s", output->path, g_strerror (errno));
}

void
outputs_sync (const Outputs *self)
{
  for (const Output *output = self->each; output < self->each + self->count; output++)
    if (output->is_regular)
      fdatasync (output->descriptor);
}

const char *
outputs_find_path (const Outputs *self, GstObject *sink)
{
  for (int i = 0; sink && i < self->count; i++) {
    g_autofree char *name = g_strdup_printf (SINK_NAME, i);

    if (g_strcmp0 (name, GST_OBJECT_NAME (sink)) == 0)
      return self->each[i].path;
  }
  return NULL;
}

void
outputs_close (Outputs *self)
{
  for (const Output *output = self->each; output < self->each + self->count; output++) {
    if (output->descriptor >= 0)
      close (output->descriptor);
    if (output->is_new && !self->has_begun)
      unlink (output->path);
  }
  self->count = 0;
}
