/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* From each frame's results to the MAVLink packets that are due: the heartbeat, the obstacles and
 * the steering. */

#pragma once

#include "mavlink/sectors.h"
#include "steer/steering.h"

typedef struct {
  int system_id, component_id;
  double min_range, max_range;
  ObAutopilot autopilot;
  double max_rate; /* messages of each kind a second, or 0 */
  gboolean sends_steering;
} ObMavlinkSettings;

typedef struct {
  gint64 time;                 /* nanoseconds */
  const GPtrArray *detections; /* of ObDetection */
  const ObSteering *steering;  /* NULL is a halt */
  double facing;               /* the bearing of the (main) camera */
} ObMavlinkInput;

/* Start from all zero. */
typedef struct {
  guint8 sequence;
  gboolean has_started;
  gint64 time, heartbeat_time, due_time;
  double detector_range; /* the last that was known, or 0 */
  gboolean is_driving;   /* the last command was no halt */
} ObMavlinkSender;

/* Each appends to `out`, which may stay empty. */
void ob_mavlink_send (ObMavlinkSender *self, const ObMavlinkSettings *settings,
    const ObMavlinkInput *input, GByteArray *out);

/* A halt, unless the vehicle has been told so already. */
void ob_mavlink_send_halt (
    ObMavlinkSender *self, const ObMavlinkSettings *settings, GByteArray *out);
