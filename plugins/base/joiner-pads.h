/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The joiner's pads: how they are made, and what they do with events and queries. */

#pragma once

#include "base/joiner.h"

void gst_obstacle_joiner_class_init_pads (GstAggregatorClass *klass);
void gst_obstacle_joiner_add_main_pad (GstObstacleJoiner *self);

/* Forgets their caps, and which threads fed them. */
void gst_obstacle_joiner_stop_pads (GstObstacleJoiner *self);
