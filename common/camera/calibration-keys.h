/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Looks up the keys of one or two calibration files under each of their usual spellings.
 *
 * `names` are alternatives with | between them. `suffix` follows the name. Letter case, underscores
 * and spaces make no difference, so camera_matrix with the suffix 1 finds cameraMatrix1. */

#pragma once

#include "files/document.h"

#define OB_KEYS_MATRIX "camera_matrix|intrinsic_matrix|intrinsic|mtx|K|M"

typedef struct {
  const ObDocument *documents[2]; /* the second may be NULL */
  const ObNode *nodes[2];         /* in which to look */
  GError **error;
} ObKeys;

ObKeys ob_keys_new (const ObDocument *first, const ObDocument *second, GError **error);
ObKeys ob_keys_enter (const ObKeys *self, const char *name);

const ObNode *ob_keys_find (const ObKeys *self, const char *names, const char *suffix);

/* NULL unless the key holds one word. */
const char *ob_keys_text (const ObKeys *self, const char *names);

/* Returns how many numbers there are: 0 if the key is absent, and -1 with an error. */
int ob_keys_read_up_to (
    const ObKeys *self, const char *names, const char *suffix, double *numbers, int most);

/* Leaves `numbers` as they are if the key is absent. */
gboolean ob_keys_read (
    const ObKeys *self, const char *names, const char *suffix, double *numbers, int count);

/* Sets an error that starts with the file, the line and the key. Returns FALSE. */
gboolean ob_keys_fail (const ObKeys *self, const char *names, const char *suffix,
    const char *format, ...) G_GNUC_PRINTF (4, 5);
