/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "mavlink/packet.h"

#include "base/endian.h"

#include <string.h>

#define V1_MARK 0xfe
#define V2_MARK 0xfd
#define V1_HEADER_BYTES 6
#define V2_HEADER_BYTES 10
#define CHECKSUM_BYTES 2
#define SIGNATURE_BYTES 13
#define IS_SIGNED 1 /* the only one of the flags that a reader must understand */

typedef struct {
  ObMavlinkId id;
  guint8 length, crc_extra;
} Kind;

static const Kind *
find_kind (guint id)
{
  static const Kind kinds[] = {
    { OB_MAVLINK_HEARTBEAT, 9, 50 },
    { OB_MAVLINK_ATTITUDE, 28, 39 },
    { OB_MAVLINK_GLOBAL_POSITION_INT, 28, 104 },
    { OB_MAVLINK_VFR_HUD, 20, 20 },
    { OB_MAVLINK_SET_POSITION_TARGET_LOCAL_NED, 53, 143 },
    { OB_MAVLINK_OBSTACLE_DISTANCE, 167, 23 },
  };

  for (guint i = 0; i < G_N_ELEMENTS (kinds); i++)
    if (kinds[i].id == id)
      return &kinds[i];
  return NULL;
}

void
ob_mavlink_put (ObMavlinkMessage *self, int offset, int bytes, guint64 value)
{
  for (int i = 0; i < bytes; i++)
    self->payload[offset + i] = (guint8) (value >> 8 * i);
}

guint64
ob_mavlink_get (const ObMavlinkMessage *self, int offset, int bytes)
{
  return ob_little_endian (self->payload + offset, bytes);
}

typedef union {
  float value;
  guint32 bits;
} Float;

void
ob_mavlink_put_float (ObMavlinkMessage *self, int offset, float value)
{
  ob_mavlink_put (self, offset, 4, (Float){ .value = value }.bits);
}

float
ob_mavlink_get_float (const ObMavlinkMessage *self, int offset)
{
  return (Float){ .bits = (guint32) ob_mavlink_get (self, offset, 4) }.value;
}

/* CRC-16/MCRF4XX, of all that follows the mark and then of the kind's extra byte. */
static guint16
checksum (const guint8 *packet, int size, const Kind *kind)
{
  guint16 sum = 0xffff;

  for (int i = 1; i <= size; i++) {
    sum ^= i < size ? packet[i] : kind->crc_extra;
    for (int bit = 0; bit < 8; bit++)
      sum = sum & 1 ? (sum >> 1) ^ 0x8408 : sum >> 1;
  }
  return sum;
}

void
ob_mavlink_append_packet (const ObMavlinkMessage *self, GByteArray *out)
{
  const Kind *kind = find_kind (self->id);
  guint8 packet[OB_MAVLINK_MAX_PACKET] = { V2_MARK, kind->length, 0, 0, self->sequence,
    self->system, self->component, self->id & 0xff, self->id >> 8, 0 };
  int size = V2_HEADER_BYTES + kind->length;
  guint16 sum;

  memcpy (packet + V2_HEADER_BYTES, self->payload, kind->length);
  sum = checksum (packet, size, kind);
  packet[size] = sum & 0xff;
  packet[size + 1] = sum >> 8;
  g_byte_array_append (out, packet, size + CHECKSUM_BYTES);
}

/* Returns how many of the first bytes are done with, or 0 if more are needed. A packet of another
 * kind cannot be checked, so its length is not trusted: it is searched like noise. */
static int
read_packet (const ObMavlinkParser *self, ObMavlinkFunc func, gpointer data)
{
  const guint8 *packet = self->bytes;
  gboolean is_v2 = packet[0] == V2_MARK;
  int header = is_v2 ? V2_HEADER_BYTES : V1_HEADER_BYTES, size, whole;
  const guint8 *origin = packet + (is_v2 ? 4 : 2);
  ObMavlinkMessage message;
  const Kind *kind;

  if (!is_v2 && packet[0] != V1_MARK)
    return 1;
  if (self->count < header)
    return 0;
  kind = find_kind (is_v2 ? origin[3] | origin[4] << 8 | origin[5] << 16 : origin[3]);
  if (!kind || (is_v2 && packet[2] > IS_SIGNED))
    return 1;
  size = header + packet[1];
  whole = size + CHECKSUM_BYTES + (is_v2 && packet[2] ? SIGNATURE_BYTES : 0);
  if (self->count < whole)
    return 0;
  if (checksum (packet, size, kind) != (packet[size] | packet[size + 1] << 8))
    return 1;
  message = (ObMavlinkMessage){ kind->id, origin[1], origin[2], origin[0] };
  memcpy (message.payload, packet + header, packet[1]);
  func (&message, data);
  return whole;
}

void
ob_mavlink_parse (
    ObMavlinkParser *self, const guint8 *bytes, gsize size, ObMavlinkFunc func, gpointer data)
{
  for (gsize i = 0; i < size; i++) {
    int used;

    self->bytes[self->count++] = bytes[i];
    while (self->count && (used = read_packet (self, func, data))) {
      self->count -= used;
      memmove (self->bytes, self->bytes + used, self->count);
    }
  }
}
