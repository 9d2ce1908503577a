/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-obstaclefuse
 *
 * Makes one detection of every detection and every box on every pad: a scan of up to 360 degrees,
 * and objects that are followed in metres. It passes on the video of sink.
 *
 * |[
 * gst-launch-1.0 obstacletestsrc stereo=true ! stereodisparity ! obstaclefuse ! reflexsteer ! \
 *     obstacleoverlay ! videoconvert ! autovideosink
 * ]|
 */

#include "elements.h"
#include "fuse/pad.h"
#include "support/alerts.h"
#include "support/presets.h"
#include "support/stand-in.h"

#define PARENT_CLASS GST_AGGREGATOR_CLASS (gst_obstacle_fuse_parent_class)

/* After which a camera that gives nothing is worth a warning or, if it is the main one and has
 * never given anything, a stand-in. */
#define PATIENCE GST_SECOND

G_DECLARE_FINAL_TYPE (GstObstacleFuse, gst_obstacle_fuse, GST, OBSTACLE_FUSE, GstObstacleJoiner)

struct _GstObstacleFuse {
  GstObstacleJoiner parent;
  ObFusionSettings settings;

  ObFuser *fuser;
  GstObstacleAlerter alerter;
  guint last_number;       /* of a further camera */
  GstClockTime first_time; /* of any frame */
  gboolean makes_stand_ins, knows_upstream, has_had_input;
};

G_DEFINE_TYPE_WITH_CODE (
    GstObstacleFuse, gst_obstacle_fuse, GST_TYPE_OBSTACLE_JOINER, GST_OBSTACLE_IMPLEMENT_PRESETS);
GST_ELEMENT_REGISTER_DEFINE (
    obstaclefuse, "obstaclefuse", GST_RANK_NONE, gst_obstacle_fuse_get_type ());

#define SETTINGS ObFusionSettings
static const GstObstacleProperty properties[] = {
  PROPERTY_DOUBLE (
      "max-range", max_range, 0.1, 1000, 40, "Metres within which objects are followed"),
  PROPERTY_DOUBLE ("memory", memory, 0, 100, 15,
      "Metres of travel for which an obstacle that has left the view stays in the scan (0 = none)"),
  PROPERTY_DOUBLE (
      "vehicle-width", vehicle_width, 0.01, 100, 1.8, "Metres across that would hit something"),
  PROPERTY_DOUBLE (
      "max-ttc", max_ttc, 0.1, 1000, 30, "Seconds from which a time to collision counts as none"),
  { NULL },
};

/* References to the pads of the further cameras. */
static GPtrArray *
list_cameras (GstObstacleFuse *self)
{
  GPtrArray *pads = g_ptr_array_new_with_free_func (gst_object_unref);

  GST_OBJECT_LOCK (self);
  for (GList *link = GST_ELEMENT (self)->sinkpads; link; link = link->next)
    if (link->data != self->parent.main_pad)
      g_ptr_array_add (pads, gst_object_ref (link->data));
  GST_OBJECT_UNLOCK (self);
  return pads;
}

/* None if the pad holds no frame. */
static GstClockTime
peek_time (gpointer pad)
{
  g_autoptr (GstBuffer) frame = gst_aggregator_pad_peek_buffer (pad);

  return frame ? gst_obstacle_fuse_pad_get_time (pad, frame) : GST_CLOCK_TIME_NONE;
}

static GstClockTime
get_stand_in_time (GstObstacleFuse *self)
{
  if (GST_CLOCK_TIME_IS_VALID (self->parent.beat.last_time))
    return self->makes_stand_ins ? gst_obstacle_joiner_get_stand_in_time (&self->parent)
                                 : GST_CLOCK_TIME_NONE;
  return GST_CLOCK_TIME_IS_VALID (self->first_time) ? self->first_time + PATIENCE
                                                    : GST_CLOCK_TIME_NONE;
}

/* When a live pipeline stops waiting, less its latency. Further cameras are not held up while the
 * main one has no frame. */
static GstClockTime
get_next_time (GstAggregator *aggregator)
{
  GstObstacleFuse *self = GST_OBSTACLE_FUSE (aggregator);
  g_autoptr (GPtrArray) pads = list_cameras (self);
  GstClockTime time = peek_time (self->parent.main_pad);

  if (GST_CLOCK_TIME_IS_VALID (time))
    return time;
  if (gst_aggregator_pad_is_eos (&self->parent.main_pad->parent))
    return 0;
  time = get_stand_in_time (self);
  for (guint i = 0; i < pads->len; i++) {
    GstClockTime own = peek_time (pads->pdata[i]);

    time = MIN (time, own);
  }
  return time;
}

static gboolean
take_shot (GstObstacleFuse *self, GstObstacleFusePad *pad, GstBuffer *buffer, GstClockTime time,
    GstClockTime present, GError **error)
{
  const GstVideoInfo *info = &pad->parent.info;
  GstSegment segment = gst_obstacle_pad_get_segment (&pad->parent);
  ObFrame frame = gst_obstacle_core_describe_frame (&self->parent.core, &segment, info, buffer);
  g_auto (GstObstacleResults) results =
      gst_obstacle_results_read (buffer, info->width, info->height);
  g_auto (GstObstacleVideo) video = { 0 };
  gboolean is_fed;

  gst_aggregator_pad_drop_buffer (GST_AGGREGATOR_PAD (pad));
  pad->number = pad->number ? pad->number : ++self->last_number;
  self->first_time = MIN (self->first_time, time);
  frame.follows_cut = atomic_exchange (&pad->parent.is_cut, FALSE);
  frame.trace = gst_obstacle_log_begin (&self->parent.core.log, self);
  is_fed = gst_obstacle_fuse_pad_feed (pad, self->fuser, &self->settings,
      &(GstObstacleFuseInput){ buffer, &frame, &results, time, MIN (time, present), &video },
      error);
  gst_obstacle_log_end (&self->parent.core.log, "further camera");
  return is_fed;
}

/* Takes a further camera's frames up to the one that is nearest to `time`. Returns
 * GST_AGGREGATOR_FLOW_NEED_DATA if that may yet come. */
static GstFlowReturn
catch_up (GstObstacleFuse *self, GstObstacleFusePad *pad, GstClockTime time)
{
  GstClockTime main_period = gst_obstacle_beat_get_period (&self->parent.beat);

  for (;;) {
    g_autoptr (GstBuffer) frame = gst_obstacle_pad_peek_frame (&pad->parent, TRUE);
    g_autoptr (GError) error = NULL;
    GstClockTime next = frame ? gst_obstacle_fuse_pad_get_time (pad, frame) : GST_CLOCK_TIME_NONE,
                 last = pad->beat.last_time,
                 slack = MIN (gst_obstacle_beat_get_period (&pad->beat), main_period) / 2;

    if (next > time && GST_CLOCK_TIME_IS_VALID (last) && last + slack >= time &&
        last <= time + slack)
      return GST_FLOW_OK;
    if (!frame)
      return gst_aggregator_pad_is_eos (GST_AGGREGATOR_PAD (pad)) ? GST_FLOW_OK
                                                                  : GST_AGGREGATOR_FLOW_NEED_DATA;
    if (next > time + slack)
      return GST_FLOW_OK;
    if (!take_shot (self, pad, frame, next, time, &error))
      return gst_obstacle_post_error (self, error);
  }
}

/* Files are taken strictly in the order of the pads, so that each run gives the same. */
static GstFlowReturn
catch_all_up (GstObstacleFuse *self, const GPtrArray *pads, GstClockTime time, gboolean is_overdue)
{
  for (guint i = 0; i < pads->len; i++) {
    GstFlowReturn flow = catch_up (self, pads->pdata[i], time);

    if (flow != GST_FLOW_OK && !(flow == GST_AGGREGATOR_FLOW_NEED_DATA && is_overdue))
      return flow;
  }
  return GST_FLOW_OK;
}

static void
warn_of_silence (GstObstacleFuse *self, const GPtrArray *pads, GstClockTime time, ObStatus status)
{
  ObWarnings *warnings = &self->parent.core.warnings;

  if (time < self->first_time + PATIENCE)
    return;
  for (guint i = 0; i < pads->len; i++) {
    GstObstacleFusePad *pad = pads->pdata[i];
    GstClockTime since = pad->beat.last_time;
    gboolean is_silent;

    pad->awaited_since = MIN (pad->awaited_since, time);
    is_silent = time > (GST_CLOCK_TIME_IS_VALID (since) ? since : pad->awaited_since) + PATIENCE;
    if (is_silent && !pad->is_silent)
      GST_ELEMENT_WARNING (self, STREAM, FAILED,
          ("The camera on %s has stopped, is late or has another clock. What only it shows is "
           "unknown until its frames are in step.",
              GST_PAD_NAME (pad)),
          (NULL));
    pad->is_silent = is_silent;
  }
  if (status == OB_STATUS_NO_INPUT && !self->has_had_input)
    ob_warn_once (warnings,
        "Nothing has arrived to be fused. Put a detector such as stereodisparity or flowtemplate "
        "upstream, with no crop, flip or change of shape after it.");
}

static void
share_labels (GstObstacleJob *job)
{
  const ObDetection *labelled = gst_obstacle_results_find_labelled (&job->upstream, NULL);

  if (labelled) {
    job->detection->labels = labelled->labels;
    ob_plane_ref (labelled->labels.plane);
  }
}

static GstFlowReturn
process (GstObstacleFuse *self, const GPtrArray *pads, GstBuffer *buffer, GstClockTime time,
    gboolean has_picture)
{
  GstObstacleJoiner *joiner = &self->parent;
  const GstVideoInfo *info = &joiner->main_pad->info;
  g_autoptr (GstBuffer) in = buffer;
  g_autoptr (GError) error = NULL;
  g_auto (GstObstacleJob) job = { 0 };
  g_auto (GstObstacleVideo) video = { 0 };
  GstBuffer *out;

  if (!gst_obstacle_joiner_admit (joiner, in, TRUE))
    return GST_FLOW_OK;
  if (GST_VIDEO_INFO_FORMAT (info) == GST_VIDEO_FORMAT_UNKNOWN ||
      !gst_obstacle_output_negotiate (&joiner->output, GST_AGGREGATOR (self), info))
    return GST_FLOW_NOT_NEGOTIATED;
  if (!gst_obstacle_job_begin (
          &job, &joiner->core, GST_PAD (joiner->main_pad), &joiner->segment, info, in, &error) ||
      !gst_obstacle_fuse_pad_feed (GST_OBSTACLE_FUSE_PAD (joiner->main_pad), self->fuser,
          &self->settings,
          &(GstObstacleFuseInput){
              in, &job.frame, &job.upstream, time, time, has_picture ? &video : NULL },
          &error))
    return gst_obstacle_post_error (self, error);
  job.detection = ob_fuser_report (self->fuser, &self->settings);
  share_labels (&job);
  job.motion = job.upstream.motion ? NULL : ob_fuser_get_motion (self->fuser);
  ob_trace_stage (job.frame.trace, "report");
  self->first_time = MIN (self->first_time, time);
  self->has_had_input |=
      job.upstream.detections->len || job.detection->status != OB_STATUS_NO_INPUT;
  warn_of_silence (self, pads, time, job.detection->status);
  gst_obstacle_alerter_update (
      &self->alerter, GST_ELEMENT (self), job.detection, &job.frame, GST_BUFFER_PTS (in));

  if (has_picture) {
    /* The mapped frame holds it, and is then its only holder. */
    gst_clear_buffer (&in);
    out =
        gst_obstacle_output_take_view (&joiner->output, GST_AGGREGATOR (self), &video, 0, 0, TRUE);
  } else if ((out = gst_obstacle_output_make_blank (&joiner->output))) {
    gst_buffer_copy_into (out, in, GST_BUFFER_COPY_TIMESTAMPS, 0, (gsize) -1);
  }
  return out ? gst_obstacle_joiner_finish (joiner, &job, out) : GST_FLOW_ERROR;
}

/* For a main camera that has never started: as like those of another as downstream allows. */
static gboolean
borrow_caps (GstObstacleFuse *self, const GstVideoInfo *other)
{
  g_autoptr (GstCaps) caps = gst_pad_get_allowed_caps (GST_AGGREGATOR (self)->srcpad);
  GstStructure *wanted;

  if (GST_VIDEO_INFO_FORMAT (other) == GST_VIDEO_FORMAT_UNKNOWN || !caps ||
      gst_caps_is_empty (caps))
    return FALSE;
  caps = gst_caps_make_writable (gst_caps_truncate (caps));
  wanted = gst_caps_get_structure (caps, 0);
  gst_structure_fixate_field_string (wanted, "format", GST_VIDEO_INFO_NAME (other));
  gst_structure_fixate_field_nearest_int (wanted, "width", other->width);
  gst_structure_fixate_field_nearest_int (wanted, "height", other->height);
  gst_structure_fixate_field_nearest_fraction (wanted, "framerate", other->fps_n, other->fps_d);
  if (gst_structure_has_field (wanted, "pixel-aspect-ratio"))
    gst_structure_fixate_field_nearest_fraction (wanted, "pixel-aspect-ratio", 1, 1);
  caps = gst_caps_fixate (caps);
  return gst_video_info_from_caps (&self->parent.main_pad->info, caps);
}

static GstFlowReturn
stand_in (GstObstacleFuse *self, const GPtrArray *pads, GstClockTime time)
{
  gboolean has_caps =
      GST_VIDEO_INFO_FORMAT (&self->parent.main_pad->info) != GST_VIDEO_FORMAT_UNKNOWN;

  for (guint i = 0; i < pads->len && !has_caps; i++)
    has_caps = borrow_caps (self, &GST_OBSTACLE_JOINER_PAD (pads->pdata[i])->info);
  if (!has_caps) {
    self->first_time = GST_CLOCK_TIME_NONE;
    return GST_AGGREGATOR_FLOW_NEED_DATA;
  }
  ob_warn_once (&self->parent.core.warnings,
      "The camera on sink gives no frames. What only it shows is unknown until it does.");
  self->makes_stand_ins = TRUE;
  self->knows_upstream = FALSE;
  return process (self, pads, gst_obstacle_joiner_stand_in (&self->parent, time), time, FALSE);
}

static GstFlowReturn
go_on_without_main (GstObstacleFuse *self, const GPtrArray *pads)
{
  GstClockTime time = get_next_time (GST_AGGREGATOR (self));
  gboolean is_due = time == get_stand_in_time (self);
  GstFlowReturn flow;

  if (!GST_CLOCK_TIME_IS_VALID (time))
    return GST_AGGREGATOR_FLOW_NEED_DATA;
  if ((flow = catch_all_up (self, pads, time, TRUE)) != GST_FLOW_OK)
    return flow;
  return is_due ? stand_in (self, pads, time) : GST_AGGREGATOR_FLOW_NEED_DATA;
}

static void
start_afresh (GstObstacleFuse *self)
{
  g_autoptr (GPtrArray) pads = list_cameras (self);

  g_ptr_array_add (pads, gst_object_ref (self->parent.main_pad));
  for (guint i = 0; i < pads->len; i++)
    gst_obstacle_fuse_pad_reset (pads->pdata[i]);
  if (self->fuser)
    ob_fuser_reset (self->fuser);
  gst_obstacle_alerter_end (&self->alerter, GST_ELEMENT (self));
  self->first_time = GST_CLOCK_TIME_NONE;
  self->knows_upstream = FALSE;
}

static GstFlowReturn
join (GstAggregator *aggregator, gboolean timeout)
{
  GstObstacleFuse *self = GST_OBSTACLE_FUSE (aggregator);
  GstObstacleJoiner *joiner = &self->parent;
  g_autoptr (GPtrArray) pads = list_cameras (self);
  g_autoptr (GstBuffer) frame = gst_obstacle_pad_peek_frame (joiner->main_pad, TRUE);
  GstClockTime time;
  GstFlowReturn flow;

  gst_obstacle_apply_properties (self);
  gst_obstacle_joiner_report_latency (joiner, 0);
  if (!frame && gst_aggregator_pad_is_eos (&joiner->main_pad->parent)) {
    gst_obstacle_alerter_end (&self->alerter, GST_ELEMENT (self));
    return GST_FLOW_EOS;
  }
  if (!frame)
    return timeout ? go_on_without_main (self, pads) : GST_AGGREGATOR_FLOW_NEED_DATA;
  if (gst_obstacle_joiner_take_cut (joiner))
    start_afresh (self);
  if (!self->knows_upstream)
    self->makes_stand_ins = !gst_obstacle_stand_ins_come_from_upstream (GST_PAD (joiner->main_pad));
  self->knows_upstream = TRUE;
  time = gst_obstacle_fuse_pad_get_time (GST_OBSTACLE_FUSE_PAD (joiner->main_pad), frame);
  if (gst_obstacle_joiner_drop_overtaken (joiner, time))
    return GST_AGGREGATOR_FLOW_NEED_DATA;
  if ((flow = catch_all_up (self, pads, time, timeout)) != GST_FLOW_OK)
    return flow;
  gst_obstacle_joiner_take_frame (
      joiner, gst_obstacle_pad_get_running_time (joiner->main_pad, frame));
  return process (self, pads, g_steal_pointer (&frame), time, TRUE);
}

/* The further cameras' frames wait for the next one of the main camera, to keep their order. */
static GstFlowReturn
begin_gap (GstObstacleJoiner *joiner, GstClockTime time)
{
  g_autoptr (GPtrArray) pads = list_cameras (GST_OBSTACLE_FUSE (joiner));

  /* Peeking drops the gaps before a frame. */
  for (guint i = 0; i < pads->len; i++) {
    GstBuffer *frame = gst_obstacle_pad_peek_frame (pads->pdata[i], TRUE);

    gst_clear_buffer (&frame);
  }
  if (!gst_obstacle_output_negotiate (
          &joiner->output, GST_AGGREGATOR (joiner), &joiner->main_pad->info))
    return GST_FLOW_NOT_NEGOTIATED;
  return GST_FLOW_OK;
}

static GstFlowReturn
flush (GstAggregator *aggregator)
{
  start_afresh (GST_OBSTACLE_FUSE (aggregator));
  return PARENT_CLASS->flush (aggregator);
}

static gboolean
start (GstAggregator *aggregator)
{
  GST_OBSTACLE_FUSE (aggregator)->fuser = ob_fuser_new ();
  GST_OBSTACLE_FUSE (aggregator)->has_had_input = FALSE;
  return PARENT_CLASS->start (aggregator);
}

static gboolean
stop (GstAggregator *aggregator)
{
  g_clear_pointer (&GST_OBSTACLE_FUSE (aggregator)->fuser, ob_fuser_free);
  flush (aggregator);
  return PARENT_CLASS->stop (aggregator);
}

static void
gst_obstacle_fuse_class_init (GstObstacleFuseClass *klass)
{
  GstAggregatorClass *aggregator_class = GST_AGGREGATOR_CLASS (klass);

  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "Obstacle fusion",
      "Filter/Analyzer/Video",
      "Makes one scan and one list of objects of every detector and camera", GST_OBSTACLE_AUTHOR);
  gst_obstacle_joiner_class_add_pads (klass, "sink", "sink_%u", GST_TYPE_OBSTACLE_FUSE_PAD, TRUE);
  gst_obstacle_core_install_properties (klass,
      GST_OBSTACLE_HAS_MESSAGES | GST_OBSTACLE_HAS_DETECTION, offsetof (GstObstacleJoiner, core));
  gst_obstacle_install_properties (klass, properties, offsetof (GstObstacleFuse, settings));
  aggregator_class->start = start;
  aggregator_class->stop = stop;
  aggregator_class->flush = flush;
  aggregator_class->get_next_time = get_next_time;
  klass->parent_class.join = join;
  klass->parent_class.begin_gap = begin_gap;
}

static void
gst_obstacle_fuse_init (GstObstacleFuse *self)
{
  self->parent.core.n_threads = 1;
}
