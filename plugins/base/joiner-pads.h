/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The joiner's pads: how they are made, and what they do with events and queries. */

#pragma once

#include "base/joiner.h"

void gst_obstacle_joiner_class_init_pads (GstAggregatorClass *klass);
void gst_obstacle_joiner_add_main_pad (GstObstacleJoiner *self);

/* Refuses their frames until they are flushed or start anew. From GStreamer 1.24 on, the base class
 * would leave a thread that feeds one blocked after the end of the output. */
void gst_obstacle_joiner_close_pads (GstObstacleJoiner *self);

/* Forgets their caps, and which threads fed them. */
void gst_obstacle_joiner_stop_pads (GstObstacleJoiner *self);
