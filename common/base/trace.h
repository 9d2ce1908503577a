/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What an algorithm tells the debug log: the time of each stage, and what it found on the way. */

#pragma once

#include <glib.h>

/* Each function takes NULL for a log that nobody reads. */
typedef struct {
  char stages[256], notes[512];
  gint64 since; /* monotonic microseconds */
} ObTrace;

/* Starts a frame. */
void ob_trace_begin (ObTrace *self);

/* Books the time since the stage before to the one that has just ended. */
void ob_trace_stage (ObTrace *self, const char *name);

void ob_trace_note (ObTrace *self, const char *format, ...) G_GNUC_PRINTF (2, 3);
