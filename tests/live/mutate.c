/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Runs a fuzz target on seeded mutations of sample files: PROGRAM ROUNDS SAMPLE... */

#include "base/maths.h"
#include "live/fuzz.h"

static void
mutate (GString *text, guint32 *seed)
{
  static const char *const tokens[] = { "\n", "\r", "\f", "\t", "\"", ",", ";", ":", ": ", "- ",
    "[", "]", "{", "}", "<", "</", ">", "<!--", "&a ", "*a", "!!", "#", "%", "(", "-", ".", "0",
    "1e308", "1e-308", "nan", "---\n", "\xff\xfe", "\xef\xbb\xbf", "\xe2\x88" };
  int length = (int) text->len, at = ob_random_below (seed, length + 1),
      span = ob_random_below (seed, MIN (length - at, 60) + 1);
  g_autofree char *part = g_memdup2 (text->str + at, span + 1);

  switch (ob_random_below (seed, 8)) {
    case 0:
      g_string_erase (text, at, span);
      break;
    case 1:
      g_string_insert_len (text, ob_random_below (seed, length + 1), part, span);
      break;
    case 2:
      g_string_insert_c (text, at, (char) ob_random_below (seed, 256));
      break;
    case 3:
      g_string_truncate (text, at);
      break;
    case 4:
      g_string_erase (text, at, (gssize) strspn (text->str + at, "-.0123456789"));
      g_string_insert_c (text, at, '0');
      break;
    default:
      g_string_insert (text, at, tokens[ob_random_below (seed, G_N_ELEMENTS (tokens))]);
  }
}

int
main (int argc, char **argv)
{
  guint64 rounds = argc > 2 ? g_ascii_strtoull (argv[1], NULL, 10) : 0;

  if (!rounds)
    g_error ("Usage: %s ROUNDS SAMPLE...", argv[0]);
  for (int i = 2; i < argc; i++) {
    g_autofree char *sample = NULL;
    guint32 seed = i;
    gsize size;

    if (!g_file_get_contents (argv[i], &sample, &size, NULL))
      g_error ("Cannot read %s", argv[i]);
    for (guint64 round = 0; round < rounds; round++) {
      g_autoptr (GString) text = g_string_new_len (sample, (gssize) size);
      g_autofree uint8_t *exact = NULL;

      for (int count = ob_random_below (&seed, 4); count >= 0; count--)
        mutate (text, &seed);
      /* With no spare byte after it, so that ASan sees a read past the end. */
      exact = g_memdup2 (text->str, text->len);
      LLVMFuzzerTestOneInput (exact, text->len);
    }
  }
  return 0;
}
