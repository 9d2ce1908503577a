/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Tells a file's syntax by its content, mends what its parser would refuse, and builds the
 * document.
 */

#include "files/document.h"
#include "files/text.h"
#include "files/zip.h"

#include <string.h>

#define ROW_OF_TWELVE "([-+\\d.,e]++[ \t]++){11}[-+\\d][-+\\d.,e]*+"

/* KITTI's files, which YAML would refuse for their dates or read as strings. Copies of them often
 * keep only the projections, in order and without their keys. */
static gboolean
has_rows_of_numbers (const char *text)
{
  return !strchr (text, '[') &&
      (ob_text_matches (text, "^[ \t]*P\\w*[ \t]*:[ \t]*" ROW_OF_TWELVE) ||
          ob_text_matches (text, "\\A(\\s*+" ROW_OF_TWELVE "[ \t]*+$){2,4}\\s*+\\z"));
}

/* With spaces between the numbers, a comma can only be a decimal mark. */
static void
parse_rows (ObDocument *self, char *text)
{
  gboolean has_keys = strchr (text, ':') != NULL;

  for (int line = 1; *text; line++) {
    char *row = g_strstrip (ob_text_cut_line (&text)), *values = has_keys ? strchr (row, ':') : row;
    g_autofree char *key = NULL;

    if (!values || !*values)
      continue;
    key = has_keys ? g_strndup (row, values++ - row)
                   : g_strdup_printf ("P%u", self->root->children->len);
    ob_document_add_words (self, ob_document_add (self, self->root, key, NULL, line),
        g_strdelimit (values, ",", '.'), strlen (values), line);
  }
}

/* OpenCV starts with "%YAML:1.0", which is not YAML, and a title may stand before the first key. */
static void
blank_preamble (char *text)
{
  while (*text) {
    gsize length = strcspn (text, "\n");

    if (*text != '%' && strcspn (text, ":[{") < length && text[strspn (text, " \t")] != '#')
      return;
    memset (text, ' ', length);
    text += length + (text[length] != '\0');
  }
}

/* JSON writes an emoji as two escapes, each of which YAML refuses. It can only be in a remark. */
static void
replace_surrogates (char *text)
{
  while ((text = strstr (text, "\\u"))) {
    text += 2;
    if (g_ascii_tolower (text[0]) == 'd' && g_ascii_xdigit_value (text[1]) >= 8)
      text[0] = 'e';
  }
}

/* YAML forbids tabs where editors put them. Nothing says how many spaces one stands for. */
static gboolean
parse_yaml_with_tabs (ObDocument *self, char *text, GError **error)
{
  gboolean is_mixed = strstr (text, "\n\t") && strstr (text, "\n  ");
  g_autoptr (GError) cause = NULL;

  if (ob_document_parse_yaml (self, g_strdelimit (text, "\t", ' '), &cause))
    return TRUE;
  g_set_error (error, cause->domain, cause->code, "%s%s", cause->message,
      is_mixed ? ". The file is indented with both tabs and spaces; use spaces only." : "");
  return FALSE;
}

static gboolean
parse_text (ObDocument *self, char *text, GError **error)
{
  char first = text[strspn (text, " \t\n")];

  if (!first)
    return ob_text_fail (error, self->name, 0, "the file is empty");
  if (first == '<')
    return ob_document_parse_xml (self, text, error);
  if (has_rows_of_numbers (text)) {
    parse_rows (self, text);
    return TRUE;
  }
  if (ob_document_is_ini (text)) {
    ob_document_parse_ini (self, text);
    return TRUE;
  }
  blank_preamble (text);
  replace_surrogates (text);
  return parse_yaml_with_tabs (self, text, error);
}

ObDocument *
ob_document_parse (const char *name, const guint8 *bytes, gsize size, GError **error)
{
  g_autoptr (ObDocument) self = ob_document_new (name);
  g_autofree char *text = NULL;

  if (ob_zip_is_archive (bytes, size))
    return ob_document_parse_npz (self, bytes, size, error) ? g_steal_pointer (&self) : NULL;
  text = ob_text_decode (name, bytes, size, error);
  return text && parse_text (self, text, error) ? g_steal_pointer (&self) : NULL;
}
