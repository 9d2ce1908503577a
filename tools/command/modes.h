/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Chooses one of a camera's modes. */

#pragma once

#include <gst/gst.h>

typedef struct {
  int width, height; /* a height of 0 is any */
  double rate;
  gboolean is_exact; /* no other size will do */
} Wish;

/* Fixed caps of raw or JPEG video, or NULL if `modes` has none that will do. */
GstCaps *modes_choose (const GstCaps *modes, const Wish *wish);
