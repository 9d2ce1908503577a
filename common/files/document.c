/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "files/document.h"

#include "files/text.h"
#include "files/zip.h"

#include <math.h>
#include <string.h>

static void
free_node (gpointer data)
{
  ObNode *node = data;

  g_clear_pointer (&node->children, g_ptr_array_unref);
  g_free (node);
}

ObDocument *
ob_document_new (const char *name)
{
  ObDocument *self = g_new0 (ObDocument, 1);

  self->name = g_strdup (name);
  self->nodes = g_ptr_array_new_with_free_func (free_node);
  self->strings = g_string_chunk_new (1024);
  self->root = ob_document_add (self, NULL, NULL, NULL, 0);
  return self;
}

void
ob_document_free (ObDocument *self)
{
  g_ptr_array_unref (self->nodes);
  g_string_chunk_free (self->strings);
  g_free (self->name);
  g_free (self);
}

ObNode *
ob_document_add (ObDocument *self, ObNode *parent, const char *key, const char *text, int line)
{
  ObNode *node = g_new0 (ObNode, 1);

  node->key = key ? g_strstrip (g_string_chunk_insert (self->strings, key)) : NULL;
  node->text = text ? g_strstrip (g_string_chunk_insert (self->strings, text)) : NULL;
  node->children = text ? NULL : g_ptr_array_new ();
  node->line = line;
  g_ptr_array_add (self->nodes, node);
  if (parent)
    g_ptr_array_add (parent->children, node);
  return node;
}

void
ob_document_add_words (ObDocument *self, ObNode *parent, const char *text, gsize length, int line)
{
  g_autofree char *copy = g_strndup (text, length);
  char *rest = NULL;

  for (char *word = strtok_r (copy, " \t\n\"", &rest); word;
       word = strtok_r (NULL, " \t\n\"", &rest))
    ob_document_add (self, parent, NULL, word, line);
}

static gboolean
is_same_key (const char *a, const char *b)
{
  for (;; a++, b++) {
    a += strspn (a, "_ -");
    b += strspn (b, "_ -");
    if (g_ascii_tolower (*a) != g_ascii_tolower (*b) || !*a)
      return *a == *b;
  }
}

const ObNode *
ob_node_find (const ObNode *node, const char *key, const ObNode **twin)
{
  const ObNode *found = NULL;

  for (guint i = 0; node && node->children && i < node->children->len; i++) {
    const ObNode *child = node->children->pdata[i];

    if (!child->key || !*child->key || !is_same_key (child->key, key))
      continue;
    if (found && twin)
      *twin = child;
    found = found ? found : child;
  }
  return found;
}

const ObNode *
ob_node_item (const ObNode *node, guint index)
{
  return node && node->children && index < node->children->len ? node->children->pdata[index]
                                                               : NULL;
}

const char *
ob_node_text (const ObNode *node)
{
  if (ob_node_item (node, 0) && !ob_node_item (node, 1))
    node = ob_node_item (node, 0);
  return node ? node->text : NULL;
}

double
ob_node_number (const ObNode *node)
{
  const char *text = ob_node_text (node);
  double number;

  return text && ob_text_to_number (text, &number) ? number : NAN;
}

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

static const ObNode *
item_of (const ObNode *node, guint index)
{
  return node->children ? node->children->pdata[index] : node;
}

static guint
count_items (const ObNode *node)
{
  return node->children ? node->children->len : 1;
}

static gboolean
has_stated_size (const ObNode *matrix, int count)
{
  double size = ob_node_number (ob_node_find (matrix, "rows", NULL)) *
      ob_node_number (ob_node_find (matrix, "cols", NULL));

  return isnan (size) || size == count;
}

int
ob_document_read_numbers (
    const ObDocument *self, const ObNode *node, double *numbers, int most, GError **error)
{
  const ObNode *data = ob_node_find (node, "data", NULL), *list = data ? data : node;
  int count = 0;

  for (guint i = 0; i < count_items (list); i++) {
    for (guint j = 0; j < count_items (item_of (list, i)); j++) {
      const ObNode *value = item_of (item_of (list, i), j);

      if (count == most) {
        ob_text_fail (error, self->name, node->line,
            "%s has more than %d numbers. A comma cannot be a decimal mark in a list.", node->key,
            most);
        return -1;
      }
      if (!value->text || !ob_text_to_number (value->text, &numbers[count++])) {
        ob_text_fail (error, self->name, value->line, "%s holds \"%.40s\" where a number should be",
            node->key, value->text ? value->text : "[...]");
        return -1;
      }
    }
  }
  return data && !has_stated_size (node, count)
      ? ob_text_fail (error, self->name, node->line,
            "%s has %d numbers, which is not its rows times its cols. A comma cannot be a decimal "
            "mark in a list.",
            node->key, count) -
          1
      : count;
}
