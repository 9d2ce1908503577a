/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "payload/words.h"

#include <stdatomic.h>
#include <string.h>

#define MAX_LENGTH 255

/* Labels and the keys of a record become quarks, which last as long as the process. So the network
 * may bring only so many, and all further ones go under one name. */
#define MAX_NEW_QUARKS 4096
#define OVERFLOW_WORD "other"

void
ob_words_init (ObWords *self)
{
  *self = (ObWords){ { "flowtemplate", "stereodisparity", "epipolettc", "obstaclefuse",
                         "flowinvariant", "warpobstacle", "left", "right" },
    8, OB_WHOLE (0, OB_MAX_WORDS, 2) };
}

static const char *
intern (const char *text)
{
  static atomic_int made;
  GQuark quark = g_quark_try_string (text);

  if (quark)
    return g_quark_to_string (quark);
  if (made >= MAX_NEW_QUARKS)
    return OVERFLOW_WORD;
  made++;
  return g_intern_string (text);
}

static const char *
spell (ObCoder *coder, const char *word)
{
  g_autofree char *valid = g_utf8_make_valid (word ? word : "", -1);
  char text[MAX_LENGTH + 1] = "";
  const char *end;
  gint64 length;

  g_strlcpy (text, valid, sizeof text);
  g_utf8_validate (text, -1, &end);
  length = ob_code_integer (coder, &OB_WHOLE (0, MAX_LENGTH, 3), 0, end - text);
  for (int i = 0; i < length; i++)
    text[i] = (char) ob_code_below (coder, 256, (guchar) text[i]);
  if (!coder->is_reading)
    return word;
  coder->has_failed |= !g_utf8_validate (text, length, NULL);
  return coder->has_failed ? OVERFLOW_WORD : intern (text);
}

const char *
ob_code_word (ObCoder *coder, ObWords *words, const char *word)
{
  int index = 0;

  while (index < words->count && g_strcmp0 (words->known[index], word) != 0)
    index++;
  index = (int) ob_code_integer (coder, &words->index, 0, index);
  if (index < words->count)
    return words->known[index];
  word = spell (coder, word);
  if (words->count < OB_MAX_WORDS)
    words->known[words->count++] = word;
  return word;
}
