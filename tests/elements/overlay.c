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

static double
share_changed (Run *a, Run *b, int frame, int first_row, int end_row)
{
  const guint8 *before = run_bytes (a, frame), *after = run_bytes (b, frame);
  gssize width = a->info.width;
  int count = 0;

  for (gssize i = first_row * width; i < end_row * width; i++)
    count += memcmp (before + 4 * i, after + 4 * i, 3) != 0;
  return (double) count / (double) (width * (end_row - first_row));
}

#define ONE_CAMERA(scene, frames, width, height) \
  "obstacletestsrc scene=" scene " num-buffers=" #frames \
  " ! video/x-raw,format=BGRx,framerate=10/1,width=" #width ",height=" #height \
  " ! opticalflow ! flowtemplate"

/* The path, which the command comes with, lies in the lower half. */
GST_START_TEST (the_panels_leave_a_tiny_picture_visible)
{
  g_autoptr (Run) plain = run_launch (ONE_CAMERA ("street", 8, 160, 120));
  g_autoptr (Run) drawn =
      run_launch (ONE_CAMERA ("street", 8, 160, 120) " ! reflexsteer ! obstacleoverlay " ALL_OFF
                                                     " show-steering=1 show-inset=1 show-status=1");

  assert_between (share_changed (plain, drawn, 7, 0, 60), 0.1, 0.3);
}
GST_END_TEST

GST_START_TEST (unknown_is_hatched_and_ground_is_green)
{
  g_autoptr (Run) plain = run_launch (ONE_CAMERA ("empty", 6, 320, 240));
  g_autoptr (Run) drawn = run_launch (ONE_CAMERA (
      "empty", 6, 320, 240) " ignore-region=0,0,0.4,1 ! obstacleoverlay " ALL_OFF " show-ground=1");
  const guint8 *picture = run_bytes (plain, 5), *tinted = run_bytes (drawn, 5);
  int greening[2] = { 0 }, lighter = 0, darker = 0;

  for (gssize x = 0; x < 100; x++) {
    for (int side = 0; side < 2; side++) {
      gssize at = 4 * (220 * 320 + 160 * side + x);
      const guint8 *before = picture + at, *after = tinted + at;

      greening[side] += (after[1] - after[2]) - (before[1] - before[2]);
      lighter += !side && after[1] > before[1] + 5;
      darker += !side && after[1] < before[1] - 5;
    }
  }
  assert_between (greening[0], -500, 500);
  assert_between (greening[1], 2500, 5000);
  assert_between (MIN (lighter, darker), 15, 50);
}
GST_END_TEST

/* Over a flat picture, the red channel changes with the tint alone. */
GST_START_TEST (a_tint_takes_several_frames_to_come_and_go)
{
  g_autoptr (Run) run = run_launch (
      "obstacletestsrc rough=true num-buffers=20 ! "
      "video/x-raw,format=BGRx,framerate=30/1,width=320,height=180 ! opticalflow ! flowtemplate ! "
      "videobalance contrast=0 saturation=0 ! obstacleoverlay " ALL_OFF " show-obstacles=1");
  int strongest = 0, weakest = 255, fastest = 0;

  for (int frame = 14; frame < 20; frame++) {
    const guint8 *before = run_bytes (run, frame - 1), *now = run_bytes (run, frame);

    for (int at = 2; at < 4 * 320 * 180; at += 4) {
      strongest = MAX (strongest, now[at]);
      weakest = MIN (weakest, now[at]);
      fastest = MAX (fastest, ABS (now[at] - before[at]));
    }
  }
  assert_between (strongest - weakest, 60, 140);
  assert_between (fastest, 10, 0.4 * (strongest - weakest));
}
GST_END_TEST

/* The trees of the empty road are obstacles too. */
GST_START_TEST (only_what_is_near_the_path_is_boxed)
{
  const char *source =
      __i__ ? ONE_CAMERA ("wall", 50, 448, 252) : ONE_CAMERA ("empty", 20, 448, 252);
  g_autoptr (Run) run = run_launch ("%s ! obstacleoverlay " ALL_OFF " show-boxes=1", source);
  g_autoptr (Run) plain = run_launch ("%s", source);

  fail_unless (run_detection (run, -1)->obstacles->len > 0);
  fail_unless_equals_int (share_changed (plain, run, -1, 0, 252) > 0, __i__);
}
GST_END_TEST

/* The inset is 121 pixels wide, and its middle 66 from the top right corner. */
static gboolean
is_inset_green (Run *run, int below_middle)
{
  const guint8 *pixel =
      run_bytes (run, 0) + (gssize) 4 * (320 * (66 + below_middle) + 320 - 66 + 6);

  return pixel[1] > pixel[2] + 25;
}

GST_START_TEST (the_inset_shows_what_a_rear_camera_has_seen)
{
#define ALL_ROUND(yaw) \
  "obstacletestsrc scene=empty stereo=true num-buffers=1 camera-yaw=" yaw \
  " ! video/x-raw,width=640,height=240,format=BGRx ! stereodisparity ! "
  g_autoptr (Run) run =
      run_launch ("obstaclefuse name=f " ALL_ROUND ("0") "f.sink " ALL_ROUND (
                      "%d") "f.sink_0 f. ! obstacleoverlay " ALL_OFF " show-inset=1",
          __i__ ? 180 : 90);

  fail_unless (is_inset_green (run, -28));
  fail_unless_equals_int (is_inset_green (run, 28), __i__);
}
GST_END_TEST

/* clang-format off */
TESTS (overlay,
    EACH (each_layer_can_be_switched, layers);
    ONCE (with_no_layer_the_picture_is_unchanged);
    EACH (keeps_the_format_unless_it_is_grey, shapes);
    ONCE (the_panels_leave_a_tiny_picture_visible);
    ONCE (a_tint_takes_several_frames_to_come_and_go);
    ONCE (unknown_is_hatched_and_ground_is_green);
    tcase_add_loop_test (cases, only_what_is_near_the_path_is_boxed, 0, 2);
    tcase_add_loop_test (cases, the_inset_shows_what_a_rear_camera_has_seen, 0, 2);
    EACH (a_halt_is_plain_to_see, stop_widths))
/* clang-format on */
