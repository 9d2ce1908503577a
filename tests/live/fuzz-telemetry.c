/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The telemetry reader, and look-ups in what it accepts. */

#include "camera/telemetry.h"
#include "files/text.h"
#include "live/fuzz.h"

#include <math.h>

int
LLVMFuzzerTestOneInput (const uint8_t *data, size_t size)
{
  g_autoptr (GError) error = NULL;
  g_autofree char *text = ob_text_decode (FUZZ_FILE_NAME, data, size, &error);
  g_autoptr (ObTelemetry) telemetry =
      text ? ob_telemetry_parse (FUZZ_FILE_NAME, text, &error) : NULL;
  ObWarnings warnings = { 0 };

  fuzz_check_outcome (telemetry != NULL, error);
  if (telemetry)
    ob_telemetry_warn (telemetry, &warnings);
  if (warnings.pending.head && !g_utf8_validate (warnings.pending.head->data, -1, NULL))
    g_error ("A warning is not UTF-8");
  ob_warnings_clear (&warnings);
  for (int column = 0; telemetry && column < OB_TELEMETRY_COLUMNS; column++)
    for (int i = -1; i < 8; i++)
      if (fabs (ob_telemetry_read (telemetry, column, i * 0.3)) > 1001)
        g_error ("A value beyond the limits was accepted");
  return 0;
}
