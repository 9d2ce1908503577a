/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A file of nested keys and lists, whatever its syntax. */

#pragma once

#include <glib.h>

#define OB_DOCUMENT_MAX_DEPTH 32

typedef struct {
  const char *key;     /* NULL in a list */
  const char *text;    /* NULL unless it is a single value */
  GPtrArray *children; /* NULL if it is; aliases share theirs */
  int line;
} ObNode;

typedef struct {
  char *name;
  ObNode *root;

  /*< private >*/
  GPtrArray *nodes;
  GStringChunk *strings;
} ObDocument;

ObDocument *ob_document_new (const char *name);
void ob_document_free (ObDocument *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (ObDocument, ob_document_free)

/* Adds a value or, if `text` is NULL, a container. */
ObNode *ob_document_add (
    ObDocument *self, ObNode *parent, const char *key, const char *text, int line);

/* The child with this key in any letter case, or NULL. `node` may be NULL. */
const ObNode *ob_node_find (const ObNode *node, const char *key);

/* Reads a number, a list, a list of lists, or a matrix with its numbers under `data`. Returns how
 * many there are, or -1 with an error if one is no number or there are more than `most`. */
int ob_document_read_numbers (
    const ObDocument *self, const ObNode *node, double *numbers, int most, GError **error);

/* Adds the keys of a YAML text to the root. */
gboolean ob_document_parse_yaml (ObDocument *self, const char *text, GError **error);
