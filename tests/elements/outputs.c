/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* obstaclejsonenc, obstaclemap, bus messages, and reflexsteer as an element. */

#include "support/pipeline.h"

#include <locale.h>
#include <malloc.h>

/* The wall is 24 m ahead, then 15, then 6. */
#define WALL \
  "obstacletestsrc scene=wall stereo=true num-buffers=3 ! " \
  "video/x-raw,width=642,height=241,framerate=1/3 ! stereodisparity"

static double
number (Run *run, int index, const char *path)
{
  JsonNode *node = run_json (run, index, path);

  expect (node && JSON_NODE_HOLDS_VALUE (node), "%s is no number", path);
  return json_node_get_double (node);
}

GST_START_TEST (json_has_the_documented_fields)
{
  g_autoptr (Run) run = NULL;
  const char *line;
  int ahead;

  /* A locale with a decimal comma, where one is installed. */
  setlocale (LC_ALL, "de_DE.UTF-8");
  run = run_launch (WALL " ! reflexsteer ! obstaclejsonenc");
  line = (const char *) run_bytes (run, 2);
  fail_unless_equals_int (run->buffers->len, 3);
  fail_unless (strchr (line, '\n') == line + strlen (line) - 1);
  fail_unless (g_str_has_prefix (
      line, "{\"schema\":1,\"frame\":2,\"pts\":6.0,\"width\":321,\"height\":241,"));
  fail_unless_equals_uint64 (GST_BUFFER_PTS (run_buffer (run, 2)), 6 * GST_SECOND);
  fail_unless (json_node_get_boolean (run_json (run, 2, "camera.calibrated")));
  assert_near (number (run, 2, "ground.height"), 1.3, 0.08);
  fail_if (run_json (run, 2, "motion") || run_json (run, 2, "utc"));
  fail_unless_equals_string (
      json_node_get_string (run_json (run, 2, "detectors.stereodisparity.status")), "ok");
  fail_unless_equals_string (
      json_node_get_string (run_json (run, 2, "detectors.stereodisparity.obstacles.0.kind")),
      "protrusion");
  assert_near (number (run, 2, "detectors.stereodisparity.obstacles.0.range"), 6, 0.5);
  assert_between (number (run, 2, "detectors.stereodisparity.obstacles.0.box.2"), 280, 321);
  fail_unless (
      JSON_NODE_HOLDS_NULL (run_json (run, 2, "detectors.stereodisparity.obstacles.0.ttc")));
  ahead = (int) -number (run, 2, "detectors.stereodisparity.scan.angle_min");
  assert_between (ahead, 34, 38);
  assert_near (json_array_get_double_element (
                   json_node_get_array (run_json (run, 2, "detectors.stereodisparity.scan.ranges")),
                   ahead + 25),
      6 / cos (ob_radians (25)), 0.4);
  fail_unless (JSON_NODE_HOLDS_NULL (run_json (run, 0, "steering.reason")));
  fail_unless (json_node_get_boolean (run_json (run, 2, "steering.halt")));
  fail_unless_equals_string (
      json_node_get_string (run_json (run, 2, "steering.reason")), "blocked");
}
GST_END_TEST

GST_START_TEST (frame_without_results_has_a_line)
{
  g_autoptr (Run) run = run_launch ("videotestsrc num-buffers=1 ! obstaclejsonenc");

  fail_unless_equals_string ((const char *) run_bytes (run, 0),
      "{\"schema\":1,\"frame\":0,\"pts\":0.0,\"width\":320,\"height\":240}\n");
}
GST_END_TEST

GST_START_TEST (live_source_adds_utc)
{
  g_autoptr (Run) run = run_launch ("videotestsrc is-live=true num-buffers=3 ! obstaclejsonenc");
  g_autoptr (GDateTime) now = g_date_time_new_now_utc ();
  g_autoptr (GDateTime) utc =
      g_date_time_new_from_iso8601 (json_node_get_string (run_json (run, 2, "utc")), NULL);

  assert_between ((double) g_date_time_difference (now, utc) / G_TIME_SPAN_SECOND, -1, 60);
}
GST_END_TEST

GST_START_TEST (second_detector_of_a_kind_goes_under_its_name)
{
  g_autoptr (Run) run = run_new (
      "stereodisparity name=b " WALL
      " ! tee name=t t. ! queue ! b.sink_left t. ! queue ! b.sink_right b. ! obstaclejsonenc");
  GstElement *second = run_element (run, "b");

  /* A name that JSON has to escape. */
  g_free (GST_OBJECT_NAME (second));
  GST_OBJECT_NAME (second) = g_strdup ("a\"b");

  run_expect_success (run_play (run));

  fail_unless (
      run_json (run, 0, "detectors.stereodisparity") && run_json (run, 0, "detectors.a\"b"));
}
GST_END_TEST

GST_START_TEST (messages_hold_the_record)
{
  g_autoptr (Run) run = run_launch (WALL " ! reflexsteer post-messages=true");
  const GstStructure *steering;
  double speed;

  fail_unless_equals_int (run->messages->len, 3);
  steering =
      gst_value_get_structure (gst_structure_get_value (run->messages->pdata[0], "steering"));
  fail_unless (gst_structure_get_double (steering, "speed", &speed));
  assert_near (speed, run_results (run, 0)->steering->speed, 0);
  assert_between (speed, 1, 3.048);
}
GST_END_TEST

static const struct {
  const char *map;
  GstVideoFormat format;
  double at_wall, tolerance;
} maps[] = {
  { "disparity", GST_VIDEO_FORMAT_GRAY16_LE, 256 * 229.2 * 0.3 / 6, 160 },
  { "depth", GST_VIDEO_FORMAT_GRAY16_LE, 6000, 350 },
  { "labels", GST_VIDEO_FORMAT_GRAY8, 2, 0 },
  { "labels detector=another", GST_VIDEO_FORMAT_GRAY8, 0, 0 },
  { "flow", GST_VIDEO_FORMAT_ARGB64, 0, 0 },
};

GST_START_TEST (map_has_the_documented_encoding)
{
  g_autoptr (Run) run = run_launch (WALL " ! obstaclemap map=%s", maps[__i__].map);
  g_autoptr (Run) empty =
      run_launch ("videotestsrc num-buffers=1 ! video/x-raw,format=GRAY8 ! obstaclemap map=%s",
          maps[__i__].map);
  gssize size = GST_VIDEO_INFO_COMP_PSTRIDE (&run->info, 0);
  const guint8 *pixel = run_bytes (run, 2) + (gssize) 110 * run->info.stride[0] + 160 * size,
               *zeros = run_bytes (empty, 0);

  fail_unless_equals_int (GST_VIDEO_INFO_FORMAT (&run->info), maps[__i__].format);
  fail_unless_equals_uint64 (
      gst_buffer_get_size (run_buffer (run, 2)), GST_ROUND_UP_4 (321 * size) * 241);
  assert_near (
      size == 1 ? *pixel : GST_READ_UINT16_LE (pixel), maps[__i__].at_wall, maps[__i__].tolerance);
  fail_unless_equals_uint64 (gst_buffer_get_size (run_buffer (empty, 0)), size * 320 * 240);
  for (gsize i = 0; i < empty->info.size; i++)
    expect (zeros[i] == 0, "byte %zu of a map with no result", i);
}
GST_END_TEST

GST_START_TEST (map_can_change_while_playing)
{
  g_autoptr (Run) run = run_new ("videotestsrc is-live=true ! obstaclemap name=m");

  run_until (run, 2);
  gst_util_set_object_arg (G_OBJECT (run_element (run, "m")), "map", "flow");
  run_until (run, run->buffers->len + 3);
  run_stop (run);
  fail_unless_equals_uint64 (gst_buffer_get_size (run_buffer (run, -1)), (gsize) 8 * 320 * 240);
}
GST_END_TEST

GST_START_TEST (steering_names_the_missing_element)
{
  assert_launch_fails ("stereodisparity", "videotestsrc num-buffers=1 ! reflexsteer");
}
GST_END_TEST

/* Each gives 33 rows, whose bytes from `used` to `stride` are padding. */
static const struct {
  const char *source_caps, *elements;
  int used, stride;
} padded[] = {
  { "stereo=false ! video/x-raw,format=GRAY8,width=33", "identity", 33, 36 },
  { "stereo=true ! video/x-raw,format=GRAY8,width=66", "stereodisparity", 33, 36 },
  { "stereo=false ! video/x-raw,format=RGB,width=33", "obstacleoverlay", 99, 100 },
  { "stereo=false ! video/x-raw,format=GRAY8,width=33", "obstaclecamera calibration=%s", 33, 36 },
};

GST_START_TEST (no_frame_holds_old_heap_contents)
{
  g_autoptr (GString) elements = g_string_new (padded[__i__].elements);
  g_autoptr (Run) run = NULL;
  const guint8 *row;

#ifdef M_PERTURB
  mallopt (M_PERTURB, 0x55);
#endif
  g_string_replace (elements, "%s",
      temporary_file (
          "image_size: [33, 33]\nK: [24, 0, 16, 0, 24, 16, 0, 0, 1]\nD: [-0.1, 0, 0, 0, 0]\n", -1),
      1);
  run = run_launch (
      "obstacletestsrc num-buffers=1 %s,height=33 ! %s", padded[__i__].source_caps, elements->str);
  fail_unless_equals_int (run->info.stride[0], padded[__i__].stride);
  row = run_bytes (run, 0);
  for (int y = 0; y < 33; y++, row += padded[__i__].stride)
    for (int x = padded[__i__].used; x < padded[__i__].stride; x++)
      expect (row[x] == 0, "byte %d of row %d is %d", x, y, row[x]);
}
GST_END_TEST

/* clang-format off */
TESTS (outputs,
    ONCE (json_has_the_documented_fields);
    ONCE (frame_without_results_has_a_line);
    ONCE (live_source_adds_utc);
    ONCE (second_detector_of_a_kind_goes_under_its_name);
    ONCE (messages_hold_the_record);
    EACH (map_has_the_documented_encoding, maps);
    ONCE (map_can_change_while_playing);
    ONCE (steering_names_the_missing_element);
    EACH (no_frame_holds_old_heap_contents, padded))
/* clang-format on */
