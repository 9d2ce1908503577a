/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "sequence.h"

#include "problem.h"

#include "files/text.h"

#include <string.h>

#define NUMBER "%(0\\d+)?d"

gboolean
sequence_is_pattern (const char *name)
{
  return ob_text_matches (name, NUMBER "[^/]*\\z");
}

static const char *
find_media_type (const char *name)
{
  if (ob_text_matches (name, "\\.jpe?g\\z"))
    return "image/jpeg";
  if (ob_text_matches (name, "\\.p[gpn]m\\z"))
    return "image/x-portable-anymap";
  return ob_text_matches (name, "\\.png\\z") ? "image/png" : NULL;
}

/* The parts of a name around its number. */
typedef struct {
  char *folder, *before, *after;
  int digits; /* at least */
} Parts;

static void
parts_clear (Parts *self)
{
  g_free (self->folder);
  g_free (self->before);
  g_free (self->after);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Parts, parts_clear)

static char *
get_path (const Parts *parts, int number)
{
  return g_strdup_printf (
      "%s/%s%0*d%s", parts->folder, parts->before, parts->digits, number, parts->after);
}

/* `pattern` has three groups: what comes before the number, its width or itself, and the rest. */
static char *
split (Parts *parts, const char *pattern, const char *name)
{
  g_autoptr (GRegex) regex = ob_text_pattern (pattern);
  g_autoptr (GMatchInfo) match = NULL;

  if (!g_regex_match (regex, name, 0, &match))
    return NULL;
  parts->before = g_match_info_fetch (match, 1);
  parts->after = g_match_info_fetch (match, 3);
  return g_match_info_fetch (match, 2);
}

static void
split_pattern (Parts *parts, const char *pattern)
{
  g_autofree char *base = g_path_get_basename (pattern);
  g_autofree char *digits = split (parts, "(?s)\\A(.*)" NUMBER "(.*)\\z", base);

  parts->digits = digits ? (int) MIN (g_ascii_strtoull (digits, NULL, 10), 32) : 0;
}

/* All of a folder's numbered pictures must be named alike. */
static gboolean
split_folder (Parts *parts, GDir *folder, GError **error)
{
  const char *name;

  while ((name = g_dir_read_name (folder))) {
    g_auto (Parts) own = { 0 };
    g_autofree char *number =
        find_media_type (name) ? split (&own, "\\A(?!\\.)(|.*\\D)(\\d+)(\\D+)\\z", name) : NULL;

    if (!number)
      continue;
    if (!parts->before) {
      parts->before = g_steal_pointer (&own.before);
      parts->after = g_steal_pointer (&own.after);
      parts->digits = G_MAXINT;
    } else if (!g_str_equal (parts->before, own.before) || !g_str_equal (parts->after, own.after)) {
      return fail (error,
          "%s holds several series of pictures; give a pattern such as %s/%s%%0%dd%s",
          parts->folder, parts->folder, own.before, (int) strlen (number), own.after);
    }
    parts->digits = MIN (parts->digits, (int) strlen (number));
  }
  g_dir_rewind (folder);
  return TRUE;
}

static void
count_pictures (Sequence *self, const Parts *parts, GDir *folder)
{
  const char *name;

  self->first = G_MAXINT;
  while ((name = g_dir_read_name (folder))) {
    guint64 number = g_str_has_prefix (name, parts->before)
        ? g_ascii_strtoull (name + strlen (parts->before), NULL, 10)
        : 0;
    g_autofree char *expected = get_path (parts, (int) MIN (number, G_MAXINT / 2));

    if (g_str_equal (expected + strlen (parts->folder) + 1, name)) {
      self->first = MIN (self->first, (int) number);
      self->count++;
    }
  }
}

static char *
escape (const char *text)
{
  GString *escaped = g_string_new (text);

  g_string_replace (escaped, "%", "%%", 0);
  return g_string_free (escaped, FALSE);
}

static gboolean
describe (Sequence *self, const Parts *parts, const char *name, GError **error)
{
  g_autofree char *start = g_strconcat (parts->folder, "/", parts->before, NULL);
  g_autofree char *before = escape (start);
  g_autofree char *after = escape (parts->after);

  if (!self->count)
    return fail (error, "no pictures match %s, with numbers of up to nine digits", name);
  if (!(self->media_type = find_media_type (parts->after)))
    return fail (error, "%s: numbered pictures must be PNG, JPEG or PNM", name);
  for (int i = 0; i < self->count; i++) {
    g_autofree char *path = get_path (parts, self->first + i);

    if (!g_file_test (path, G_FILE_TEST_IS_REGULAR))
      return fail (error, "%s is missing; the pictures must be numbered without a gap", path);
  }
  self->pattern = g_strdup_printf ("%s%%0%dd%s", before, MAX (parts->digits, 1), after);
  return TRUE;
}

gboolean
sequence_find (Sequence *self, const char *name, GError **error)
{
  gboolean is_folder = g_file_test (name, G_FILE_TEST_IS_DIR);
  g_auto (Parts) parts = { is_folder ? g_strdup (name) : g_path_get_dirname (name) };
  g_autoptr (GDir) folder = g_dir_open (parts.folder, 0, NULL);

  if (!folder)
    return fail (error, "the folder %s cannot be read", parts.folder);
  if (is_folder && !split_folder (&parts, folder, error))
    return FALSE;
  if (!is_folder)
    split_pattern (&parts, name);
  if (!parts.before)
    return fail (error, "%s holds no numbered PNG, JPEG or PNM pictures", name);
  count_pictures (self, &parts, folder);
  return describe (self, &parts, name, error);
}
