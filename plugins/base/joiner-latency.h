/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Keeps the aggregator's latency from stalling the joiner: when one thread feeds several pads, and
 * when a camera cannot tell its own. */

#pragma once

#include "base/joiner.h"

/* Once for each new pad. */
void gst_obstacle_pad_watch_latency (GstObstacleJoinerPad *pad);

/* On the thread that feeds the pad, at each of its caps and segments. */
void gst_obstacle_joiner_review_latency (GstObstacleJoiner *self, GstObstacleJoinerPad *pad);
