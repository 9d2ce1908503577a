/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Finds the numbered pictures of a folder or of a pattern. */

#pragma once

#include <glib.h>

typedef struct {
  char *pattern; /* with one %d, as multifilesrc takes it */
  const char *media_type;
  int first, count;
} Sequence;

gboolean sequence_is_pattern (const char *name);

/* The numbers may start anywhere. A gap is an error, since the pictures after it would be lost. */
gboolean sequence_find (Sequence *self, const char *name, GError **error);
