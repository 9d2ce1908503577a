/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* From a frame to the grey picture at the working size. */

#include "support/check.h"
#include "support/drive.h"

/* The share of pixel `index` that lies between `from` and `to`. */
static double
overlap (int index, double from, double to)
{
  return MAX (MIN (index + 1, to) - MAX (index, from), 0);
}

static const double factors[] = { 1, 2, 3, 4, 5, 1.06, 1.29375, 1.5, 2.6 };

GST_START_TEST (reduced_luma_is_the_mean)
{
  const double factor = factors[__i__];
  g_autoptr (ObPlane) full = noise_plane (101, 67, 1, 0);
  g_autoptr (ObPlane) luma =
      ob_plane_new (ob_reduced_size (101, factor), ob_reduced_size (67, factor), 1);
  ObPixels pixels = ob_pixels_of_plane (full);

  ob_luma_read (&pixels, factor, luma);
  for (int i = 0; i < luma->width * luma->height; i++) {
    int column = i % luma->width, row = i / luma->width;
    double sum = 0;

    for (int y = (int) (row * factor); y < MIN ((row + 1) * factor, 67); y++)
      for (int x = (int) (column * factor); x < MIN ((column + 1) * factor, 101); x++)
        sum += OB_ROW (guint8, full, y)[x] * overlap (x, column * factor, (column + 1) * factor) *
            overlap (y, row * factor, (row + 1) * factor);
    /* Shares of a row are rounded to 256ths. */
    assert_near (OB_ROW (guint8, luma, row)[column], sum / (factor * factor),
        factor == floor (factor) ? 0.5 : 1.3);
  }
}
GST_END_TEST

GST_START_TEST (every_wide_frame_comes_to_about_the_working_width)
{
  for (int width = OB_MIN_VIEW_SIZE; width <= OB_MAX_VIEW_SIZE; width++) {
    int reduced =
        ob_reduced_size (width, ob_working_factor (width, MAX (width / 2, OB_MIN_VIEW_SIZE), 640));

    if (width <= 640)
      assert_near (reduced, width, 0);
    else
      assert_between (reduced, 608, 672);
  }
  assert_near (ob_working_factor (1920, 1080, 640), 3, 0);
  assert_near (ob_reduced_size (40, ob_working_factor (4000, 40, 640)), OB_MIN_VIEW_SIZE, 0);
}
GST_END_TEST

/* clang-format off */
TESTS (luma,
    EACH (reduced_luma_is_the_mean, factors);
    ONCE (every_wide_frame_comes_to_about_the_working_width))
/* clang-format on */
