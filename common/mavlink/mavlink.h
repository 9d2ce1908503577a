/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* MAVLink 2 messages for an autopilot's own obstacle avoidance. */

#pragma once

#include "detect/detection.h"

/* Of the two messages together. */
#define OB_MAVLINK_MAX_BYTES 256

typedef struct {
  int system_id, component_id;
  double min_range, max_range;
  guint8 sequence;
} ObMavlink;

/* Each writes one packet and returns its length. */
gsize ob_mavlink_write_heartbeat (ObMavlink *self, gboolean can_see, guint8 *out);
gsize ob_mavlink_write_obstacles (
    ObMavlink *self, const ObScan *scan, guint64 microseconds, guint8 *out);
