/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/pipeline.h"

#define SOURCE \
  "obstacletestsrc stereo=true num-buffers=1 ! video/x-raw,width=%d,height=%d,format=%s ! " \
  "stereodisparity ! reflexsteer"
#define ALL_OFF \
  "show-ground=0 show-obstacles=0 show-boxes=0 show-steering=0 show-inset=0 show-status=0 " \
  "show-horizon=0"

/* Where in a frame of 320x240 each layer draws, and a place that it leaves alone. */
static const struct {
  const char *layer;
  int x, y, clean_x, clean_y;
} layers[] = {
  { "ground", 160, 230, 205, 113 },
  { "obstacles", 205, 113, 160, 230 },
  { "steering", 160, 230, 300, 20 },
  { "inset", 300, 20, 160, 230 },
  { "disparity", 160, 230, -1, -1 },
  { "boxes", -1, -1, 160, 230 },
};

static gboolean
differs_at (Run *a, Run *b, int x, int y)
{
  gssize offset = (gssize) 4 * (320 * y + x);

  return memcmp (run_bytes (a, 0) + offset, run_bytes (b, 0) + offset, 3) != 0;
}

GST_START_TEST (each_layer_can_be_switched)
{
  g_autoptr (Run) plain = run_launch (SOURCE, 640, 240, "BGRx");
  g_autoptr (Run) drawn = run_launch (
      SOURCE " ! obstacleoverlay " ALL_OFF " show-%s=1", 640, 240, "BGRx", layers[__i__].layer);

  fail_if (buffers_equal (run_buffer (plain, 0), run_buffer (drawn, 0)));
  fail_unless (layers[__i__].x < 0 || differs_at (plain, drawn, layers[__i__].x, layers[__i__].y));
  fail_if (layers[__i__].clean_x >= 0 &&
      differs_at (plain, drawn, layers[__i__].clean_x, layers[__i__].clean_y));
}
GST_END_TEST

GST_START_TEST (with_no_layer_the_picture_is_unchanged)
{
  g_autoptr (Run) plain = run_launch (SOURCE, 640, 240, "I420");
  g_autoptr (Run) drawn = run_launch (SOURCE " ! obstacleoverlay " ALL_OFF, 640, 240, "I420");

  assert_same_output (plain, drawn);
}
GST_END_TEST

static const struct {
  int width, height;
  const char *in, *out;
} shapes[] = { { 32, 32, "RGB", "RGB" }, { 321, 243, "NV12", "NV12" },
  { 320, 240, "GRAY8", "I420" }, { 320, 240, "YUY2", "YUY2" } };

GST_START_TEST (keeps_the_format_unless_it_is_grey)
{
  g_autoptr (Run) run = run_launch (
      SOURCE " ! obstacleoverlay", 2 * shapes[__i__].width, shapes[__i__].height, shapes[__i__].in);

  fail_unless_equals_string (GST_VIDEO_INFO_NAME (&run->info), shapes[__i__].out);
  fail_unless_equals_int (run->info.width, shapes[__i__].width);
}
GST_END_TEST

static const int stop_widths[] = { 320, 3840 };

/* The sign keeps its share of the picture at any size. */
GST_START_TEST (a_halt_is_plain_to_see)
{
  int width = stop_widths[__i__], height = width * 9 / 16, red = 0, white = 0;
  g_autoptr (Run) run = run_launch (
      "videotestsrc pattern=black num-buffers=1 ! video/x-raw,width=640,height=180,format=BGRx ! "
      "stereodisparity layout=side-by-side ! reflexsteer ! videoscale method=0 ! "
      "video/x-raw,width=%d,height=%d ! obstacleoverlay",
      width, height);
  const guint8 *pixels = run_bytes (run, 0);

  for (gssize y = height / 30; y < height / 4; y++) {
    for (gssize x = width / 50; x < width / 2; x++) {
      const guint8 *bgr = pixels + 4 * (y * width + x);

      red += bgr[2] > 200 && bgr[1] < 110;
      white += bgr[1] > 200;
    }
  }
  assert_between ((double) red / (width * height), 0.002, 0.03);
  assert_between ((double) white / (width * height), 0.001, 0.03);
}
GST_END_TEST

/* clang-format off */
TESTS (overlay,
    EACH (each_layer_can_be_switched, layers);
    ONCE (with_no_layer_the_picture_is_unchanged);
    EACH (keeps_the_format_unless_it_is_grey, shapes);
    EACH (a_halt_is_plain_to_see, stop_widths))
/* clang-format on */
