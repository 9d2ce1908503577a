/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* All the analysers in one pipeline, and what their results must not depend on. */

#include "live/feed.h"
#include "support/video.h"

#define STEREO_SOURCE(count) \
  "obstacletestsrc stereo=true num-buffers=" #count " ! " PACKED_CAPS RATE

GST_START_TEST (all_seven_report_on_every_frame)
{
  static const char *const names[] = { "stereodisparity", "flowinvariant", "flowtemplate",
    "warpobstacle", "epipolettc" };
  g_autoptr (Run) run = run_launch (STEREO_SOURCE (10) " ! " ALL_SEVEN);

  fail_unless_equals_int (run->buffers->len, 10);
  fail_unless_equals_string (run->warnings->str, "");
  for (int frame = 0; frame < 10; frame++) {
    const GstObstacleResults *results = run_results (run, frame);

    fail_unless (results->flow && results->disparity && results->steering);
    fail_unless_equals_int (results->detections->len, G_N_ELEMENTS (names));
  }
  for (guint i = 0; i < G_N_ELEMENTS (names); i++) {
    const ObDetection *opening = run_results (run, 0)->detections->pdata[i],
                      *last = run_results (run, -1)->detections->pdata[i];

    fail_unless_equals_string (last->name, names[i]);
    expect (opening->status == (i ? OB_STATUS_WARMING_UP : OB_STATUS_OK),
        "%s starts with status %d", names[i], opening->status);
    expect (last->status == OB_STATUS_OK, "%s ends with status %d", names[i], last->status);
  }
  assert_near (run_results (run, -1)->motion->speed, 3, 0.5);
}
GST_END_TEST

static const char *const without_flow[] = { "flowtemplate", "flowinvariant",
  "opticalflow ! videoflip video-direction=horiz ! flowtemplate" };

GST_START_TEST (missing_flow_is_named)
{
  assert_launch_fails ("Add opticalflow upstream",
      "videotestsrc num-buffers=2 ! " VIEW_CAPS " ! %s", without_flow[__i__]);
}
GST_END_TEST

static GstBuffer *
convert (GstBuffer *in, const GstVideoInfo *from, const GstVideoInfo *to)
{
  GstVideoConverter *converter = gst_video_converter_new (from, to, NULL);
  GstBuffer *out = gst_buffer_new_wrapped (g_malloc0 (to->size), to->size);
  GstVideoFrame source, target;

  fail_unless (gst_video_frame_map (&source, from, in, GST_MAP_READ));
  fail_unless (gst_video_frame_map (&target, to, out, GST_MAP_WRITE));
  gst_video_converter_frame (converter, &source, &target);
  gst_video_frame_unmap (&source);
  gst_video_frame_unmap (&target);
  gst_video_converter_free (converter);
  return out;
}

/* Through GStreamer's own unpacking, which gives AYUV or ARGB at 8 or 16 bits. */
static GstBuffer *
luma_of (GstBuffer *in, const GstVideoInfo *info, const GstVideoInfo *grey)
{
  g_autofree guint16 *wide = g_new0 (guint16, (gsize) 4 * (info->width + 4));
  guint8 *luma = g_malloc0 (grey->size);
  GstVideoFrame frame;

  fail_unless (gst_video_frame_map (&frame, info, in, GST_MAP_READ));
  for (gssize y = 0; y < info->height; y++) {
    info->finfo->unpack_func (info->finfo, GST_VIDEO_PACK_FLAG_NONE, wide, frame.data,
        frame.info.stride, 0, (int) y, info->width);
    for (gssize x = 0; x < info->width; x++) {
      const guint8 *pixel = (const guint8 *) wide + 4 * x;

      luma[y * grey->stride[0] + x] = info->finfo->bits > 8 ? wide[4 * x + 1] >> 8
          : GST_VIDEO_INFO_IS_RGB (info)
          ? (77 * pixel[1] + 150 * pixel[2] + 29 * pixel[3] + 128) >> 8
          : pixel[1];
    }
  }
  gst_video_frame_unmap (&frame);
  return gst_buffer_new_wrapped (luma, grey->size);
}

static Feed *
feed_format (const Run *source, GstVideoFormat format, GstVideoInfo *info)
{
  g_autoptr (GstCaps) caps = NULL;
  g_autofree char *text = NULL;

  gst_video_info_set_format (info, format, source->info.width, source->info.height);
  info->fps_n = 10;
  caps = gst_video_info_to_caps (info);
  text = gst_caps_to_string (caps);
  return feed_new ("stereodisparity layout=side-by-side baseline=0.3 ! " ONE_CAMERA
                   " ! obstaclejsonenc",
      text, FEED_FILE);
}

/* The views have an odd width and height, so rows are padded and chroma samples are split. */
GST_START_TEST (every_format_gives_the_result_of_its_luma)
{
  g_autoptr (Run) source = run_launch ("obstacletestsrc stereo=true num-buffers=2 ! "
                                       "video/x-raw,format=RGBx,width=194,height=73" RATE);
  g_auto (GStrv) names = g_strsplit_set (GST_OBSTACLE_FORMATS, "{ ,}", -1);

  for (char **name = names; *name; name++) {
    GstVideoInfo info, grey;
    g_autoptr (Feed) feed =
        **name ? feed_format (source, gst_video_format_from_string (*name), &info) : NULL;
    g_autoptr (Feed) expected = feed ? feed_format (source, GST_VIDEO_FORMAT_GRAY8, &grey) : NULL;

    for (int i = 0; feed && i < 2; i++) {
      GstBuffer *frame = convert (run_buffer (source, i), &source->info, &info);

      feed_push (expected, 0, luma_of (frame, &info, &grey), i * PERIOD);
      feed_push (feed, 0, frame, i * PERIOD);
      expect (buffers_equal (feed_pull (feed), feed_pull (expected)), "frame %d differs in %s", i,
          *name);
    }
  }
}
GST_END_TEST

static Run *
run_with_threads (int count)
{
  static const char *const names[] = { "stereo", "flow", "template", "warp", "ttc" };
  Run *run = run_new (STEREO_SOURCE (7) " ! " ALL_SEVEN " ! obstaclejsonenc");

  for (guint i = 0; i < G_N_ELEMENTS (names); i++)
    g_object_set (run_element (run, names[i]), "n-threads", count, NULL);
  return run_expect_success (run_play (run));
}

GST_START_TEST (thread_count_changes_nothing)
{
  g_autoptr (Run) one = run_with_threads (1);
  g_autoptr (Run) two = run_with_threads (2);
  g_autoptr (Run) many = run_with_threads (7);

  assert_same_output (one, two);
  assert_same_output (one, many);
}
GST_END_TEST

/* The same scene with half as many columns, each twice as wide. */
GST_START_TEST (wide_pixels_give_the_same_geometry)
{
  g_autoptr (Run) run = run_launch (
      "obstacletestsrc stereo=true num-buffers=6 ! "
      "video/x-raw,format=GRAY8,width=640,height=180" RATE
      " ! videoscale ! video/x-raw,width=320,height=180,pixel-aspect-ratio=2/1 ! "
      "jpegenc quality=98 ! jpegdec ! stereodisparity layout=side-by-side fov=70 baseline=0.3 ! "
      "opticalflow ! flowtemplate");
  const GstObstacleResults *results = run_results (run, -1);

  assert_near (results->camera->lens.fy / results->camera->lens.fx, 2, 1e-6);
  assert_near (results->ground->terrain.pose.height, 1.3, 0.1);
  assert_near (results->ground->terrain.pose.pitch, 4, 1);
  assert_near (results->motion->speed, 3, 0.5);
}
GST_END_TEST

/* clang-format off */
TESTS (chain,
    ONCE (all_seven_report_on_every_frame);
    EACH (missing_flow_is_named, without_flow);
    ONCE (every_format_gives_the_result_of_its_luma);
    ONCE (thread_count_changes_nothing);
    ONCE (wide_pixels_give_the_same_geometry))
/* clang-format on */
