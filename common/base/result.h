/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What every result of a frame starts with. A result is counted by reference, and does not change
 * once its maker has handed it on. */

#pragma once

#include <glib.h>

/* The values are public. */
typedef enum {
  OB_STATUS_OK,
  OB_STATUS_WARMING_UP,
  OB_STATUS_NO_MOTION,
  OB_STATUS_LOW_TEXTURE,
  OB_STATUS_NO_INPUT,
  OB_STATUS_UNRELIABLE,
} ObStatus;

typedef struct {
  gsize size;
  /* Makes a bitwise copy own its parts, and stretches what it holds in pixels. May be NULL. */
  void (*rescale) (gpointer copy, double scale_x, double scale_y);
  /* May be NULL. */
  void (*clear) (gpointer self);
} ObResultClass;

typedef struct {
  const ObResultClass *klass;
  int width, height; /* of the frame that it describes */
  /* That size is only its maker's own, so it is stretched to the real one. */
  gboolean fits_any_frame;
} ObResult;

/* A zeroed result. */
gpointer ob_result_new (const ObResultClass *klass, int width, int height);
gpointer ob_result_ref (gconstpointer self);
void ob_result_unref (gpointer self);

/* A copy for the same picture at another size. */
gpointer ob_result_resize (gconstpointer self, int width, int height);
