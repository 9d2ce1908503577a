/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "problem.h"

#include "base/report.h"

#include <math.h>
#include <stdio.h>

static gboolean is_showing_progress;

gboolean
fail (GError **error, const char *format, ...)
{
  g_autofree char *message = NULL;
  va_list args;

  va_start (args, format);
  message = g_strdup_vprintf (format, args);
  va_end (args);
  g_set_error_literal (error, OB_ERROR, OB_ERROR_SETTINGS, message);
  return FALSE;
}

void
say (const char *format, ...)
{
  g_autofree char *message = NULL;
  va_list args;

  va_start (args, format);
  message = g_strdup_vprintf (format, args);
  va_end (args);
  show_progress ("");
  fprintf (stderr, "gst-obstacle: %s\n", g_strdelimit (g_strchomp (message), "\r\n", ' '));
}

void
show_progress (const char *text)
{
  if (*text || is_showing_progress)
    fprintf (stderr, "\r%s\033[K", text);
  is_showing_progress = *text != '\0';
}

char *
format_time (double seconds)
{
  long tenths = lround (MAX (seconds, 0) * 10), minutes = tenths / 600;

  if (minutes >= 60)
    return g_strdup_printf (
        "%ld:%02ld:%02ld.%ld", minutes / 60, minutes % 60, tenths / 10 % 60, tenths % 10);
  return g_strdup_printf ("%ld:%02ld.%ld", minutes, tenths / 10 % 60, tenths % 10);
}
