/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-flowtemplate
 *
 * Labels the picture of one moving camera as ground, distant or obstacle, and estimates the
 * camera's motion and the ground's attitude. It needs opticalflow upstream, and nothing configured.
 *
 * |[
 * gst-launch-1.0 filesrc location=drive.mp4 ! decodebin ! opticalflow ! flowtemplate ! \
 *     reflexsteer ! obstacleoverlay ! videoconvert ! autovideosink
 * ]|
 */

#include "base/mono.h"
#include "detectors/template/template-detector.h"
#include "elements.h"
#include "support/limit-properties.h"
#include "support/presets.h"

G_DECLARE_FINAL_TYPE (GstFlowTemplate, gst_flow_template, GST, FLOW_TEMPLATE, GstObstacleMono)

struct _GstFlowTemplate {
  GstObstacleMono parent;
  ObTemplateSettings settings;
};

G_DEFINE_TYPE_WITH_CODE (
    GstFlowTemplate, gst_flow_template, GST_TYPE_OBSTACLE_MONO, GST_OBSTACLE_IMPLEMENT_PRESETS);
GST_ELEMENT_REGISTER_DEFINE (
    flowtemplate, "flowtemplate", GST_RANK_NONE, gst_flow_template_get_type ());

#define SETTINGS ObTemplateSettings
static const GstObstacleProperty properties[] = {
  PROPERTY_INT ("superpixels", superpixels, 16, 16000, OB_TEMPLATE_SUPERPIXELS,
      "About how many superpixels; more follow finer outlines and are noisier"),
  PROPERTY_INT (
      "iterations", iterations, 0, 20, 2, "Rounds of EM over the labels and the six velocities"),
  PROPERTY_DOUBLE ("flow-noise", flow_noise, 0.01, 100, OB_TEMPLATE_FLOW_NOISE,
      "Standard deviation of good flow in pixels of the working width (Sigma); more finds less"),
  PROPERTY_DOUBLE (
      "obstacle-prior", obstacle_prior, 0.001, 0.999, 0.2, "Prior probability of an obstacle"),
  { NULL },
};

static gboolean
analyse (GstObstacleMono *mono, GstObstacleJob *job, const ObStep *step, GError **error)
{
  const ObTemplateSettings *settings = &GST_FLOW_TEMPLATE (mono)->settings;
  ObMonoInput input = gst_obstacle_mono_get_input (mono, job, step);
  ObMotion *motion = ob_result_resize (input.motion, job->frame.width, job->frame.height);

  input.motion = motion;
  ob_template_detector_fit (mono->parent.algorithm, settings, &input, motion);
  gst_obstacle_mono_test_ground (mono, job, &input);
  job->detection = ob_template_detector_label (mono->parent.algorithm, settings, &input);
  g_clear_pointer (&job->motion, ob_result_unref);
  job->motion = motion;
  return TRUE;
}

static void
gst_flow_template_class_init (GstFlowTemplateClass *klass)
{
  gst_obstacle_analyser_class_describe (klass, GST_OBSTACLE_IS_DETECTOR | GST_OBSTACLE_HAS_STEPS,
      "Flow template detector",
      "Labels ground, distance and obstacles by the flow that each would have");
  gst_obstacle_install_properties (
      klass, gst_obstacle_limit_properties, offsetof (GstFlowTemplate, settings.limits));
  gst_obstacle_install_properties (klass, properties, offsetof (GstFlowTemplate, settings));
  GST_OBSTACLE_ANALYSER_SET_ALGORITHM (klass, ob_template_detector);
  klass->parent_class.needs_flow = TRUE;
  klass->parent_class.analyse = analyse;
}

static void
gst_flow_template_init (GstFlowTemplate *self)
{
}
