/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What stops the command, as one plain line. */

#pragma once

#include <glib.h>

/* Returns FALSE. */
gboolean fail (GError **error, const char *format, ...) G_GNUC_PRINTF (2, 3);

/* A line on standard error, under the command's name. */
void say (const char *format, ...) G_GNUC_PRINTF (1, 2);

/* Replaces the line of progress on a terminal. An empty one clears it. */
void show_progress (const char *text);

/* Such as 1:02:03.4 or 2:03.4, to be freed. */
char *format_time (double seconds);
