/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Builds a document from libyaml's events, within limits that a hostile file cannot get round. */

#include "files/document.h"
#include "files/text.h"

#include <string.h>
#include <yaml.h>

/* Counted with every alias expanded. */
#define MAX_VALUES 1000000

typedef struct {
  ObNode *node;
  gboolean is_mapping;
  char *key; /* that waits for its value */
  int key_line;
  char *anchor;
  gsize values_before;
} Level;

typedef struct {
  const ObNode *node;
  gsize values;
} Anchor;

typedef struct {
  ObDocument *document;
  Level levels[OB_DOCUMENT_MAX_DEPTH];
  int depth;
  GHashTable *anchors;
  gsize values;
} Builder;

static void
remember (Builder *self, const char *name, const ObNode *node, gsize values)
{
  Anchor anchor = { node, values };

  if (name)
    g_hash_table_insert (self->anchors, g_strdup (name), g_memdup2 (&anchor, sizeof anchor));
}

static ObNode *
add_value (Builder *self, const char *text, int line)
{
  Level *level = self->depth ? &self->levels[self->depth - 1] : NULL;
  g_autofree char *key = level ? g_steal_pointer (&level->key) : NULL;

  self->values++;
  if (!level && !text)
    return self->document->root;
  return ob_document_add (
      self->document, level ? level->node : NULL, key, text, key ? level->key_line : line);
}

static void
add_scalar (Builder *self, const yaml_event_t *event, int line)
{
  Level *level = self->depth ? &self->levels[self->depth - 1] : NULL;
  const char *text = (const char *) event->data.scalar.value;

  if (level && level->is_mapping && !level->key) {
    level->key = g_strdup (text);
    level->key_line = line;
  } else {
    remember (self, (const char *) event->data.scalar.anchor, add_value (self, text, line), 1);
  }
}

static gboolean
add_alias (Builder *self, const char *name, int line, GError **error)
{
  const Anchor *anchor = g_hash_table_lookup (self->anchors, name);
  ObNode *node;

  if (!anchor || !self->depth)
    return ob_text_fail (
        error, self->document->name, line, "the alias *%.40s has no anchor before it", name);
  self->values += anchor->values;
  if (self->values > MAX_VALUES)
    return ob_text_fail (
        error, self->document->name, line, "the aliases expand to more than %d values", MAX_VALUES);
  node = add_value (self, "", line);
  node->text = anchor->node->text;
  node->children = anchor->node->children ? g_ptr_array_ref (anchor->node->children) : NULL;
  return TRUE;
}

static gboolean
open_level (Builder *self, gboolean is_mapping, const yaml_char_t *anchor, int line, GError **error)
{
  ObNode *node;

  if (self->depth == OB_DOCUMENT_MAX_DEPTH)
    return ob_text_fail (error, self->document->name, line,
        "the nesting is deeper than the limit of %d", OB_DOCUMENT_MAX_DEPTH);
  node = add_value (self, NULL, line);
  self->levels[self->depth++] =
      (Level){ node, is_mapping, NULL, 0, g_strdup ((const char *) anchor), self->values };
  return TRUE;
}

static void
close_level (Builder *self)
{
  Level *level = &self->levels[--self->depth];

  /* The root is still open to a later document, which could then put it inside itself. */
  if (self->depth > 0)
    remember (self, level->anchor, level->node, self->values - level->values_before + 1);
  g_free (level->anchor);
  g_free (level->key);
}

static gboolean
handle (Builder *self, const yaml_event_t *event, GError **error)
{
  int line = (int) event->start_mark.line + 1;

  switch (event->type) {
    case YAML_SCALAR_EVENT:
      add_scalar (self, event, line);
      return TRUE;
    case YAML_ALIAS_EVENT:
      return add_alias (self, (const char *) event->data.alias.anchor, line, error);
    case YAML_SEQUENCE_START_EVENT:
      return open_level (self, FALSE, event->data.sequence_start.anchor, line, error);
    case YAML_MAPPING_START_EVENT:
      return open_level (self, TRUE, event->data.mapping_start.anchor, line, error);
    case YAML_SEQUENCE_END_EVENT:
    case YAML_MAPPING_END_EVENT:
      close_level (self);
      return TRUE;
    default:
      return TRUE;
  }
}

gboolean
ob_document_parse_yaml (ObDocument *self, const char *text, GError **error)
{
  g_autoptr (GHashTable) anchors = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, g_free);
  Builder builder = { .document = self, .anchors = anchors };
  gboolean ok = TRUE, ended = FALSE;
  yaml_parser_t parser;

  if (!yaml_parser_initialize (&parser))
    return ob_text_fail (error, self->name, 0, "out of memory");
  yaml_parser_set_input_string (&parser, (const guchar *) text, strlen (text));
  while (ok && !ended) {
    yaml_event_t event;

    if (!yaml_parser_parse (&parser, &event)) {
      ok = ob_text_fail (error, self->name, (int) parser.problem_mark.line + 1,
          "not valid YAML: %s", parser.problem ? parser.problem : "out of memory");
      break;
    }
    ok = handle (&builder, &event, error);
    ended = event.type == YAML_STREAM_END_EVENT;
    yaml_event_delete (&event);
  }
  while (builder.depth > 0)
    close_level (&builder);
  yaml_parser_delete (&parser);
  return ok;
}
