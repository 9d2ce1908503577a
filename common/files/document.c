/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "files/document.h"

#include "files/text.h"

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
  if (!node || !node->children || index >= node->children->len)
    return NULL;
  return node->children->pdata[index];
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
  if (data && !has_stated_size (node, count)) {
    ob_text_fail (error, self->name, node->line,
        "%s has %d numbers, which is not its rows times its cols. A comma cannot be a decimal "
        "mark in a list.",
        node->key, count);
    return -1;
  }
  return count;
}
