/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* From an autopilot's messages to the vehicle's speed, rate of turn and tilt, for as long as they
 * are fresh. Times are in seconds on any one clock. */

#pragma once

#include "camera/camera.h"
#include "mavlink/packet.h"

/* Seconds for which a message holds. */
#define OB_VEHICLE_STATE_LIFETIME 1.0

typedef struct {
  double values[3];
  double expiry;
} ObTimedValues;

/* Start from all zero. */
typedef struct {
  guint8 system; /* that is followed until it falls silent */
  double system_expiry;
  gboolean is_on_ground, flies; /* by its heartbeat, so neither until one has come */
  ObTimedValues angles, rates, velocity, ground_speed;
} ObVehicleState;

/* In our signs and units. Each is NaN if it is unknown or stale. */
typedef struct {
  double speed, yaw_rate;
  double pitch, roll;
  gboolean flies; /* else the ground tilts with the vehicle, or may do */
} ObVehicleReading;

void ob_vehicle_state_update (ObVehicleState *self, const ObMavlinkMessage *message, double time);
ObVehicleReading ob_vehicle_state_read (const ObVehicleState *self, double time);

/* The pose of a camera that has `pose` while the vehicle is level. Its tilt is NaN if the
 * vehicle flies and its own is unknown. */
ObPose ob_vehicle_reading_tilt (const ObVehicleReading *self, ObPose pose, const ObMount *mount);
