/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-reflexsteer
 *
 * Turns every detection on a buffer into one command: a direction and a speed, or a halt with its
 * reason. The defaults are the constants of Badal et al., section 5.3.
 *
 * |[
 * gst-launch-1.0 -m obstacletestsrc stereo=true ! stereodisparity ! reflexsteer post-messages=true
 * ! fakesink
 * ]|
 */

#include "base/analyser.h"
#include "elements.h"
#include "steer/reflex.h"

#define FOOT 0.3048

G_DECLARE_FINAL_TYPE (GstReflexSteer, gst_reflex_steer, GST, REFLEX_STEER, GstObstacleAnalyser)

struct _GstReflexSteer {
  GstObstacleAnalyser parent;
  ObReflexSettings settings;
};

G_DEFINE_TYPE (GstReflexSteer, gst_reflex_steer, GST_TYPE_OBSTACLE_ANALYSER);
GST_ELEMENT_REGISTER_DEFINE (
    reflexsteer, "reflexsteer", GST_RANK_NONE, gst_reflex_steer_get_type ());

#define SETTINGS ObReflexSettings
static const GstObstacleProperty properties[] = {
  PROPERTY_DOUBLE (
      "vehicle-width", vehicle_width, 0, 100, 1.8, "Metres that must be free, any margin included"),
  PROPERTY_DOUBLE ("max-range", max_range, 0.1, 1000, 100 * FOOT,
      "Metres beyond which an obstacle is no hindrance"),
  PROPERTY_DOUBLE (
      "max-angle", max_angle, 1, 90, 20, "Degrees that the vehicle can steer to either side"),
  PROPERTY_DOUBLE (
      "max-speed", max_speed, 0, 1000, 10 * FOOT, "Speed in m/s with nothing in the way"),
  PROPERTY_DOUBLE ("halt-range", halt_range, 0, 1000, 1.5,
      "An obstacle ahead within this many metres halts the vehicle at once"),
  PROPERTY_INT ("range-steps", range_steps, 1, 1000, 10, "Rings of the polar grid (n rho)"),
  PROPERTY_INT ("angle-steps", angle_steps, 2, OB_MAX_DIRECTIONS - 1, 40,
      "Steps from full left to full right, rounded down to even (n theta)"),
  PROPERTY_INT ("max-level", max_level, 0, 1000, 5,
      "How many of the outer rings may hold an obstacle in the chosen direction (tau)"),
  PROPERTY_DOUBLE ("range-weight", range_weight, 0, 1, 0.6,
      "Share of the speed that follows the free range; the rest follows the angle (w1)"),
  { NULL },
};

static gboolean
analyse (GstObstacleAnalyser *analyser, GstObstacleJob *job, const ObPixels *pixels, GError **error)
{
  if (!job->upstream.detections->len) {
    g_set_error_literal (error, OB_ERROR, OB_ERROR_UPSTREAM,
        "There is no detection to steer by. Put a detector such as stereodisparity upstream, "
        "with no crop, flip or change of shape after it.");
    return FALSE;
  }
  job->steering =
      ob_reflex_steer (&GST_REFLEX_STEER (analyser)->settings, job->upstream.detections);
  return TRUE;
}

static void
gst_reflex_steer_class_init (GstReflexSteerClass *klass)
{
  gst_obstacle_analyser_class_describe (klass, GST_OBSTACLE_HAS_MESSAGES, "Steering reflex",
      "Chooses a direction and a speed that avoid the detected obstacles");
  gst_obstacle_install_properties (klass, properties, offsetof (GstReflexSteer, settings));
  klass->parent_class.analyse = analyse;
}

static void
gst_reflex_steer_init (GstReflexSteer *self)
{
}
