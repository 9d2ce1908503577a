/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "files/zip.h"

#include "base/crc.h"
#include "base/endian.h"
#include "files/text.h"

#include <gio/gio.h>
#include <stdio.h>
#include <string.h>

/* The fixed parts of the records, as in PKWARE's APPNOTE 4.3. */
#define LOCAL_BYTES 30
#define ENTRY_BYTES 46
#define END_BYTES 22

enum {
  STORED = 0,
  DEFLATED = 8
};

/* No deflater spends this much on a head. Empty blocks could otherwise go on for the whole file,
 * once for each member. */
#define MAX_DEFLATED_BYTES ((gsize) 16 * OB_ZIP_HEAD_BYTES)

gboolean
ob_zip_is_archive (const guint8 *bytes, gsize size)
{
  return size >= 4 && memcmp (bytes, "PK\3\4", 4) == 0;
}

gboolean
ob_zip_is_archive_file (const char *path)
{
  FILE *file = g_file_test (path, G_FILE_TEST_IS_REGULAR) ? fopen (path, "rbe") : NULL;
  guint8 start[4];
  gsize size;

  if (!file)
    return FALSE;
  size = fread (start, 1, sizeof start, file);
  (void) fclose (file);
  return ob_zip_is_archive (start, size);
}

static gsize
inflate_head (const guint8 *bytes, gsize size, guint8 *head)
{
  g_autoptr (GZlibDecompressor) inflater = g_zlib_decompressor_new (G_ZLIB_COMPRESSOR_FORMAT_RAW);
  gsize read, written = 0;

  if (g_converter_convert (G_CONVERTER (inflater), bytes, MIN (size, MAX_DEFLATED_BYTES), head,
          OB_ZIP_HEAD_BYTES, G_CONVERTER_NO_FLAGS, &read, &written, NULL) == G_CONVERTER_ERROR)
    return 0;
  return written;
}

/* The sizes are the directory's: NumPy leaves those in a member's own header to an extension. */
static gboolean
read_head (const guint8 *bytes, gsize size, const guint8 *entry, ObZipMember *member)
{
  guint64 method = ob_little_endian (entry + 10, 2), packed = ob_little_endian (entry + 20, 4),
          whole = ob_little_endian (entry + 24, 4), start = ob_little_endian (entry + 42, 4);

  if (start + LOCAL_BYTES > size)
    return FALSE;
  start += LOCAL_BYTES + ob_little_endian (bytes + start + 26, 2) +
      ob_little_endian (bytes + start + 28, 2);
  if (start + packed > size || (method != STORED && method != DEFLATED))
    return FALSE;
  if (method == DEFLATED) {
    member->size = inflate_head (bytes + start, packed, member->head);
  } else {
    member->size = MIN (packed, OB_ZIP_HEAD_BYTES);
    memcpy (member->head, bytes + start, member->size);
  }
  return member->size == MIN (whole, OB_ZIP_HEAD_BYTES) &&
      (whole > member->size ||
          ob_crc32 (0, member->head, member->size) == ob_little_endian (entry + 16, 4));
}

/* Only a comment may follow it. */
static const guint8 *
find_end (const guint8 *bytes, gsize size)
{
  for (gsize back = END_BYTES; back <= MIN (size, END_BYTES + G_MAXUINT16); back++)
    if (memcmp (bytes + size - back, "PK\5\6", 4) == 0)
      return bytes + size - back;
  return NULL;
}

gboolean
ob_zip_foreach (const char *name, const guint8 *bytes, gsize size, ObZipFunc func, gpointer data,
    GError **error)
{
  const guint8 *end = find_end (bytes, size);
  guint64 count, at;

  if (!end)
    return ob_text_fail (error, name, 0, "the archive is cut short");
  count = ob_little_endian (end + 10, 2);
  at = ob_little_endian (end + 16, 4);
  if (count > OB_ZIP_MAX_MEMBERS)
    return ob_text_fail (
        error, name, 0, "the archive has more than the limit of %d members", OB_ZIP_MAX_MEMBERS);
  while (count-- > 0) {
    ObZipMember member = { 0 };
    const guint8 *entry = at + ENTRY_BYTES <= size ? bytes + at : NULL;
    guint64 length = entry ? ob_little_endian (entry + 28, 2) : 0;

    if (!entry || memcmp (entry, "PK\1\2", 4) != 0 || at + ENTRY_BYTES + length > size)
      return ob_text_fail (error, name, 0, "the archive's directory is damaged");
    memcpy (member.name, entry + ENTRY_BYTES, MIN (length, sizeof member.name - 1));
    if (!read_head (bytes, size, entry, &member))
      return ob_text_fail (error, name, 0,
          "%s in the archive is damaged, encrypted, or packed by another method than deflate",
          member.name);
    if (!func (&member, data, error))
      return FALSE;
    at +=
        ENTRY_BYTES + length + ob_little_endian (entry + 30, 2) + ob_little_endian (entry + 32, 2);
  }
  return TRUE;
}
