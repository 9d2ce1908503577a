/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-reflexsteer
 *
 * Turns every detection on a buffer into one command: a direction and a speed, or a halt with its
 * reason. The defaults are the constants of Badal et al., section 5.3.
 *
 * |[
 * gst-launch-1.0 -m obstacletestsrc stereo=true ! stereodisparity ! \
 *     reflexsteer post-messages=true ! fakesink
 * ]|
 */

#include "base/analyser.h"
#include "elements.h"
#include "steer/reflex.h"
#include "support/command.h"
#include "support/freshness.h"
#include "support/presets.h"

#define FOOT 0.3048

G_DECLARE_FINAL_TYPE (GstReflexSteer, gst_reflex_steer, GST, REFLEX_STEER, GstObstacleAnalyser)

struct _GstReflexSteer {
  GstObstacleAnalyser parent;
  ObReflexSettings settings;

  ObReflex reflex;
  GstObstacleFreshness freshness;
  double latest_time;
};

G_DEFINE_TYPE_WITH_CODE (
    GstReflexSteer, gst_reflex_steer, GST_TYPE_OBSTACLE_ANALYSER, GST_OBSTACLE_IMPLEMENT_PRESETS);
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
  PROPERTY_CONTROLLED (
      "goal-angle", goal_angle, -180, 180, 0, "The bearing to keep to where it is free"),
  PROPERTY_DOUBLE ("wheelbase", wheelbase, 0, 100, 0,
      "Metres between the axles, which bend each direction into a path (0 = straight rays)"),
  PROPERTY_DOUBLE ("memory", memory, 0, 100, 0,
      "Metres of travel for which an obstacle that has left the view is kept; needs the speed and "
      "the yaw rate (0 = none). Behind obstaclefuse, which remembers, it only turns on giving way"),
  PROPERTY_DOUBLE ("deceleration", deceleration, 0, 100, 0,
      "m/s^2 with which the vehicle must be able to stop within what was seen (0 = as it takes "
      "to stop from max-speed at the nearest ring that passes)"),
  PROPERTY_DOUBLE ("hysteresis", hysteresis, 0, 180, 0,
      "Degrees by which the other side of an obstacle must be better to change over (0 = none)"),
  PROPERTY_DOUBLE ("min-ttc", min_ttc, 0, 100, 1.5,
      "A collision within this many seconds halts the vehicle, and one within 2.5 times that slows "
      "it; it is also the least headway to a vehicle that is followed (0 = never)"),
  PROPERTY_DOUBLE ("creep-speed", creep_speed, 0, 100, 0,
      "Speed in m/s at which to drive unseen while a detector waits for motion, and for up to "
      "2.5 s after (0 = halt)"),
  { NULL },
};

/* Seconds since the frame before. NaN if this one does not follow from it, as when a loop takes the
 * stream time back without a flush. */
static double
find_interval (const GstReflexSteer *self, const ObFrame *frame)
{
  if (frame->follows_cut || frame->time < self->latest_time)
    return NAN;
  return ob_known_or (frame->time - self->latest_time, frame->duration);
}

/* By the motion that a detector found, or else by the vehicle's own sensors. */
static void
measure_travel (GstReflexSteer *self, const GstObstacleJob *job, ObReflexInput *input)
{
  const ObMotion *motion = job->upstream.motion;
  const ObCamera *camera = job->upstream.camera;
  double interval = find_interval (self, &job->frame);

  input->interval = interval;
  input->is_coasting = motion && motion->is_coasting;
  input->travel.distance =
      interval * ob_known_or (motion ? motion->likely_speed : NAN, camera ? camera->speed : NAN);
  input->travel.turn =
      interval * ob_known_or (motion ? motion->turn_rate.z : NAN, camera ? camera->yaw_rate : NAN);
  self->latest_time = job->frame.time;
}

static gboolean
analyse (GstObstacleAnalyser *analyser, GstObstacleJob *job, const ObPixels *pixels, GError **error)
{
  GstReflexSteer *self = GST_REFLEX_STEER (analyser);
  const ObCamera *camera = job->upstream.camera;
  ObReflexSettings settings = self->settings;
  ObReflexInput input = { job->upstream.detections };

  if (!job->upstream.detections->len) {
    g_set_error_literal (error, OB_ERROR, OB_ERROR_UPSTREAM,
        "There is no detection to steer by. Put a detector such as stereodisparity or flowtemplate "
        "upstream, with no crop, flip or change of shape after it.");
    return FALSE;
  }
  gst_obstacle_freshness_drop_stale (&self->freshness, job->upstream.detections, job->frame.time);
  measure_travel (self, job, &input);
  settings.goal_angle += camera ? camera->goal : 0;
  job->steering = ob_reflex_steer (&self->reflex, &settings, &input);
  ob_trace_stage (job->frame.trace, "steering");
  if (camera && camera->is_driven)
    gst_pad_push_event (analyser->parent.sinkpad,
        gst_obstacle_command_new (job->steering->angle, job->steering->speed));
  return TRUE;
}

static gboolean
stop (GstBaseTransform *transform)
{
  ob_reflex_clear (&GST_REFLEX_STEER (transform)->reflex);
  gst_obstacle_freshness_clear (&GST_REFLEX_STEER (transform)->freshness);
  return GST_BASE_TRANSFORM_CLASS (gst_reflex_steer_parent_class)->stop (transform);
}

static void
gst_reflex_steer_class_init (GstReflexSteerClass *klass)
{
  gst_obstacle_analyser_class_describe (klass, GST_OBSTACLE_HAS_MESSAGES, "Steering reflex",
      "Chooses a direction and a speed that avoid the detected obstacles");
  gst_obstacle_install_properties (klass, properties, offsetof (GstReflexSteer, settings));
  GST_BASE_TRANSFORM_CLASS (klass)->stop = stop;
  klass->parent_class.analyse = analyse;
}

static void
gst_reflex_steer_init (GstReflexSteer *self)
{
}
