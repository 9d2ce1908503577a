/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "chain.h"

#include "problem.h"
#include "settings.h"

#include "base/maths.h"
#include "image/luma.h"

#include <string.h>

/* From this shape on, a frame may well hold two views: two of 4:3. */
#define PAIR_ASPECT (8.0 / 3)

/* Degrees; a camera that is turned farther does not show the way to steer. */
#define MAX_STEERING_YAW 45

#define ROVER_FRAMES 345
#define ROVER_RATE 15
#define CAR_FRAMES 200
#define CAR_RATE 10

#define HINT(self, ...) g_ptr_array_add ((self)->hints, g_strdup_printf (__VA_ARGS__))

static void
add_element (Chain *self, const char *factory)
{
  line_add (self->line, "!");
  settings_add_element (self->options, factory, self->line);
}

static gboolean
looks_ahead (const Chain *self)
{
  const char *yaw = options_get (self->options, "camera-yaw");

  return !yaw || !(fabs (ob_wrap_degrees (g_ascii_strtod (yaw, NULL))) > MAX_STEERING_YAW);
}

static void
add_one_camera (Chain *self)
{
  const char *detector = self->options->detector ? self->options->detector : "flowtemplate";

  add_element (self, "obstaclecamera");
  if (g_str_has_prefix (detector, "flow"))
    add_element (self, "opticalflow");
  add_element (self, detector);
}

/* The warnings come from a second element, unless the user has named the only one. With a preset
 * the steering gives way, which takes steadier objects than a pair's own boxes. */
static void
add_warnings_and_steering (Chain *self, gboolean is_stereo)
{
  if (is_stereo && self->options->preset)
    add_element (self, "obstaclefuse");
  else if (!self->options->detector)
    add_element (self, looks_ahead (self) || is_stereo ? "epipolettc" : "warpobstacle");
  if (looks_ahead (self))
    add_element (self, "reflexsteer");
}

static void
add_rover (Chain *self)
{
  Options *options = self->options;

  options->preset = options->preset ? options->preset : g_strdup ("rover");
  line_add (self->line, "obstacletestsrc scene=course seed=%d driven=true camera-pitch=10",
      options->seed);
  if (options->detector) {
    line_add (self->line, "! video/x-raw,width=640,height=360,framerate=%d/1", ROVER_RATE);
    add_one_camera (self);
    /* One camera sees nothing until it moves. */
    options_set_default (options, "creep-speed", "1");
  } else {
    line_add (
        self->line, "stereo=true ! video/x-raw,width=1280,height=360,framerate=%d/1", ROVER_RATE);
    add_element (self, "stereodisparity");
  }
  add_element (self, "reflexsteer");
}

static void
add_car (Chain *self)
{
  static const char *const cameras[][2] = { { "sink", "" },
    { "sink_0", "camera-yaw=90 camera-x=-1 camera-y=0.5" },
    { "sink_1", "camera-yaw=180 camera-x=-2" },
    { "sink_2", "camera-yaw=-90 camera-x=-1 camera-y=-0.5" } };
  Options *options = self->options;

  for (guint i = 0; i < G_N_ELEMENTS (cameras); i++) {
    line_add (self->line,
        "obstacletestsrc scene=traffic seed=%d num-buffers=%d fov=100 camera-pitch=10 %s "
        "! video/x-raw,width=640,height=360,framerate=%d/1",
        options->seed, options->frames, cameras[i][1], CAR_RATE);
    add_one_camera (self);
    line_add (self->line, "! fuse.%s", cameras[i][0]);
  }
  options->preset = options->preset ? options->preset : g_strdup ("car");
  settings_add_element (options, "obstaclefuse", self->line);
  line_add (self->line, "name=fuse");
  add_element (self, "reflexsteer");
}

static void
add_demo (Chain *self)
{
  Options *options = self->options;

  if (!options->frames)
    options->frames = options->is_all_round ? CAR_FRAMES : ROVER_FRAMES;
  self->duration = (double) options->frames / (options->is_all_round ? CAR_RATE : ROVER_RATE);
  if (options->is_all_round)
    add_car (self);
  else
    add_rover (self);
}

/* Such as left.yaml beside left.mkv, unless the user has described the lens. A file that was given
 * for the left one may hold both cameras, so the right one's is only pointed out. */
static void
find_calibrations (Chain *self)
{
  static const char *const properties[] = { "calibration", "calibration-right" };
  gboolean is_given = options_get (self->options, "calibration") != NULL;

  if (options_get (self->options, "fov"))
    return;
  for (guint i = is_given;
       i < G_N_ELEMENTS (properties) && self->inputs[i].name && self->inputs[i].kind == INPUT_FILE;
       i++) {
    const char *name = self->inputs[i].name, *dot = strrchr (name, '.');
    g_autofree char *path = g_strdup_printf ("%.*s.yaml",
        (int) (dot && !strchr (dot, '/') ? (gsize) (dot - name) : strlen (name)), name);

    if (!g_file_test (path, G_FILE_TEST_IS_REGULAR) || options_get (self->options, properties[i]))
      return;
    if (is_given) {
      HINT (self, "%s is not used; if it is the right camera's, give it as --calibration-right",
          path);
      return;
    }
    options_set_default (self->options, properties[i], path);
    HINT (self, "using the calibration %s", path);
  }
}

/* How many views lie across a frame, and down it. */
static void
count_views (const Chain *self, int *across, int *down)
{
  const char *layout = options_get (self->options, "layout");
  GstVideoMultiviewMode mode = GST_VIDEO_INFO_MULTIVIEW_MODE (&self->inputs[0].info);
  gboolean is_auto = !layout || g_str_equal (layout, "auto"),
           is_single = self->options->inputs->len == 1;

  *across = 1 +
      (is_single &&
          (is_auto ? mode == GST_VIDEO_MULTIVIEW_MODE_SIDE_BY_SIDE
                   : g_str_equal (layout, "side-by-side")));
  *down = 1 +
      (is_single &&
          (is_auto ? mode == GST_VIDEO_MULTIVIEW_MODE_TOP_BOTTOM
                   : g_str_equal (layout, "top-bottom")));
}

/* That of the first input, unless a view would be beyond the limits. */
static void
choose_size (const Input *input, int across, int down, int *width, int *height)
{
  double view_width = (double) input->info.width / across,
         view_height = (double) input->info.height / down;
  double scale = MIN (MAX (OB_MIN_VIEW_SIZE / MIN (view_width, view_height), 1),
      OB_MAX_VIEW_SIZE / MAX (view_width, view_height));

  *width = across * (int) lround (view_width * scale);
  *height = down * (int) lround (view_height * scale);
}

static gboolean
add_pair (Chain *self, int width, int height, GError **error)
{
  const GstVideoInfo *left = &self->inputs[0].info, *right = &self->inputs[1].info;

  if (fabs ((double) left->width * right->height / left->height / right->width - 1) > 0.01)
    return fail (error, "the views differ in shape: %dx%d and %dx%d", left->width, left->height,
        right->width, right->height);
  line_add (self->line, "! stereo.sink_left");
  input_add_to_line (&self->inputs[1], width, height, self->line);
  line_add (self->line, "! stereo.sink_right");
  settings_add_element (self->options, "stereodisparity", self->line);
  line_add (self->line, "name=stereo");
  return TRUE;
}

static gboolean
add_analysis (Chain *self, GError **error)
{
  const Options *options = self->options;
  const Input *input = &self->inputs[0];
  int across, down, width, height;
  gboolean is_stereo;

  count_views (self, &across, &down);
  /* Any other layout is for stereodisparity to refuse. */
  is_stereo = options->inputs->len == 2 || across * down == 2 || options_get (options, "layout");
  if (is_stereo && options->detector)
    return fail (error, "--detector is for one camera");
  if (!looks_ahead (self) && options_get (options, "send-steering"))
    return fail (error, "a camera that looks aside or back gives no steering to send");
  find_calibrations (self);
  if (is_stereo && !options_get (options, "calibration") && !options_get (options, "baseline"))
    HINT (self, "no calibration or baseline is given, so the ranges are guesses");
  if (!is_stereo && input->info.width >= PAIR_ASPECT * input->info.height &&
      !options_get (options, "calibration"))
    HINT (self, "this is taken for one wide camera; for two views add --layout=side-by-side");
  if ((input->kind == INPUT_SEQUENCE || !input->is_timed) && !(options->rate > 0))
    HINT (self, "taking %g frames a second; speeds and times are right only with the true --rate",
        input->rate);

  choose_size (input, across, down, &width, &height);
  input_add_to_line (input, width, height, self->line);
  if (options->inputs->len == 2) {
    if (!add_pair (self, width, height, error))
      return FALSE;
  } else if (is_stereo) {
    add_element (self, "stereodisparity");
  } else {
    line_add (self->line, "%s", self->is_live ? "" : "! queue");
    add_one_camera (self);
  }
  add_warnings_and_steering (self, is_stereo);
  return TRUE;
}

/* Someone is waiting for each frame. */
static gboolean
is_timely (const Chain *self)
{
  return self->is_live || self->options->has_window || self->options->mavlink.place;
}

/* A slow disk or window must not hold up a live vehicle. */
static void
add_video_branch (Chain *self, const char *tee)
{
  line_add (self->line, "%s. ! queue max-size-bytes=0 max-size-buffers=%s", tee,
      self->is_live ? "30 leaky=downstream" : "3");
}

static gboolean
add_file (Chain *self, const char *path, gboolean is_recording, GError **error)
{
  const char *muxer = outputs_find_muxer (path, is_recording, error);

  /* H.264 needs an even width and height, and a container the same colours throughout. With
   * B-frames, an MP4 in fragments or of a varying rate would lose its last few frames. */
  line_add (self->line, "! videoconvertscale ! video/x-raw,format=I420,%s,%s",
      "width=[2,8192,2],height=[2,8192,2]", "colorimetry=bt709,chroma-site=mpeg2");
  line_add (self->line, "! x264enc speed-preset=veryfast pass=qual quantizer=22 bitrate=100000");
  line_add (self->line, "key-int-max=60 %s", is_timely (self) ? "tune=zerolatency" : "bframes=0");
  if (is_recording) {
    options_set_default (self->options, "labels", "true");
    add_element (self, "obstacleembed");
  }
  line_add (self->line, "! %s", muxer ? muxer : "");
  outputs_add (&self->outputs, path, NULL, self->line);
  return muxer != NULL;
}

static gboolean
add_overlay (Chain *self, GError **error)
{
  const Options *options = self->options;
  gboolean has_both = options->has_window && options->output;

  add_video_branch (self, "all");
  add_element (self, "obstacleoverlay");
  if (has_both) {
    line_add (self->line, "! tee name=drawn");
    add_video_branch (self, "drawn");
  }
  /* A sink that keeps time itself would have late frames dropped. */
  if (options->has_window)
    line_add (self->line, "! videoconvert name=" CHAIN_WINDOW " ! autovideosink sync=false");
  if (has_both)
    add_video_branch (self, "drawn");
  return !options->output || add_file (self, options->output, FALSE, error);
}

static void
add_mavlink (Chain *self)
{
  const ObAddress *address = &self->options->mavlink;

  options_set_default (self->options, "max-rate", "10");
  line_add (self->line, "all.");
  add_element (self, "obstaclemavlinkenc");
  line_add (self->line, "! queue max-size-buffers=8 leaky=downstream");
  if (address->is_serial) {
    outputs_add (&self->outputs, address->place, address, self->line);
  } else {
    line_add (self->line, "! udpsink");
    line_set (self->line, "host", address->place);
    line_add (self->line, "port=%d sync=false async=false", address->number);
  }
}

/* No output waits for another to start, as an encoder can take many frames to. But one sink must
 * preroll: with none, GStreamer 1.22 now and then loses the end of the stream. A full queue must
 * not hold up an allocation query either. */
static gboolean
add_outputs (Chain *self, GError **error)
{
  const Options *options = self->options;

  line_add (self->line, "! identity name=" CHAIN_RESULTS " drop-allocation=true");
  if (options->frames)
    line_add (self->line, "eos-after=%d", options->frames + 1);
  if (is_timely (self) && !self->is_live)
    line_add (self->line, "! clocksync");
  line_add (self->line, "! tee name=all");
  if (options->mavlink.place)
    add_mavlink (self);
  if (options->json) {
    line_add (self->line, "all. ! obstaclejsonenc ! queue max-size-time=0 max-size-buffers=0 %s",
        self->is_live ? "leaky=downstream" : "");
    outputs_add (&self->outputs, options->json, NULL, self->line);
  }
  if (options->record) {
    add_video_branch (self, "all");
    if (!add_file (self, options->record, TRUE, error))
      return FALSE;
  }
  if (!options->has_window)
    line_add (self->line, "all. ! queue ! fakesink");
  return !(options->output || options->has_window) || add_overlay (self, error);
}

gboolean
chain_plan (Chain *self, Options *options, GError **error)
{
  gboolean replays;

  *self = (Chain){ options, .outputs.is_for_printing = options->prints_launch,
    .hints = g_ptr_array_new_with_free_func (g_free), .line = line_new () };
  for (guint i = 0; i < options->inputs->len; i++) {
    if (!input_open (&self->inputs[i], options->inputs->pdata[i], options, error))
      return FALSE;
    self->is_live |= self->inputs[i].is_live;
  }
  self->duration = self->inputs[0].duration;
  replays = options->inputs->len == 1 && self->inputs[0].parser && !options->analyses &&
      !options->detector;
  if (!options->inputs->len) {
    add_demo (self);
  } else if (replays) {
    HINT (self, "replaying the results that the video holds; --analyse works them out anew");
    input_add_replay (&self->inputs[0], self->line);
  } else if (!add_analysis (self, error)) {
    return FALSE;
  }
  return add_outputs (self, error) &&
      settings_check (
          options, replays ? "the video holds its results, so add --analyse" : NULL, error);
}

void
chain_clear (Chain *self)
{
  outputs_close (&self->outputs);
  input_clear (&self->inputs[0]);
  input_clear (&self->inputs[1]);
  g_clear_pointer (&self->hints, g_ptr_array_unref);
  g_clear_pointer (&self->line, g_ptr_array_unref);
}
