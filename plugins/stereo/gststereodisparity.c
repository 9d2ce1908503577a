/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-stereodisparity
 *
 * Matches two views, fits the ground and finds what stands on it or drops below it. It passes on
 * the left view with the camera, the disparity, the ground and a detection attached.
 *
 * |[
 * gst-launch-1.0 obstacletestsrc stereo=true ! stereodisparity ! reflexsteer ! obstacleoverlay ! \
 *     videoconvert ! autovideosink
 * ]|
 */

#include "detectors/stereo/detector.h"
#include "elements.h"
#include "stereo/views.h"
#include "support/limit-properties.h"
#include "support/pool.h"
#include "support/presets.h"
#include "support/rectify.h"
#include "support/rig-properties.h"

G_DECLARE_FINAL_TYPE (
    GstStereoDisparity, gst_stereo_disparity, GST, STEREO_DISPARITY, GstObstaclePairer)

struct _GstStereoDisparity {
  GstObstaclePairer parent;

  ObRigSettings rig_settings;
  ObStereoSettings settings;
  GstStereoLayout layout;
  gboolean swap;

  ObRig *rig;
  ObStereoDetector *detector;
  ObRectifier rectifiers[2];
  ObPlane *rectified[2];
};

G_DEFINE_TYPE_WITH_CODE (GstStereoDisparity, gst_stereo_disparity, GST_TYPE_OBSTACLE_PAIRER,
    GST_OBSTACLE_IMPLEMENT_PRESETS);
GST_ELEMENT_REGISTER_DEFINE (
    stereodisparity, "stereodisparity", GST_RANK_NONE, gst_stereo_disparity_get_type ());

GST_OBSTACLE_DEFINE_ENUM (GstStereoDisparityLayout, layout_get_type,
    { GST_STEREO_LAYOUT_AUTO, "Two pads if sink_right is linked, else as the multiview caps say",
        "auto" },
    { GST_STEREO_LAYOUT_SEPARATE, "A view on each pad", "separate" },
    { GST_STEREO_LAYOUT_SIDE_BY_SIDE, "One frame, the left view on the left", "side-by-side" },
    { GST_STEREO_LAYOUT_TOP_BOTTOM, "One frame, the left view on top", "top-bottom" })

GST_OBSTACLE_DEFINE_ENUM (GstStereoDisparityMethod, method_get_type,
    { OB_STEREO_SGM, "Semi-global matching with a census cost", "sgm" },
    { OB_STEREO_BLOCK, "The block correlation of Badal et al.", "block" })

#define SETTINGS GstStereoDisparity
static const GstObstacleProperty properties[] = {
  PROPERTY_FILE (
      "calibration-right", rig_settings.calibration_right, "Calibration file of the right camera"),
  PROPERTY_DOUBLE ("baseline", rig_settings.baseline, 0, 1000, 0,
      "Metres between the cameras (0 = from the calibration, else assume 0.12)"),
  PROPERTY_ENUM (
      "layout", layout, layout_get_type, GST_STEREO_LAYOUT_AUTO, "How the two views arrive"),
  PROPERTY_BOOLEAN ("swap", swap, FALSE, "Exchange the left and the right view"),
  PROPERTY_ENUM ("method", settings.matcher.method, method_get_type, OB_STEREO_SGM,
      "How the views are matched"),
  PROPERTY_INT ("max-disparity", settings.matcher.max_disparity, 0, OB_MAX_VIEW_SIZE, 0,
      "The largest disparity that is matched in full detail, in the frame's pixels; what is "
      "nearer is ranged coarsely (0 = follow the scene)"),
  PROPERTY_INT ("working-width", settings.matcher.working_width, OB_MIN_VIEW_SIZE, OB_MAX_VIEW_SIZE,
      640, "Most cells across a result; more resolve finer detail and cost more"),
  PROPERTY_INT ("block-size", settings.matcher.block.size, 1, OB_BLOCK_MAX_SIZE, 5,
      "With method=block, the side of the correlation mask, rounded up to odd (n)"),
  PROPERTY_INT ("filter-size", settings.matcher.block.filter_size, 1, OB_BLOCK_MAX_SIZE, 5,
      "With method=block, the side of the filter's neighbourhood, rounded up to odd (m)"),
  PROPERTY_INT ("filter-count", settings.matcher.block.filter_count, 1, 225, 9,
      "With method=block, how many pixels of that neighbourhood must agree (K)"),

  PROPERTY_DOUBLE ("min-depth", settings.min_depth, 0.001, 1000, 0.12,
      "Metres below the ground from which a hole is an obstacle"),
  PROPERTY_DOUBLE ("clearance", settings.clearance, 0, 1000, 0,
      "For what flies, the metres over and under the camera within which anything is an obstacle "
      "(0 = judge by the height over the ground)"),
  { NULL },
};

static void
close_algorithm (GstStereoDisparity *self)
{
  for (int i = 0; i < 2; i++) {
    ob_rectifier_clear (&self->rectifiers[i]);
    ob_plane_clear (&self->rectified[i]);
  }
  g_clear_pointer (&self->rig, ob_rig_free);
  g_clear_pointer (&self->detector, ob_stereo_detector_free);
}

static gboolean
configure (GstObstaclePairer *pairer, GError **error)
{
  GstStereoDisparity *self = GST_STEREO_DISPARITY (pairer);

  if (gst_obstacle_apply_properties (self))
    close_algorithm (self);
  if (!self->rig && (self->rig = ob_rig_new (&self->rig_settings, 2, error)))
    self->detector = ob_stereo_detector_new ();
  return self->rig != NULL;
}

static gboolean
needs_partner (GstObstaclePairer *pairer, const GstVideoInfo *info)
{
  return gst_stereo_layout_resolve (GST_STEREO_DISPARITY (pairer)->layout, info) ==
      GST_STEREO_LAYOUT_SEPARATE;
}

/* A camera that is attached to a packed frame describes the view in its top left corner. */
static const ObCamera *
upstream_camera (const GstObstaclePair *pair)
{
  g_auto (GstObstacleResults) results =
      gst_obstacle_results_read (pair->left.buffer, pair->left.info.width, pair->left.info.height);

  return results.camera;
}

/* Replaces `pixels` with their rectified luma, if they need that. */
static void
rectify_luma (GstStereoDisparity *self, const ObFrame *frame, int view, ObPixels *pixels)
{
  const ObRectification *rectification = ob_rig_get_rectification (self->rig, frame, view);
  ObPixels raw = *pixels;

  if (!rectification)
    return;
  *pixels = ob_pixels_of_plane (ob_plane_ensure (&self->rectified[view], raw.width, raw.height, 1));
  ob_rectifier_run (
      &self->rectifiers[view], frame->workers, rectification, raw.width, raw.height, &raw, pixels);
}

static GstBuffer *
take_left_view (GstStereoDisparity *self, const ObFrame *frame, const GstStereoViews *views,
    GstObstacleVideo *video)
{
  const ObRectification *rectification = ob_rig_get_rectification (self->rig, frame, 0);
  GstVideoFrame raw =
      gst_obstacle_video_part (video, &views->info, views->places[0].x, views->places[0].y);
  GstBuffer *out;

  if (!rectification)
    return gst_obstacle_output_take_view (&self->parent.parent.output, GST_AGGREGATOR (self), video,
        views->places[0].x, views->places[0].y, !views->is_packed);
  if ((out = gst_obstacle_rectify (&self->rectifiers[0], rectification, frame, &raw,
           video->pixels.bits, &views->info, self->parent.parent.output.pool)))
    gst_obstacle_copy_buffer_info (out, raw.buffer, FALSE);
  return out;
}

/* Sets *out to the left view, or leaves it NULL if there is none. */
static gboolean
analyse (GstStereoDisparity *self, GstObstacleJob *job, const GstStereoViews *views,
    GstBuffer **out, GError **error)
{
  g_auto (GstObstacleVideo) left = { 0 };
  g_auto (GstObstacleVideo) right = { 0 };
  GstObstacleVideo *videos[2] = { &left, &right };
  ObPixels pixels[2];

  for (int i = 0; i < 2 && views->places[i].shot->buffer; i++) {
    if (!gst_obstacle_video_map (videos[i], &views->places[i].shot->info,
            views->places[i].shot->buffer, &self->parent.parent.core.grey_bits, error))
      return FALSE;
    pixels[i] = ob_pixels_crop (&videos[i]->pixels, views->places[i].x, views->places[i].y,
        job->frame.width, job->frame.height);
    rectify_luma (self, &job->frame, i, &pixels[i]);
  }
  if (right.frame.buffer) {
    ObStereoResults results = ob_stereo_detector_run (
        self->detector, &self->settings, &job->frame, job->camera, &job->mask, pixels);

    job->disparity = results.disparity;
    job->ground = results.ground;
    job->detection = results.detection;
    job->camera->row_error = results.row_error;
    job->camera->row_residual = results.row_residual;
  }
  if (left.frame.buffer)
    *out = take_left_view (self, &job->frame, views, &left);
  return TRUE;
}

static GstFlowReturn
process (GstObstaclePairer *pairer, GstObstaclePair *pair)
{
  GstStereoDisparity *self = GST_STEREO_DISPARITY (pairer);
  GstObstacleJoiner *joiner = &pairer->parent;
  g_autoptr (GstBuffer) in = pair->left.buffer;
  g_autoptr (GError) error = NULL;
  g_auto (GstObstacleJob) job = { 0 };
  GstBuffer *out = NULL;
  GstStereoViews views;

  if (!gst_stereo_views_locate (&views, pair, self->layout, self->swap, &error))
    return gst_obstacle_post_error (self, error);
  if (!gst_obstacle_output_negotiate (&joiner->output, GST_AGGREGATOR (self), &views.info))
    return GST_FLOW_NOT_NEGOTIATED;
  if (!in)
    return GST_FLOW_OK;
  if (!gst_obstacle_job_begin (&job, &joiner->core, GST_PAD (joiner->main_pad), &joiner->segment,
          &views.info, in, &error))
    return gst_obstacle_post_error (self, error);

  job.camera = ob_rig_describe (self->rig, &self->rig_settings, &job.frame, upstream_camera (pair));
  if (views.may_be_squeezed && !upstream_camera (pair) && !self->rig_settings.calibration)
    ob_warn_once (job.frame.warnings,
        "Nothing says whether the packed views are squeezed to half their size; they are taken not "
        "to be. If they are, heights are off by a factor of 2: put \"capssetter "
        "caps=video/x-raw,pixel-aspect-ratio=2/1\" upstream, or 1/2 for top-bottom.");
  if (!pair->is_stand_in && !analyse (self, &job, &views, &out, &error))
    return gst_obstacle_post_error (self, error);
  job.camera->skew = views.is_packed ? 0 : pair->skew;
  if (!job.detection)
    job.detection = ob_detection_new_blind (
        job.frame.width, job.frame.height, OB_STATUS_NO_INPUT, "a frame of one camera is missing");
  if (!out && !(out = gst_obstacle_output_make_blank (&joiner->output)))
    return gst_obstacle_post_output_error (self);
  gst_buffer_copy_into (out, in, GST_BUFFER_COPY_TIMESTAMPS, 0, (gsize) -1);
  gst_clear_buffer (&in);
  return gst_obstacle_joiner_finish (joiner, &job, out);
}

static gboolean
stop (GstAggregator *aggregator)
{
  close_algorithm (GST_STEREO_DISPARITY (aggregator));
  return GST_AGGREGATOR_CLASS (gst_stereo_disparity_parent_class)->stop (aggregator);
}

static void
gst_stereo_disparity_class_init (GstStereoDisparityClass *klass)
{
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "Stereo obstacle detector",
      "Filter/Analyzer/Video", "Finds disparity, the ground and obstacles in two views",
      GST_OBSTACLE_AUTHOR);
  gst_obstacle_core_install_properties (
      klass, GST_OBSTACLE_IS_DETECTOR, offsetof (GstObstacleJoiner, core));
  gst_obstacle_install_properties (
      klass, gst_obstacle_rig_properties, offsetof (GstStereoDisparity, rig_settings));
  gst_obstacle_install_properties (
      klass, gst_obstacle_limit_properties, offsetof (GstStereoDisparity, settings.limits));
  gst_obstacle_install_properties (klass, properties, 0);
  GST_AGGREGATOR_CLASS (klass)->stop = stop;
  klass->parent_class.configure = configure;
  klass->parent_class.needs_partner = needs_partner;
  klass->parent_class.process = process;
}

static void
gst_stereo_disparity_init (GstStereoDisparity *self)
{
}
