/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Scratch memory that is kept from frame to frame. */

#pragma once

#include <glib.h>

/* Start from all zero. */
typedef struct {
  gpointer data;
  gsize size;
} ObArray;

/* Room for `count` elements, aligned to 64 bytes. The contents stay unless it has to grow, and
 * then they are zero. */
gpointer ob_array_reserve (ObArray *self, gsize count, gsize element_size);
void ob_array_clear (ObArray *self);
