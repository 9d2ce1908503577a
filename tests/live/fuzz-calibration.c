/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The calibration reader, and the rectification of what it accepts. A form feed starts the second
 * file. */

#include "camera/optics.h"
#include "files/text.h"
#include "live/fuzz.h"

static ObDocument *
parse (const uint8_t *data, size_t size, GError **error)
{
  g_autofree char *text = ob_text_decode (FUZZ_FILE_NAME, data, size, error);

  return text ? ob_document_parse (FUZZ_FILE_NAME, text, error) : NULL;
}

int
LLVMFuzzerTestOneInput (const uint8_t *data, size_t size)
{
  const uint8_t *split = size ? memchr (data, '\f', size) : NULL;
  size_t length = split ? (size_t) (split - data) : size;
  g_autoptr (GError) error = NULL;
  g_autoptr (ObDocument) first = parse (data, length, &error);
  g_autoptr (ObDocument) second =
      first && split ? parse (split + 1, size - length - 1, &error) : NULL;
  ObCalibration calibration;
  gboolean is_read = !error && ob_calibration_read (first, second, &calibration, &error);

  fuzz_check_outcome (is_read, error);
  for (int n_views = 1; is_read && n_views <= 2; n_views++) {
    ObWarnings warnings = { 0 };
    ObOptics optics = ob_optics_new (&calibration, n_views, 64, 48, 1, &warnings);
    ObLens lens = optics.views[0].rectified;

    if (!(lens.fx > 0 && lens.fy > 0 && isfinite (lens.fx + lens.fy)))
      g_error ("A lens with no focal length was accepted");
    ob_warnings_clear (&warnings);
  }
  return 0;
}
