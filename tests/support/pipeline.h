/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Runs a pipeline as gst-launch would, and keeps all that comes out. */

#pragma once

#include "support/check.h"
#include "support/results.h"

#include <gst/video/video.h>
#include <json-glib/json-glib.h>

/* Through H.264 at this many kbit/s, with the lens and the height of obstacletestsrc said again. By
 * default, x264 gives other pictures with each instruction set. */
#define COMPRESSED(bitrate) \
  " ! videoconvert ! video/x-raw,format=I420 ! x264enc speed-preset=veryfast threads=1 " \
  "option-string=cpu-independent=1 bitrate=" bitrate " ! avdec_h264 max-threads=1 " \
  "! obstaclecamera fov=70 camera-height=1.3"

/* The rough camera. It takes the scene, the number of frames, the width, the height, the frame rate
 * and the bit rate. */
#define ROUGH_CAMERA \
  "obstacletestsrc rough=true scene=%s num-buffers=%d ! " \
  "video/x-raw,width=%d,height=%d,framerate=%d/1" COMPRESSED ("%d")

typedef struct {
  GstElement *pipeline;
  GPtrArray *buffers;
  GstVideoInfo info; /* of the last one, if it is video */
  GString *error, *warnings;
  GPtrArray *messages; /* of GstStructure, named "obstacle" */
  GPtrArray *alerts;   /* likewise, named "obstacle-warning" */

  /*< private >*/
  GMutex lock;
  GPtrArray *kept;
} Run;

/* Appends a sink to the description and builds it. */
Run *run_new (const char *format, ...) G_GNUC_PRINTF (1, 2);

/* Plays until the end or an error, and stops. Fails the test if it hangs. */
Run *run_play (Run *self);

/* Plays until `count` buffers have come out, and leaves it playing. */
void run_until (Run *self, guint count);
void run_stop (Run *self);

/* Fails the test on an error. */
Run *run_expect_success (Run *self);

#define run_launch(...) run_expect_success (run_play (run_new (__VA_ARGS__)))

/* Fails the test unless the pipeline gives an error that holds `part`. */
#define assert_launch_fails(part, ...) \
  G_STMT_START \
  { \
    g_autoptr (Run) failing_ = run_play (run_new (__VA_ARGS__)); \
    assert_contains (failing_->error->str, part); \
  } \
  G_STMT_END

void run_free (Run *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Run, run_free)

/* What these return belongs to the run. An index below 0 counts from the end. */
GstElement *run_element (Run *self, const char *name);
GstBuffer *run_buffer (Run *self, int index);
const GstObstacleResults *run_results (Run *self, int index);
const ObDetection *run_detection (Run *self, int index); /* the last one */
const guint8 *run_bytes (Run *self, int index);

/* A value of a JSON line by a path such as "steering.angle"; NULL if it is absent. */
JsonNode *run_json (Run *self, int index, const char *path);

gboolean buffers_equal (GstBuffer *a, GstBuffer *b);

/* Fails the test unless both runs gave the same bytes. */
void assert_same_output (Run *a, Run *b);

/* A file that is removed when the test ends. A length below 0 is that of the string. */
const char *temporary_file (const char *contents, gssize length);
