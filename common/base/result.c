/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "base/result.h"

gpointer
ob_result_new (const ObResultClass *klass, int width, int height)
{
  ObResult *self = g_atomic_rc_box_alloc0 (klass->size);

  *self = (ObResult){ klass, width, height };
  return self;
}

gpointer
ob_result_ref (gconstpointer self)
{
  return g_atomic_rc_box_acquire ((gpointer) self);
}

static void
clear (gpointer self)
{
  const ObResultClass *klass = ((ObResult *) self)->klass;

  if (klass->clear)
    klass->clear (self);
}

void
ob_result_unref (gpointer self)
{
  g_atomic_rc_box_release_full (self, clear);
}

gpointer
ob_result_resize (gconstpointer self, int width, int height)
{
  const ObResult *original = self;
  ObResult *copy = g_atomic_rc_box_dup (original->klass->size, (gpointer) self);

  copy->width = width;
  copy->height = height;
  if (copy->klass->rescale)
    copy->klass->rescale (
        copy, (double) width / original->width, (double) height / original->height);
  return copy;
}
