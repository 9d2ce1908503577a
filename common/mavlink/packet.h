/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* MAVLink's framing: from payloads to packets of version 2, and from a stream of either version
 * back to payloads. */

#pragma once

#include <glib.h>

#define OB_MAVLINK_MAX_PAYLOAD 255

/* With the header, the checksum and a signature. */
#define OB_MAVLINK_MAX_PACKET (OB_MAVLINK_MAX_PAYLOAD + 25)

#define OB_MAVLINK_AUTOPILOT_COMPONENT 1

/* Those of the common message set that are written or read. */
typedef enum {
  OB_MAVLINK_HEARTBEAT = 0,
  OB_MAVLINK_ATTITUDE = 30,
  OB_MAVLINK_GLOBAL_POSITION_INT = 33,
  OB_MAVLINK_VFR_HUD = 74,
  OB_MAVLINK_SET_POSITION_TARGET_LOCAL_NED = 84,
  OB_MAVLINK_OBSTACLE_DISTANCE = 330,
} ObMavlinkId;

typedef struct {
  ObMavlinkId id;
  guint8 system, component, sequence;
  guint8 payload[OB_MAVLINK_MAX_PAYLOAD]; /* zero past what was sent */
} ObMavlinkMessage;

/* The field of so many `bytes` at `offset` in the payload. */
void ob_mavlink_put (ObMavlinkMessage *self, int offset, int bytes, guint64 value);
guint64 ob_mavlink_get (const ObMavlinkMessage *self, int offset, int bytes);
void ob_mavlink_put_float (ObMavlinkMessage *self, int offset, float value);
float ob_mavlink_get_float (const ObMavlinkMessage *self, int offset);

void ob_mavlink_append_packet (const ObMavlinkMessage *self, GByteArray *out);

/* Start from all zero. */
typedef struct {
  guint8 bytes[OB_MAVLINK_MAX_PACKET];
  int count;
} ObMavlinkParser;

typedef void (*ObMavlinkFunc) (const ObMavlinkMessage *message, gpointer data);

/* Calls `func` for each intact message of a known kind that these bytes complete. A signature is
 * passed over unchecked. */
void ob_mavlink_parse (
    ObMavlinkParser *self, const guint8 *bytes, gsize size, ObMavlinkFunc func, gpointer data);
