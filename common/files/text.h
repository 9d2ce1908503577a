/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Reads a text file, whatever editor or system saved it. */

#pragma once

#include <glib.h>

/* The file's bytes, to be freed. A file of more than `max_bytes` is refused unread. */
guint8 *ob_file_load (const char *path, gsize max_bytes, gsize *size, GError **error);

/* The same as UTF-8, with no byte-order mark and with \n line ends. */
char *ob_text_load (const char *path, gsize max_bytes, GError **error);

/* The same for bytes in memory; `name` is for messages. */
char *ob_text_decode (const char *name, const guint8 *bytes, gsize size, GError **error);

/* Sets a file error that starts with "name:line: ", or "name: " if `line` is 0. Returns FALSE. */
gboolean ob_text_fail (GError **error, const char *name, int line, const char *format, ...)
    G_GNUC_PRINTF (4, 5);

/* A finite number with a decimal point, alone in `text` but for spaces. */
gboolean ob_text_to_number (const char *text, double *number);

/* Ends the first line of `rest` in place, returns it, and moves `rest` on to the next. */
char *ob_text_cut_line (char **rest);

/* In any letter case. `words` are in lower case, with a space on both sides of each. */
gboolean ob_text_is_one_of (const char *text, const char *words);

/* "yaw rate" for yawRate, YAW_RATE or "Yaw-rate:", to be freed. */
char *ob_text_to_words (const char *name);

/* A regular expression for bytes in any letter case, in which ^ and $ match at each line. */
GRegex *ob_text_pattern (const char *pattern);
gboolean ob_text_matches (const char *text, const char *pattern);
