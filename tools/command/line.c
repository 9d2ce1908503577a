/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "line.h"

#include "problem.h"

#include <string.h>

#define PLAIN G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "_-+./:%@"

Line *
line_new (void)
{
  return g_ptr_array_new_with_free_func (g_free);
}

void
line_add (Line *self, const char *format, ...)
{
  g_autofree char *text = NULL;
  g_auto (GStrv) words = NULL;
  va_list args;

  va_start (args, format);
  text = g_strdup_vprintf (format, args);
  va_end (args);
  words = g_strsplit (text, " ", -1);
  for (char **word = words; *word; word++)
    if (**word)
      g_ptr_array_add (self, g_strdup (*word));
}

void
line_set (Line *self, const char *name, const char *value)
{
  gboolean needs_quotes = !*value || value[strspn (value, PLAIN)];
  GString *word = g_string_new (name);

  g_string_append (word, needs_quotes ? "=\"" : "=");
  for (const char *c = value; *c; c++)
    g_string_append_printf (word, "%s%c", *c == '"' || *c == '\\' ? "\\" : "", *c);
  g_ptr_array_add (self, g_string_free (g_string_append (word, needs_quotes ? "\"" : ""), FALSE));
}

/* Of the stock elements that a minimal installation lacks. */
static const char *
find_package (const char *factory)
{
  if (g_str_equal (factory, "x264enc"))
    return "ugly";
  if (g_str_has_prefix (factory, "h26") || g_str_equal (factory, "mpegtsmux"))
    return "bad";
  return "base and -good";
}

GstElement *
line_build (const Line *self, GError **error)
{
  g_autofree const char **words = g_new0 (const char *, self->len + 1);
  g_autoptr (GstParseContext) context = gst_parse_context_new ();
  g_auto (GStrv) missing = NULL;
  GstElement *pipeline;

  memcpy (words, self->pdata, self->len * sizeof *words);
  pipeline = gst_parse_launchv_full (words, context, GST_PARSE_FLAG_FATAL_ERRORS, error);
  if (pipeline)
    return gst_object_ref_sink (pipeline);
  if ((missing = gst_parse_context_get_missing_elements (context))) {
    g_clear_error (error);
    fail (error, "GStreamer has no %s; install gstreamer1.0-plugins-%s", *missing,
        find_package (*missing));
  }
  return NULL;
}

char *
line_to_command (const Line *self)
{
  GString *command = g_string_new ("gst-launch-1.0 -e");

  for (guint i = 0; i < self->len; i++) {
    const char *word = self->pdata[i];
    gboolean is_plain = g_str_equal (word, "!") || !word[strspn (word, PLAIN "=,")];
    g_autofree char *shown = is_plain ? g_strdup (word) : g_shell_quote (word);

    g_string_append_printf (command, " %s", shown);
  }
  return g_string_free (command, FALSE);
}
