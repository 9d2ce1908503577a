/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Each element's debug category, which has its name. Level 4 tells why a status changed, level 5
 * what each stage cost, and level 6 what the stages found. */

#pragma once

#include "base/trace.h"

#include <gst/gst.h>

/* Start from all zero. Only the streaming thread touches it. */
typedef struct {
  GstElement *element;
  GstDebugCategory *category;
  ObTrace trace;
  gboolean is_tracing;
  struct {
    const char *subject, *state;
  } latest[4];
} GstObstacleLog;

/* Makes a category for each element of `plugin`. */
void gst_obstacle_log_register (GstPlugin *plugin);

/* Starts a frame. Returns the trace for its stages, or NULL if the log is off. */
ObTrace *gst_obstacle_log_begin (GstObstacleLog *self, gpointer element);

/* Says so if the state of `subject` has changed. The strings are static; `reason` may be NULL. */
void gst_obstacle_log_state (
    GstObstacleLog *self, const char *subject, const char *state, const char *reason);

/* Ends the frame with a last stage. */
void gst_obstacle_log_end (GstObstacleLog *self, const char *stage);
