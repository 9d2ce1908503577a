/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Holds a simulated vehicle to one frame for each command, so that a drive does not depend on how
 * fast the machine is. */

#pragma once

#include <gst/gst.h>

typedef struct {
  GMutex lock;
  GCond changed;
  double angle, speed;
  gboolean is_new, is_flushing;
  gboolean is_absent; /* no command came in time, so the vehicle has stopped waiting for them */
} GstObstacleDriver;

void gst_obstacle_driver_init (GstObstacleDriver *self);
void gst_obstacle_driver_clear (GstObstacleDriver *self);

/* Forgets the latest command. */
void gst_obstacle_driver_reset (GstObstacleDriver *self);

/* FALSE if the event is no command. */
gboolean gst_obstacle_driver_take_event (GstObstacleDriver *self, GstEvent *event);

void gst_obstacle_driver_set_flushing (GstObstacleDriver *self, gboolean is_flushing);

/* Takes the command that answers the latest frame. One that `must_wait` halts if none comes; one
 * that need not keeps the command that it had. */
GstFlowReturn gst_obstacle_driver_wait (
    GstObstacleDriver *self, GstElement *element, gboolean must_wait, double *angle, double *speed);
