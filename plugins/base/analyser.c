/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "base/analyser.h"

#include "support/stand-in.h"
#include "support/times.h"

#include <gst/obstacle/gstobstaclemeta-private.h>

#define ANALYSER(object) ((GstObstacleAnalyser *) (object))

G_DEFINE_ABSTRACT_TYPE (GstObstacleAnalyser, gst_obstacle_analyser, GST_TYPE_BASE_TRANSFORM);

static void
close_algorithm (GstObstacleAnalyser *self)
{
  GstObstacleAnalyserClass *klass = GST_OBSTACLE_ANALYSER_GET_CLASS (self);

  if (self->algorithm)
    klass->free_algorithm (g_steal_pointer (&self->algorithm));
  self->is_open = FALSE;
}

/* Brings the settings, and the state that depends on them, up to date. */
static gboolean
configure (GstObstacleAnalyser *self, GError **error)
{
  GstObstacleAnalyserClass *klass = GST_OBSTACLE_ANALYSER_GET_CLASS (self);

  if (gst_obstacle_apply_properties (self))
    close_algorithm (self);
  if (!self->is_open && klass->free_algorithm)
    self->algorithm = klass->open ? klass->open (self, error) : klass->new_algorithm ();
  self->is_open = self->algorithm || !klass->free_algorithm;
  return self->is_open;
}

static gboolean
start (GstBaseTransform *transform)
{
  g_autoptr (GError) error = NULL;

  return configure (ANALYSER (transform), &error) ||
      gst_obstacle_post_error (transform, error) == GST_FLOW_OK;
}

static gboolean
stop (GstBaseTransform *transform)
{
  gst_obstacle_alerter_end (&ANALYSER (transform)->alerter, GST_ELEMENT (transform));
  close_algorithm (ANALYSER (transform));
  gst_obstacle_core_stop (&ANALYSER (transform)->core);
  return TRUE;
}

static gboolean
set_caps (GstBaseTransform *transform, GstCaps *in, GstCaps *out)
{
  return gst_video_info_from_caps (&ANALYSER (transform)->info, in);
}

static gboolean
sink_event (GstBaseTransform *transform, GstEvent *event)
{
  if (gst_obstacle_event_is_cut (event))
    gst_obstacle_core_cut (&ANALYSER (transform)->core);
  if (gst_obstacle_event_is_cut (event) || GST_EVENT_TYPE (event) == GST_EVENT_EOS)
    gst_obstacle_alerter_end (&ANALYSER (transform)->alerter, GST_ELEMENT (transform));
  return GST_BASE_TRANSFORM_CLASS (gst_obstacle_analyser_parent_class)
      ->sink_event (transform, event);
}

/* Upstream's buffers are the ones that go downstream, so downstream chooses how they are made. */
static gboolean
propose_allocation (GstBaseTransform *transform, GstQuery *decided, GstQuery *query)
{
  return gst_pad_peer_query (transform->srcpad, query);
}

static gboolean
query (GstBaseTransform *transform, GstPadDirection direction, GstQuery *query)
{
  GstClockTime own = ANALYSER (transform)->core.pace.latency, least, most;
  gboolean is_live;

  if (!GST_BASE_TRANSFORM_CLASS (gst_obstacle_analyser_parent_class)
           ->query (transform, direction, query))
    return FALSE;
  if (GST_QUERY_TYPE (query) == GST_QUERY_LATENCY) {
    gst_query_parse_latency (query, &is_live, &least, &most);
    gst_query_set_latency (
        query, is_live, least + own, GST_CLOCK_TIME_IS_VALID (most) ? most + own : most);
  }
  return TRUE;
}

static gboolean
should_skip (GstObstacleAnalyser *self, GstBuffer *buffer)
{
  GstClockTime period = gst_obstacle_info_get_period (&self->info);
  gboolean is_analysed = gst_obstacle_is_stand_in (buffer) ||
      gst_buffer_get_meta (buffer, gst_obstacle_detection_meta_api_get_type ()) ||
      gst_buffer_get_meta (buffer, gst_obstacle_flow_meta_api_get_type ());

  return gst_obstacle_pace_should_skip (&self->core.pace,
      &(GstObstacleArrival){ self->parent.sinkpad, &self->parent.segment, buffer,
          period ? period : GST_OBSTACLE_ASSUMED_PERIOD, 0, is_analysed });
}

static GstFlowReturn
submit_input_buffer (GstBaseTransform *transform, gboolean is_discont, GstBuffer *buffer)
{
  GstObstacleAnalyser *self = ANALYSER (transform);
  GstObstacleAnalyserClass *klass = GST_OBSTACLE_ANALYSER_GET_CLASS (self);
  g_autoptr (GstBuffer) in = buffer;
  g_autoptr (GError) error = NULL;
  GstBuffer *replacement = NULL;

  if (!gst_pad_has_current_caps (transform->sinkpad))
    return GST_FLOW_NOT_NEGOTIATED;
  if (should_skip (self, in)) {
    gst_obstacle_recorder_skip (&self->core.recorder);
    return GST_BASE_TRANSFORM_FLOW_DROPPED;
  }
  gst_obstacle_sync_properties (self, &transform->segment, in);
  if (!configure (self, &error) ||
      !ob_check_view_size (self->info.width, self->info.height, &error) ||
      (klass->replace && !klass->replace (self, in, &replacement, &error)))
    return gst_obstacle_post_error (self, error);
  return GST_BASE_TRANSFORM_CLASS (gst_obstacle_analyser_parent_class)
      ->submit_input_buffer (
          transform, is_discont, replacement ? replacement : g_steal_pointer (&in));
}

/* Called once more after each buffer has been pushed. */
static GstFlowReturn
generate_output (GstBaseTransform *transform, GstBuffer **out)
{
  if (!transform->queued_buf)
    gst_obstacle_pace_rest (&ANALYSER (transform)->core.pace);
  return GST_BASE_TRANSFORM_CLASS (gst_obstacle_analyser_parent_class)
      ->generate_output (transform, out);
}

static GstFlowReturn
prepare_output_buffer (GstBaseTransform *transform, GstBuffer *in, GstBuffer **out)
{
  *out = gst_buffer_is_writable (in) ? in : gst_obstacle_buffer_make_writable (gst_buffer_ref (in));
  return GST_FLOW_OK;
}

static GstFlowReturn
transform_ip (GstBaseTransform *transform, GstBuffer *buffer)
{
  GstObstacleAnalyser *self = ANALYSER (transform);
  g_autoptr (GError) error = NULL;
  g_auto (GstObstacleJob) job = { 0 };
  g_auto (GstObstacleVideo) video = { 0 };

  if (!gst_obstacle_job_begin (&job, &self->core, transform->sinkpad, &transform->segment,
          &self->info, buffer, &error) ||
      !gst_obstacle_video_map (&video, &self->info, buffer, &self->core.grey_bits, &error) ||
      !GST_OBSTACLE_ANALYSER_GET_CLASS (self)->analyse (self, &job, &video.pixels, &error))
    return gst_obstacle_post_error (self, error);
  gst_obstacle_video_unmap (&video);
  if (job.detection)
    gst_obstacle_alerter_update (
        &self->alerter, GST_ELEMENT (self), job.detection, &job.frame, GST_BUFFER_PTS (buffer));
  gst_obstacle_job_finish (&job, buffer);
  if (gst_obstacle_pace_finish_work (&self->core.pace))
    gst_element_post_message (GST_ELEMENT (self), gst_message_new_latency (GST_OBJECT (self)));
  return GST_FLOW_OK;
}

void
gst_obstacle_analyser_class_describe (
    gpointer klass, GstObstacleTraits traits, const char *long_name, const char *description)
{
  gst_element_class_set_static_metadata (
      klass, long_name, "Filter/Analyzer/Video", description, GST_OBSTACLE_AUTHOR);
  gst_obstacle_core_install_properties (klass, traits, offsetof (GstObstacleAnalyser, core));
}

static void
gst_obstacle_analyser_class_init (GstObstacleAnalyserClass *klass)
{
  GstBaseTransformClass *transform_class = GST_BASE_TRANSFORM_CLASS (klass);

  gst_obstacle_add_pad_template (klass, "sink", GST_PAD_SINK, GST_OBSTACLE_VIDEO_CAPS);
  gst_obstacle_add_pad_template (klass, "src", GST_PAD_SRC, GST_OBSTACLE_VIDEO_CAPS);
  transform_class->start = start;
  transform_class->stop = stop;
  transform_class->set_caps = set_caps;
  transform_class->sink_event = sink_event;
  transform_class->propose_allocation = propose_allocation;
  transform_class->query = query;
  transform_class->submit_input_buffer = submit_input_buffer;
  transform_class->generate_output = generate_output;
  transform_class->prepare_output_buffer = prepare_output_buffer;
  transform_class->transform_ip = transform_ip;
}

static void
gst_obstacle_analyser_init (GstObstacleAnalyser *self)
{
  /* An element without n-threads starts none. */
  self->core.n_threads = 1;
}
