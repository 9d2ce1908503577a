/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What every test program uses. */

#pragma once

#include <gst/check/gstcheck.h>
#include <math.h>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/common_interface_defs.h>
#endif

/* Not through fail_unless(), which tells the parent process of every check that passes. */
#define expect(condition, ...) \
  G_STMT_START \
  { \
    if (!(condition)) \
      ck_abort_msg (__VA_ARGS__); \
  } \
  G_STMT_END

#define assert_between(value, low, high) \
  G_STMT_START \
  { \
    double found_ = (value), low_ = (low), high_ = (high); \
    expect ( \
        found_ >= low_ && found_ <= high_, "%s is %g, not %g to %g", #value, found_, low_, high_); \
  } \
  G_STMT_END

#define assert_near(value, expected, tolerance) \
  assert_between (value, (expected) - (tolerance), (expected) + (tolerance))

#define assert_contains(text, part) \
  expect ((text) && strstr (text, part), "\"%s\" lacks \"%s\"", (text) ? (text) : "", part)

/* GStreamer keeps a reference to this feature once it has parsed multiview caps. A pointer to it
 * tells LeakSanitizer that it is not ours. */
static inline void
excuse_gstreamers_leak (void)
{
  static gpointer volatile feature;

  feature = gst_registry_lookup_feature (gst_registry_get (), "GstVideoMultiviewFlagsSet");
  if (feature)
    gst_object_unref (feature);
}

/* LeakSanitizer needs the symbols to apply its suppressions. Read here, they are not read again
 * by the process of each test. */
static inline void
read_symbols (void)
{
#ifdef __SANITIZE_ADDRESS__
  char name[8];

  __sanitizer_symbolize_pc (__builtin_return_address (0), "%f", name, sizeof name);
#endif
}

/* Defines main() with a suite of these tests. ONCE and EACH say how often one runs. */
#define ONCE(test) tcase_add_test (cases, test)
#define EACH(test, table) tcase_add_loop_test (cases, test, 0, G_N_ELEMENTS (table))
#define TESTS(name, ...) \
  static Suite *name##_suite (void) \
  { \
    Suite *suite = suite_create (#name); \
    TCase *cases = tcase_create ("all"); \
    excuse_gstreamers_leak (); \
    read_symbols (); \
    suite_add_tcase (suite, cases); \
    __VA_ARGS__; \
    return suite; \
  } \
  GST_CHECK_MAIN (name)
