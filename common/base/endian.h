/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* From the bytes of a file or a packet to a number, whatever the machine's own order. */

#pragma once

#include <glib.h>

/* An unsigned number of up to 8 bytes, the lowest first. */
static inline guint64
ob_little_endian (const guint8 *bytes, int count)
{
  guint64 value = 0;

  while (count-- > 0)
    value = value << 8 | bytes[count];
  return value;
}
