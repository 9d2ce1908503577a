/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "camera/calibration-keys.h"

#include "files/text.h"

#include <string.h>

#define MAX_NUMBERS 16

ObKeys
ob_keys_new (const ObDocument *first, const ObDocument *second, ObKeysLog *log, GError **error)
{
  return (ObKeys){ { first, second }, { first ? first->root : NULL, second ? second->root : NULL },
    log, error };
}

ObKeys
ob_keys_narrow (const ObKeys *self, int which, const ObNode *node)
{
  return (ObKeys){ { self->documents[which] }, { node }, self->log, self->error };
}

/* Sets `which` file holds it, and `twin` to a second node with the same key. */
static const ObNode *
locate (const ObKeys *self, const char *names, const char *suffix, int *which, const ObNode **twin)
{
  g_auto (GStrv) spellings = g_strsplit (names, "|", -1);
  gboolean may_lead = g_str_equal (suffix, "left") || g_str_equal (suffix, "right");

  for (char **spelling = spellings; *spelling; spelling++) {
    g_autofree char *key = g_strconcat (*spelling, suffix, NULL);
    g_autofree char *turned = g_strconcat (suffix, *spelling, NULL);

    for (*which = 0; *which < 2; ++*which) {
      const ObNode *node = ob_node_find (self->nodes[*which], key, twin);

      if (!node && may_lead)
        node = ob_node_find (self->nodes[*which], turned, twin);
      if (node)
        return node;
    }
  }
  *which = 0;
  return NULL;
}

const ObNode *
ob_keys_find (const ObKeys *self, const char *names, const char *suffix)
{
  int which;

  return locate (self, names, suffix, &which, NULL);
}

ObKeys
ob_keys_enter (const ObKeys *self, const char *names, const char *suffix)
{
  ObKeys inner = *self;

  for (int i = 0; i < 2; i++)
    inner.nodes[i] = ob_keys_find (&(ObKeys){ .nodes = { self->nodes[i] } }, names, suffix);
  return inner;
}

const ObNode *
ob_keys_use (const ObKeys *self, const char *names, const char *suffix)
{
  int which;
  const ObNode *node = locate (self, names, suffix, &which, NULL);

  if (node) {
    g_hash_table_add (self->log->used, (gpointer) node);
    g_hash_table_add (self->log->used, (gpointer) self->documents[which]);
  }
  return node;
}

const char *
ob_keys_text (const ObKeys *self, const char *names)
{
  return ob_node_text (ob_keys_use (self, names, ""));
}

static gboolean
holds (const ObDocument *document, const ObNode *node, const double *numbers, int count)
{
  double own[MAX_NUMBERS];
  gboolean is_same = ob_document_read_numbers (document, node, own, MAX_NUMBERS, NULL) == count;

  for (int i = 0; is_same && i < count; i++)
    is_same = own[i] == numbers[i];
  return is_same;
}

int
ob_keys_read_up_to (
    const ObKeys *self, const char *names, const char *suffix, double *numbers, int most)
{
  const ObNode *twin = NULL;
  int which, count;
  const ObNode *node = locate (self, names, suffix, &which, &twin);

  if (!node)
    return 0;
  ob_keys_use (self, names, suffix);
  count = ob_document_read_numbers (self->documents[which], node, numbers, most, self->error);
  /* A dump of a topic repeats its message. */
  if (count >= 0 && twin && !holds (self->documents[which], twin, numbers, count)) {
    ob_keys_fail (self, names, suffix, "is given again on line %d", twin->line);
    return -1;
  }
  return count;
}

gboolean
ob_keys_read (const ObKeys *self, const char *names, const char *suffix, double *numbers, int count)
{
  int found = ob_keys_find (self, names, suffix)
      ? ob_keys_read_up_to (self, names, suffix, numbers, count)
      : count;

  return found == count ||
      (found >= 0 && ob_keys_fail (self, names, suffix, "has %d numbers, not %d", found, count));
}

gboolean
ob_keys_require (
    const ObKeys *self, const char *names, const char *suffix, double *numbers, int count)
{
  return ob_keys_find (self, names, suffix) ? ob_keys_read (self, names, suffix, numbers, count)
                                            : ob_keys_fail (self, names, suffix, "is missing");
}

int
ob_keys_read_fields (const ObKeys *self, const char *fields, const char *suffix, double *numbers)
{
  g_auto (GStrv) names = g_strsplit (fields, " ", -1);
  int count = 0;

  for (int i = 0; names[i]; i++) {
    if (!ob_keys_read (self, names[i], suffix, &numbers[i], 1))
      return -1;
    count += ob_keys_find (self, names[i], suffix) != NULL;
  }
  return count;
}

gboolean
ob_keys_fail (const ObKeys *self, const char *names, const char *suffix, const char *format, ...)
{
  int which, length = (int) strcspn (names, "|");
  const ObNode *node = locate (self, names, suffix, &which, NULL), *around = self->nodes[0];
  const char *file = self->documents[which]->name;
  g_autofree char *message = NULL;
  va_list args;

  va_start (args, format);
  message = g_strdup_vprintf (format, args);
  va_end (args);
  if (node)
    return ob_text_fail (self->error, file, node->line, "%s %s", node->key, message);
  if (around && around->key)
    return ob_text_fail (self->error, file, around->line, "there is no %.*s%s in %.40s. %s", length,
        names, suffix, around->key, OB_KEYS_FORMATS);
  return ob_text_fail (self->error, file, around ? around->line : 0, "there is no %.*s%s. %s",
      length, names, suffix, OB_KEYS_FORMATS);
}

void
ob_keys_warn (const ObKeys *self, int least_views, const char *format, ...)
{
  g_autofree char *sentence = NULL;
  va_list args;

  va_start (args, format);
  sentence = g_strdup_vprintf (format, args);
  va_end (args);
  for (int i = least_views - 1; i < 2; i++)
    if (!strstr (self->log->warnings[i]->str, sentence))
      g_string_append_printf (self->log->warnings[i], " %s", sentence);
}
