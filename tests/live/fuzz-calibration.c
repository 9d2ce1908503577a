/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The calibration reader, and the rectification of what it accepts. In a text, a form feed starts
 * the second file. A lone NumPy array is put in an archive, whose checksum would otherwise keep
 * every change from the reader of arrays. */

#include "camera/optics.h"
#include "files/zip.h"
#include "live/fuzz.h"

#include <gio/gio.h>

static void
append_number (GByteArray *bytes, guint64 number, int count)
{
  for (int i = 0; i < count; i++)
    g_byte_array_append (bytes, &(guint8){ i < 8 ? number >> 8 * i : 0 }, 1);
}

/* A gzip stream has 10 bytes before the deflated data, and the checksum and the size after it. */
static ObDocument *
parse_array (const uint8_t *data, size_t size, GError **error)
{
  g_autoptr (GZlibCompressor) gzip = g_zlib_compressor_new (G_ZLIB_COMPRESSOR_FORMAT_GZIP, 1);
  g_autoptr (GByteArray) zip = g_byte_array_new ();
  g_autofree guint8 *packed = g_malloc (2 * size + 64);
  gsize read, length, directory;

  g_converter_convert (G_CONVERTER (gzip), data, size, packed, 2 * size + 64,
      G_CONVERTER_INPUT_AT_END, &read, &length, NULL);
  append_number (zip, 0x04034b50, 30);
  g_byte_array_append (zip, packed + 10, length - 18);
  directory = zip->len;
  append_number (zip, 0x02014b50, 10);
  append_number (zip, 8, 6); /* deflated */
  g_byte_array_append (zip, packed + length - 8, 4);
  append_number (zip, length - 18, 4);
  append_number (zip, size, 4);
  append_number (zip, strlen ("K.npy"), 18);
  g_byte_array_append (zip, (const guint8 *) "K.npy", strlen ("K.npy"));
  append_number (zip, 0x06054b50, 10);
  append_number (zip, 1, 6); /* members */
  append_number (zip, directory, 6);
  return ob_document_parse (FUZZ_FILE_NAME, zip->data, zip->len, error);
}

static gboolean
is_array (const uint8_t *data, size_t size)
{
  return size > 0 && data[0] == 0x93;
}

static ObDocument *
parse (const uint8_t *data, size_t size, GError **error)
{
  return is_array (data, size) ? parse_array (data, size, error)
                               : ob_document_parse (FUZZ_FILE_NAME, data, size, error);
}

int
LLVMFuzzerTestOneInput (const uint8_t *data, size_t size)
{
  gboolean is_text = size && !ob_zip_is_archive (data, size) && !is_array (data, size);
  const uint8_t *split = is_text ? memchr (data, '\f', size) : NULL;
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
    for (GList *warning = warnings.pending.head; warning; warning = warning->next)
      if (!g_utf8_validate (warning->data, -1, NULL))
        g_error ("A warning is not UTF-8");
    ob_warnings_clear (&warnings);
  }
  return 0;
}
