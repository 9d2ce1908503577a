/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "base/array.h"

gpointer
ob_array_reserve (ObArray *self, gsize count, gsize element_size)
{
  gsize size = MAX (count * element_size, 1);

  if (size > self->size) {
    /* Room to spare, so that a count that creeps up does not allocate in every frame. */
    size = MAX (size, self->size * 3 / 2);
    ob_array_clear (self);
    self->data = g_aligned_alloc0 (1, size, 64);
    self->size = size;
  }
  return self->data;
}

void
ob_array_clear (ObArray *self)
{
  g_clear_pointer (&self->data, g_aligned_free);
  self->size = 0;
}
