/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-epipolettc
 *
 * Clusters tracked corners by their epipole and their rate of expansion, and gives each cluster its
 * time to collision and whether it is on a collision course. It needs no calibration.
 *
 * |[
 * gst-launch-1.0 obstacletestsrc scene=crossing ! epipolettc ! obstacleoverlay ! \
 *     videoconvert ! autovideosink
 * ]|
 */

#include "base/mono.h"
#include "detectors/ttc/ttc-detector.h"
#include "elements.h"
#include "support/presets.h"

G_DECLARE_FINAL_TYPE (GstEpipoleTtc, gst_epipole_ttc, GST, EPIPOLE_TTC, GstObstacleMono)

struct _GstEpipoleTtc {
  GstObstacleMono parent;
  ObCollisionSettings settings;
};

G_DEFINE_TYPE_WITH_CODE (
    GstEpipoleTtc, gst_epipole_ttc, GST_TYPE_OBSTACLE_MONO, GST_OBSTACLE_IMPLEMENT_PRESETS);
GST_ELEMENT_REGISTER_DEFINE (epipolettc, "epipolettc", GST_RANK_NONE, gst_epipole_ttc_get_type ());

#define SETTINGS ObCollisionSettings
static const GstObstacleProperty properties[] = {
  PROPERTY_DOUBLE (
      "vehicle-width", vehicle_width, 0, 100, 1.8, "Metres across that would hit something"),
  PROPERTY_DOUBLE ("max-height", vehicle_height, 0.001, 1000, 2,
      "Metres above the ground from which the vehicle passes under something"),
  PROPERTY_DOUBLE ("min-height", min_height, 0.001, 100, 0.25,
      "Metres above the ground from which something is an obstacle"),
  PROPERTY_DOUBLE (
      "max-ttc", max_ttc, 0.1, 1000, 30, "Seconds from which a time to collision counts as none"),
  { NULL },
};

static gboolean
analyse (GstObstacleMono *mono, GstObstacleJob *job, const ObStep *step, GError **error)
{
  ObMonoInput input = gst_obstacle_mono_get_input (mono, job, step);

  job->detection =
      ob_ttc_detector_run (mono->parent.algorithm, &GST_EPIPOLE_TTC (mono)->settings, &input);
  return TRUE;
}

static void
gst_epipole_ttc_class_init (GstEpipoleTtcClass *klass)
{
  gst_obstacle_analyser_class_describe (klass, GST_OBSTACLE_IS_DETECTOR | GST_OBSTACLE_HAS_STEPS,
      "Time to collision detector", "Finds what is on a collision course, and when it arrives");
  gst_obstacle_install_properties (klass, properties, offsetof (GstEpipoleTtc, settings));
  GST_OBSTACLE_ANALYSER_SET_ALGORITHM (klass, ob_ttc_detector);
  klass->parent_class.analyse = analyse;
}

static void
gst_epipole_ttc_init (GstEpipoleTtc *self)
{
}
