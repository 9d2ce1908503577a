/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* obstaclefuse among the other elements, and the boxes of detectors that are not ours. */

#include "support/pipeline.h"

#ifdef HAVE_GST_ANALYTICS
#include <gst/analytics/analytics.h>
#endif

/* It stands 24 m ahead at the start, is 2.5 m high, and the camera comes at 3 m/s. */
#define WALL(stereo, width) \
  "obstacletestsrc scene=wall stereo=" stereo \
  " camera-pitch=0 num-buffers=16 ! video/x-raw,width=" width ",height=240,framerate=4/1"
#define STEREO_WALL WALL ("true", "640") " ! stereodisparity name=in"
#define FOCAL_LENGTH 228.5
#define LAST_RANGE (24 - 3 * 15 / 4.0)

typedef void (*AttachFunc) (GstPad *pad, GstPadProbeInfo *probe, const int box[4]);

/* What a network would make of the middle 2 m of the wall. */
static GstPadProbeReturn
detect (GstPad *pad, GstPadProbeInfo *probe, gpointer attach)
{
  double scale = FOCAL_LENGTH / (24 - 3.0 * (double) GST_BUFFER_PTS (probe->data) / GST_SECOND);
  const int box[4] = { (int) lround (160 - scale), (int) lround (120 - 1.2 * scale),
    (int) lround (2 * scale), (int) (lround (120 + 1.3 * scale) - lround (120 - 1.2 * scale)) };

  probe->data = gst_buffer_make_writable (probe->data);
  ((AttachFunc) attach) (pad, probe, box);
  return GST_PAD_PROBE_OK;
}

static Run *
run_with_network (Run *run, AttachFunc attach)
{
  g_autoptr (GstPad) pad = gst_element_get_static_pad (run_element (run, "in"), "src");

  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER, detect, attach, NULL);
  return run_expect_success (run_play (run));
}

static void
attach_region (GstPad *pad, GstPadProbeInfo *probe, const int box[4])
{
  gst_video_region_of_interest_meta_add_param (
      gst_buffer_add_video_region_of_interest_meta (
          probe->data, "wall", box[0], box[1], box[2], box[3]),
      gst_structure_new ("detection", "confidence", G_TYPE_DOUBLE, 0.75, NULL));
}

/* In a square picture of its own. */
static GstObstacleBuilder *
build (const int box[4])
{
  GstObstacleBuilder *builder =
      gst_obstacle_builder_new ("network", 960, 960, GST_OBSTACLE_STATUS_OK);

  gst_obstacle_builder_add_labelled_obstacle (builder,
      &(GstObstacleInfo){ .x = 3 * box[0],
          .y = 4 * box[1],
          .width = 3 * box[2],
          .height = 4 * box[3],
          .confidence = 0.75 },
      "wall");
  return builder;
}

static void
attach_in_probe (GstPad *pad, GstPadProbeInfo *probe, const int box[4])
{
  g_autoptr (GstObstacleBuilder) builder = build (box);
  g_autoptr (GstBuffer) held = gst_buffer_ref (probe->data);

  expect (!gst_obstacle_builder_attach (builder, held), "a shared buffer was changed");
  expect (gst_obstacle_builder_attach_in_probe (builder, pad, probe), "nothing was attached");
}

static void
attach_to_buffer (GstPad *pad, GstPadProbeInfo *probe, const int box[4])
{
  g_autoptr (GstObstacleBuilder) builder = build (box);

  expect (gst_obstacle_builder_attach (builder, probe->data), "nothing was attached");
}

#ifdef HAVE_GST_ANALYTICS
/* As a region too, which must not make two things of it. */
static void
attach_analytics (GstPad *pad, GstPadProbeInfo *probe, const int box[4])
{
  GstAnalyticsRelationMeta *meta = gst_buffer_add_analytics_relation_meta (probe->data);
  GstAnalyticsTrackingMtd track;
  GstAnalyticsODMtd object;

  gst_analytics_relation_meta_add_od_mtd (
      meta, g_quark_from_string ("wall"), box[0], box[1], box[2], box[3], 0.75F, &object);
  gst_analytics_relation_meta_add_tracking_mtd (meta, 77, 0, &track);
  gst_analytics_relation_meta_set_relation (
      meta, GST_ANALYTICS_REL_TYPE_RELATE_TO, object.id, track.id);
  if (GST_BUFFER_PTS (probe->data) % GST_SECOND == 0)
    attach_region (pad, probe, box);
}
#endif

/* The one obstacle that has a label. */
static GstObstacleInfo
find_labelled (Run *run, int index)
{
  g_autoptr (GstObstacleDetection) world =
      gst_obstacle_detection_find (run_buffer (run, index), "obstaclefuse");
  GstObstacleInfo each, found = { 0 };

  for (guint i = 0; gst_obstacle_detection_get_obstacle (world, i, &each); i++) {
    expect (!each.label || !found.label, "there are two in frame %d", index);
    found = each.label ? each : found;
  }
  fail_unless_equals_string (found.label, "wall");
  return found;
}

static const struct {
  const char *chain;
  AttachFunc attach;
  double tolerance;
} networks[] = {
  { STEREO_WALL, attach_region, 0.04 },
  { WALL ("false", "320") " ! opticalflow ! flowtemplate name=in", attach_region, 0.15 },
  { WALL ("false", "320") " ! obstaclecamera name=in speed=3 camera-pitch=0", attach_region, 0.2 },
  { STEREO_WALL, attach_in_probe, 0.04 },
#ifdef HAVE_GST_ANALYTICS
  { STEREO_WALL, attach_analytics, 0.04 },
#endif
};

GST_START_TEST (a_networks_box_gets_a_range_and_a_time)
{
  g_autoptr (Run) run = run_with_network (
      run_new ("%s ! obstaclefuse", networks[__i__].chain), networks[__i__].attach);
  GstObstacleInfo wall = find_labelled (run, -1);
  double tolerance = networks[__i__].tolerance;

  fail_unless_equals_int (wall.id, find_labelled (run, 4).id);
  assert_near (wall.range / LAST_RANGE, 1, tolerance);
  assert_near (wall.position_x / LAST_RANGE, 1, tolerance);
  assert_near (wall.size_width / 2, 1, 0.05 + tolerance);
  assert_near (wall.size_height / 2.5, 1, 0.05 + tolerance);
  assert_near (wall.closing_speed / 3, 1, tolerance);
  assert_near (wall.ttc / (LAST_RANGE / 3), 1, 1.5 * tolerance);
  assert_near (wall.confidence, 0.75, 1e-6);
  fail_unless (wall.moving == GST_OBSTACLE_MOVEMENT_STILL && wall.velocity_x == 0);
  assert_near (run_detection (run, -1)->scan.ranges[0] / LAST_RANGE, 1, tolerance);
}
GST_END_TEST

GST_START_TEST (boxes_alone_vouch_for_nothing)
{
  g_autoptr (Run) run = run_with_network (
      run_new (WALL ("false",
          "320") " ! identity name=in ! obstaclefuse ! reflexsteer max-range=12 ! obstaclejsonenc"),
      attach_region);

  fail_unless_equals_string (json_node_get_string (run_json (run, -1, "steering.reason")), "blind");
  fail_unless_equals_string (run->warnings->str, "");
}
GST_END_TEST

/* The faint picture has no corners, so the speed comes from the ranges, and ripples as they do. */
GST_START_TEST (with_its_own_motion_unknown_a_wall_still_closes)
{
  g_autoptr (Run) run = run_with_network (
      run_new (STEREO_WALL " ! videobalance contrast=0.02 ! obstaclefuse"), attach_region);
  GstObstacleInfo wall = find_labelled (run, -1);
  double closing_speed = 0;

  fail_unless_equals_int (run_results (run, -1)->motion->status, OB_STATUS_LOW_TEXTURE);
  fail_unless (wall.moving == GST_OBSTACLE_MOVEMENT_UNKNOWN && isnan (wall.velocity_x));
  for (guint i = 0; i < run_detection (run, -1)->obstacles->len; i++)
    fail_if (ob_detection_obstacle (run_detection (run, -1), i)->closing_speed < 1);
  for (int i = 8; i < 16; i++)
    closing_speed += find_labelled (run, i).closing_speed / 8;
  assert_near (closing_speed, 3, 0.3);
}
GST_END_TEST

static void
attach_collision (GstPad *pad, GstPadProbeInfo *probe, const int box[4])
{
  g_autoptr (GstObstacleBuilder) builder =
      gst_obstacle_builder_new ("radar", 320, 240, GST_OBSTACLE_STATUS_OK);

  gst_obstacle_builder_add_obstacle (builder,
      &(GstObstacleInfo){ .x = 280,
          .y = 100,
          .width = 30,
          .height = 30,
          .range = 41,
          .ttc = 1,
          .collision = TRUE });
  gst_obstacle_builder_attach_in_probe (builder, pad, probe);
}

#define PLAIN "obstacletestsrc num-buffers=2 camera-yaw=%d ! video/x-raw,width=320,height=240"

/* Just past the range, far past it, and outside the picture of a second fusion. */
static const char *const relays[] = {
  PLAIN " ! identity name=in ! obstaclefuse",
  PLAIN " ! identity name=in ! obstaclefuse max-range=5",
  PLAIN
  " ! identity name=in ! f.sink_0 videotestsrc num-buffers=2 ! obstaclefuse name=f ! obstaclefuse"
};

GST_START_TEST (no_flagged_collision_is_lost)
{
  g_autofree char *chain = g_strdup_printf (relays[__i__], 90);
  g_autoptr (Run) run = run_with_network (run_new ("%s ! reflexsteer", chain), attach_collision);

  fail_unless_equals_int (run_results (run, -1)->steering->halt, OB_HALT_COLLISION);
}
GST_END_TEST

GST_START_TEST (a_squeezed_frame_keeps_its_heights)
{
  g_autoptr (Run) run = run_launch (WALL (
      "true", "640") " ! identity eos-after=4 ! stereodisparity ! videoscale ! "
                     "video/x-raw,width=160,height=240,pixel-aspect-ratio=2/1 ! obstaclefuse");
  const ObDetection *world = run_detection (run, -1);
  const ObObstacle *widest = ob_detection_obstacle (world, 0);

  for (guint i = 0; i < world->obstacles->len; i++)
    if (ob_detection_obstacle (world, i)->box.width > widest->box.width)
      widest = ob_detection_obstacle (world, i);
  assert_near (widest->size.y, 2.5, 0.5);
}
GST_END_TEST

/* Their nearest points slide along them, as if they walked. */
GST_START_TEST (parked_cars_are_not_given_way_to)
{
  g_autoptr (Run) run =
      run_launch ("obstacletestsrc scene=traffic seed=1 stereo=true fov=90 camera-pitch=10 "
                  "num-buffers=60 ! video/x-raw,width=640,height=180,framerate=15/1 "
                  "! stereodisparity ! obstaclefuse ! reflexsteer @preset=car");

  for (int i = 0; i < 60; i++)
    fail_if (run_results (run, i)->steering->halt == OB_HALT_COLLISION, "it halts in frame %d", i);
}
GST_END_TEST

GST_START_TEST (rough_ranges_do_not_overrule_a_time_to_collision)
{
  g_autoptr (Run) run =
      run_launch ("obstacletestsrc scene=wall num-buffers=65 ! "
                  "video/x-raw,width=320,height=240,framerate=10/1 ! epipolettc ! obstaclefuse");
  int count = 0;

  for (int i = 0; i < 65; i++) {
    for (guint j = 0; j < run_detection (run, i)->obstacles->len; j++) {
      const ObObstacle *obstacle = ob_detection_obstacle (run_detection (run, i), j);

      if (obstacle->collision && isfinite (obstacle->closing_speed)) {
        assert_near (obstacle->closing_speed, 3, 1);
        count++;
      }
    }
  }
  fail_unless (count >= 20, "only %d are flagged", count);
}
GST_END_TEST

GST_START_TEST (nothing_to_fuse_is_no_input)
{
  g_autoptr (Run) run =
      run_launch ("videotestsrc num-buffers=3 ! video/x-raw,framerate=1/1 ! obstaclefuse");

  fail_unless_equals_int (run_detection (run, -1)->status, OB_STATUS_NO_INPUT);
  assert_contains (run->warnings->str, "Put a detector");
}
GST_END_TEST

/* With a camera on the buffer, and with nothing that tells the frame's size. */
static const char *const plain_chains[] = { WALL ("false", "320"),
  "videotestsrc num-buffers=16 ! video/x-raw,format=GRAY8,width=320,height=240,framerate=4/1" };

GST_START_TEST (a_builder_of_another_size_is_stretched)
{
  g_autoptr (Run) run = run_with_network (run_new ("%s ! identity name=in drop-allocation=true ! "
                                                   "videoscale ! video/x-raw,width=160,height=120",
                                              plain_chains[__i__]),
      attach_to_buffer);
  const ObObstacle *wall = ob_detection_obstacle (run_detection (run, -1), 0);

  assert_near (wall->box.x, (160 - FOCAL_LENGTH / LAST_RANGE) / 2, 0.5);
  assert_near (wall->box.y + wall->box.height, (120 + 1.3 * FOCAL_LENGTH / LAST_RANGE) / 2, 0.5);
  assert_near (wall->bearing, 0, 0.5);
}
GST_END_TEST

GST_START_TEST (the_named_object_goes_back_out_as_a_region_and_a_track)
{
  g_autoptr (Run) run =
      run_with_network (run_new (STEREO_WALL " ! obstaclefuse roi-meta=true"), attach_in_probe);
  GstObstacleInfo wall = find_labelled (run, -1);
  GstVideoRegionOfInterestMeta *region =
      gst_buffer_get_video_region_of_interest_meta_id (run_buffer (run, -1), (int) wall.id);
  double closing_speed;

  fail_unless_equals_string (g_quark_to_string (region->roi_type), "wall");
  fail_unless (
      gst_structure_get_double (gst_video_region_of_interest_meta_get_param (region, "detection"),
          "closing_speed", &closing_speed));
  assert_near (closing_speed, 3, 0.15);
#ifdef HAVE_GST_ANALYTICS
  GstAnalyticsRelationMeta *meta = gst_buffer_get_analytics_relation_meta (run_buffer (run, -1));
  gpointer state = NULL, related = NULL;
  GstAnalyticsTrackingMtd track;
  GstAnalyticsODMtd object;
  GstClockTime since, last;
  gboolean is_lost;
  guint64 id;

  do
    fail_unless (gst_analytics_relation_meta_iterate (
        meta, &state, gst_analytics_od_mtd_get_mtd_type (), &object));
  while (gst_analytics_od_mtd_get_obj_type (&object) != region->roi_type);
  fail_unless (gst_analytics_relation_meta_get_direct_related (meta, object.id,
      GST_ANALYTICS_REL_TYPE_RELATE_TO, gst_analytics_tracking_mtd_get_mtd_type (), &related,
      &track));
  fail_unless (gst_analytics_tracking_mtd_get_info (&track, &id, &since, &last, &is_lost));
  fail_unless_equals_uint64 (id, wall.id);
  assert_near (since, 0, GST_MSECOND);
  fail_unless_equals_uint64 (last, GST_BUFFER_PTS (run_buffer (run, -1)));
#endif
}
GST_END_TEST

GST_START_TEST (the_scan_the_labels_and_the_depth_are_whole_arrays)
{
  g_autoptr (Run) run = run_launch (
      WALL ("true", "640") " ! identity eos-after=3 ! stereodisparity name=left ! obstaclefuse");
  g_autoptr (GstObstacleDetection) world =
      gst_obstacle_detection_find (run_buffer (run, 0), "obstaclefuse");
  g_autoptr (GstObstacleDetection) own = gst_obstacle_detection_find (run_buffer (run, 0), "left");
  g_autoptr (GstObstacleDisparity) disparity =
      gst_obstacle_disparity_from_buffer (run_buffer (run, 0));
  g_autoptr (GBytes) scan = gst_obstacle_detection_scan_to_bytes (world);
  g_autoptr (GBytes) labels = gst_obstacle_detection_labels_to_bytes (world);
  g_autoptr (GBytes) depths = gst_obstacle_disparity_depth_to_bytes (disparity);
  const float (*bins)[2] = g_bytes_get_data (scan, NULL),
              (*depth)[320] = g_bytes_get_data (depths, NULL);
  const guint8 (*label)[320] = g_bytes_get_data (labels, NULL);
  GstObstacleInfo plain;

  fail_if (gst_obstacle_detection_find (run_buffer (run, 0), "flowtemplate"));
  fail_unless (gst_obstacle_detection_get_obstacle (own, 0, &plain));
  fail_unless (isnan (plain.position_x + plain.closing_speed) && !plain.label && !plain.moving);
  fail_unless_equals_int (g_bytes_get_size (scan), sizeof (float[360][2]));
  fail_unless_equals_int (g_bytes_get_size (labels), 320 * 240);
  fail_unless_equals_int (g_bytes_get_size (depths), sizeof (float[240][320]));
  assert_near (bins[350][0], 24 / cos (ob_radians (10)), 2.5);
  fail_unless (isnan (bins[180][0]) && bins[180][1] == 0);
  fail_unless_equals_int (label[120][160], GST_OBSTACLE_LABEL_PROTRUSION);
  fail_unless_equals_int (label[200][160], GST_OBSTACLE_LABEL_GROUND);
  assert_near (depth[200][160], 1.3 * FOCAL_LENGTH / 80.5, 0.1);
}
GST_END_TEST

#define CAMERA(yaw, x, y, caps) \
  " obstacletestsrc scene=traffic stereo=true num-buffers=36 fov=100 camera-pitch=10 " \
  "camera-yaw=" yaw " camera-x=" x " camera-y=" y " ! video/x-raw,format=GRAY8," caps \
  ",framerate=6/1 ! stereodisparity ! "

/* The car that overtakes is the only thing to the left that goes the vehicle's way. */
static JsonObject *
find_overtaker (Run *run, int index)
{
  JsonArray *all = json_node_get_array (run_json (run, index, "detectors.obstaclefuse.obstacles"));

  for (guint i = 0; i < json_array_get_length (all); i++) {
    JsonObject *each = json_array_get_object_element (all, i);

    if (!json_object_get_null_member (each, "moving") &&
        json_object_get_boolean_member (each, "moving") &&
        json_object_get_double_member (each, "bearing") > 0 &&
        json_array_get_double_element (json_object_get_array_member (each, "velocity"), 0) > 5)
      return each;
  }
  ck_abort_msg ("frame %d has no overtaker", index);
  return NULL;
}

/* Its middle is 16 m behind at the start and 3.4 m to the left, and it gains 4 m/s. */
GST_START_TEST (a_car_keeps_its_id_from_the_rear_past_the_side_to_the_front)
{
  g_autoptr (Run) run = run_launch (
      "obstaclefuse name=f" CAMERA ("0", "0", "0", "width=512,height=144") "f.sink" CAMERA (
          "90", "-1", "0.5", "width=400,height=128") "f.sink_0" CAMERA ("180", "-2", "0",
          "width=512,height=144") "f.sink_1"
                                  " f. ! reflexsteer @preset=car ! obstaclejsonenc");
  gint64 id = json_object_get_int_member (find_overtaker (run, 10), "id");

  for (int i = 10; i < 36; i++) {
    JsonObject *car = find_overtaker (run, i);
    double x = -16 + 4 * i / 6.0, range = hypot (MAX (fabs (x) - 2.15, 0), 2.5);

    fail_unless_equals_int64 (json_object_get_int_member (car, "id"), id);
    assert_near (json_object_get_double_member (car, "range"), range, 0.5 + 0.1 * range);
    fail_unless (json_object_get_null_member (car, "label"));
    if (x < -3 || x > 5)
      fail_unless_equals_int (json_object_get_null_member (car, "box"), x < 0);
    /* It and the parked cars pass within the halt range, but beside the way. */
    fail_if (json_node_get_boolean (run_json (run, i, "steering.halt")));
  }
  assert_near (json_node_get_double (run_json (run, -1, "motion.speed")), 5, 0.3);
}
GST_END_TEST

/* The van is 4 s from the vehicle's way at the start. */
GST_START_TEST (two_cameras_warn_of_a_collision_and_halt)
{
  g_autoptr (Run) run =
      run_launch ("obstacletestsrc scene=crossing stereo=true num-buffers=18 ! "
                  "video/x-raw,width=640,height=180,framerate=6/1 "
                  "! stereodisparity ! obstaclefuse post-messages=true ! reflexsteer");
  const GstStructure *world = gst_value_get_structure (gst_structure_get_value (
      gst_value_get_structure (gst_structure_get_value (run->messages->pdata[17], "detectors")),
      "obstaclefuse"));
  const GstStructure *van = gst_value_get_structure (
      gst_value_array_get_value (gst_structure_get_value (world, "obstacles"), 0));
  const GValue *velocity = gst_structure_get_value (van, "velocity");
  gboolean is_moving;

  fail_unless (gst_structure_get_boolean (van, "moving", &is_moving) && is_moving);
  assert_near (g_value_get_double (gst_value_array_get_value (velocity, 1)), 3, 0.5);
  fail_unless_equals_int (run_results (run, -1)->steering->halt, OB_HALT_COLLISION);
  fail_unless (run->alerts->len >= 2);
  fail_unless_equals_string (gst_structure_get_string (run->alerts->pdata[0], "side"), "right");
}
GST_END_TEST

/* clang-format off */
TESTS (fuse,
    EACH (a_networks_box_gets_a_range_and_a_time, networks);
    ONCE (boxes_alone_vouch_for_nothing);
    ONCE (with_its_own_motion_unknown_a_wall_still_closes);
    EACH (no_flagged_collision_is_lost, relays);
    ONCE (a_squeezed_frame_keeps_its_heights);
    ONCE (parked_cars_are_not_given_way_to);
    ONCE (rough_ranges_do_not_overrule_a_time_to_collision);
    ONCE (nothing_to_fuse_is_no_input);
    EACH (a_builder_of_another_size_is_stretched, plain_chains);
    ONCE (the_named_object_goes_back_out_as_a_region_and_a_track);
    ONCE (the_scan_the_labels_and_the_depth_are_whole_arrays);
    ONCE (a_car_keeps_its_id_from_the_rear_past_the_side_to_the_front);
    ONCE (two_cameras_warn_of_a_collision_and_halt))
/* clang-format on */
