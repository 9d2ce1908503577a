/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The CRC-32 of zip and Ethernet. */

#pragma once

#include <glib.h>

/* `crc` is that of the bytes before, and 0 at the start. */
guint32 ob_crc32 (guint32 crc, const guint8 *bytes, gsize size);
