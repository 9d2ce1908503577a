/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "mavlink/vehicle-state.h"

#include "camera/view.h"

/* From the common message set, as are the offsets of the fields. */
enum {
  MAV_TYPE_GROUND_ROVER = 10,
  MAV_TYPE_SURFACE_BOAT = 11,
  UNKNOWN_HEADING = G_MAXUINT16,
};

/* Beyond these, in m/s, radians and radians a second, a value is nonsense. */
#define MAX_SPEED 1000
#define MAX_ANGLE 7
#define MAX_RATE 17

static void
keep (ObTimedValues *self, ObVec3 values, double limit, double time)
{
  if (fabs (values.x) <= limit && fabs (values.y) <= limit && fabs (values.z) <= limit)
    *self = (ObTimedValues){ { values.x, values.y, values.z }, time + OB_VEHICLE_STATE_LIFETIME };
}

static double
recall (const ObTimedValues *self, int index, double time)
{
  return time < self->expiry ? self->values[index] : NAN;
}

static ObVec3
get_floats (const ObMavlinkMessage *message, int offset)
{
  return (ObVec3){ ob_mavlink_get_float (message, offset),
    ob_mavlink_get_float (message, offset + 4), ob_mavlink_get_float (message, offset + 8) };
}

/* The part of the velocity that lies along the heading, which is negative in reverse. */
static void
read_velocity (ObVehicleState *self, const ObMavlinkMessage *message, double time)
{
  double north = (gint16) ob_mavlink_get (message, 20, 2) / 100.0,
         east = (gint16) ob_mavlink_get (message, 22, 2) / 100.0;
  guint64 given = ob_mavlink_get (message, 26, 2);
  double heading = given == UNKNOWN_HEADING ? recall (&self->angles, 2, time)
                                            : ob_radians ((double) given / 100);

  keep (&self->velocity, (ObVec3){ north * cos (heading) + east * sin (heading) }, MAX_SPEED, time);
}

void
ob_vehicle_state_update (ObVehicleState *self, const ObMavlinkMessage *message, double time)
{
  if (message->component != OB_MAVLINK_AUTOPILOT_COMPONENT ||
      (message->system != self->system && time < self->system_expiry))
    return;
  if (message->system != self->system)
    *self = (ObVehicleState){ message->system };
  self->system_expiry = time + 2 * OB_VEHICLE_STATE_LIFETIME;

  switch (message->id) {
    case OB_MAVLINK_HEARTBEAT:
      self->is_on_ground = ob_mavlink_get (message, 4, 1) == MAV_TYPE_GROUND_ROVER ||
          ob_mavlink_get (message, 4, 1) == MAV_TYPE_SURFACE_BOAT;
      self->flies = !self->is_on_ground;
      break;
    case OB_MAVLINK_ATTITUDE:
      keep (&self->angles, get_floats (message, 4), MAX_ANGLE, time);
      keep (&self->rates, get_floats (message, 16), MAX_RATE, time);
      break;
    case OB_MAVLINK_GLOBAL_POSITION_INT:
      read_velocity (self, message, time);
      break;
    case OB_MAVLINK_VFR_HUD:
      keep (&self->ground_speed, (ObVec3){ ob_mavlink_get_float (message, 4) }, MAX_SPEED, time);
      break;
    default:
      break;
  }
}

/* The autopilot's axes are forward, right and down. */
ObVehicleReading
ob_vehicle_state_read (const ObVehicleState *self, double time)
{
  double roll = recall (&self->angles, 0, time), pitch = recall (&self->angles, 1, time);
  ObVec3 rates = { recall (&self->rates, 0, time), recall (&self->rates, 1, time),
    recall (&self->rates, 2, time) };
  ObVec3 down = { -sin (pitch), cos (pitch) * sin (roll), cos (pitch) * cos (roll) };

  return (ObVehicleReading){
    .speed = ob_known_or (recall (&self->velocity, 0, time), recall (&self->ground_speed, 0, time)),
    .yaw_rate = -ob_degrees (self->is_on_ground ? rates.z : ob_vec3_dot (rates, down)),
    .pitch = -ob_degrees (pitch),
    .roll = ob_degrees (roll),
    .flies = self->flies,
  };
}

ObPose
ob_vehicle_reading_tilt (const ObVehicleReading *self, ObPose pose, const ObMount *mount)
{
  double pitch = ob_radians (self->pitch), roll = ob_radians (self->roll);
  ObVec3 up = { -sin (pitch), cos (pitch) * sin (roll), cos (pitch) * cos (roll) };
  ObView level = ob_view_new ((ObLens){ 0 },
      (ObPose){ 1, ob_known_or (pose.pitch, 0), ob_known_or (pose.roll, 0) }, *mount);
  ObMat3 to_optical =
      ob_mat3_transpose (ob_mat3_multiply (ob_mount_get_axes (mount), level.to_level));

  return self->flies ? ob_pose_from_up (ob_mat3_apply (&to_optical, up), pose.height) : pose;
}
