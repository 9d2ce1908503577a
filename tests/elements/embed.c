/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* obstacleembed and obstacleextract. shipping/recordings.py sends their stream over RTP, with loss.
 */

#define _GNU_SOURCE

#include "base/crc.h"
#include "payload/payload.h"
#include "payload/sei.h"
#include "support/pipeline.h"

#include <gst/check/gstharness.h>

#define FRAMES 16

#define PAIR \
  "obstacletestsrc scene=crossing stereo=true num-buffers=" G_STRINGIFY ( \
      FRAMES) " ! video/x-raw,format=I420,width=512,height=144,framerate=10/1 ! stereodisparity "
#define ALL \
  PAIR "! opticalflow ! flowtemplate ! warpobstacle ! epipolettc ! obstaclefuse ! reflexsteer "

#define X264 "! x264enc speed-preset=superfast threads=1 bframes=2 b-adapt=false key-int-max=8 "
#define X265 \
  "! x265enc speed-preset=ultrafast " \
  "option-string=bframes=2:b-adapt=0:pools=none:frame-threads=1:log-level=none "
#define REPLAY "! obstacleextract ! decodebin "

static GstPadProbeReturn
count_reordered (GstPad *pad, GstPadProbeInfo *probe, gpointer count)
{
  static GstClockTime last;

  *(int *) count += GST_BUFFER_PTS (probe->data) < last;
  last = GST_BUFFER_PTS (probe->data);
  return GST_PAD_PROBE_OK;
}

static void
watch (Run *run, const char *element, GstPadProbeCallback callback, gpointer data)
{
  gst_pad_add_probe (
      run_element (run, element)->srcpads->data, GST_PAD_PROBE_TYPE_BUFFER, callback, data, NULL);
}

static const struct {
  const char *encoder, *muxer;
} routes[] = {
  { X264, "mp4mux" },
  { X264, "matroskamux" },
  { X264, "mpegtsmux" },
  { X265, "h265parse ! mp4mux" },
  { X265 "! h265parse ", "matroskamux" },
  { X265, "mpegtsmux" },
};

GST_START_TEST (the_records_come_back_the_same)
{
  const char *path = temporary_file ("", 0);
  const char *chain = __i__ % 3 ? PAIR "! reflexsteer " : ALL;
  g_autoptr (Run) original = run_launch ("%s ! obstaclejsonenc", chain);
  g_autoptr (Run) recording =
      run_new ("%s %s ! obstacleembed name=embed ! %s ! filesink location=%s fakesrc num-buffers=0",
          chain, routes[__i__].encoder, routes[__i__].muxer, path);
  g_autoptr (Run) replay = NULL;
  int reordered = 0;

  watch (recording, "embed", count_reordered, &reordered);
  run_expect_success (run_play (recording));
  replay = run_launch ("filesrc location=%s ! parsebin " REPLAY "! obstaclejsonenc", path);
  assert_between (reordered, 3, FRAMES);
  assert_same_output (original, replay);
  fail_unless_equals_string (replay->warnings->str, "");
}
GST_END_TEST

GST_START_TEST (a_live_frame_keeps_its_time_of_day)
{
  const char *path = temporary_file ("", 0);
  g_autoptr (Run) live = run_launch (
      "obstacletestsrc is-live=true num-buffers=4 ! video/x-raw,format=I420,width=64,height=48 ! "
      "epipolettc ! tee name=t ! x264enc tune=zerolatency ! obstacleembed ! matroskamux ! "
      "filesink async=false location=%s t. ! obstaclejsonenc",
      path);
  g_autoptr (Run) replay =
      run_launch ("filesrc location=%s ! parsebin " REPLAY "! obstaclejsonenc", path);

  fail_unless (run_json (replay, 0, "utc"));
  for (guint i = 0; i < live->buffers->len; i++)
    fail_unless_equals_string (json_node_get_string (run_json (replay, i, "utc")),
        json_node_get_string (run_json (live, i, "utc")));
}
GST_END_TEST

static gsize
count_bytes (Run *run)
{
  gsize bytes = 0;

  for (guint i = 0; i < run->buffers->len; i++)
    bytes += gst_buffer_get_size (run_buffer (run, (int) i));
  return bytes;
}

static GstPadProbeReturn
add_size (GstPad *pad, GstPadProbeInfo *probe, gpointer sum)
{
  *(gsize *) sum += gst_buffer_get_size (probe->data);
  return GST_PAD_PROBE_OK;
}

static const char *const chains[] = {
  "stereo=true ! video/x-raw,format=I420,width=1280,height=360 ! stereodisparity ! reflexsteer ",
  "! video/x-raw,format=I420,width=480,height=270 ! opticalflow ! flowtemplate ! epipolettc ! "
  "reflexsteer ",
};

GST_START_TEST (a_street_costs_under_100_kbit_a_second)
{
  int frames = __i__ ? 40 : 4;
  g_autoptr (Run) run =
      run_new ("obstacletestsrc num-buffers=%d %s " X264 "name=encoder ! obstacleembed", frames,
          chains[__i__]);
  gsize plain = 0;

  watch (run, "encoder", add_size, &plain);
  run_expect_success (run_play (run));
  assert_between ((count_bytes (run) - plain) * 8.0 * 30 / frames, 2e4, 1e5);
}
GST_END_TEST

/* Lossless, and with nothing but the bytes passed on. */
#define LOSSLESS \
  "! x264enc pass=quant quantizer=0 speed-preset=ultrafast ! obstacleembed labels=%s ! " \
  "video/x-h264,stream-format=byte-stream ! gdppay ! gdpdepay " REPLAY

static double
share_that_differs (Run *a, Run *b)
{
  const guint8 *first = run_bytes (a, -1), *second = run_bytes (b, -1);
  int count = 0, pixels = a->info.width * a->info.height;

  for (int i = 0; i < pixels; i++)
    count += ABS (first[i] - second[i]) > 8;
  return (double) count / pixels;
}

GST_START_TEST (the_replayed_overlay_is_the_live_one)
{
  g_autoptr (Run) live = run_launch (PAIR "! reflexsteer ! obstacleoverlay");
  g_autoptr (Run) full = run_launch (PAIR "! reflexsteer " LOSSLESS "! obstacleoverlay", "true");
  g_autoptr (Run) bare = run_launch (PAIR "! reflexsteer " LOSSLESS "! obstacleoverlay", "false");

  assert_between (share_that_differs (live, full), 0, 0.005);
  assert_between (share_that_differs (live, bare), 0.03, 1);
  fail_unless (ob_plane_equal (
      run_detection (live, -1)->labels.plane, run_detection (full, -1)->labels.plane));
  fail_if (run_detection (bare, -1)->labels.plane);
}
GST_END_TEST

GST_START_TEST (a_fuser_follows_a_replay)
{
  g_autoptr (Run) run = run_launch ("obstacletestsrc scene=wall stereo=true num-buffers=7 ! "
                                    "video/x-raw,format=I420,width=512,height=144,framerate=1/1 ! "
                                    "stereodisparity ! obstaclefuse " LOSSLESS "! obstaclefuse",
      "false");

  assert_near (run_detection (run, -1)->scan.ranges[0], 6, 0.6);
}
GST_END_TEST

#define SAMPLE \
  "filesrc location=" SAMPLES "version-1.h264 ! h264parse name=parser ! " \
  "video/x-h264,alignment=au "

GST_START_TEST (recordings_of_version_1_open)
{
  g_autoptr (Run) run = run_launch (SAMPLE REPLAY "! obstaclejsonenc");
  g_autofree char *expected = NULL;
  g_autofree char *found =
      g_strconcat ((const char *) run_bytes (run, 0), (const char *) run_bytes (run, 1), NULL);

  fail_unless (g_file_get_contents (SAMPLES "version-1.jsonl", &expected, NULL, NULL));
  fail_unless_equals_string (found, expected);
}
GST_END_TEST

static GstPadProbeReturn
damage_first (GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
  GstMapInfo map;

  probe->data = gst_buffer_make_writable (probe->data);
  gst_buffer_map (probe->data, &map, GST_MAP_WRITE);
  ((guint8 *) memmem (map.data, map.size, ob_sei_uuid, OB_SEI_UUID_BYTES))[40] ^= 0x10;
  gst_buffer_unmap (probe->data, &map);
  return GST_PAD_PROBE_REMOVE;
}

GST_START_TEST (a_damaged_record_is_dropped_with_a_warning)
{
  g_autoptr (Run) run = run_new (SAMPLE REPLAY "! obstaclejsonenc");

  watch (run, "parser", damage_first, NULL);
  run_expect_success (run_play (run));
  assert_contains (run->warnings->str, "damaged");
  fail_if (run_json (run, 0, "detectors"));
  fail_unless (run_json (run, 1, "detectors"));
}
GST_END_TEST

GST_START_TEST (video_without_results_passes_with_a_warning)
{
#define PLAIN \
  "videotestsrc num-buffers=31 ! video/x-raw,format=I420,width=64,height=48 " X264 \
  "! video/x-h264,stream-format=avc "
  g_autoptr (Run) plain = run_launch (PLAIN);
  g_autoptr (Run) passed = run_launch (PLAIN "! obstacleembed ! obstacleextract");

  assert_same_output (plain, passed);
  assert_contains (passed->warnings->str, "no results to embed");
  assert_contains (passed->warnings->str, "without obstacleembed");
}
GST_END_TEST

/* Random changes to a payload leave few that can be read, so the numbers are changed before they
 * are written: to anything at all, which the writer then holds to the format's bounds. */
static void
scramble (guint32 *seed, double *number)
{
  static const double extremes[] = { 0, 1e-9, 1e-3, 90, 180, 1e3, 1e6, 1e30, NAN };

  if (ob_random_below (seed, 6) == 0)
    *number = extremes[ob_random_below (seed, G_N_ELEMENTS (extremes))] *
        (2 * ob_random_below (seed, 2) - 1);
}

static void
scramble_record (guint32 *seed, const ObRecord *record)
{
  ObCamera *camera = (ObCamera *) record->camera;
  ObPose *pose = (ObPose *) &record->ground->terrain.pose;
  ObMotion *motion = (ObMotion *) record->motion;
  ObSteering *steering = (ObSteering *) record->steering;
  double *const numbers[] = { &camera->lens.fx, &camera->lens.fy, &camera->lens.cx,
    &camera->lens.cy, &camera->mount.x, &camera->mount.yaw, &camera->baseline, &camera->speed,
    &camera->yaw_rate, &pose->height, &pose->pitch, &pose->roll, &motion->speed,
    &motion->velocity.x, &motion->turn_rate.z, &steering->angle, &steering->speed,
    &steering->vehicle_width, &steering->max_speed, &steering->max_range, &steering->free_range };

  for (guint i = 0; i < G_N_ELEMENTS (numbers); i++)
    scramble (seed, numbers[i]);
  for (guint i = 0; i < record->detections->len; i++) {
    ObDetection *detection = record->detections->pdata[i];

    scramble (seed, &detection->labels.cell_width);
    for (int bin = 0; bin < OB_SCAN_BINS; bin++) {
      double range = detection->scan.ranges[bin], seen = detection->scan.seen[bin];

      scramble (seed, &range);
      scramble (seed, &seen);
      detection->scan.ranges[bin] = (float) range;
      detection->scan.seen[bin] = (float) seen;
    }
    for (guint j = 0; j < detection->obstacles->len; j++) {
      ObObstacle *obstacle = ob_detection_obstacle (detection, j);

      obstacle->collision = ob_random_below (seed, 2);
      scramble (seed, &obstacle->range);
      scramble (seed, &obstacle->bearing);
      scramble (seed, &obstacle->ttc);
      obstacle->box.width = ob_random_below (seed, 6) ? obstacle->box.width : 9e5;
      obstacle->box.y = ob_random_below (seed, 6) ? obstacle->box.y : -9e5;
    }
  }
}

static GstBuffer *
hostile_frame_new (GBytes *sample, guint32 *seed, ObLabelPools *pools)
{
  GstBuffer *frame = gst_buffer_new_allocate (NULL, (gsize) 320 * 180, NULL);
  g_autoptr (GBytes) payload = NULL;
  ObRecord record = { 0 };

  gst_buffer_memset (frame, 0, 90, (gsize) -1);
  ob_payload_read (g_bytes_get_data (sample, NULL), g_bytes_get_size (sample), 0, pools, &record);
  scramble_record (seed, &record);
  payload = ob_payload_write (&record, TRUE, 0);
  ob_record_clear (&record);
  fail_unless_equals_int (ob_payload_read (g_bytes_get_data (payload, NULL),
                              g_bytes_get_size (payload), 0, pools, &record),
      OB_PAYLOAD_OK);
  gst_obstacle_buffer_attach_record (frame, &record);
  ob_record_clear (&record);
  return frame;
}

static const char *const readers[] = {
  "obstacleoverlay ! obstaclejsonenc",
  "reflexsteer @preset=car ! obstaclemavlinkenc autopilot=px4 send-steering=true",
  "obstaclefuse roi-meta=true ! reflexsteer ! obstaclemap map=labels",
  "opticalflow ! flowtemplate ! flowinvariant ! warpobstacle ! epipolettc",
};

GST_START_TEST (no_record_that_can_be_sent_harms_what_reads_it)
{
  GstHarness *harness = gst_harness_new_parse (readers[__i__]);
  const char *rounds = g_getenv ("ROUNDS");
  g_autoptr (GBytes) sample = NULL;
  ObLabelPools pools = { 0 };
  guint32 seed = 1;
  char *bytes;
  gsize size;

  fail_unless (g_file_get_contents (SAMPLES "payload-1.bin", &bytes, &size, NULL));
  bytes = g_realloc (bytes, size + 4);
  memcpy (bytes + size, &(guint32){ GUINT32_TO_BE (ob_crc32 (0, (guint8 *) bytes, size)) }, 4);
  sample = g_bytes_new_take (bytes, size + 4);
  gst_harness_set_live (harness, FALSE);
  gst_harness_set_src_caps_str (
      harness, "video/x-raw,format=GRAY8,width=320,height=180,framerate=10/1");
  for (gint64 i = 0; i < (rounds ? g_ascii_strtoll (rounds, NULL, 10) : 60); i++) {
    GstBuffer *frame = hostile_frame_new (sample, &seed, &pools);

    GST_BUFFER_PTS (frame) = i * GST_SECOND / 10;
    fail_unless ((frame = gst_harness_push_and_pull (harness, frame)));
    gst_buffer_unref (frame);
  }
  gst_harness_teardown (harness);
  ob_label_pools_clear (&pools);
}
GST_END_TEST

/* clang-format off */
TESTS (embed,
    EACH (the_records_come_back_the_same, routes);
    ONCE (a_live_frame_keeps_its_time_of_day);
    EACH (a_street_costs_under_100_kbit_a_second, chains);
    ONCE (the_replayed_overlay_is_the_live_one);
    ONCE (a_fuser_follows_a_replay);
    ONCE (recordings_of_version_1_open);
    ONCE (a_damaged_record_is_dropped_with_a_warning);
    ONCE (video_without_results_passes_with_a_warning);
    EACH (no_record_that_can_be_sent_harms_what_reads_it, readers))
/* clang-format on */
