/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The built-in presets of the detectors and the steering. */

#include "support/check.h"

static const char *const detectors[] = { "stereodisparity", "flowtemplate", "flowinvariant",
  "warpobstacle" };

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
  static const char *const presets[] = { "car", "rover", "indoor" };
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

/* clang-format off */
TESTS (presets,
    EACH (each_detector_looks_past_the_steerings_range, detectors);
    ONCE (an_unknown_preset_is_refused))
/* clang-format on */
