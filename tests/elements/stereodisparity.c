/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* How the two views reach stereodisparity, and what it does with bad input. */

#include "support/pipeline.h"

#include <gst/check/gstharness.h>

#define PACKED \
  "obstacletestsrc stereo=true num-buffers=2 ! video/x-raw,format=GRAY8,width=402,height=151"
#define CAMERA "fov=70 baseline=0.3"
#define SPLIT(first, second) \
  PACKED " ! tee name=t t. ! queue ! videocrop right=201 ! " first \
         " t. ! queue ! videocrop left=201 ! " second
#define BARS(count, size) "videotestsrc num-buffers=" #count " ! video/x-raw,format=GRAY8," size

static const char *const arrangements[] = {
  "stereodisparity name=s " CAMERA " " SPLIT ("s.sink_left", "s.sink_right") " s.",
  "stereodisparity name=s swap=true " CAMERA " " SPLIT ("s.sink_right", "s.sink_left") " s.",
  PACKED " ! stereodisparity n-threads=1",
  PACKED " ! stereodisparity n-threads=7",
  PACKED " ! stereodisparity layout=side-by-side",
};

GST_START_TEST (every_arrangement_gives_the_same_result)
{
  g_autoptr (Run) expected = run_launch (PACKED " ! stereodisparity ! obstaclejsonenc");
  g_autoptr (Run) run = run_launch ("%s ! obstaclejsonenc", arrangements[__i__]);

  assert_contains ((const char *) run_bytes (expected, 1), "protrusion");
  assert_same_output (expected, run);
}
GST_END_TEST

/* The two views of PACKED in a frame of 64 bytes more a row than it needs, in the order given. */
static GstBuffer *
repack (const guint8 *pixels, gboolean stacked, gboolean right_first)
{
  int width = stacked ? 201 : 402, height = stacked ? 302 : 151, stride = width + 64;
  GstBuffer *buffer = gst_buffer_new_allocate (NULL, (gsize) stride * height + 7, NULL);

  gst_buffer_memset (buffer, 0, 0xa5, gst_buffer_get_size (buffer));
  for (gssize view = 0; view < 2; view++)
    for (gssize y = 0; y < 151; y++)
      gst_buffer_fill (buffer, 7 + y * stride + view * (stacked ? 151 * stride : 201),
          pixels + y * 404 + (view ^ right_first) * 201, 201);
  gst_buffer_add_video_meta_full (
      buffer, 0, GST_VIDEO_FORMAT_GRAY8, width, height, 1, (gsize[4]){ 7 }, (int[4]){ stride });
  GST_BUFFER_PTS (buffer) = 0;
  return buffer;
}

static const struct {
  const char *properties, *caps;
  gboolean stacked, right_first, takes_video_meta;
} packings[] = {
  { "layout=side-by-side", "width=402,height=151", FALSE, FALSE, FALSE },
  { "layout=side-by-side swap=true", "width=402,height=151", FALSE, TRUE, TRUE },
  { "layout=top-bottom", "width=201,height=302", TRUE, FALSE, TRUE },
  { "",
      "width=201,height=302,multiview-mode=top-bottom,multiview-flags=(GstVideoMultiviewFlagsSet)1:"
      "ffffffff",
      TRUE, TRUE, FALSE },
};

GST_START_TEST (padded_packed_frames_give_the_left_view)
{
  g_autoptr (Run) source = run_launch (PACKED);
  g_autoptr (Run) expected = run_launch (PACKED " ! stereodisparity");
  g_autofree char *element =
      g_strdup_printf ("stereodisparity " CAMERA " %s", packings[__i__].properties);
  g_autofree char *caps =
      g_strdup_printf ("video/x-raw,format=GRAY8,framerate=30/1,%s", packings[__i__].caps);
  g_autoptr (GstElement) stereo = gst_object_ref_sink (gst_parse_launch (element, NULL));
  GstHarness *harness = gst_harness_new_with_element (stereo, "sink_left", "src");
  g_autoptr (GstBuffer) in =
      repack (run_bytes (source, 0), packings[__i__].stacked, packings[__i__].right_first);
  g_autoptr (GstBuffer) out = NULL;
  g_auto (GstObstacleResults) results = { 0 };
  const guint8 *pixels = run_bytes (source, 0);
  GstVideoFrame frame;

  gst_harness_set_live (harness, FALSE);
  if (packings[__i__].takes_video_meta)
    gst_harness_add_propose_allocation_meta (harness, GST_VIDEO_META_API_TYPE, NULL);
  gst_harness_set_src_caps_str (harness, caps);
  out = gst_harness_push_and_pull (harness, gst_buffer_ref (in));
  results = gst_obstacle_results_read (out, 201, 151);
  assert_near (results.ground->terrain.pose.height,
      run_results (expected, 0)->ground->terrain.pose.height, 0);
  fail_unless_equals_int (gst_buffer_peek_memory (out, 0) == gst_buffer_peek_memory (in, 0),
      packings[__i__].takes_video_meta);
  fail_unless (gst_video_frame_map (&frame, &expected->info, out, GST_MAP_READ));
  for (gssize y = 0; y < 151; y++)
    expect (
        memcmp ((guint8 *) frame.data[0] + y * frame.info.stride[0], pixels + y * 404, 201) == 0,
        "row %d", (int) y);
  gst_video_frame_unmap (&frame);
  gst_harness_teardown (harness);
}
GST_END_TEST

static const char *const failures[][2] = {
  { "320x240 on sink_left and 320x200",
      "stereodisparity name=s " BARS (2, "width=320,height=240") " ! s.sink_left " BARS (
          2, "width=320,height=200") " ! s.sink_right s." },
  { "/no/such.yaml: No such file", PACKED " ! stereodisparity calibration=/no/such.yaml" },
  { "not a regular file", PACKED " ! stereodisparity calibration=/" },
  { "16x100 is outside the limits",
      BARS (1, "width=32,height=100") " ! stereodisparity layout=side-by-side" },
  { "4100x32 is outside the limits",
      BARS (1, "width=4100,height=64") " ! stereodisparity layout=top-bottom" },
  { "does not split", BARS (1, "width=321,height=100") " ! stereodisparity layout=side-by-side" },
  { "only one view", BARS (1, "width=320,height=100") " ! stereodisparity" },
  { "ignore-region", PACKED " ! stereodisparity ignore-region=1,2,3" },
  { "does not hold",
      "fakesrc num-buffers=1 sizetype=fixed sizemax=100 format=time ! "
      "video/x-raw,format=GRAY8,width=128,height=64,framerate=1/1 ! stereodisparity "
      "layout=side-by-side" },
};

GST_START_TEST (bad_input_names_its_cause)
{
  assert_launch_fails (failures[__i__][0], "%s", failures[__i__][1]);
}
GST_END_TEST

GST_START_TEST (right_side_ending_early_halts_and_loses_no_frame)
{
  g_autoptr (Run) run =
      run_launch ("stereodisparity name=s " BARS (5, "width=64,height=64") " ! s.sink_left " BARS (
          2, "width=64,height=64") " ! s.sink_right s. ! reflexsteer");

  fail_unless_equals_int (run->buffers->len, 5);
  assert_contains (run->warnings->str, "sink_right ended");
  fail_if (run_detection (run, 1)->status == OB_STATUS_NO_INPUT);
  fail_unless_equals_int (run_detection (run, 2)->status, OB_STATUS_NO_INPUT);
  fail_unless_equals_int (run_results (run, 4)->steering->halt, OB_HALT_BLIND);
}
GST_END_TEST

GST_START_TEST (left_side_ending_early_warns)
{
  g_autoptr (Run) run = run_launch ("stereodisparity name=s " BARS (2,
      "width=64,height=64") " ! s.sink_left " BARS (9, "width=64,height=64") " ! s.sink_right s.");

  fail_unless_equals_int (run->buffers->len, 2);
  assert_contains (run->warnings->str, "sink_left ended");
}
GST_END_TEST

/* decodebin's pad, and so sink_right, appears only after the first left frame has arrived. */
GST_START_TEST (waits_for_a_right_pad_that_is_linked_late)
{
  g_autoptr (Run) run =
      run_launch ("stereodisparity name=s " BARS (2, "width=64,height=64") " ! s.sink_left " BARS (
          2, "width=64,height=64") " ! jpegenc ! identity sleep-time=200000 ! decodebin ! "
                                   "s.sink_right s.");

  fail_if (run_detection (run, 0)->status == OB_STATUS_NO_INPUT);
}
GST_END_TEST

GST_START_TEST (any_small_size_works)
{
  guint32 seed = 0;

  for (int round = 0; round < 12; round++) {
    int width = 32 + ob_random_below (&seed, 90), height = 32 + ob_random_below (&seed, 40);
    g_autoptr (Run) run =
        run_launch ("videotestsrc pattern=snow num-buffers=2 ! video/x-raw,width=%d,height=%d ! "
                    "stereodisparity layout=side-by-side "
                    "method=%d max-disparity=%d working-width=%d ! reflexsteer ! obstacleoverlay",
            2 * width, height, round % 2, ob_random_below (&seed, 300),
            32 + ob_random_below (&seed, 60));

    fail_unless_equals_int (run_results (run, 1)->disparity->result.width, width);
  }
}
GST_END_TEST

static const char *const vehicles[] = { "drone", "rover" };

/* At 3 m/s and 3.3 m up, towards a gantry at 82 m that is as high. The first frames pass a car. */
GST_START_TEST (a_drone_stops_before_a_sign_that_a_rover_passes_under)
{
  g_autoptr (Run) run = run_launch (
      "obstacletestsrc stereo=true camera-height=3.3 num-buffers=54 ! "
      "video/x-raw,format=GRAY8,width=960,height=300,framerate=2/1 ! stereodisparity @preset=%s ! "
      "reflexsteer @preset=%s",
      vehicles[__i__], vehicles[__i__]);
  const ObDetection *last = run_results (run, -1)->detections->pdata[0];

  if (__i__ == 1) {
    assert_between (last->scan.ranges[0], 5, INFINITY);
    return;
  }
  for (int frame = 0; frame < 48; frame++)
    expect (!run_results (run, frame)->steering->halt, "it halts in frame %d", frame);
  assert_near (last->scan.ranges[0], 82 - 0.15 - 26.5 * 3, 0.3);
  fail_unless (run_results (run, -1)->steering->halt);
}
GST_END_TEST

GST_START_TEST (the_record_gives_the_row_error_and_whether_ground_is_in_view)
{
  g_autoptr (Run) run =
      run_launch ("stereodisparity name=s " CAMERA " " SPLIT ("videocrop top=4 ! s.sink_left",
          "videocrop bottom=4 ! s.sink_right") " s. ! obstaclejsonenc");
  const char *record = (const char *) run_bytes (run, 1),
             *error = strstr (record, "\"row_error\":");

  assert_contains (record, "\"ground_in_view\":true");
  assert_contains (record, "\"row_residual\":0.");
  fail_unless (error);
  assert_near (g_ascii_strtod (strchr (error, ':') + 1, NULL), 4, 0.2);
}
GST_END_TEST

/* clang-format off */
TESTS (stereodisparity,
    EACH (every_arrangement_gives_the_same_result, arrangements);
    EACH (padded_packed_frames_give_the_left_view, packings);
    EACH (bad_input_names_its_cause, failures);
    ONCE (right_side_ending_early_halts_and_loses_no_frame);
    ONCE (left_side_ending_early_warns);
    ONCE (waits_for_a_right_pad_that_is_linked_late);
    ONCE (any_small_size_works);
    EACH (a_drone_stops_before_a_sign_that_a_rover_passes_under, vehicles);
    ONCE (the_record_gives_the_row_error_and_whether_ground_is_in_view))
/* clang-format on */
