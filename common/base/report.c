/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "base/report.h"

GQuark
ob_error_quark (void)
{
  return g_quark_from_static_string ("obstacle-error-quark");
}

void
ob_warn_once (ObWarnings *self, const char *format, ...)
{
  va_list args;

  if (g_slist_find (self->said, format))
    return;
  self->said = g_slist_prepend (self->said, (gpointer) format);
  va_start (args, format);
  g_queue_push_tail (&self->pending, g_strdup_vprintf (format, args));
  va_end (args);
}

char *
ob_warnings_take (ObWarnings *self)
{
  return g_queue_pop_head (&self->pending);
}

void
ob_warnings_clear (ObWarnings *self)
{
  g_clear_pointer (&self->said, g_slist_free);
  g_queue_clear_full (&self->pending, g_free);
}
