/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A payload in an access unit of H.264 or H.265, as an SEI message of unregistered user data. */

#pragma once

#include <glib.h>

typedef struct {
  gboolean is_h265;
  int length_bytes; /* before each NAL unit, or 0 if start codes part them */
} ObSeiFormat;

/* The first slice of an access unit. */
typedef struct {
  gsize offset;    /* at which an SEI goes before it */
  guint32 binding; /* a checksum of its start, which tells it from that of any picture near it */
  guint8 temporal_id;
} ObSlice;

/* Returns FALSE if there is no slice. `payload` may be NULL; else it is set to the last of ours
 * before that, cut off one byte over the size limit, or to NULL. */
gboolean ob_sei_scan (
    const ObSeiFormat *format, const guint8 *bytes, gsize size, ObSlice *slice, GBytes **payload);

/* The NAL unit with its length or start code. NULL if its length does not fit the format. */
GBytes *ob_sei_wrap (const ObSeiFormat *format, const ObSlice *slice, GBytes *payload);

#define OB_SEI_UUID_BYTES 16

/* It holds no zero, so it stands in a stream as it is. */
extern const guint8 ob_sei_uuid[OB_SEI_UUID_BYTES];
