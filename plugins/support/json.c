/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* json-glib prints every number with 17 digits, 7.2 as 7.2000000000000002, which would more than
 * double a record. */

#include "support/json.h"

#include <math.h>
#include <string.h>

static void
append_string (GString *out, const char *text)
{
  g_autofree char *valid = g_utf8_make_valid (text, -1);

  g_string_append_c (out, '"');
  for (const char *c = valid; *c; c++) {
    if (*c == '"' || *c == '\\')
      g_string_append_printf (out, "\\%c", *c);
    else if ((guchar) *c < 0x20)
      g_string_append_printf (out, "\\u%04x", *c);
    else
      g_string_append_c (out, *c);
  }
  g_string_append_c (out, '"');
}

static void
append_number (GString *out, double number, const char *format)
{
  char text[G_ASCII_DTOSTR_BUF_SIZE];
  gsize length;

  if (!(fabs (number) < 1e15)) {
    g_string_append (out, "null");
    return;
  }
  length = strlen (g_ascii_formatd (text, sizeof text, format, number));
  while (text[length - 1] == '0' && text[length - 2] != '.')
    text[--length] = '\0';
  g_string_append (out, strcmp (text, "-0.0") == 0 ? "0.0" : text);
}

/* NOLINTBEGIN(misc-no-recursion): records are a few levels deep, and made here. */
static void
append_value (GString *out, const GValue *value, const char *number_format)
{
  if (GST_VALUE_HOLDS_STRUCTURE (value)) {
    gst_obstacle_append_json (out, gst_value_get_structure (value));
  } else if (GST_VALUE_HOLDS_ARRAY (value)) {
    g_string_append_c (out, '[');
    for (guint i = 0; i < gst_value_array_get_size (value); i++) {
      g_string_append (out, i ? "," : "");
      append_value (out, gst_value_array_get_value (value, i), number_format);
    }
    g_string_append_c (out, ']');
  } else if (G_VALUE_HOLDS_DOUBLE (value)) {
    append_number (out, g_value_get_double (value), number_format);
  } else if (G_VALUE_HOLDS_STRING (value)) {
    if (g_value_get_string (value))
      append_string (out, g_value_get_string (value));
    else
      g_string_append (out, "null");
  } else {
    /* GStreamer writes integers and booleans as JSON does. */
    g_autofree char *text = gst_value_serialize (value);

    g_string_append (out, text);
  }
}

void
gst_obstacle_append_json (GString *out, const GstStructure *structure)
{
  g_string_append_c (out, '{');
  for (int i = 0; i < gst_structure_n_fields (structure); i++) {
    const char *name = gst_structure_nth_field_name (structure, i);

    g_string_append (out, i ? "," : "");
    append_string (out, name);
    g_string_append_c (out, ':');
    append_value (out, gst_structure_get_value (structure, name),
        strcmp (name, "pts") == 0 ? "%.9f" : "%.3f");
  }
  g_string_append_c (out, '}');
}
/* NOLINTEND(misc-no-recursion) */
