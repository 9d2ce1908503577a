/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-obstacletestsrc
 *
 * Renders a drive through a made-up scene, as one camera or two side by side see it, and attaches
 * that camera. With driven=true the vehicle obeys a reflexsteer downstream.
 *
 * |[
 * gst-launch-1.0 obstacletestsrc scene=cones ! videoconvert ! autovideosink
 * ]|
 */

#include "base/core.h"
#include "elements.h"
#include "scene/film.h"
#include "support/pool.h"
#include "support/video.h"
#include "testsrc/driver.h"

#include <gst/base/gstpushsrc.h>

#define DEFAULT_WIDTH 640
#define DEFAULT_HEIGHT 480
#define DEFAULT_FRAME_RATE 30

G_DECLARE_FINAL_TYPE (GstObstacleTestSrc, gst_obstacle_test_src, GST, OBSTACLE_TEST_SRC, GstPushSrc)

struct _GstObstacleTestSrc {
  GstPushSrc parent;

  GstObstacleCore core;
  ObFilmSettings settings;
  int scene;
  gboolean is_live, stereo, rough, post_messages;

  GstObstacleDriver driver;
  gboolean awaits_command;
  int collisions; /* that have been reported */

  ObFilm *film;
  GstVideoInfo info, canvas_info;
  GstBuffer *canvas; /* what is rendered into, unless the output is RGBx too */
  GstVideoConverter *converter;
  GstClockTime start; /* of frame 0 at this frame rate */
  guint64 frame;
};

G_DEFINE_TYPE (GstObstacleTestSrc, gst_obstacle_test_src, GST_TYPE_PUSH_SRC);
GST_ELEMENT_REGISTER_DEFINE (
    obstacletestsrc, "obstacletestsrc", GST_RANK_NONE, gst_obstacle_test_src_get_type ());

static GType
scene_get_type (void)
{
  static GEnumValue values[64];
  static gsize type;

  if (g_once_init_enter (&type)) {
    for (int i = 0; ob_scenes[i].name && i < (int) G_N_ELEMENTS (values) - 1; i++)
      values[i] = (GEnumValue){ i, ob_scenes[i].description, ob_scenes[i].name };
    g_once_init_leave (&type, g_enum_register_static ("GstObstacleTestSrcScene", values));
  }
  return type;
}

#define SETTINGS GstObstacleTestSrc
static const GstObstacleProperty properties[] = {
  PROPERTY_ENUM ("scene", scene, scene_get_type, 0, "What to drive through"),
  PROPERTY_INT ("seed", settings.seed, 0, G_MAXINT, 0, "Varies textures, colours, trees and noise"),
  PROPERTY_BOOLEAN ("stereo", stereo, FALSE, "Render two views side by side"),
  PROPERTY_BOOLEAN ("rough", rough, FALSE,
      "Film as a cheap dashcam does: smooth asphalt, a bonnet in view, shake and noise"),
  PROPERTY_BOOLEAN (
      "is-live", is_live, FALSE, "Deliver frames at their own pace, as a camera does"),
  PROPERTY_BOOLEAN ("driven", settings.is_driven, FALSE,
      "Be a rover, 1 m wide with a wheelbase of 1 m, that obeys a reflexsteer downstream"),
  PROPERTY_BOOLEAN ("odometry", settings.has_odometry, TRUE,
      "A driven vehicle gives its speed and yaw rate with the camera"),
  PROPERTY_BOOLEAN ("post-messages", post_messages, FALSE,
      "Post an element message named \"obstacle-vehicle\" for each frame; a driven vehicle posts "
      "one at each collision anyway"),
  PROPERTY_READING ("distance", G_TYPE_DOUBLE, "Metres that the driven vehicle has covered"),
  PROPERTY_READING ("collisions", G_TYPE_INT, "Things that the driven vehicle has run into"),
  PROPERTY_DOUBLE (
      "fov", settings.fov, 10, 150, OB_ASSUMED_FOV, "Horizontal field of view in degrees"),
  PROPERTY_DOUBLE ("baseline", settings.baseline, 0.01, 10, 0.3, "Metres between the two cameras"),
  PROPERTY_DOUBLE ("camera-height", settings.pose.height, 0.05, 100, OB_ASSUMED_HEIGHT,
      "Metres above the ground"),
  PROPERTY_DOUBLE (
      "camera-pitch", settings.pose.pitch, -90, 90, 4, "Degrees, positive looking down"),
  PROPERTY_DOUBLE ("camera-roll", settings.pose.roll, -180, 180, 0,
      "Degrees, positive with the right side down"),
  PROPERTY_DOUBLE ("camera-yaw", settings.mount.yaw, -360, 360, 0,
      "Degrees to the left of the scene's own view; sources that differ only in their cameras film "
      "one drive"),
  PROPERTY_DOUBLE (
      "camera-x", settings.mount.x, -100, 100, 0, "Metres ahead of the vehicle's origin"),
  PROPERTY_DOUBLE ("camera-y", settings.mount.y, -100, 100, 0, "Metres to the left of it"),
  { NULL },
};

static GstCaps *
get_caps (GstBaseSrc *source, GstCaps *filter)
{
  g_autoptr (GstCaps) caps =
      gst_caps_make_writable (gst_pad_get_pad_template_caps (source->srcpad));
  gboolean stereo;

  g_object_get (source, "stereo", &stereo, NULL);
  gst_caps_set_simple (
      caps, "multiview-mode", G_TYPE_STRING, stereo ? "side-by-side" : "mono", NULL);
  return gst_obstacle_filter_caps (caps, filter);
}

static GstCaps *
fixate (GstBaseSrc *source, GstCaps *caps)
{
  GstStructure *structure;
  gboolean is_mono;

  caps = gst_caps_truncate (gst_caps_make_writable (caps));
  structure = gst_caps_get_structure (caps, 0);
  is_mono = g_strcmp0 (gst_structure_get_string (structure, "multiview-mode"), "mono") == 0;
  gst_structure_fixate_field_nearest_int (structure, "width", (is_mono ? 1 : 2) * DEFAULT_WIDTH);
  gst_structure_fixate_field_nearest_int (structure, "height", DEFAULT_HEIGHT);
  gst_structure_fixate_field_nearest_fraction (structure, "framerate", DEFAULT_FRAME_RATE, 1);
  gst_structure_fixate_field_nearest_fraction (structure, "pixel-aspect-ratio", 1, 1);
  gst_structure_fixate_field_string (structure, "format", "RGBx");
  gst_structure_remove_fields (structure, "colorimetry", "chroma-site", NULL);
  return gst_caps_fixate (caps);
}

static GstClockTime
time_of (const GstObstacleTestSrc *self, guint64 frame)
{
  return self->start +
      (frame ? gst_util_uint64_scale (frame, self->info.fps_d * GST_SECOND, self->info.fps_n) : 0);
}

static void
clear_canvas (GstObstacleTestSrc *self)
{
  gst_clear_buffer (&self->canvas);
  g_clear_pointer (&self->converter, gst_video_converter_free);
}

static gboolean
set_caps (GstBaseSrc *source, GstCaps *caps)
{
  GstObstacleTestSrc *self = GST_OBSTACLE_TEST_SRC (source);
  GstVideoInfo info;

  if (!gst_video_info_from_caps (&info, caps))
    return FALSE;
  self->start = time_of (self, self->frame);
  self->frame = 0;
  GST_OBJECT_LOCK (self);
  self->info = info;
  GST_OBJECT_UNLOCK (self);
  clear_canvas (self);
  if (GST_VIDEO_INFO_FORMAT (&info) != GST_VIDEO_FORMAT_RGBx) {
    self->canvas_info =
        gst_obstacle_info_with_format (&info, GST_VIDEO_FORMAT_RGBx, info.width, info.height);
    self->canvas = gst_buffer_new_allocate (NULL, self->canvas_info.size, NULL);
    self->converter = gst_video_converter_new (&self->canvas_info, &info, NULL);
  }
  return TRUE;
}

static gboolean
decide_allocation (GstBaseSrc *source, GstQuery *query)
{
  gst_obstacle_choose_plain_pool (query, &GST_OBSTACLE_TEST_SRC (source)->info);
  return GST_BASE_SRC_CLASS (gst_obstacle_test_src_parent_class)->decide_allocation (source, query);
}

static ObCamera *
render (GstObstacleTestSrc *self, GstVideoFrame *frame, GstClockTime time)
{
  ObFrame facts = { .width = self->info.width,
    .height = self->info.height,
    .pixel_aspect = (double) self->info.par_n / self->info.par_d,
    .time = (double) time / GST_SECOND,
    .workers = gst_obstacle_core_get_workers (&self->core) };

  self->settings.scene = &ob_scenes[self->scene];
  self->settings.flaws = self->rough ? OB_FLAWS_ROUGH : 0;
  self->settings.n_views =
      GST_VIDEO_INFO_MULTIVIEW_MODE (&self->info) == GST_VIDEO_MULTIVIEW_MODE_SIDE_BY_SIDE ? 2 : 1;
  return ob_film_shoot (self->film, &self->settings, &facts, GST_VIDEO_FRAME_PLANE_DATA (frame, 0),
      GST_VIDEO_FRAME_PLANE_STRIDE (frame, 0));
}

static void
report_vehicle (GstObstacleTestSrc *self)
{
  const ObVehicle *vehicle = ob_film_get_vehicle (self->film);

  gst_obstacle_set_reading (self, "distance", vehicle->distance);
  gst_obstacle_set_reading (self, "collisions", vehicle->collisions);
  if (self->post_messages || vehicle->collisions > self->collisions)
    gst_element_post_message (GST_ELEMENT (self),
        gst_message_new_element (GST_OBJECT (self),
            gst_structure_new ("obstacle-vehicle", "x", G_TYPE_DOUBLE, vehicle->place.x, "y",
                G_TYPE_DOUBLE, vehicle->place.y, "heading", G_TYPE_DOUBLE, vehicle->place.heading,
                "distance", G_TYPE_DOUBLE, vehicle->distance, "collisions", G_TYPE_UINT,
                (guint) vehicle->collisions, NULL)));
  self->collisions = vehicle->collisions;
}

static GstFlowReturn
fill (GstPushSrc *source, GstBuffer *buffer)
{
  GstObstacleTestSrc *self = GST_OBSTACLE_TEST_SRC (source);
  GstClockTime time = time_of (self, self->frame);
  GstVideoFrame out, canvas;
  ObCamera *camera = NULL;

  gst_obstacle_apply_properties (self);
  /* Live frames may be skipped downstream, and then a command is not waited for. */
  if (self->awaits_command &&
      gst_obstacle_driver_wait (&self->driver, GST_ELEMENT (self),
          !gst_base_src_is_live (GST_BASE_SRC (self)), &self->settings.angle,
          &self->settings.speed) != GST_FLOW_OK)
    return GST_FLOW_FLUSHING;
  self->awaits_command = self->settings.is_driven;
  if (!gst_video_frame_map (&out, &self->info, buffer, GST_MAP_WRITE))
    return gst_obstacle_post_output_error (self);
  gst_obstacle_log_begin (&self->core.log, self);
  if (!self->canvas) {
    camera = render (self, &out, time);
  } else if (gst_video_frame_map (&canvas, &self->canvas_info, self->canvas, GST_MAP_READWRITE)) {
    camera = render (self, &canvas, time);
    gst_video_converter_frame (self->converter, &canvas, &out);
    gst_video_frame_unmap (&canvas);
  }
  gst_video_frame_unmap (&out);
  gst_obstacle_buffer_attach (buffer, gst_obstacle_camera_meta_get_info (), camera);
  gst_obstacle_log_end (&self->core.log, "rendering");
  report_vehicle (self);
  GST_BUFFER_PTS (buffer) = time;
  GST_BUFFER_DURATION (buffer) = time_of (self, ++self->frame) - time;
  return camera ? GST_FLOW_OK : GST_FLOW_ERROR;
}

static void
get_times (GstBaseSrc *source, GstBuffer *buffer, GstClockTime *start, GstClockTime *end)
{
  if (gst_base_src_is_live (source)) {
    *start = GST_BUFFER_PTS (buffer);
    *end = *start + GST_BUFFER_DURATION (buffer);
  }
}

static gboolean
query (GstBaseSrc *source, GstQuery *query)
{
  GstObstacleTestSrc *self = GST_OBSTACLE_TEST_SRC (source);
  GstClockTime period;

  if (GST_QUERY_TYPE (query) != GST_QUERY_LATENCY || !gst_base_src_is_live (source))
    return GST_BASE_SRC_CLASS (gst_obstacle_test_src_parent_class)->query (source, query);
  GST_OBJECT_LOCK (self);
  period = gst_obstacle_info_get_period (&self->info);
  GST_OBJECT_UNLOCK (self);
  if (period)
    gst_query_set_latency (query, TRUE, period, GST_CLOCK_TIME_NONE);
  return period != 0;
}

static gboolean
event (GstBaseSrc *source, GstEvent *event)
{
  return gst_obstacle_driver_take_event (&GST_OBSTACLE_TEST_SRC (source)->driver, event) ||
      GST_BASE_SRC_CLASS (gst_obstacle_test_src_parent_class)->event (source, event);
}

static gboolean
unlock (GstBaseSrc *source)
{
  gst_obstacle_driver_set_flushing (&GST_OBSTACLE_TEST_SRC (source)->driver, TRUE);
  return TRUE;
}

static gboolean
unlock_stop (GstBaseSrc *source)
{
  gst_obstacle_driver_set_flushing (&GST_OBSTACLE_TEST_SRC (source)->driver, FALSE);
  return TRUE;
}

static gboolean
is_seekable (GstBaseSrc *source)
{
  gboolean is_driven;

  g_object_get (source, "driven", &is_driven, NULL);
  return !gst_base_src_is_live (source) && !is_driven;
}

static gboolean
do_seek (GstBaseSrc *source, GstSegment *segment)
{
  if (segment->rate < 0)
    return FALSE;
  segment->time = segment->start;
  GST_OBSTACLE_TEST_SRC (source)->start = segment->position;
  GST_OBSTACLE_TEST_SRC (source)->frame = 0;
  return TRUE;
}

static gboolean
start (GstBaseSrc *source)
{
  GstObstacleTestSrc *self = GST_OBSTACLE_TEST_SRC (source);

  self->film = ob_film_new ();
  self->start = self->frame = 0;
  self->awaits_command = self->collisions = 0;
  self->settings.angle = self->settings.speed = 0;
  gst_obstacle_driver_reset (&self->driver);
  return TRUE;
}

static gboolean
stop (GstBaseSrc *source)
{
  GstObstacleTestSrc *self = GST_OBSTACLE_TEST_SRC (source);

  g_clear_pointer (&self->film, ob_film_free);
  clear_canvas (self);
  gst_obstacle_core_stop (&self->core);
  return TRUE;
}

static GstStateChangeReturn
change_state (GstElement *element, GstStateChange transition)
{
  if (transition == GST_STATE_CHANGE_READY_TO_PAUSED) {
    gst_obstacle_apply_properties (element);
    gst_base_src_set_live (GST_BASE_SRC (element), GST_OBSTACLE_TEST_SRC (element)->is_live);
  }
  return GST_ELEMENT_CLASS (gst_obstacle_test_src_parent_class)->change_state (element, transition);
}

static void
finalize (GObject *object)
{
  gst_obstacle_driver_clear (&GST_OBSTACLE_TEST_SRC (object)->driver);
  G_OBJECT_CLASS (gst_obstacle_test_src_parent_class)->finalize (object);
}

static void
gst_obstacle_test_src_class_init (GstObstacleTestSrcClass *klass)
{
  GstBaseSrcClass *source_class = GST_BASE_SRC_CLASS (klass);

  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "Obstacle test source",
      "Source/Video", "Renders a drive through a scene with obstacles", GST_OBSTACLE_AUTHOR);
  gst_obstacle_add_pad_template (klass, "src", GST_PAD_SRC,
      "video/x-raw, format = (string) " GST_OBSTACLE_FORMATS
      ", width = (int) [ 32, 8192 ], height = (int) [ 32, 4096 ], "
      "framerate = (fraction) [ 1/100, 1000 ], pixel-aspect-ratio = (fraction) [ 1/4, 4 ], "
      "interlace-mode = (string) progressive");
  gst_obstacle_core_install_properties (
      klass, GST_OBSTACLE_HAS_THREADS, offsetof (GstObstacleTestSrc, core));
  gst_obstacle_install_properties (klass, properties, 0);
  G_OBJECT_CLASS (klass)->finalize = finalize;
  GST_ELEMENT_CLASS (klass)->change_state = change_state;
  source_class->start = start;
  source_class->stop = stop;
  source_class->get_caps = get_caps;
  source_class->fixate = fixate;
  source_class->set_caps = set_caps;
  source_class->decide_allocation = decide_allocation;
  source_class->get_times = get_times;
  source_class->query = query;
  source_class->event = event;
  source_class->unlock = unlock;
  source_class->unlock_stop = unlock_stop;
  source_class->is_seekable = is_seekable;
  source_class->do_seek = do_seek;
  GST_PUSH_SRC_CLASS (klass)->fill = fill;
}

static void
gst_obstacle_test_src_init (GstObstacleTestSrc *self)
{
  gst_obstacle_driver_init (&self->driver);
  gst_base_src_set_format (GST_BASE_SRC (self), GST_FORMAT_TIME);
}
