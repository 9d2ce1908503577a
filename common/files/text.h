/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Reads a text file, whatever editor or system saved it. */

#pragma once

#include <glib.h>

/* The file as UTF-8 with no byte-order mark and with \n line ends, to be freed. A file of more than
 * `max_bytes` is refused unread. */
char *ob_text_load (const char *path, gsize max_bytes, GError **error);

/* The same for bytes in memory; `name` is for messages. */
char *ob_text_decode (const char *name, const guint8 *bytes, gsize size, GError **error);

/* Sets a file error that starts with "name:line: ", or "name: " if `line` is 0. Returns FALSE. */
gboolean ob_text_fail (GError **error, const char *name, int line, const char *format, ...)
    G_GNUC_PRINTF (4, 5);

/* A finite number with a decimal point, alone in `text` but for spaces. */
gboolean ob_text_to_number (const char *text, double *number);
