/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-opticalflow
 *
 * Attaches dense optical flow, with a confidence for each vector.
 *
 * |[
 * gst-launch-1.0 obstacletestsrc ! opticalflow ! obstacleoverlay show-flow=colours ! \
 *     videoconvert ! autovideosink
 * ]|
 */

#include "base/mono.h"
#include "elements.h"
#include "flow/estimator.h"

G_DECLARE_FINAL_TYPE (GstOpticalFlow, gst_optical_flow, GST, OPTICAL_FLOW, GstObstacleMono)

struct _GstOpticalFlow {
  GstObstacleMono parent;
  ObFlowPreset preset;
};

G_DEFINE_TYPE (GstOpticalFlow, gst_optical_flow, GST_TYPE_OBSTACLE_MONO);
GST_ELEMENT_REGISTER_DEFINE (
    opticalflow, "opticalflow", GST_RANK_NONE, gst_optical_flow_get_type ());

GST_OBSTACLE_DEFINE_ENUM (GstOpticalFlowPreset, preset_get_type,
    { OB_FLOW_FAST, "At half the working width", "fast" },
    { OB_FLOW_BALANCED, "At the working width", "balanced" },
    { OB_FLOW_ACCURATE, "At the frame's own size, refined by TV-L1", "accurate" })

#define SETTINGS GstOpticalFlow
static const GstObstacleProperty properties[] = {
  PROPERTY_ENUM (
      "preset", preset, preset_get_type, OB_FLOW_BALANCED, "Trades speed against detail"),
  { NULL },
};

static gboolean
needs_full_size (GstObstacleMono *mono)
{
  return GST_OPTICAL_FLOW (mono)->preset == OB_FLOW_ACCURATE;
}

static gboolean
analyse (GstObstacleMono *mono, GstObstacleJob *job, const ObStep *step, GError **error)
{
  GstOpticalFlow *self = GST_OPTICAL_FLOW (mono);

  job->flow =
      ob_flow_estimator_run (mono->parent.algorithm, self->preset, job->frame.workers, step);
  ob_trace_stage (job->frame.trace, "flow");
  return TRUE;
}

static void
gst_optical_flow_class_init (GstOpticalFlowClass *klass)
{
  gst_obstacle_analyser_class_describe (klass, GST_OBSTACLE_HAS_THREADS | GST_OBSTACLE_HAS_STEPS,
      "Optical flow", "Finds where each pixel was in the frame before");
  gst_obstacle_install_properties (klass, properties, 0);
  GST_OBSTACLE_ANALYSER_SET_ALGORITHM (klass, ob_flow_estimator);
  klass->parent_class.needs_full_size = needs_full_size;
  klass->parent_class.analyse = analyse;
}

static void
gst_optical_flow_init (GstOpticalFlow *self)
{
}
