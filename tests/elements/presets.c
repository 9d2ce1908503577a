/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The built-in presets of the detectors and the steering. */

#include "support/check.h"

static const char *const detectors[] = { "stereodisparity", "flowtemplate", "flowinvariant",
  "warpobstacle", "obstaclefuse" };

static double
preset_value (const char *factory, const char *preset, const char *property)
{
  g_autoptr (GstElement) element = gst_object_ref_sink (gst_element_factory_make (factory, NULL));
  double value;

  expect (gst_preset_load_preset (GST_PRESET (element), preset), "%s lacks %s", factory, preset);
  g_object_get (element, property, &value, NULL);
  return value;
}

GST_START_TEST (each_detector_looks_past_the_steerings_range)
{
  static const char *const presets[] = { "car", "rover", "drone", "indoor" };
  double larger = INFINITY;

  for (guint i = 0; i < G_N_ELEMENTS (presets); i++) {
    double range = preset_value (detectors[__i__], presets[i], "max-range");

    fail_unless (range > preset_value ("reflexsteer", presets[i], "max-range"));
    fail_unless (range < larger);
    larger = range;
  }
}
GST_END_TEST

GST_START_TEST (an_unknown_preset_is_refused)
{
  g_autoptr (GstElement) element =
      gst_object_ref_sink (gst_element_factory_make ("reflexsteer", NULL));
  g_auto (GStrv) names = gst_preset_get_preset_names (GST_PRESET (element));

  fail_unless (g_strv_contains ((const char *const *) names, "rover"));
  fail_if (gst_preset_load_preset (GST_PRESET (element), "submarine"));
}
GST_END_TEST

static double
get_double (GstElement *element, const char *property)
{
  double value;

  g_object_get (element, property, &value, NULL);
  return value;
}

/* The user's value comes before the preset, or after it; in the third round it is the default. */
GST_START_TEST (a_preset_leaves_what_the_user_has_set)
{
  g_autoptr (GstElement) element =
      gst_object_ref_sink (gst_element_factory_make ("reflexsteer", NULL));
  double chosen = __i__ == 2 ? get_double (element, "max-speed") : 0.5;

  if (__i__ == 1)
    fail_unless (gst_preset_load_preset (GST_PRESET (element), "indoor"));
  g_object_set (element, "max-speed", chosen, NULL);
  fail_unless (gst_preset_load_preset (GST_PRESET (element), "car"));
  assert_near (get_double (element, "max-speed"), chosen, 0);
  assert_near (get_double (element, "wheelbase"), 2.7, 0);
}
GST_END_TEST

/* clang-format off */
TESTS (presets,
    EACH (each_detector_looks_past_the_steerings_range, detectors);
    tcase_add_loop_test (cases, a_preset_leaves_what_the_user_has_set, 0, 3);
    ONCE (an_unknown_preset_is_refused))
/* clang-format on */
