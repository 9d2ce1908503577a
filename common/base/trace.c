/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "base/trace.h"

#include <string.h>

void
ob_trace_begin (ObTrace *self)
{
  if (self)
    *self = (ObTrace){ .since = g_get_monotonic_time () };
}

void
ob_trace_stage (ObTrace *self, const char *name)
{
  gint64 now;
  gsize used;

  if (!self)
    return;
  now = g_get_monotonic_time ();
  used = strlen (self->stages);
  g_snprintf (self->stages + used, sizeof self->stages - used, "%s%s %.2f ms", used ? ", " : "",
      name, (double) (now - self->since) / 1000);
  self->since = now;
}

void
ob_trace_note (ObTrace *self, const char *format, ...)
{
  va_list args;
  gsize used;

  if (!self)
    return;
  if (*self->notes)
    g_strlcat (self->notes, "; ", sizeof self->notes);
  used = strlen (self->notes);
  va_start (args, format);
  g_vsnprintf (self->notes + used, sizeof self->notes - used, format, args);
  va_end (args);
}
