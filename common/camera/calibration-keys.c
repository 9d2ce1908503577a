/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "camera/calibration-keys.h"

#include "files/text.h"

#include <string.h>

ObKeys
ob_keys_new (const ObDocument *first, const ObDocument *second, GError **error)
{
  return (ObKeys){ { first, second }, { first ? first->root : NULL, second ? second->root : NULL },
    error };
}

ObKeys
ob_keys_enter (const ObKeys *self, const char *name)
{
  return (ObKeys){ { self->documents[0], self->documents[1] },
    { ob_node_find (self->nodes[0], name, NULL), ob_node_find (self->nodes[1], name, NULL) },
    self->error };
}

/* Sets `which` file holds it, and `twin` to a second node with the same key. */
static const ObNode *
locate (const ObKeys *self, const char *names, const char *suffix, int *which, const ObNode **twin)
{
  g_auto (GStrv) spellings = g_strsplit (names, "|", -1);

  for (char **spelling = spellings; *spelling; spelling++) {
    g_autofree char *key = g_strconcat (*spelling, suffix, NULL);

    for (*which = 0; *which < 2; ++*which) {
      const ObNode *node = ob_node_find (self->nodes[*which], key, twin);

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

const char *
ob_keys_text (const ObKeys *self, const char *names)
{
  const ObNode *node = ob_keys_find (self, names, "");

  if (node && node->children && node->children->len == 1)
    node = node->children->pdata[0];
  return node ? node->text : NULL;
}

int
ob_keys_read_up_to (
    const ObKeys *self, const char *names, const char *suffix, double *numbers, int most)
{
  const ObNode *twin = NULL;
  int which;
  const ObNode *node = locate (self, names, suffix, &which, &twin);

  if (twin)
    return ob_keys_fail (self, names, suffix, "is given again on line %d", twin->line) - 1;
  return node ? ob_document_read_numbers (self->documents[which], node, numbers, most, self->error)
              : 0;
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
ob_keys_fail (const ObKeys *self, const char *names, const char *suffix, const char *format, ...)
{
  int which;
  const ObNode *node = locate (self, names, suffix, &which, NULL);
  g_autofree char *message = NULL;
  va_list args;

  va_start (args, format);
  message = g_strdup_vprintf (format, args);
  va_end (args);
  if (node)
    return ob_text_fail (
        self->error, self->documents[which]->name, node->line, "%s %s", node->key, message);
  return ob_text_fail (self->error, self->documents[0]->name, 0,
      "there is no %.*s%s. Calibration files of ROS, OpenCV, Kalibr, EuRoC and KITTI can be read.",
      (int) strcspn (names, "|"), names, suffix);
}
