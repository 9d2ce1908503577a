/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What all analysers do around their own work, whichever GStreamer class they derive from. */

#pragma once

#include "base/frame.h"
#include "image/mask.h"
#include "support/log.h"
#include "support/pace.h"
#include "support/properties.h"
#include "support/record.h"
#include "support/results.h"

/* Start from all zero. Only the streaming thread touches it. */
typedef struct {
  /* Settings; each keeps its zero in an element that does not install its table. */
  int n_threads;
  gboolean post_messages, roi_meta;
  char *ignore_region;
  int working_width;

  ObWorkers *workers;
  int workers_asked_for;
  ObWarnings warnings;
  GstObstacleRecorder recorder;
  GstObstaclePace pace;
  GstObstacleLog log;
  gboolean follows_cut;
  int grey_bits; /* see gst_obstacle_video_map() */
} GstObstacleCore;

typedef enum {
  GST_OBSTACLE_HAS_THREADS = 1 << 0,   /* n-threads */
  GST_OBSTACLE_HAS_MESSAGES = 1 << 1,  /* post-messages */
  GST_OBSTACLE_HAS_DETECTION = 1 << 2, /* roi-meta */
  GST_OBSTACLE_HAS_STEPS = 1 << 3,     /* working-width */
  GST_OBSTACLE_HAS_MASK = 1 << 4,      /* ignore-region */
  GST_OBSTACLE_IS_DETECTOR = GST_OBSTACLE_HAS_THREADS | GST_OBSTACLE_HAS_MESSAGES |
      GST_OBSTACLE_HAS_DETECTION | GST_OBSTACLE_HAS_MASK,
} GstObstacleTraits;

void gst_obstacle_core_install_properties (
    gpointer klass, GstObstacleTraits traits, gsize core_offset);

ObWorkers *gst_obstacle_core_get_workers (GstObstacleCore *self);

/* The next frame does not follow from the last. */
void gst_obstacle_core_cut (GstObstacleCore *self);

/* Releases the threads and forgets the stream. */
void gst_obstacle_core_stop (GstObstacleCore *self);

/* What the algorithms are told about a frame of `info`. */
ObFrame gst_obstacle_core_describe_frame (
    GstObstacleCore *self, const GstSegment *segment, const GstVideoInfo *info, GstBuffer *buffer);

/* The work on one frame. */
typedef struct {
  ObFrame frame;
  ObMask mask; /* ignore-region and, once the motion has been asked for, what that found */
  GstObstacleResults upstream;
  gboolean is_stand_in; /* the frame is blank, because the camera gave none */

/* What the element makes, each NULL or a reference that the job takes over. */
#define DECLARE(Type, field, meta) Type *field;
  GST_OBSTACLE_SINGLE_RESULTS (DECLARE)
#undef DECLARE
  ObDetection *detection;

  /*< private >*/
  GstObstacleCore *core;
  GstPad *sinkpad;
  const GstSegment *segment;
  const GstVideoInfo *info;
} GstObstacleJob;

/* `info` is that of the frame that leaves the element. */
gboolean gst_obstacle_job_begin (GstObstacleJob *self, GstObstacleCore *core, GstPad *sinkpad,
    const GstSegment *segment, const GstVideoInfo *info, GstBuffer *buffer, GError **error);

/* The camera from upstream or, if there is none, an assumed one that the job then attaches. */
const ObCamera *gst_obstacle_job_get_camera (GstObstacleJob *self);

/* That of the ground found upstream, else as given or assumed. */
ObPose gst_obstacle_job_get_pose (GstObstacleJob *self);

/* Attaches what was made to `buffer`, which is writable and not mapped, and posts the messages. */
void gst_obstacle_job_finish (GstObstacleJob *self, GstBuffer *buffer);

void gst_obstacle_job_clear (GstObstacleJob *self);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (GstObstacleJob, gst_obstacle_job_clear)

/* Posts an OB_ERROR on the bus. Returns GST_FLOW_ERROR. */
GstFlowReturn gst_obstacle_post_error (gpointer element, const GError *error);

/* Posts the queued warnings on the bus. */
void gst_obstacle_post_warnings (gpointer element, ObWarnings *warnings);

/* Whether the frame after this event does not follow from the frame before it. */
gboolean gst_obstacle_event_is_cut (GstEvent *event);
