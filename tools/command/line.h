/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A launch line, as the words that gst-launch-1.0 would be given. */

#pragma once

#include <gst/gst.h>

typedef GPtrArray Line;

Line *line_new (void);

/* Appends words, which are parted by spaces. */
void line_add (Line *self, const char *format, ...) G_GNUC_PRINTF (2, 3);

/* Appends NAME=VALUE as one word, whatever the value holds. */
void line_set (Line *self, const char *name, const char *value);

/* Returns a pipeline that is not floating, or NULL. */
GstElement *line_build (const Line *self, GError **error);

/* For a shell, to be freed. */
char *line_to_command (const Line *self);
