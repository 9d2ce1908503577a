/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Builds a document from [sections] of "key = values", or of keys with their numbers on the lines
 * below. */

#include "files/document.h"
#include "files/text.h"

#include <string.h>

static int
count_lines (const char *text, const char *pattern)
{
  g_autoptr (GRegex) regex = ob_text_pattern (pattern);
  g_autoptr (GMatchInfo) match = NULL;
  int count = 0;

  for (g_regex_match (regex, text, 0, &match); g_match_info_matches (match);
       g_match_info_next (match, NULL))
    count++;
  return count;
}

/* By a vote, since a title or a note can look like either. */
gboolean
ob_document_is_ini (const char *text)
{
  return count_lines (text, "^[ \t]*+(\\[[ \t]*+[a-z/][^]\n,]*+\\][ \t]*+([#;]|$)|\\w++[ \t]*+=)") >
      count_lines (text, "^[ \t{]*+\"?[\\w -]++\"?:");
}

/* Within brackets a semicolon ends a matrix's row, and outside them it starts a comment. */
static void
add_values (ObDocument *self, ObNode *key, char *values, int line)
{
  if (strchr (values, '['))
    g_strdelimit (values, "[];", ' ');
  values[strcspn (values, ";")] = '\0';
  g_strdelimit (values, ",", strchr (values, '.') || strstr (values, ", ") ? ' ' : '.');
  ob_document_add_words (self, key, values, strlen (values), line);
}

void
ob_document_parse_ini (ObDocument *self, char *text)
{
  ObNode *section = self->root, *key = NULL;

  for (int line = 1; *text; line++) {
    char *row = ob_text_cut_line (&text), *equals;

    row[strcspn (row, "#")] = '\0';
    equals = strchr (g_strstrip (row), '=');
    if (!*row || *row == ';')
      continue;
    if (*row == '[') {
      row[strcspn (row, "]")] = '\0';
      section = ob_document_add (self, self->root, row + 1, NULL, line);
      key = NULL;
    } else if (equals) {
      *equals = '\0';
      add_values (self, ob_document_add (self, section, row, NULL, line), equals + 1, line);
      key = NULL;
    } else if (key && (strchr ("+-.0123456789", *row) || !key->children->len)) {
      add_values (self, key, row, line);
    } else {
      key = ob_document_add (self, section, row, NULL, line);
    }
  }
}
