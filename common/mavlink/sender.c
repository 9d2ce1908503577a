/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "mavlink/sender.h"

#include "mavlink/packet.h"

#define SECOND G_GINT64_CONSTANT (1000000000)

/* From the common message set, as are the offsets of the fields. */
enum {
  MAV_TYPE_ONBOARD_CONTROLLER = 18,
  MAV_AUTOPILOT_INVALID = 8,
  MAV_STATE_ACTIVE = 4,
  MAV_STATE_CRITICAL = 5,
  MAVLINK_VERSION = 3,
  MAV_DISTANCE_SENSOR_UNKNOWN = 4,
  MAV_FRAME_BODY_NED = 8,
  MAV_FRAME_BODY_FRD = 12,
  /* A copter drops a velocity that lacks its vertical part; a rover passes over that. */
  VELOCITY_AND_YAW_RATE = 0x05c7,
};

static ObMavlinkMessage
begin (ObMavlinkSender *self, const ObMavlinkSettings *settings, ObMavlinkId id)
{
  return (ObMavlinkMessage){ id, settings->system_id, settings->component_id, self->sequence++ };
}

static void
send_heartbeat (
    ObMavlinkSender *self, const ObMavlinkSettings *settings, gboolean can_see, GByteArray *out)
{
  ObMavlinkMessage message = begin (self, settings, OB_MAVLINK_HEARTBEAT);

  ob_mavlink_put (&message, 4, 1, MAV_TYPE_ONBOARD_CONTROLLER);
  ob_mavlink_put (&message, 5, 1, MAV_AUTOPILOT_INVALID);
  ob_mavlink_put (&message, 7, 1, can_see ? MAV_STATE_ACTIVE : MAV_STATE_CRITICAL);
  ob_mavlink_put (&message, 8, 1, MAVLINK_VERSION);
  ob_mavlink_append_packet (&message, out);
  self->heartbeat_time = self->time;
}

static void
send_obstacles (
    ObMavlinkSender *self, const ObMavlinkSettings *settings, const ObScan *scan, GByteArray *out)
{
  ObMavlinkMessage message = begin (self, settings, OB_MAVLINK_OBSTACLE_DISTANCE);
  /* Nothing would ever be clear to a range that the detectors do not look to. */
  ObSectors sectors = ob_sectors_from_scan (scan, settings->autopilot, settings->min_range,
      MIN (settings->max_range, self->detector_range > 0 ? self->detector_range : INFINITY));

  ob_mavlink_put (&message, 0, 8, self->time / 1000);
  for (int i = 0; i < OB_SECTORS; i++)
    ob_mavlink_put (&message, 8 + 2 * i, 2, sectors.distances[i]);
  ob_mavlink_put (&message, 152, 2, sectors.least);
  ob_mavlink_put (&message, 154, 2, sectors.most);
  ob_mavlink_put (&message, 156, 1, MAV_DISTANCE_SENSOR_UNKNOWN);
  ob_mavlink_put (&message, 157, 1, OB_SECTOR_DEGREES);
  ob_mavlink_put_float (&message, 158, OB_SECTOR_DEGREES);
  ob_mavlink_put_float (&message, 162, (float) sectors.offset);
  ob_mavlink_put (&message, 166, 1, MAV_FRAME_BODY_FRD);
  ob_mavlink_append_packet (&message, out);
}

static gboolean
halts (const ObSteering *steering)
{
  return !steering || steering->halt;
}

static void
send_steering (ObMavlinkSender *self, const ObMavlinkSettings *settings, const ObSteering *steering,
    GByteArray *out)
{
  ObMavlinkMessage message = begin (self, settings, OB_MAVLINK_SET_POSITION_TARGET_LOCAL_NED);

  self->is_driving = !halts (steering);
  ob_mavlink_put (&message, 0, 4, self->time / 1000000);
  if (self->is_driving) {
    ob_mavlink_put_float (&message, 16, (float) steering->speed);
    ob_mavlink_put_float (&message, 44, (float) -ob_radians (steering->yaw_rate));
  }
  ob_mavlink_put (&message, 48, 2, VELOCITY_AND_YAW_RATE);
  ob_mavlink_put (&message, 50, 1, settings->system_id);
  ob_mavlink_put (&message, 51, 1, OB_MAVLINK_AUTOPILOT_COMPONENT);
  ob_mavlink_put (&message, 52, 1, MAV_FRAME_BODY_NED);
  ob_mavlink_append_packet (&message, out);
}

void
ob_mavlink_send_halt (ObMavlinkSender *self, const ObMavlinkSettings *settings, GByteArray *out)
{
  if (self->is_driving)
    send_steering (self, settings, NULL, out);
}

/* What is remembered, or moves before a camera that vouches for nothing, is no sign of health. Nor
 * is another camera, while the main one is blind. */
static gboolean
is_healthy (const ObMavlinkInput *input, const ObScan *scan)
{
  const GPtrArray *detections = input->detections;

  for (guint i = ob_detections_find_first (detections); i < detections->len; i++)
    if (((const ObDetection *) detections->pdata[i])->status == OB_STATUS_OK)
      return ob_sectors_show_face (scan, input->facing);
  return FALSE;
}

/* The turns lie on a fixed beat, so that the mean rate holds at any frame rate. A frame may be a
 * little early for its turn, and a pause saves up less than one. */
static gboolean
take_turn (ObMavlinkSender *self, double rate)
{
  gint64 period = rate > 0 ? (gint64) (SECOND / MAX (rate, 1e-3)) : 0;

  if (period && self->time < self->due_time - period / 8 &&
      self->due_time - self->time <= 2 * period)
    return FALSE;
  self->due_time =
      (ABS (self->time - self->due_time) < period ? self->due_time : self->time) + period;
  return TRUE;
}

void
ob_mavlink_send (ObMavlinkSender *self, const ObMavlinkSettings *settings,
    const ObMavlinkInput *input, GByteArray *out)
{
  ObScan scan = ob_scan_merge (input->detections);
  gboolean is_first = !self->has_started || input->time < self->time;
  gboolean is_ardupilot = settings->autopilot == OB_AUTOPILOT_ARDUPILOT;
  gboolean can_see = is_ardupilot ? is_healthy (input, &scan) : scan.count > 0;

  self->has_started = TRUE;
  self->time = input->time;
  if (scan.max_range > 0)
    self->detector_range = scan.max_range;
  if (is_first)
    self->due_time = self->time;
  if (is_first || self->time - self->heartbeat_time >= SECOND)
    send_heartbeat (self, settings, can_see, out);
  if (take_turn (self, settings->max_rate)) {
    /* To ArduPilot, any such message is a sensor in good health. */
    if (can_see || !is_ardupilot)
      send_obstacles (self, settings, &scan, out);
    if (settings->sends_steering)
      send_steering (self, settings, input->steering, out);
  }
  if (halts (input->steering) || !settings->sends_steering)
    ob_mavlink_send_halt (self, settings, out);
}
