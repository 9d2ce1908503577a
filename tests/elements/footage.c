/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Video as users have it: compressed, converted, boxed, deep, squeezed, turned and untimed. */

#include "support/pipeline.h"

#define DETECT " ! opticalflow ! flowtemplate ! reflexsteer"
#define SIZE " ! video/x-raw,width=448,height=252"

/* 5 m/s. */
#define ROAD(frames) "obstacletestsrc scene=empty num-buffers=" #frames
#define SHORT_DRIVE ROAD (8) SIZE ",framerate=10/1"

static void
assert_speed_from (Run *run, guint first, double truth, double share)
{
  fail_unless (first < run->buffers->len);
  for (guint i = first; i < run->buffers->len; i++) {
    const ObMotion *motion = run_results (run, (int) i)->motion;

    expect (motion->status == OB_STATUS_OK, "frame %u: %s", i, motion->reason);
    assert_near (motion->speed, truth, share * truth);
  }
}

/* At 10 frames a second, one pair of strips alone takes 1.8 s to be sure on the seeds 3 and 9. At
 * 30, the first horizon is far off on the seed 6. */
static const struct {
  int rate;
  const char *scene;
} motorways[] = {
  { 10, "motorway" },
  { 10, "motorway seed=3" },
  { 10, "motorway seed=9" },
  { 30, "motorway" },
  { 30, "motorway seed=6" },
  { 60, "motorway" },
};

GST_START_TEST (the_speed_holds_on_a_compressed_motorway)
{
  int rate = motorways[__i__].rate;
  g_autoptr (Run) run = run_launch (
      ROUGH_CAMERA " ! epipolettc", motorways[__i__].scene, 2 * rate, 448, 252, rate, 300);

  assert_speed_from (run, 3 * rate / 2, 25, 0.1);
  for (int i = 0; i < 3 * rate / 2; i++)
    if (run_results (run, i)->motion->status == OB_STATUS_OK)
      assert_near (run_results (run, i)->motion->speed, 25, 6);
}
GST_END_TEST

static const int shown_rates[] = { 30, 60 };

GST_START_TEST (repeated_frames_give_the_answers_of_the_original)
{
  int rate = shown_rates[__i__], carried = 0;
  g_autoptr (Run) run = run_launch (ROAD (36) SIZE
      ",framerate=25/1 ! videorate ! video/x-raw,framerate=%d/1" COMPRESSED ("1500") DETECT,
      rate);

  assert_speed_from (run, rate * 7 / 10, 5, 0.06);
  for (int i = rate * 7 / 10; i < (int) run->buffers->len; i++) {
    const ObPlane *earlier = run_detection (run, i - 1)->labels.plane;

    fail_unless_equals_int (run_results (run, i)->steering->halt, OB_HALT_NONE);
    assert_near (run_results (run, i)->flow->interval, 0.04, 0.002);
    carried += run_detection (run, i)->labels.plane == earlier;
  }
  assert_near (carried, (run->buffers->len - 0.7 * rate) * (1 - 25.0 / rate), 1.5);
}
GST_END_TEST

/* The step is repeated with the buffer, so only the timestamps say that the picture is old. */
GST_START_TEST (a_freeze_between_the_elements_halts_too)
{
  g_autoptr (Run) run = run_launch (
      SHORT_DRIVE " ! opticalflow ! imagefreeze num-buffers=8 ! video/x-raw,framerate=20/1 ! "
                  "flowtemplate ! reflexsteer creep-speed=1");

  fail_unless_equals_int (run_results (run, 1)->steering->halt, OB_HALT_NONE);
  fail_unless_equals_int (run_detection (run, 6)->status, OB_STATUS_NO_INPUT);
  fail_unless_equals_int (run_results (run, 6)->steering->halt, OB_HALT_BLIND);
}
GST_END_TEST

static const char *const shapes[] = {
  SHORT_DRIVE " ! videobox top=-42 bottom=-42",
  ROAD (8) " ! video/x-raw,width=641,height=241,framerate=10/1",
  ROAD (8) " ! video/x-raw,width=828,height=320,framerate=10/1",
  ROAD (8) " ! video/x-raw,width=336,height=252,pixel-aspect-ratio=4/3,framerate=10/1",
  ROAD (8) " ! video/x-raw,width=448,height=126,pixel-aspect-ratio=1/2,framerate=10/1",
  SHORT_DRIVE ",format=I420_10LE ! x265enc speed-preset=ultrafast qp=20 "
              "option-string=log-level=none:pools=none "
              "! h265parse ! avdec_h265 max-threads=1 ! video/x-raw,format=I420_10LE",
};

GST_START_TEST (bars_sizes_and_depths_do_not_matter)
{
  g_autoptr (Run) run = run_launch ("%s" DETECT " ! obstacleoverlay", shapes[__i__]);
  const ObDetection *detection = run_detection (run, -1);

  assert_speed_from (run, 4, 5, 0.05);
  assert_near (run_results (run, -1)->ground->terrain.pose.pitch, 4, 0.5);
  assert_near (detection->labels.plane->width, MIN (run->info.width, 640) / 2.0, 1);
  fail_unless (ob_scan_is_open (&detection->scan, 0));
  assert_between (detection->scan.seen[0], 7, 15);
  assert_between (detection->scan.ranges[0], 15, INFINITY);
  fail_unless_equals_string (run->warnings->str, "");
}
GST_END_TEST

static GstPadProbeReturn
shift_down (GstPad *pad, GstPadProbeInfo *info, gpointer bits)
{
  GstMapInfo map;

  info->data = gst_buffer_make_writable (info->data);
  fail_unless (gst_buffer_map (info->data, &map, GST_MAP_READWRITE));
  for (guint8 *word = map.data; word < map.data + map.size; word += 2)
    GST_WRITE_UINT16_LE (word, GST_READ_UINT16_LE (word) >> (16 - GPOINTER_TO_INT (bits)));
  gst_buffer_unmap (info->data, &map);
  return GST_PAD_PROBE_OK;
}

static Run *
run_with_bits (const char *description, int bits)
{
  Run *run = run_new ("%s", description);
  g_autoptr (GstPad) pad = gst_element_get_static_pad (run_element (run, "sensor"), "src");

  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER, shift_down, GINT_TO_POINTER (bits), NULL);
  return run_expect_success (run_play (run));
}

#define SENSOR ",format=GRAY16_LE ! identity name=sensor"
#define BARREL \
  "image_width: 448\nimage_height: 252\ncamera_matrix: [320, 0, 224, 0, 320, 126, 0, 0, 1]\n" \
  "distortion_coefficients: [-0.02, 0, 0, 0, 0]\n"

static const int depths[] = { 10, 12, 14 };

GST_START_TEST (the_low_bits_of_gray16_are_the_whole_picture)
{
  g_autofree char *mono = g_strdup_printf (ROAD (4) SIZE
      ",framerate=10/1" SENSOR " ! obstaclecamera calibration=%s" DETECT
      " ! obstacleoverlay ! video/x-raw,format=BGRx",
      temporary_file (BARREL, -1));
  const char *const descriptions[] = { mono,
    ROAD (2) " stereo=true" SIZE SENSOR " ! stereodisparity ! obstaclejsonenc" };

  for (guint i = 0; i < G_N_ELEMENTS (descriptions); i++) {
    g_autoptr (Run) low = run_with_bits (descriptions[i], depths[__i__]);
    g_autoptr (Run) other = run_with_bits (descriptions[i], i ? 16 : 10 + (depths[__i__] - 8) % 6);

    assert_same_output (low, other);
    if (i == 0) {
      assert_speed_from (low, 3, 5, 0.08);
      /* The sky. */
      assert_between (run_bytes (low, 0)[(gsize) 4 * (10 * 448 + 200)], 120, 255);
    }
  }
}
GST_END_TEST

static const struct {
  const char *stored, *tag, *cure;
} orientations[] = {
  { "180", "rotate-180", NULL },
  { "90l", "rotate-90", NULL },
  { "horiz", "flip-rotate-0", NULL },
  { "90l", "rotate-90", "videoflip video-direction=auto ! queue" },
  { "180", "rotate-180", "( videoflip video-direction=180 ! videoconvert )" },
  { "identity", "rotate-0", "identity" },
};

GST_START_TEST (an_orientation_tag_is_obeyed_upstream_or_named)
{
  g_autoptr (Run) run = run_launch (SHORT_DRIVE
      " ! videoflip video-direction=%s ! videoconvert ! jpegenc quality=95 ! jpegdec "
      "! taginject tags=image-orientation=%s ! %s" DETECT,
      orientations[__i__].stored, orientations[__i__].tag,
      orientations[__i__].cure ? orientations[__i__].cure : "identity");

  if (orientations[__i__].cure) {
    assert_speed_from (run, 4, 5, 0.05);
    fail_unless_equals_string (run->warnings->str, "");
    return;
  }
  assert_contains (run->warnings->str, "videoflip video-direction=auto");
  for (int i = 0; i < 8; i++) {
    fail_unless_equals_int (run_detection (run, i)->status, OB_STATUS_UNRELIABLE);
    fail_unless_equals_int (run_results (run, i)->steering->halt, OB_HALT_BLIND);
  }
}
GST_END_TEST

static GstPadProbeReturn
strip_times (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  info->data = gst_buffer_make_writable (info->data);
  GST_BUFFER_PTS (info->data) = GST_BUFFER_DURATION (info->data) = GST_CLOCK_TIME_NONE;
  return GST_PAD_PROBE_OK;
}

GST_START_TEST (no_frame_rate_gives_ranges_and_no_rates)
{
  g_autoptr (Run) run = run_new (
      SHORT_DRIVE " ! capssetter name=last caps=video/x-raw,framerate=0/1 ! epipolettc" DETECT
                  " ! obstaclejsonenc");
  g_autoptr (GstPad) pad = gst_element_get_static_pad (run_element (run, "last"), "src");

  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER, strip_times, NULL, NULL);
  run_expect_success (run_play (run));
  assert_contains (run->warnings->str, "no frame rate");
  fail_unless (JSON_NODE_HOLDS_NULL (run_json (run, -1, "motion.speed")));
  fail_unless (json_node_get_boolean (run_json (run, -1, "motion.moving")));
  fail_unless_equals_string (
      json_node_get_string (run_json (run, -1, "motion.status")), "unreliable");
  fail_unless_equals_string (
      json_node_get_string (run_json (run, -1, "detectors.epipolettc.status")), "unreliable");
  fail_unless_equals_string (
      json_node_get_string (run_json (run, -1, "detectors.flowtemplate.status")), "ok");
}
GST_END_TEST

/* The true shape of a pixel, what the caps say, and whether that leaves it open. */
static const struct {
  const char *truth, *caps;
  gboolean is_open;
} packings[] = {
  { "2/1", "multiview-mode=side-by-side,pixel-aspect-ratio=1/1", TRUE },
  { "2/1", "multiview-mode=side-by-side,pixel-aspect-ratio=2/1", FALSE },
  { "1/1", "multiview-mode=side-by-side,pixel-aspect-ratio=1/2", FALSE },
};

GST_START_TEST (squeezed_views_are_stretched_or_named)
{
  g_autoptr (Run) run = run_launch (
      ROAD (2) " stereo=true ! video/x-raw,format=I420,width=640,height=240,pixel-aspect-ratio=%s"
               " ! videoflip video-direction=horiz ! videoflip video-direction=horiz ! capssetter "
               "caps=video/x-raw,%s ! stereodisparity fov=70 baseline=0.3",
      packings[__i__].truth, packings[__i__].caps);

  if (packings[__i__].is_open) {
    assert_contains (run->warnings->str, "pixel-aspect-ratio=2/1");
  } else {
    assert_near (run_results (run, -1)->ground->terrain.pose.height, 1.3, 0.08);
    fail_unless_equals_string (run->warnings->str, "");
  }
}
GST_END_TEST

GST_START_TEST (the_first_ignore_region_holds_for_every_detector)
{
  g_autoptr (Run) run =
      run_launch (SHORT_DRIVE " ! opticalflow ! warpobstacle ignore-region=0,0,0.3,1 ! "
                              "flowtemplate ignore-region=0.7,0,0.3,1");
  const ObMap *labels = &run_detection (run, -1)->labels;
  const guint8 *row = OB_ROW (guint8, labels->plane, ob_map_row (labels, 200));

  fail_unless_equals_int (row[ob_map_column (labels, 100)], OB_LABEL_UNKNOWN);
  fail_unless_equals_int (row[ob_map_column (labels, 224)], OB_LABEL_GROUND);
  fail_unless_equals_int (row[ob_map_column (labels, 350)], OB_LABEL_UNKNOWN);
}
GST_END_TEST

static void
keep_line (GstDebugCategory *category, GstDebugLevel level, const char *file, const char *function,
    int line, GObject *object, GstDebugMessage *message, gpointer lines)
{
  g_string_append_printf (
      lines, "%s: %s\n", gst_debug_category_get_name (category), gst_debug_message_get (message));
}

GST_START_TEST (each_element_logs_under_its_name)
{
  static const char *const expected[] = { "obstacletestsrc: rendering ", "obstaclecamera: output ",
    "opticalflow: picture ", "opticalflow: flow: warming-up, because this is the first picture",
    "flowtemplate: tracks ", "flowtemplate: motion: ok", "flowtemplate: detection: ok",
    "flowinvariant: reference ", "warpobstacle: edges ", "epipolettc: objects ",
    "stereodisparity: alignment ", "reflexsteer: halt: ", "obstacleoverlay: input ",
    "obstaclemap: map ", "obstaclejsonenc: encoding " };
  g_autoptr (GString) lines = g_string_new (NULL);

  gst_debug_remove_log_function (gst_debug_log_default);
  gst_debug_add_log_function (keep_line, lines, NULL);
  gst_debug_set_threshold_from_string (
      "obstacle*:5,*flow*:5,warpobstacle:5,epipolettc:5,stereodisparity:5,reflexsteer:5", TRUE);
  run_free (run_launch (ROAD (4) SIZE
      ",framerate=10/1 ! obstaclecamera ! opticalflow ! flowtemplate ! flowinvariant ! warpobstacle"
      " ! epipolettc ! reflexsteer ! obstacleoverlay ! obstaclemap map=labels ! obstaclejsonenc"));
  gst_debug_set_threshold_from_string ("stereodisparity:5", TRUE);
  run_free (run_launch (ROAD (1) " stereo=true" SIZE " ! stereodisparity"));
  gst_debug_remove_log_function (keep_line);
  for (guint i = 0; i < G_N_ELEMENTS (expected); i++)
    expect (strstr (lines->str, expected[i]), "no line with \"%s\"", expected[i]);
}
GST_END_TEST

/* clang-format off */
TESTS (footage,
    EACH (the_speed_holds_on_a_compressed_motorway, motorways);
    EACH (repeated_frames_give_the_answers_of_the_original, shown_rates);
    ONCE (a_freeze_between_the_elements_halts_too);
    EACH (bars_sizes_and_depths_do_not_matter, shapes);
    EACH (the_low_bits_of_gray16_are_the_whole_picture, depths);
    EACH (an_orientation_tag_is_obeyed_upstream_or_named, orientations);
    ONCE (no_frame_rate_gives_ranges_and_no_rates);
    EACH (squeezed_views_are_stretched_or_named, packings);
    ONCE (the_first_ignore_region_holds_for_every_detector);
    ONCE (each_element_logs_under_its_name))
/* clang-format on */
