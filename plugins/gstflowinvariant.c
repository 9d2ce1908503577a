/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-flowinvariant
 *
 * Finds protrusions and depressions as deviations from the straight lines that flat ground makes in
 * the flow along each row and column. It needs opticalflow upstream, and no calibration. It uses as
 * many threads as that opticalflow does.
 *
 * |[
 * gst-launch-1.0 obstacletestsrc ! opticalflow ! flowinvariant ! obstacleoverlay plot-row=300 ! \
 *     videoconvert ! autovideosink
 * ]|
 */

#include "base/mono.h"
#include "detectors/invariant/invariant-detector.h"
#include "elements.h"
#include "support/limit-properties.h"
#include "support/presets.h"

G_DECLARE_FINAL_TYPE (GstFlowInvariant, gst_flow_invariant, GST, FLOW_INVARIANT, GstObstacleMono)

struct _GstFlowInvariant {
  GstObstacleMono parent;
  ObInvariantSettings settings;
  char *reference_region;
};

G_DEFINE_TYPE_WITH_CODE (
    GstFlowInvariant, gst_flow_invariant, GST_TYPE_OBSTACLE_MONO, GST_OBSTACLE_IMPLEMENT_PRESETS);
GST_ELEMENT_REGISTER_DEFINE (
    flowinvariant, "flowinvariant", GST_RANK_NONE, gst_flow_invariant_get_type ());

GST_OBSTACLE_DEFINE_ENUM (GstFlowInvariantMethod, method_get_type,
    { OB_INVARIANT_PLANE, "All lines at once, as the flow of one plane", "plane" },
    { OB_INVARIANT_LINES, "Each row and column by itself, as in the paper; vouches for nothing",
        "lines" })

#define SETTINGS GstFlowInvariant
static const GstObstacleProperty properties[] = {
  PROPERTY_ENUM ("method", settings.method, method_get_type, OB_INVARIANT_PLANE,
      "How the reference flow is fitted"),
  PROPERTY_DOUBLE ("threshold", settings.threshold, 0.1, 100, 3,
      "Deviation from which a point is an obstacle, in standard deviations of the reference "
      "region's noise"),
  PROPERTY_STRING ("reference-region", reference_region,
      "Parts of the frame that show the ground, as \"x,y,width,height;...\" in shares of the frame "
      "(unset = find it)"),
  { NULL },
};

static gboolean
analyse (GstObstacleMono *mono, GstObstacleJob *job, const ObStep *step, GError **error)
{
  GstFlowInvariant *self = GST_FLOW_INVARIANT (mono);
  ObMonoInput input;

  if (!ob_regions_parse (
          &self->settings.reference, self->reference_region, "reference-region", error))
    return FALSE;
  if (self->settings.method == OB_INVARIANT_LINES) {
    input = (ObMonoInput){ &job->frame, step, job->upstream.flow,
      .camera = gst_obstacle_job_get_camera (job), .mask = &job->mask };
  } else {
    input = gst_obstacle_mono_get_input (mono, job, step);
    gst_obstacle_mono_test_ground (mono, job, &input);
  }
  self->settings.cell_size = ldexp (step->factor, ob_pyramid_cell_level (&step->now));
  self->settings.pose = gst_obstacle_job_get_pose (job);
  job->detection = ob_invariant_detector_run (mono->parent.algorithm, &self->settings, &input);
  return TRUE;
}

static void
gst_flow_invariant_class_init (GstFlowInvariantClass *klass)
{
  gst_obstacle_analyser_class_describe (klass,
      GST_OBSTACLE_HAS_MESSAGES | GST_OBSTACLE_HAS_DETECTION | GST_OBSTACLE_HAS_MASK |
          GST_OBSTACLE_HAS_STEPS,
      "Flow invariant detector",
      "Finds protrusions and depressions as deviations from reference flow lines");
  gst_obstacle_install_properties (
      klass, gst_obstacle_limit_properties, offsetof (GstFlowInvariant, settings.limits));
  gst_obstacle_install_properties (klass, properties, 0);
  GST_OBSTACLE_ANALYSER_SET_ALGORITHM (klass, ob_invariant_detector);
  klass->parent_class.needs_flow = TRUE;
  klass->parent_class.follows_flow_threads = TRUE;
  klass->parent_class.analyse = analyse;
}

static void
gst_flow_invariant_init (GstFlowInvariant *self)
{
}
