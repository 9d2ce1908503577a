/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Finds where a run of equal bytes ends, a word at a time. */

#pragma once

#include <glib.h>
#include <string.h>

/* The first index from `i` on whose byte is not `value`, or else `end`. Seven bytes after `end`
 * can be read. */
static inline int
ob_skip_run (const guint8 *bytes, int i, int end, guint8 value)
{
  for (; i < end; i += 8) {
    guint64 word;

    memcpy (&word, bytes + i, sizeof word);
    if ((word = GUINT64_FROM_LE (word) ^ value * G_GUINT64_CONSTANT (0x0101010101010101)))
      return MIN (i + __builtin_ctzll (word) / 8, end);
  }
  return end;
}
