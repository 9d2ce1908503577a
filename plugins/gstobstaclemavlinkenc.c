/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-obstaclemavlinkenc
 *
 * Writes the merged scans of each frame as a MAVLink 2 OBSTACLE_DISTANCE message, with a heartbeat
 * once a second, for PX4 or ArduPilot. On request it sends the steering too.
 *
 * |[
 * gst-launch-1.0 obstacletestsrc stereo=true is-live=true ! stereodisparity ! \
 *     obstaclemavlinkenc autopilot=px4 max-rate=10 ! udpsink host=127.0.0.1 port=14580
 * ]|
 */

#include "base/core.h"
#include "base/encoder.h"
#include "elements.h"
#include "mavlink/sender.h"
#include "support/freshness.h"
#include "support/presets.h"
#include "support/times.h"

#define MAV_COMP_ID_OBSTACLE_AVOIDANCE 196

G_DECLARE_FINAL_TYPE (
    GstObstacleMavlinkEnc, gst_obstacle_mavlink_enc, GST, OBSTACLE_MAVLINK_ENC, GstObstacleEncoder)

struct _GstObstacleMavlinkEnc {
  GstObstacleEncoder parent;
  ObMavlinkSettings settings;

  ObMavlinkSender sender;
  GstObstacleFreshness freshness;
};

G_DEFINE_TYPE_WITH_CODE (GstObstacleMavlinkEnc, gst_obstacle_mavlink_enc, GST_TYPE_OBSTACLE_ENCODER,
    GST_OBSTACLE_IMPLEMENT_PRESETS);
GST_ELEMENT_REGISTER_DEFINE (
    obstaclemavlinkenc, "obstaclemavlinkenc", GST_RANK_NONE, gst_obstacle_mavlink_enc_get_type ());

GST_OBSTACLE_DEFINE_ENUM (GstObstacleMavlinkEncAutopilot, autopilot_get_type,
    { OB_AUTOPILOT_GENERIC, "As the protocol describes it; neither autopilot reads that right",
        "generic" },
    { OB_AUTOPILOT_ARDUPILOT, "ArduPilot's proximity sensor", "ardupilot" },
    { OB_AUTOPILOT_PX4, "PX4's collision prevention", "px4" })

#define SETTINGS ObMavlinkSettings
static const GstObstacleProperty properties[] = {
  PROPERTY_ENUM ("autopilot", autopilot, autopilot_get_type, OB_AUTOPILOT_GENERIC,
      "What the sectors are laid out for"),
  PROPERTY_DOUBLE ("max-rate", max_rate, 0, 1000, 0,
      "Most messages of each kind a second; 10 suits a serial link, and at 2 autopilots time out "
      "(0 = one for each frame)"),
  PROPERTY_BOOLEAN ("send-steering", sends_steering, FALSE,
      "Also send the command of reflexsteer, as SET_POSITION_TARGET_LOCAL_NED"),
  PROPERTY_INT ("system-id", system_id, 1, 255, 1,
      "MAVLink system that the messages come from; that of the vehicle"),
  PROPERTY_INT ("component-id", component_id, 1, 255, MAV_COMP_ID_OBSTACLE_AVOIDANCE,
      "MAVLink component that they come from"),
  PROPERTY_DOUBLE ("min-range", min_range, 0.01, 655, 0.2,
      "Metres; a nearer obstacle is reported at this range"),
  PROPERTY_DOUBLE ("max-range", max_range, 0.01, 655, 15,
      "Metres; a sector is clear if it was seen free this far, or to the detectors' own max-range"),
  { NULL },
};

/* Takes over `packets`. NULL if there are none. */
static GstBuffer *
to_buffer (GByteArray *packets)
{
  g_autoptr (GBytes) bytes = g_byte_array_free_to_bytes (packets);

  return g_bytes_get_size (bytes) ? gst_buffer_new_wrapped_bytes (bytes) : NULL;
}

static GstFlowReturn
encode (GstObstacleEncoder *encoder, GstBuffer *frame, GstBuffer **out)
{
  GstObstacleMavlinkEnc *self = GST_OBSTACLE_MAVLINK_ENC (encoder);
  g_auto (GstObstacleResults) results =
      gst_obstacle_results_read (frame, encoder->info.width, encoder->info.height);
  GstClockTime time = gst_obstacle_get_running_time (&encoder->parent.segment, frame);
  ObMavlinkInput input = {
    .time = GST_CLOCK_TIME_IS_VALID (time) ? (gint64) time
                                           : self->sender.time + GST_OBSTACLE_ASSUMED_PERIOD,
    .detections = results.detections,
    .steering = results.steering,
    .facing = results.camera ? results.camera->mount.yaw : 0,
  };
  GByteArray *packets;

  if (self->settings.sends_steering && results.detections->len && !results.steering)
    return gst_obstacle_post_error (self,
        &(GError){ OB_ERROR, OB_ERROR_UPSTREAM,
            (char *) "There is no steering to send. Put reflexsteer upstream." });
  if (gst_obstacle_freshness_drop_stale (
          &self->freshness, results.detections, (double) input.time / GST_SECOND))
    input.steering = NULL;
  packets = g_byte_array_new ();
  ob_mavlink_send (&self->sender, &self->settings, &input, packets);
  *out = to_buffer (packets);
  return GST_FLOW_OK;
}

/* A rover would drive on for seconds after the last command. */
static gboolean
sink_event (GstBaseTransform *transform, GstEvent *event)
{
  GstObstacleMavlinkEnc *self = GST_OBSTACLE_MAVLINK_ENC (transform);

  if (GST_EVENT_TYPE (event) == GST_EVENT_EOS || GST_EVENT_TYPE (event) == GST_EVENT_GAP) {
    GByteArray *packets = g_byte_array_new ();
    GstBuffer *halt;

    ob_mavlink_send_halt (&self->sender, &self->settings, packets);
    if ((halt = to_buffer (packets)))
      gst_pad_push (transform->srcpad, halt);
  } else if (GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_STOP) {
    self->sender.has_started = FALSE;
  }
  return GST_BASE_TRANSFORM_CLASS (gst_obstacle_mavlink_enc_parent_class)
      ->sink_event (transform, event);
}

static gboolean
stop (GstBaseTransform *transform)
{
  GST_OBSTACLE_MAVLINK_ENC (transform)->sender = (ObMavlinkSender){ 0 };
  gst_obstacle_freshness_clear (&GST_OBSTACLE_MAVLINK_ENC (transform)->freshness);
  return TRUE;
}

static void
gst_obstacle_mavlink_enc_class_init (GstObstacleMavlinkEncClass *klass)
{
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "Obstacle MAVLink encoder",
      "Encoder/Metadata", "Writes the scans of each frame as MAVLink OBSTACLE_DISTANCE",
      GST_OBSTACLE_AUTHOR);
  gst_obstacle_add_pad_template (
      klass, "src", GST_PAD_SRC, "application/x-mavlink, version = (int) 2");
  gst_obstacle_install_properties (klass, properties, offsetof (GstObstacleMavlinkEnc, settings));
  GST_BASE_TRANSFORM_CLASS (klass)->sink_event = sink_event;
  GST_BASE_TRANSFORM_CLASS (klass)->stop = stop;
  klass->parent_class.encode = encode;
}

static void
gst_obstacle_mavlink_enc_init (GstObstacleMavlinkEnc *self)
{
}
