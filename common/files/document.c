/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "files/document.h"

#include "files/text.h"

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

const ObNode *
ob_node_find (const ObNode *node, const char *key)
{
  for (guint i = 0; node && node->children && i < node->children->len; i++) {
    const ObNode *child = node->children->pdata[i];

    if (child->key && g_ascii_strcasecmp (child->key, key) == 0)
      return child;
  }
  return NULL;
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

int
ob_document_read_numbers (
    const ObDocument *self, const ObNode *node, double *numbers, int most, GError **error)
{
  const ObNode *data = ob_node_find (node, "data"), *list = data ? data : node;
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
  return count;
}
