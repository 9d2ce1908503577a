/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Tries an input out, before anything is built on it or written. */

#pragma once

#include "input.h"

/* The modes of a camera, or NULL. */
GstCaps *probe_device (const char *path, GError **error);

/* Runs `source`, which ends in a decodebin, as far as its first frame, and describes that in
 * `input`. */
gboolean probe_input (Input *input, Line *source, GError **error);
