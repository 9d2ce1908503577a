/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "modes.h"

#include <math.h>

/* Fixates `mode`, and returns how far it then is from the wish. Half the rate is worse than twice
 * the size. JPEG wins a tie, because two raw cameras fill a USB bus. */
static double
fit (GstStructure *mode, const Wish *wish)
{
  int width = 0, height = 0, frames = 0, seconds = 1;

  gst_util_double_to_fraction (wish->rate, &frames, &seconds);
  gst_structure_fixate_field_nearest_int (mode, "width", wish->width);
  gst_structure_fixate_field_nearest_int (
      mode, "height", wish->height ? wish->height : wish->width * 3 / 4);
  if (gst_structure_has_field (mode, "framerate"))
    gst_structure_fixate_field_nearest_fraction (mode, "framerate", frames, seconds);
  gst_structure_get_fraction (mode, "framerate", &frames, &seconds);
  if (!gst_structure_get_int (mode, "width", &width) ||
      !gst_structure_get_int (mode, "height", &height) ||
      (wish->is_exact && (width != wish->width || height != wish->height)))
    return INFINITY;
  return fabs (log ((double) width / wish->width)) +
      1.5 * fabs (log (MAX ((double) frames / seconds, 0.1) / wish->rate)) +
      0.01 * (gst_structure_has_name (mode, "video/x-raw") + (double) width / height);
}

GstCaps *
modes_choose (const GstCaps *modes, const Wish *wish)
{
  g_autoptr (GstStructure) best = NULL;
  double least = INFINITY;

  for (guint i = 0; i < gst_caps_get_size (modes); i++) {
    g_autoptr (GstStructure) mode = gst_structure_copy (gst_caps_get_structure (modes, i));
    double distance;

    if ((!gst_structure_has_name (mode, "video/x-raw") &&
            !gst_structure_has_name (mode, "image/jpeg")) ||
        !gst_structure_has_field (mode, "width") || !gst_structure_has_field (mode, "height") ||
        !((distance = fit (mode, wish)) < least))
      continue;
    least = distance;
    gst_clear_structure (&best);
    best = gst_structure_new_empty (gst_structure_get_name (mode));
    for (const char *const *field = (const char *const[]){ "width", "height", "framerate", NULL };
         *field; field++)
      if (gst_structure_has_field (mode, *field))
        gst_structure_set_value (best, *field, gst_structure_get_value (mode, *field));
  }
  return best ? gst_caps_new_full (g_steal_pointer (&best), NULL) : NULL;
}
