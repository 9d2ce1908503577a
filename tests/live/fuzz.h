/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A fuzz target, for libFuzzer or for mutate.c. It aborts if the reader breaks a promise. */

#pragma once

#include <glib.h>
#include <stdint.h>
#include <string.h>

#define FUZZ_FILE_NAME "fuzzed"

int LLVMFuzzerTestOneInput (const uint8_t *data, size_t size);

/* A reader either succeeds, or gives a printable message that starts with the file's name. */
static inline void
fuzz_check_outcome (gboolean is_read, const GError *error)
{
  if (is_read == (error != NULL))
    g_error ("The result and the error disagree");
  if (error &&
      !(g_str_has_prefix (error->message, FUZZ_FILE_NAME ":") &&
          g_utf8_validate (error->message, -1, NULL)))
    g_error ("A bad message: %s", error->message);
}
