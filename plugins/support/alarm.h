/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Calls a function, in a task of its own, when an element that is playing reaches a running time.
 *
 * Its lock is taken after any stream lock, and before the object locks of the element and the
 * clock. It is not held while the function runs. */

#pragma once

#include <gst/gst.h>

typedef void (*GstObstacleAlarmFunc) (gpointer data);

typedef struct {
  /*< private >*/
  GstElement *element;
  GstObstacleAlarmFunc ring;
  gpointer data;
  GRecMutex task_lock; /* GstTask's alone */

  GMutex lock;
  GCond changed;
  GstTask *task; /* NULL until the alarm is first set */
  GstClockID wait;
  gboolean is_playing;
  GstClockTime due, grace;
} GstObstacleAlarm;

/* `ring` is called again and again until it, or another thread, sets or cancels the alarm. */
void gst_obstacle_alarm_init (
    GstObstacleAlarm *self, GstElement *element, GstObstacleAlarmFunc ring, gpointer data);
void gst_obstacle_alarm_clear (GstObstacleAlarm *self);

/* For `time`, but no sooner than `grace` from now, or from the end of a pause. */
void gst_obstacle_alarm_set (GstObstacleAlarm *self, GstClockTime time, GstClockTime grace);

/* If it is set, gives the grace again. */
void gst_obstacle_alarm_snooze (GstObstacleAlarm *self);
void gst_obstacle_alarm_cancel (GstObstacleAlarm *self);

/* The running time, or none unless the element is playing. */
GstClockTime gst_obstacle_alarm_get_time (GstObstacleAlarm *self);

/* It may have been changed since it rang. If it is still due, gives the time and the delay. */
gboolean gst_obstacle_alarm_is_due (GstObstacleAlarm *self, GstClockTime *now, GstClockTime *delay);

void gst_obstacle_alarm_set_playing (GstObstacleAlarm *self, gboolean is_playing);

/* Cancels it, and waits for `ring` to return. Nothing may set it meanwhile. */
void gst_obstacle_alarm_stop (GstObstacleAlarm *self);
