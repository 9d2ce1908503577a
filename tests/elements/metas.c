/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The metas through stock elements, read through the public functions. */

#include "support/pipeline.h"

/* The wall is 6 m ahead in the last frame. */
#define WALL \
  "obstacletestsrc scene=wall stereo=true num-buffers=2 ! " \
  "video/x-raw,width=640,height=240,framerate=1/6,format=I420 ! " \
  "stereodisparity roi-meta=true ! reflexsteer"

static const struct {
  const char *elements;
  double scale;
} survivals[] = {
  { "identity", 1 },
  { "tee name=t t. ! queue ! fakesink t. ! queue", 1 },
  { "videoconvert ! video/x-raw,format=RGB", 1 },
  { "videoscale ! video/x-raw,width=640,height=480", 2 },
  { "videoscale ! video/x-raw,width=160,height=120 ! videoconvert ! video/x-raw,format=NV12", 0.5 },
  { "jpegenc", 1 },
  { "obstacleoverlay", 1 },
};

GST_START_TEST (metas_survive_with_their_coordinates_scaled)
{
  double scale = survivals[__i__].scale, fx, cx, range, seen;
  g_autoptr (Run) run = run_launch (WALL " ! %s", survivals[__i__].elements);
  GstBuffer *buffer = run_buffer (run, -1);
  g_autoptr (GstObstacleCamera) camera = gst_obstacle_camera_from_buffer (buffer);
  g_autoptr (GstObstacleGround) ground = gst_obstacle_ground_from_buffer (buffer);
  g_autoptr (GstObstacleDisparity) disparity = gst_obstacle_disparity_from_buffer (buffer);
  g_autoptr (GstObstacleDetection) detection = gst_obstacle_detection_from_buffer (buffer, 0);
  g_autoptr (GstObstacleSteering) steering = gst_obstacle_steering_from_buffer (buffer);
  g_autoptr (GBytes) values = gst_obstacle_disparity_to_bytes (disparity);
  int x = (int) (160 * scale), y = (int) (110 * scale);
  GstObstacleInfo wall;

  gst_obstacle_camera_get_intrinsics (camera, &fx, NULL, &cx, NULL);
  assert_near (fx, 228.5 * scale, 0.1);
  assert_near (cx, 160 * scale - 0.5, 1e-9);
  fail_unless (gst_obstacle_camera_is_calibrated (camera));
  assert_near (gst_obstacle_camera_get_baseline (camera), 0.3, 0);
  assert_near (gst_obstacle_ground_get_height (ground), 1.3, 0.08);
  assert_near (gst_obstacle_ground_get_pitch (ground), 4, 1);
  assert_near (gst_obstacle_ground_get_roll (ground), 0, 1);
  assert_near (gst_obstacle_ground_get_rise (ground, 3), 0, 0.08);
  assert_near (gst_obstacle_disparity_get_at (disparity, x, y), fx * 0.3 / 6, 0.6 * scale);
  assert_near (gst_obstacle_disparity_get_depth_at (disparity, x, y), 6, 0.35);
  assert_near (((const float *) g_bytes_get_data (values, NULL))[y * 2 * x + x],
      gst_obstacle_disparity_get_at (disparity, x, y), 0);
  fail_unless (isnan (gst_obstacle_disparity_get_at (disparity, 2 * x, y)));

  fail_unless_equals_string (gst_obstacle_detection_get_name (detection), "stereodisparity");
  fail_unless_equals_int (gst_obstacle_detection_get_status (detection), GST_OBSTACLE_STATUS_OK);
  fail_unless (gst_obstacle_detection_get_obstacle (detection, 0, &wall));
  assert_near (wall.x + wall.width, 320 * scale, 4 * scale);
  assert_near (wall.y + wall.height,
      (119.5 + 228.5 * tan (atan (1.3 / 6) - ob_radians (4))) * scale, 4 * scale);
  fail_if (gst_obstacle_detection_get_obstacle (
      detection, gst_obstacle_detection_get_n_obstacles (detection), &wall));
  fail_unless_equals_int (
      gst_obstacle_detection_get_label_at (detection, x, y), GST_OBSTACLE_LABEL_PROTRUSION);
  fail_unless_equals_int (
      gst_obstacle_detection_get_label_at (detection, x, 2 * y), GST_OBSTACLE_LABEL_GROUND);
  fail_unless (gst_obstacle_detection_get_scan_at (detection, 0, &range, &seen));
  assert_near (range, 6, 0.35);
  fail_if (gst_obstacle_detection_get_scan_at (detection, 120, NULL, NULL));
  fail_unless_equals_int (gst_obstacle_steering_get_halt (steering), GST_OBSTACLE_HALT_BLOCKED);
  assert_near (gst_obstacle_steering_get_speed (steering), 0, 0);
  assert_near (gst_obstacle_steering_get_angle (steering), 0, 0);
  fail_unless (gst_buffer_get_video_region_of_interest_meta_id (buffer, (int) wall.id));
}
GST_END_TEST

static const char *const changes_of_geometry[] = {
  "videocrop left=20",
  "videoflip video-direction=horiz",
  "videoflip video-direction=90r",
  "videoscale ! video/x-raw,width=400,height=200,pixel-aspect-ratio=1/1",
};

GST_START_TEST (coordinates_are_never_stale)
{
  g_autoptr (Run) run = run_launch (WALL " ! %s", changes_of_geometry[__i__]);
  g_autoptr (GstObstacleSteering) steering =
      gst_obstacle_steering_from_buffer (run_buffer (run, 0));

  fail_if (gst_obstacle_detection_from_buffer (run_buffer (run, 0), 0));
  fail_if (gst_obstacle_disparity_from_buffer (run_buffer (run, 0)));
  fail_unless (steering);
}
GST_END_TEST

GST_START_TEST (a_crop_in_place_hides_earlier_results)
{
  g_autoptr (Run) run = run_launch (WALL);
  g_autoptr (GstBuffer) buffer = gst_buffer_copy (run_buffer (run, 0));
  GstVideoCropMeta *crop = gst_buffer_add_video_crop_meta (buffer);

  crop->x = 20;
  crop->width = 300;
  crop->height = 240;
  fail_if (gst_obstacle_detection_from_buffer (buffer, 0));
}
GST_END_TEST

static GstPadProbeReturn
note_memory (GstPad *pad, GstPadProbeInfo *info, gpointer memory)
{
  *(GstMemory **) memory = gst_buffer_peek_memory (GST_PAD_PROBE_INFO_BUFFER (info), 0);
  return GST_PAD_PROBE_OK;
}

GST_START_TEST (shared_pixels_are_not_copied)
{
  g_autoptr (Run) run = run_new ("stereodisparity name=s obstacletestsrc num-buffers=1 ! tee "
                                 "name=t t. ! queue ! s.sink_left t. ! queue ! s.sink_right "
                                 "s. ! tee name=u u. ! queue ! fakesink u. ! queue ! reflexsteer");
  g_autoptr (GstPad) pad = gst_element_get_static_pad (run_element (run, "t"), "sink");
  GstMemory *memory = NULL;

  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER, note_memory, &memory, NULL);
  run_expect_success (run_play (run));
  fail_unless (gst_buffer_peek_memory (run_buffer (run, 0), 0) == memory);
  fail_unless (run_results (run, 0)->steering);
}
GST_END_TEST

/* clang-format off */
TESTS (metas,
    EACH (metas_survive_with_their_coordinates_scaled, survivals);
    EACH (coordinates_are_never_stale, changes_of_geometry);
    ONCE (a_crop_in_place_hides_earlier_results);
    ONCE (shared_pixels_are_not_copied))
/* clang-format on */
