/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "base/core.h"

#include "support/roi.h"
#include "support/stand-in.h"
#include "support/times.h"

#include <gst/obstacle/gstobstaclemeta-private.h>

#define SETTINGS GstObstacleCore
static const GstObstacleProperty thread_properties[] = {
  PROPERTY_INT ("n-threads", n_threads, 0, OB_MAX_WORKERS, 0,
      "Threads to use (0 = one for each core); results do not depend on it"),
  { NULL },
};

static const GstObstacleProperty message_properties[] = {
  PROPERTY_BOOLEAN ("post-messages", post_messages, FALSE,
      "Post an element message named \"obstacle\" for each frame, with the fields of the JSON "
      "record"),
  { NULL },
};

static const GstObstacleProperty detection_properties[] = {
  PROPERTY_BOOLEAN ("roi-meta", roi_meta, FALSE,
      "Also attach a GstVideoRegionOfInterestMeta for each obstacle and, if built with "
      "GstAnalytics, a detection and a track"),
  { NULL },
};

static const GstObstacleProperty mask_properties[] = {
  PROPERTY_STRING ("ignore-region", ignore_region,
      "Parts of the frame to ignore, as \"x,y,width,height;...\" in shares of the frame"),
  { NULL },
};

static const GstObstacleProperty step_properties[] = {
  PROPERTY_INT ("working-width", working_width, OB_MIN_VIEW_SIZE, OB_MAX_VIEW_SIZE, 640,
      "A wider frame is reduced to about this many pixels across; more resolves finer detail and "
      "costs more"),
  { NULL },
};

void
gst_obstacle_core_install_properties (gpointer klass, GstObstacleTraits traits, gsize core_offset)
{
  if (traits & GST_OBSTACLE_HAS_STEPS)
    gst_obstacle_install_properties (klass, step_properties, core_offset);
  if (traits & GST_OBSTACLE_HAS_THREADS)
    gst_obstacle_install_properties (klass, thread_properties, core_offset);
  if (traits & GST_OBSTACLE_HAS_MESSAGES)
    gst_obstacle_install_properties (klass, message_properties, core_offset);
  if (traits & GST_OBSTACLE_HAS_DETECTION)
    gst_obstacle_install_properties (klass, detection_properties, core_offset);
  if (traits & GST_OBSTACLE_HAS_MASK)
    gst_obstacle_install_properties (klass, mask_properties, core_offset);
}

ObWorkers *
gst_obstacle_core_get_workers (GstObstacleCore *self)
{
  if (self->workers_asked_for != self->n_threads)
    g_clear_pointer (&self->workers, ob_workers_free);
  if (!self->workers)
    self->workers = ob_workers_new (self->n_threads);
  self->workers_asked_for = self->n_threads;
  return self->workers;
}

void
gst_obstacle_core_cut (GstObstacleCore *self)
{
  self->follows_cut = TRUE;
  self->grey_bits = 0;
}

void
gst_obstacle_core_stop (GstObstacleCore *self)
{
  g_clear_pointer (&self->workers, ob_workers_free);
  ob_warnings_clear (&self->warnings);
  self->recorder = (GstObstacleRecorder){ 0 };
  self->grey_bits = 0;
  self->log = (GstObstacleLog){ 0 };
  gst_obstacle_pace_reset (&self->pace);
}

/* Seconds by the frame rate, else by the buffer; NaN if neither says. */
static double
find_duration (const GstVideoInfo *info, GstBuffer *buffer)
{
  if (info->fps_n > 0)
    return (double) info->fps_d / info->fps_n;
  return GST_BUFFER_DURATION (buffer) ? gst_obstacle_to_seconds (GST_BUFFER_DURATION (buffer))
                                      : NAN;
}

ObFrame
gst_obstacle_core_describe_frame (
    GstObstacleCore *self, const GstSegment *segment, const GstVideoInfo *info, GstBuffer *buffer)
{
  GstClockTime time = segment->format == GST_FORMAT_TIME
      ? gst_obstacle_get_stream_time (segment, buffer)
      : GST_BUFFER_PTS (buffer);

  return (ObFrame){
    .width = info->width,
    .height = info->height,
    .pixel_aspect = info->par_n > 0 && info->par_d > 0 ? (double) info->par_n / info->par_d : 1,
    .time = gst_obstacle_to_seconds (time),
    .duration = find_duration (info, buffer),
    .follows_cut = self->follows_cut,
    .workers = gst_obstacle_core_get_workers (self),
    .warnings = &self->warnings,
  };
}

gboolean
gst_obstacle_job_begin (GstObstacleJob *self, GstObstacleCore *core, GstPad *sinkpad,
    const GstSegment *segment, const GstVideoInfo *info, GstBuffer *buffer, GError **error)
{
  *self = (GstObstacleJob){
    .frame = gst_obstacle_core_describe_frame (core, segment, info, buffer),
    .upstream = gst_obstacle_results_read (buffer, info->width, info->height),
    .is_stand_in = gst_obstacle_is_stand_in (buffer),
    .core = core,
    .sinkpad = sinkpad,
    .segment = segment,
    .info = info,
  };
  self->frame.trace = gst_obstacle_log_begin (&core->log, GST_PAD_PARENT (sinkpad));
  core->follows_cut = FALSE;
  return ob_regions_parse (&self->mask.given, core->ignore_region, "ignore-region", error);
}

const ObCamera *
gst_obstacle_job_get_camera (GstObstacleJob *self)
{
  if (!self->upstream.camera && !self->camera)
    self->camera = ob_camera_new (self->frame.width, self->frame.height, self->frame.pixel_aspect);
  return self->camera ? self->camera : self->upstream.camera;
}

ObPose
gst_obstacle_job_get_pose (GstObstacleJob *self)
{
  return self->upstream.ground ? self->upstream.ground->terrain.pose
                               : ob_camera_assumed_pose (gst_obstacle_job_get_camera (self));
}

static void
name_detection (GstObstacleJob *self, GstElement *element, GstBuffer *buffer)
{
  g_autofree char *element_name = gst_element_get_name (element);

  g_clear_pointer (&self->detection->name, g_ref_string_release);
  g_clear_pointer (&self->detection->element, g_ref_string_release);
  self->detection->name = gst_obstacle_meta_choose_name (
      buffer, GST_OBJECT_NAME (gst_element_get_factory (element)), element_name);
  self->detection->element = g_ref_string_new (element_name);
}

static void
log_status (GstObstacleJob *self, const char *subject, ObStatus status, const char *reason)
{
  gst_obstacle_log_state (&self->core->log, subject,
      gst_obstacle_enum_nick (GST_TYPE_OBSTACLE_STATUS, status), status ? reason : NULL);
}

static void
log_results (GstObstacleJob *self)
{
  if (self->flow)
    log_status (self, "flow", self->flow->status, self->flow->reason);
  if (self->motion)
    log_status (self, "motion", self->motion->status, self->motion->reason);
  if (self->detection)
    log_status (self, "detection", self->detection->status, self->detection->reason);
  if (self->steering)
    gst_obstacle_log_state (&self->core->log, "halt",
        gst_obstacle_enum_nick (GST_TYPE_OBSTACLE_HALT, self->steering->halt), NULL);
}

void
gst_obstacle_job_finish (GstObstacleJob *self, GstBuffer *buffer)
{
  GstElement *element = GST_PAD_PARENT (self->sinkpad);
  GstObstacleCore *core = self->core;

  log_results (self);
  if (self->detection)
    name_detection (self, element, buffer);
  if (self->detection && core->roi_meta)
    gst_obstacle_roi_write (buffer, self->detection);
  if (!gst_buffer_get_meta (buffer, gst_obstacle_stamp_meta_get_info ()->api))
    self->stamp =
        gst_obstacle_recorder_stamp (&core->recorder, self->sinkpad, self->segment, buffer);
#define ATTACH(Type, field, meta) \
  gst_obstacle_buffer_attach (buffer, meta##_meta_get_info (), g_steal_pointer (&self->field));
  GST_OBSTACLE_SINGLE_RESULTS (ATTACH)
  ATTACH (ObDetection, detection, gst_obstacle_detection)

  gst_obstacle_post_warnings (element, &core->warnings);
  if (core->post_messages)
    gst_element_post_message (element,
        gst_message_new_element (GST_OBJECT (element),
            gst_obstacle_recorder_describe (
                &core->recorder, self->sinkpad, self->segment, self->info, buffer)));
  else
    gst_obstacle_recorder_skip (&core->recorder);
  gst_obstacle_log_end (&core->log, "output");
}

void
gst_obstacle_job_clear (GstObstacleJob *self)
{
  gst_obstacle_results_clear (&self->upstream);
#define RELEASE(Type, field, meta) g_clear_pointer (&self->field, ob_result_unref);
  GST_OBSTACLE_SINGLE_RESULTS (RELEASE)
  RELEASE (ObDetection, detection, gst_obstacle_detection)
}

GstFlowReturn
gst_obstacle_post_error (gpointer element, const GError *error)
{
  GQuark domain = error->code == OB_ERROR_FILE || error->code == OB_ERROR_SETTINGS
      ? GST_RESOURCE_ERROR
      : GST_STREAM_ERROR;
  static const int codes[] = {
    [OB_ERROR_FILE] = GST_RESOURCE_ERROR_READ,
    [OB_ERROR_SETTINGS] = GST_RESOURCE_ERROR_SETTINGS,
    [OB_ERROR_FORMAT] = GST_STREAM_ERROR_FORMAT,
    [OB_ERROR_UPSTREAM] = GST_STREAM_ERROR_FAILED,
  };

  gst_element_message_full (element, GST_MESSAGE_ERROR, domain, codes[error->code],
      g_strdup (error->message), NULL, __FILE__, GST_FUNCTION, __LINE__);
  return GST_FLOW_ERROR;
}

void
gst_obstacle_post_warnings (gpointer element, ObWarnings *warnings)
{
  char *text;

  while ((text = ob_warnings_take (warnings)))
    gst_element_message_full (element, GST_MESSAGE_WARNING, GST_STREAM_ERROR,
        GST_STREAM_ERROR_FAILED, text, NULL, __FILE__, GST_FUNCTION, __LINE__);
}

gboolean
gst_obstacle_event_is_cut (GstEvent *event)
{
  return GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_STOP ||
      GST_EVENT_TYPE (event) == GST_EVENT_STREAM_START;
}
