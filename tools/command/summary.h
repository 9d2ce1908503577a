/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Keeps count of a drive for whoever reviews it: the warnings, the halts, and what could not be
 * judged. Any thread may call these. */

#pragma once

#include <gst/gst.h>
#include <stdio.h>

typedef struct _Summary Summary;

Summary *summary_new (void);
void summary_free (Summary *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Summary, summary_free)

/* `time` is the frame's in the video, in seconds, or NaN. */
void summary_add_frame (Summary *self, GstBuffer *frame, double time);

/* A complaint of an element, about the frame at hand. */
void summary_add_note (Summary *self, const char *text);

/* A live frame that came too late to be worked on. */
void summary_add_skip (Summary *self);

/* So far. `time` is that of the latest frame. */
guint64 summary_count_frames (Summary *self, double *time);

/* Ends what is still going on. */
void summary_print (Summary *self, FILE *out);
