/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/rig-properties.h"

#define SETTINGS ObRigSettings
const GstObstacleProperty gst_obstacle_rig_properties[] = {
  PROPERTY_FILE (
      "calibration", calibration, "Calibration file of the camera, the left one if there are two"),
  PROPERTY_DOUBLE ("fov", fov, 0, 170, 0,
      "Horizontal field of view in degrees, if there is no calibration (0 = assume 70, which one "
      "camera refines in turns)"),
  PROPERTY_DOUBLE ("camera-height", height, 0, 1000, 0,
      "Metres above the ground (0 = measure it with two cameras, assume 1.3 with one)"),
  PROPERTY_CONTROLLED ("camera-pitch", pitch, OB_NOT_GIVEN, 90, OB_NOT_GIVEN,
      "Degrees, positive looking down (-1000 = estimate it)"),
  PROPERTY_CONTROLLED ("camera-roll", roll, OB_NOT_GIVEN, 180, OB_NOT_GIVEN,
      "Degrees, positive with the right side down (-1000 = estimate it)"),
  PROPERTY_DOUBLE ("camera-yaw", mount.yaw, -360, 360, 0,
      "Degrees to the left of straight ahead; 180 looks back"),
  PROPERTY_DOUBLE ("camera-x", mount.x, -100, 100, 0, "Metres ahead of the vehicle's origin"),
  PROPERTY_DOUBLE ("camera-y", mount.y, -100, 100, 0, "Metres to the left of the vehicle's origin"),
  PROPERTY_CONTROLLED ("speed", speed, OB_NOT_GIVEN, 1000, OB_NOT_GIVEN,
      "The vehicle's speed in m/s, negative in reverse (-1000 = estimate it)"),
  PROPERTY_CONTROLLED ("yaw-rate", yaw_rate, OB_NOT_GIVEN, 1000, OB_NOT_GIVEN,
      "The vehicle's rate of turn in degrees a second, positive to the left (-1000 = estimate it)"),
  PROPERTY_FILE ("telemetry", telemetry,
      "CSV file with the columns time and any of speed, yaw_rate, pitch and roll; or where an "
      "autopilot's MAVLink arrives, as udp://HOST:PORT or serial://DEVICE:BAUD"),
  { NULL },
};
