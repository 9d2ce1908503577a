/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "mavlink/mavlink.h"

#include <string.h>

#define HEADER_BYTES 10
#define SECTORS 72
#define SECTOR_DEGREES 5
#define UNKNOWN G_MAXUINT16

/* From the MAVLink common message set. */
enum {
  HEARTBEAT = 0,
  HEARTBEAT_BYTES = 9,
  HEARTBEAT_CRC_EXTRA = 50,
  OBSTACLE_DISTANCE = 330,
  OBSTACLE_DISTANCE_BYTES = 167,
  OBSTACLE_DISTANCE_CRC_EXTRA = 23,

  MAV_TYPE_ONBOARD_CONTROLLER = 18,
  MAV_AUTOPILOT_INVALID = 8,
  MAV_STATE_ACTIVE = 4,
  MAV_STATE_CRITICAL = 5,
  MAV_DISTANCE_SENSOR_UNKNOWN = 4,
  MAV_FRAME_BODY_FRD = 12,
};

static guint8 *
put (guint8 *out, guint64 value, int bytes)
{
  for (int i = 0; i < bytes; i++)
    *out++ = (guint8) (value >> 8 * i);
  return out;
}

static guint8 *
put_float (guint8 *out, float value)
{
  guint32 bits;

  memcpy (&bits, &value, sizeof bits);
  return put (out, bits, 4);
}

/* CRC-16/MCRF4XX. */
static guint16
add_to_checksum (guint16 sum, guint8 byte)
{
  sum ^= byte;
  for (int bit = 0; bit < 8; bit++)
    sum = sum & 1 ? (sum >> 1) ^ 0x8408 : sum >> 1;
  return sum;
}

/* Frames the payload that stands at out + HEADER_BYTES. */
static gsize
finish (ObMavlink *self, guint8 *out, int message, int length, guint8 crc_extra)
{
  guint16 sum = 0xffff;

  put (put (put (out, 0xfd | length << 8, 4),
           self->sequence++ | self->system_id << 8 | self->component_id << 16, 3),
      message, 3);
  for (int i = 1; i < HEADER_BYTES + length; i++)
    sum = add_to_checksum (sum, out[i]);
  return put (out + HEADER_BYTES + length, add_to_checksum (sum, crc_extra), 2) - out;
}

gsize
ob_mavlink_write_heartbeat (ObMavlink *self, gboolean can_see, guint8 *out)
{
  const guint8 payload[HEARTBEAT_BYTES] = { 0, 0, 0, 0, MAV_TYPE_ONBOARD_CONTROLLER,
    MAV_AUTOPILOT_INVALID, 0, can_see ? MAV_STATE_ACTIVE : MAV_STATE_CRITICAL, 3 };

  memcpy (out + HEADER_BYTES, payload, sizeof payload);
  return finish (self, out, HEARTBEAT, HEARTBEAT_BYTES, HEARTBEAT_CRC_EXTRA);
}

/* Sectors run clockwise from straight ahead. One is clear only if all of it was seen to the full
 * range. */
static guint16
sector_distance (const ObScan *scan, int sector, int least, int most)
{
  double nearest = INFINITY, seen = INFINITY;

  for (int i = -SECTOR_DEGREES / 2; i <= SECTOR_DEGREES / 2; i++) {
    nearest = MIN (nearest, scan->ranges[ob_scan_bin (i - sector * SECTOR_DEGREES)]);
    seen = MIN (seen, scan->seen[ob_scan_bin (i - sector * SECTOR_DEGREES)]);
  }
  if (100 * nearest <= most)
    return (guint16) MAX (lround (100 * nearest), least);
  return 100 * seen + 0.5 >= most ? (guint16) (most + 1) : UNKNOWN;
}

gsize
ob_mavlink_write_obstacles (ObMavlink *self, const ObScan *scan, guint64 microseconds, guint8 *out)
{
  /* ArduPilot has taken 0 for no reading. */
  int most = (int) CLAMP (lround (100 * self->max_range), 1, UNKNOWN - 2),
      least = (int) CLAMP (lround (100 * self->min_range), 1, most);
  guint8 *at = put (out + HEADER_BYTES, microseconds, 8);

  for (int sector = 0; sector < SECTORS; sector++)
    at = put (at, sector_distance (scan, sector, least, most), 2);
  at = put (put (at, least, 2), most, 2);
  at = put (put (at, MAV_DISTANCE_SENSOR_UNKNOWN, 1), SECTOR_DEGREES, 1);
  put (put_float (put_float (at, SECTOR_DEGREES), 0), MAV_FRAME_BODY_FRD, 1);
  return finish (
      self, out, OBSTACLE_DISTANCE, OBSTACLE_DISTANCE_BYTES, OBSTACLE_DISTANCE_CRC_EXTRA);
}
