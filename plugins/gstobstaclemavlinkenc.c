/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-obstaclemavlinkenc
 *
 * Writes the merged scans of each frame as a MAVLink 2 OBSTACLE_DISTANCE message, with a heartbeat
 * once a second, for PX4 or ArduPilot.
 *
 * |[
 * gst-launch-1.0 obstacletestsrc stereo=true is-live=true ! stereodisparity ! \
 *     obstaclemavlinkenc ! udpsink host=127.0.0.1 port=14550
 * ]|
 */

#include "base/encoder.h"
#include "elements.h"
#include "mavlink/mavlink.h"
#include "support/freshness.h"
#include "support/properties.h"
#include "support/results.h"

#define MAV_COMP_ID_OBSTACLE_AVOIDANCE 196

G_DECLARE_FINAL_TYPE (
    GstObstacleMavlinkEnc, gst_obstacle_mavlink_enc, GST, OBSTACLE_MAVLINK_ENC, GstObstacleEncoder)

struct _GstObstacleMavlinkEnc {
  GstObstacleEncoder parent;
  ObMavlink mavlink;
  GstObstacleFreshness freshness;
  GstClockTime time, heartbeat_time;
};

G_DEFINE_TYPE (GstObstacleMavlinkEnc, gst_obstacle_mavlink_enc, GST_TYPE_OBSTACLE_ENCODER);
GST_ELEMENT_REGISTER_DEFINE (
    obstaclemavlinkenc, "obstaclemavlinkenc", GST_RANK_NONE, gst_obstacle_mavlink_enc_get_type ());

#define SETTINGS ObMavlink
static const GstObstacleProperty properties[] = {
  PROPERTY_INT ("system-id", system_id, 1, 255, 1,
      "MAVLink system that the messages come from; that of the vehicle"),
  PROPERTY_INT ("component-id", component_id, 1, 255, MAV_COMP_ID_OBSTACLE_AVOIDANCE,
      "MAVLink component that they come from"),
  PROPERTY_DOUBLE ("min-range", min_range, 0.01, 655, 0.2,
      "Metres; a nearer obstacle is reported at this range"),
  PROPERTY_DOUBLE ("max-range", max_range, 0.01, 655, 15,
      "Metres; a sector is clear if it was seen free this far, and else unknown"),
  { NULL },
};

static GstBuffer *
encode (GstObstacleEncoder *encoder, GstBuffer *frame)
{
  GstObstacleMavlinkEnc *self = GST_OBSTACLE_MAVLINK_ENC (encoder);
  const GstSegment *segment = &encoder->parent.segment;
  g_auto (GstObstacleResults) results =
      gst_obstacle_results_read (frame, encoder->info.width, encoder->info.height);
  GstClockTime time = segment->format == GST_FORMAT_TIME
      ? gst_segment_to_running_time (segment, GST_FORMAT_TIME, GST_BUFFER_PTS (frame))
      : GST_CLOCK_TIME_NONE;
  guint8 bytes[OB_MAVLINK_MAX_BYTES];
  gsize size = 0;
  ObScan scan;

  self->time = GST_CLOCK_TIME_IS_VALID (time) ? time : self->time + GST_SECOND / 30;
  gst_obstacle_freshness_drop_stale (
      &self->freshness, results.detections, (double) self->time / GST_SECOND);
  scan = ob_scan_merge (results.detections);
  if (!GST_CLOCK_TIME_IS_VALID (self->heartbeat_time) || self->time < self->heartbeat_time ||
      self->time >= self->heartbeat_time + GST_SECOND) {
    size = ob_mavlink_write_heartbeat (&self->mavlink, scan.count > 0, bytes);
    self->heartbeat_time = self->time;
  }
  size +=
      ob_mavlink_write_obstacles (&self->mavlink, &scan, self->time / GST_USECOND, bytes + size);
  return gst_buffer_new_memdup (bytes, size);
}

static gboolean
start (GstBaseTransform *transform)
{
  GST_OBSTACLE_MAVLINK_ENC (transform)->time = 0;
  GST_OBSTACLE_MAVLINK_ENC (transform)->heartbeat_time = GST_CLOCK_TIME_NONE;
  return TRUE;
}

static gboolean
stop (GstBaseTransform *transform)
{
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
  gst_obstacle_install_properties (klass, properties, offsetof (GstObstacleMavlinkEnc, mavlink));
  GST_BASE_TRANSFORM_CLASS (klass)->start = start;
  GST_BASE_TRANSFORM_CLASS (klass)->stop = stop;
  klass->parent_class.encode = encode;
}

static void
gst_obstacle_mavlink_enc_init (GstObstacleMavlinkEnc *self)
{
}
