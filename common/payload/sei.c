/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "payload/sei.h"

#include "base/crc.h"
#include "payload/payload.h"

#include <string.h>

#define H264_SEI 6
#define H265_PREFIX_SEI 39
#define UNREGISTERED_USER_DATA 5
#define STOP_BIT 0x80
#define ESCAPE 3

/* Enough for the slice's header, with the picture's number, and the first of its data. */
#define BOUND_BYTES 32

const guint8 ob_sei_uuid[OB_SEI_UUID_BYTES] = { 0x11, 0x3f, 0x3f, 0x3e, 0xe2, 0xf6, 0x4c, 0x5b,
  0xb9, 0x66, 0x90, 0x2a, 0xba, 0x7e, 0xe0, 0xb2 };

typedef struct {
  gsize offset; /* of its length or start code */
  const guint8 *bytes;
  gsize size;
} Unit;

/* The offset of the next 0, 0, 1, or `size`. */
static gsize
find_start_code (const guint8 *bytes, gsize at, gsize size)
{
  for (; at + 3 <= size; at++)
    if (bytes[at + 2] == 1 && bytes[at + 1] == 0 && bytes[at] == 0)
      return at;
  return size;
}

static int
get_type (const ObSeiFormat *format, guint8 header)
{
  return format->is_h265 ? header >> 1 & 0x3f : header & 0x1f;
}

/* In H.264, a prefix unit must stay next to its slice. */
static gboolean
starts_picture (const ObSeiFormat *format, guint8 header)
{
  int type = get_type (format, header);

  return format->is_h265 ? type < 32 : (type >= 1 && type <= 5) || type == 14 || type == 20;
}

/* Moves *at past the next unit. Of a slice, only the start is looked at. */
static gboolean
read_unit (const ObSeiFormat *format, const guint8 *bytes, gsize size, gsize *at, Unit *unit)
{
  gsize start, end;

  if (format->length_bytes) {
    gsize length = 0;

    unit->offset = *at;
    if ((start = *at + format->length_bytes) >= size)
      return FALSE;
    for (gsize i = *at; i < start; i++)
      length = length << 8 | bytes[i];
    end = start + MIN (length, size - start);
  } else {
    unit->offset = find_start_code (bytes, *at, size);
    if ((start = unit->offset + 3) >= size)
      return FALSE;
    end = find_start_code (bytes, start,
        starts_picture (format, bytes[start]) ? MIN (size, start + BOUND_BYTES + 3) : size);
    unit->offset -= unit->offset > 0 && bytes[unit->offset - 1] == 0;
  }
  *at = end;
  unit->bytes = bytes + start;
  unit->size = end - start;
  return TRUE;
}

static GByteArray *
unescape (const guint8 *bytes, gsize size)
{
  GByteArray *plain = g_byte_array_set_size (g_byte_array_new (), size);
  guint length = 0;
  int zeros = 0;

  for (gsize i = 0; i < size; i++) {
    if (zeros < 2 || bytes[i] != ESCAPE)
      plain->data[length++] = bytes[i];
    zeros = bytes[i] ? 0 : MIN (zeros + 1, 2);
  }
  return g_byte_array_set_size (plain, length);
}

/* A message's type or size: 255 for each full byte, and then the rest. */
static gsize
read_count (const GByteArray *plain, gsize *at)
{
  gsize count = 0;

  while (*at < plain->len) {
    count += plain->data[*at];
    if (plain->data[(*at)++] != 0xff)
      break;
  }
  return count;
}

/* A payload that is cut short is handed on as it is, to fail its checksum. */
static void
find_payload (const ObSeiFormat *format, const Unit *unit, GBytes **payload)
{
  g_autoptr (GByteArray) plain =
      unescape (unit->bytes, MIN (unit->size, (gsize) 4 * OB_PAYLOAD_MAX_BYTES));

  for (gsize at = 1 + format->is_h265; at < plain->len;) {
    gsize type = read_count (plain, &at), size = read_count (plain, &at);

    size = MIN (size, plain->len - at);
    if (type == UNREGISTERED_USER_DATA && size >= OB_SEI_UUID_BYTES &&
        memcmp (plain->data + at, ob_sei_uuid, OB_SEI_UUID_BYTES) == 0) {
      g_clear_pointer (payload, g_bytes_unref);
      *payload = g_bytes_new (plain->data + at + OB_SEI_UUID_BYTES,
          MIN (size - OB_SEI_UUID_BYTES, OB_PAYLOAD_MAX_BYTES + 1));
    }
    at += size;
  }
}

/* Zeros at a unit's end are padding, which a change of format adds or drops. */
static ObSlice
describe_slice (const Unit *unit)
{
  gsize size = MIN (unit->size, BOUND_BYTES);

  while (size > 1 && unit->bytes[size - 1] == 0)
    size--;
  return (ObSlice){ unit->offset, ob_crc32 (0, unit->bytes, size),
    size > 1 ? MAX (unit->bytes[1] & 7, 1) - 1 : 0 };
}

gboolean
ob_sei_scan (
    const ObSeiFormat *format, const guint8 *bytes, gsize size, ObSlice *slice, GBytes **payload)
{
  Unit unit;

  if (payload)
    *payload = NULL;
  for (gsize at = 0; read_unit (format, bytes, size, &at, &unit);) {
    if (unit.size && starts_picture (format, unit.bytes[0])) {
      *slice = describe_slice (&unit);
      return TRUE;
    }
    if (payload && unit.size &&
        get_type (format, unit.bytes[0]) == (format->is_h265 ? H265_PREFIX_SEI : H264_SEI))
      find_payload (format, &unit, payload);
  }
  return FALSE;
}

static void
append_byte (GByteArray *out, guint8 byte)
{
  g_byte_array_append (out, &byte, 1);
}

/* No two zeros may be followed by a byte that could make a start code of them. */
static void
append_escaped (GByteArray *out, const guint8 *bytes, gsize size)
{
  for (gsize i = 0; i < size; i++) {
    if (bytes[i] <= ESCAPE && !out->data[out->len - 1] && !out->data[out->len - 2])
      append_byte (out, ESCAPE);
    append_byte (out, bytes[i]);
  }
}

GBytes *
ob_sei_wrap (const ObSeiFormat *format, const ObSlice *slice, GBytes *payload)
{
  g_autoptr (GByteArray) out = g_byte_array_new ();
  int prefix = format->length_bytes ? format->length_bytes : 4;
  gsize size = g_bytes_get_size (payload), left;
  guint64 length;

  g_byte_array_append (out, (const guint8[]){ 0, 0, 0, 1 }, prefix);
  append_byte (out, format->is_h265 ? H265_PREFIX_SEI << 1 : H264_SEI);
  if (format->is_h265)
    append_byte (out, slice->temporal_id + 1);
  append_byte (out, UNREGISTERED_USER_DATA);
  for (left = OB_SEI_UUID_BYTES + size; left >= 0xff; left -= 0xff)
    append_byte (out, 0xff);
  append_byte (out, left);
  g_byte_array_append (out, ob_sei_uuid, OB_SEI_UUID_BYTES);
  append_escaped (out, g_bytes_get_data (payload, NULL), size);
  append_byte (out, STOP_BIT);

  length = out->len - prefix;
  if (length >> 8 * prefix)
    return NULL;
  for (int i = 0; i < format->length_bytes; i++)
    out->data[i] = (guint8) (length >> 8 * (prefix - 1 - i));
  return g_byte_array_free_to_bytes (g_steal_pointer (&out));
}
