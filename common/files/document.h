/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A file of nested keys and lists, whatever its syntax. */

#pragma once

#include <glib.h>

#define OB_DOCUMENT_MAX_DEPTH 32

/* The text that stands for the data of a NumPy array of objects. */
#define OB_DOCUMENT_PICKLE "a pickle, which is never read"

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

/* Adds each word of `text` as a value. */
void ob_document_add_words (
    ObDocument *self, ObNode *parent, const char *text, gsize length, int line);

/* The child with this key, or NULL. Letter case, underscores and spaces make no difference. `node`
 * may be NULL. If there is a second such child, it is stored in `twin` unless that is NULL. */
const ObNode *ob_node_find (const ObNode *node, const char *key, const ObNode **twin);

/* Its text, or that of its only child; otherwise NULL. `node` may be NULL. */
const char *ob_node_text (const ObNode *node);

/* The number that this text is, or NaN. */
double ob_node_number (const ObNode *node);

/* Child number `index`, or NULL. `node` may be NULL. */
const ObNode *ob_node_item (const ObNode *node, guint index);

/* Reads a number, a list, a list of lists, or a matrix with its numbers under `data`. Returns how
 * many there are, or -1 with an error if one is no number or there are more than `most`. */
int ob_document_read_numbers (
    const ObDocument *self, const ObNode *node, double *numbers, int most, GError **error);

/* Tells XML, YAML, JSON, INI, lines of "key: numbers" and NumPy's archives apart by their content.
 */
ObDocument *ob_document_parse (const char *name, const guint8 *bytes, gsize size, GError **error);

/* Each adds the keys of a file to the root. */
gboolean ob_document_parse_xml (ObDocument *self, const char *text, GError **error);
gboolean ob_document_parse_yaml (ObDocument *self, const char *text, GError **error);
gboolean ob_document_parse_npz (ObDocument *self, const guint8 *bytes, gsize size, GError **error);
void ob_document_parse_ini (ObDocument *self, char *text);

gboolean ob_document_is_ini (const char *text);
