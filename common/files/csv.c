/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "files/csv.h"

#include "files/text.h"

#include <math.h>
#include <string.h>

static char
commonest_delimiter (const char *line)
{
  static const char candidates[] = ",;\t|";
  int counts[4] = { 0 }, best = 0;
  gboolean is_quoted = FALSE;

  for (const char *c = line; *c && *c != '\n'; c++) {
    const char *found = strchr (candidates, *c);

    is_quoted ^= *c == '"';
    if (found && !is_quoted)
      counts[found - candidates]++;
  }
  for (int i = 1; i < 4; i++)
    best = counts[i] > 0 && counts[i] >= counts[best] ? i : best;
  return candidates[best];
}

/* A quote that is never closed must not swallow the rows after it, so it counts as text. */
static char *
skip_quoted (ObCsv *self, char *start)
{
  for (char *c = start + 1; *c; c++) {
    if (*c == '"' && c[1] == '"') {
      c++;
    } else if (*c == '"') {
      char next = c[1 + strspn (c + 1, " ")];

      if (next && next != '\n' && next != self->delimiter)
        break;
      for (char *inside = start; inside < c; inside++)
        self->line += *inside == '\n';
      *start = *c = ' ';
      return c;
    }
  }
  return start;
}

/* Returns whether the row goes on. */
static gboolean
cut_cell (ObCsv *self)
{
  char *start = self->rest + strspn (self->rest, " "),
       *end = *start == '"' ? skip_quoted (self, start) : start;
  gboolean goes_on;

  end += strcspn (end, (char[]){ self->delimiter, '\n', '\0' });
  goes_on = *end == self->delimiter;
  self->rest = *end ? end + 1 : end;
  *end = '\0';
  g_ptr_array_add (self->cells, g_strstrip (start));
  return goes_on;
}

gboolean
ob_csv_next_row (ObCsv *self, gboolean may_be_header)
{
  while (*self->rest) {
    self->line++;
    if (may_be_header)
      self->delimiter = commonest_delimiter (self->rest);
    g_ptr_array_set_size (self->cells, 0);
    while (cut_cell (self))
      continue;
    for (guint i = 0; i < self->cells->len; i++)
      if (*(char *) self->cells->pdata[i])
        return TRUE;
  }
  return FALSE;
}

static gboolean
says_unknown (const char *text)
{
  static const char *const words[] = { "", "nan", "na", "n/a", "#n/a", "null", "none", "-" };

  for (guint i = 0; i < G_N_ELEMENTS (words); i++)
    if (g_ascii_strcasecmp (text, words[i]) == 0)
      return TRUE;
  return FALSE;
}

gboolean
ob_csv_read_number (ObCsv *self, int cell, const char *heading, double *number, GError **error)
{
  char *text = cell >= 0 && (guint) cell < self->cells->len ? self->cells->pdata[cell] : NULL,
       *mark;

  *number = NAN;
  if (!text || (!g_ascii_isdigit (*text) && says_unknown (text)))
    return TRUE;
  mark = strpbrk (text, ".,");
  /* One of the two would be a thousands separator, and nothing says which. */
  if (mark && (strpbrk (mark + 1, ".,") || (self->decimal_mark && *mark != self->decimal_mark)))
    return ob_text_fail (error, self->name, self->line,
        "%s is \"%.40s\". Use one decimal mark throughout, and no thousands separator.", heading,
        text);
  if (mark) {
    self->decimal_mark = *mark;
    *mark = '.';
  }
  return ob_text_to_number (text, number) ||
      ob_text_fail (
          error, self->name, self->line, "%s is \"%.40s\", which is not a number", heading, text);
}
