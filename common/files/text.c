/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "files/text.h"

#include "base/report.h"

#include <errno.h>
#include <glib/gstdio.h>
#include <math.h>
#include <string.h>

gboolean
ob_text_fail (GError **error, const char *name, int line, const char *format, ...)
{
  g_autofree char *message = NULL;
  g_autofree char *valid = NULL;
  g_autofree char *shown = g_filename_display_name (name);
  va_list args;

  va_start (args, format);
  message = g_strdup_vprintf (format, args);
  va_end (args);
  valid = g_utf8_make_valid (message, -1);
  if (line > 0)
    g_set_error (error, OB_ERROR, OB_ERROR_FILE, "%s:%d: %s", shown, line, valid);
  else
    g_set_error (error, OB_ERROR, OB_ERROR_FILE, "%s: %s", shown, valid);
  return FALSE;
}

/* UTF-16 shows by its mark or, since these files start with ASCII, by a zero in every other byte.
 */
static const char *
encoding_of (const guint8 *bytes, gsize size)
{
  if (size >= 4 && ((bytes[0] == 0xff && bytes[1] == 0xfe) || (bytes[0] && !bytes[1] && !bytes[3])))
    return "UTF-16LE";
  if (size >= 4 && ((bytes[0] == 0xfe && bytes[1] == 0xff) || (!bytes[0] && bytes[1] && !bytes[2])))
    return "UTF-16BE";
  /* Only names and comments can hold other bytes, so which code page they are in does not matter.
   */
  return g_utf8_validate_len ((const char *) bytes, size, NULL) ? NULL : "ISO-8859-1";
}

static void
tidy (char *text)
{
  char *out = text;

  for (const char *in = text; *in; in++) {
    if ((guint8) *in >= 0x80 && strncmp (in, "\xef\xbb\xbf", 3) == 0) {
      in += 2;
    } else if ((guint8) *in >= 0x80 && strncmp (in, "\xc2\xa0", 2) == 0) {
      *out++ = ' '; /* a no-break space */
      in += 1;
    } else if ((guint8) *in >= 0x80 && strncmp (in, "\xe2\x88\x92", 3) == 0) {
      *out++ = '-'; /* a typographic minus */
      in += 2;
    } else if ((guint8) in[0] == 0xc2 && (guint8) in[1] >= 0x80 && (guint8) in[1] < 0xa0) {
      *out++ = '_'; /* a letter of another code page, which YAML would refuse as a control */
      in += 1;
    } else if (*in == '\r') {
      *out++ = '\n';
      in += in[1] == '\n';
    } else if (*in != '\x1a' || in[1]) { /* the end-of-file mark of DOS */
      *out++ = *in;
    }
  }
  *out = '\0';
}

char *
ob_text_decode (const char *name, const guint8 *bytes, gsize size, GError **error)
{
  const char *encoding = size ? encoding_of (bytes, size) : NULL;
  gsize length = size;
  char *text = encoding
      ? g_convert ((const char *) bytes, (gssize) size, "UTF-8", encoding, NULL, &length, NULL)
      : g_strndup (size ? (const char *) bytes : "", size);

  if (!text || strlen (text) != length) {
    g_free (text);
    ob_text_fail (error, name, 0, "this is not a text file");
    return NULL;
  }
  tidy (text);
  return text;
}

guint8 *
ob_file_load (const char *path, gsize max_bytes, gsize *size, GError **error)
{
  g_autoptr (GError) cause = NULL;
  char *bytes = NULL;
  GStatBuf status;

  if (g_stat (path, &status) != 0)
    ob_text_fail (error, path, 0, "%s", g_strerror (errno));
  else if (!S_ISREG (status.st_mode)) /* reading a pipe or a device might never end */
    ob_text_fail (error, path, 0, "this is not a regular file");
  else if ((guint64) status.st_size > max_bytes)
    ob_text_fail (
        error, path, 0, "the file is larger than the limit of %u MiB", (guint) (max_bytes >> 20));
  else if (!g_file_get_contents (path, &bytes, size, &cause))
    ob_text_fail (error, path, 0, "%s", cause->message);
  return (guint8 *) bytes;
}

char *
ob_text_load (const char *path, gsize max_bytes, GError **error)
{
  gsize size = 0;
  g_autofree guint8 *bytes = ob_file_load (path, max_bytes, &size, error);

  return bytes ? ob_text_decode (path, bytes, size, error) : NULL;
}

char *
ob_text_cut_line (char **rest)
{
  char *line = *rest, *end = line + strcspn (line, "\n");

  *rest = end + (*end != '\0');
  *end = '\0';
  return line;
}

gboolean
ob_text_is_one_of (const char *text, const char *words)
{
  g_autofree char *lower = g_ascii_strdown (text, -1);
  g_autofree char *word = g_strdup_printf (" %s ", lower);

  return strstr (words, word) != NULL;
}

char *
ob_text_to_words (const char *name)
{
  GString *words = g_string_new (NULL);

  for (const char *c = name; *c; c++) {
    if (!g_ascii_isalnum (*c))
      continue;
    if (words->len &&
        (!g_ascii_isalnum (c[-1]) || (g_ascii_islower (c[-1]) && g_ascii_isupper (*c))))
      g_string_append_c (words, ' ');
    g_string_append_c (words, g_ascii_tolower (*c));
  }
  return g_string_free (words, FALSE);
}

GRegex *
ob_text_pattern (const char *pattern)
{
  return g_regex_new (pattern, G_REGEX_MULTILINE | G_REGEX_CASELESS | G_REGEX_RAW, 0, NULL);
}

gboolean
ob_text_matches (const char *text, const char *pattern)
{
  g_autoptr (GRegex) regex = ob_text_pattern (pattern);

  return g_regex_match (regex, text, 0, NULL);
}

gboolean
ob_text_to_number (const char *text, double *number)
{
  char *end;

  *number = g_ascii_strtod (text, &end);
  return end != text && isfinite (*number) && !end[strspn (end, " \t\n")];
}
