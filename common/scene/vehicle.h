/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A rover that obeys steering commands, by the bicycle model, and counts what it runs into. */

#pragma once

#include "scene/scene.h"

#define OB_VEHICLE_WIDTH 1.0
#define OB_VEHICLE_WHEELBASE 1.0

/* Start from all zero. The camera is over the origin, at the front. */
typedef struct {
  ObPlacement place;
  double speed, wheel_angle;
  double yaw_rate; /* over the latest step */
  double distance;
  int collisions;

  /*< private >*/
  guint64 touching; /* a bit for each thing */
} ObVehicle;

/* Moves on by `interval` up to `time`, within what its motor, brakes and steering can do. */
void ob_vehicle_drive (ObVehicle *self, const ObScene *scene, double angle, double speed,
    double interval, double time);

/* The bearing of the middle of the lane some way ahead, as a route planner would give it. */
double ob_vehicle_goal (const ObVehicle *self, const ObScene *scene);
