/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "base/crc.h"

guint32
ob_crc32 (guint32 crc, const guint8 *bytes, gsize size)
{
  crc = ~crc;
  for (gsize i = 0; i < size; i++) {
    crc ^= bytes[i];
    for (int bit = 0; bit < 8; bit++)
      crc = crc >> 1 ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc;
}
