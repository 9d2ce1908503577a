/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-warpobstacle
 *
 * Predicts each frame from the one before as if all of it were ground, and reports the edges that
 * do not fit, with an alarm for each watch window. On a rear or side camera those are the blind
 * spots.
 *
 * |[
 * gst-launch-1.0 obstacletestsrc scene=overtaking ! warpobstacle ! obstacleoverlay ! \
 *     videoconvert ! autovideosink
 * ]|
 */

#include "base/mono.h"
#include "detectors/warp/warp-detector.h"
#include "elements.h"
#include "support/limit-properties.h"
#include "support/presets.h"

G_DECLARE_FINAL_TYPE (GstWarpObstacle, gst_warp_obstacle, GST, WARP_OBSTACLE, GstObstacleMono)

struct _GstWarpObstacle {
  GstObstacleMono parent;
  ObWarpSettings settings;
  char *windows;
};

G_DEFINE_TYPE_WITH_CODE (
    GstWarpObstacle, gst_warp_obstacle, GST_TYPE_OBSTACLE_MONO, GST_OBSTACLE_IMPLEMENT_PRESETS);
GST_ELEMENT_REGISTER_DEFINE (
    warpobstacle, "warpobstacle", GST_RANK_NONE, gst_warp_obstacle_get_type ());

#define SETTINGS GstWarpObstacle
static const GstObstacleProperty properties[] = {
  PROPERTY_DOUBLE ("edge-threshold", settings.edge_threshold, 0.5, 64, OB_WARP_EDGE_THRESHOLD,
      "Grey levels a pixel from which there is an edge; more finds less, in the dark above all"),
  PROPERTY_DOUBLE ("alarm-threshold", settings.watch.row_share, 0, 1, OB_WARP_ROW_SHARE,
      "Share of a window's width that one row of unpredicted edges must fill for an alarm"),
  PROPERTY_DOUBLE ("vehicle-width", settings.watch.vehicle_width, 0, 100, 0,
      "Metres, which the default windows scale with (0 = 1.4 times the camera's height, up to "
      "1.8)"),
  PROPERTY_STRING ("windows", windows,
      "Watch windows, as \"x,y,width,height;...\" in shares of the frame (unset = the blind spots, "
      "or the way ahead)"),
  { NULL },
};

static gboolean
analyse (GstObstacleMono *mono, GstObstacleJob *job, const ObStep *step, GError **error)
{
  GstWarpObstacle *self = GST_WARP_OBSTACLE (mono);
  ObMonoInput input = gst_obstacle_mono_get_input (mono, job, step);

  if (!ob_regions_parse (&self->settings.watch.chosen, self->windows, "windows", error))
    return FALSE;
  gst_obstacle_mono_test_ground (mono, job, &input);
  job->detection = ob_warp_detector_run (mono->parent.algorithm, &self->settings, &input);
  return TRUE;
}

static void
gst_warp_obstacle_class_init (GstWarpObstacleClass *klass)
{
  gst_obstacle_analyser_class_describe (klass, GST_OBSTACLE_IS_DETECTOR | GST_OBSTACLE_HAS_STEPS,
      "Ground warp detector",
      "Finds the edges that the ground's motion does not predict, and watches blind spots");
  gst_obstacle_install_properties (
      klass, gst_obstacle_limit_properties, offsetof (GstWarpObstacle, settings.limits));
  gst_obstacle_install_properties (klass, properties, 0);
  GST_OBSTACLE_ANALYSER_SET_ALGORITHM (klass, ob_warp_detector);
  klass->parent_class.analyse = analyse;
}

static void
gst_warp_obstacle_init (GstWarpObstacle *self)
{
}
