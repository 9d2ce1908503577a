/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/alarm.h"

#define LOCKED(self) \
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&(self)->lock)

/* In a pause the clock runs on, and the base time is put right only at its end. */
static GstClockTime
get_time_locked (GstObstacleAlarm *self)
{
  return self->is_playing ? gst_element_get_current_running_time (self->element)
                          : GST_CLOCK_TIME_NONE;
}

static void
wake_locked (GstObstacleAlarm *self)
{
  if (self->wait)
    gst_clock_id_unschedule (self->wait);
  g_cond_signal (&self->changed);
}

static void
snooze_locked (GstObstacleAlarm *self)
{
  GstClockTime now = get_time_locked (self);

  if (GST_CLOCK_TIME_IS_VALID (now) && GST_CLOCK_TIME_IS_VALID (self->due))
    self->due = MAX (self->due, now + self->grace);
  wake_locked (self);
}

/* Returns FALSE as soon as anything changes. */
static gboolean
sleep_until_due (GstObstacleAlarm *self)
{
  LOCKED (self);
  g_autoptr (GstClock) clock = gst_element_get_clock (self->element);
  GstClockID wait;
  GstClockReturn result;

  if (!self->task)
    return FALSE;
  if (!clock || !self->is_playing || !GST_CLOCK_TIME_IS_VALID (self->due)) {
    g_cond_wait (&self->changed, &self->lock);
    return FALSE;
  }
  self->wait = wait =
      gst_clock_new_single_shot_id (clock, gst_element_get_base_time (self->element) + self->due);
  g_mutex_unlock (&self->lock);
  result = gst_clock_id_wait (wait, NULL);
  g_mutex_lock (&self->lock);
  g_clear_pointer (&self->wait, gst_clock_id_unref);
  return result == GST_CLOCK_OK || result == GST_CLOCK_EARLY;
}

static void
loop (gpointer data)
{
  GstObstacleAlarm *self = data;

  if (sleep_until_due (self))
    self->ring (self->data);
}

void
gst_obstacle_alarm_init (
    GstObstacleAlarm *self, GstElement *element, GstObstacleAlarmFunc ring, gpointer data)
{
  *self = (GstObstacleAlarm){ element, ring, data, .due = GST_CLOCK_TIME_NONE };
  g_rec_mutex_init (&self->task_lock);
  g_mutex_init (&self->lock);
  g_cond_init (&self->changed);
}

void
gst_obstacle_alarm_clear (GstObstacleAlarm *self)
{
  g_rec_mutex_clear (&self->task_lock);
  g_mutex_clear (&self->lock);
  g_cond_clear (&self->changed);
}

void
gst_obstacle_alarm_set (GstObstacleAlarm *self, GstClockTime time, GstClockTime grace)
{
  LOCKED (self);

  self->due = time;
  self->grace = grace;
  snooze_locked (self);
  if (self->task)
    return;
  self->task = gst_task_new (loop, self, NULL);
  gst_task_set_lock (self->task, &self->task_lock);
  gst_task_start (self->task);
}

void
gst_obstacle_alarm_snooze (GstObstacleAlarm *self)
{
  LOCKED (self);

  snooze_locked (self);
}

void
gst_obstacle_alarm_cancel (GstObstacleAlarm *self)
{
  LOCKED (self);

  self->due = GST_CLOCK_TIME_NONE;
  wake_locked (self);
}

GstClockTime
gst_obstacle_alarm_get_time (GstObstacleAlarm *self)
{
  LOCKED (self);

  return get_time_locked (self);
}

gboolean
gst_obstacle_alarm_is_due (GstObstacleAlarm *self, GstClockTime *now, GstClockTime *delay)
{
  LOCKED (self);

  *now = get_time_locked (self);
  if (!GST_CLOCK_TIME_IS_VALID (*now) || *now < self->due)
    return FALSE;
  *delay = *now - self->due;
  return TRUE;
}

void
gst_obstacle_alarm_set_playing (GstObstacleAlarm *self, gboolean is_playing)
{
  LOCKED (self);

  self->is_playing = is_playing;
  snooze_locked (self);
}

void
gst_obstacle_alarm_stop (GstObstacleAlarm *self)
{
  g_autoptr (GstTask) task = NULL;

  g_mutex_lock (&self->lock);
  task = g_steal_pointer (&self->task);
  self->due = GST_CLOCK_TIME_NONE;
  wake_locked (self);
  g_mutex_unlock (&self->lock);
  if (task)
    gst_task_join (task);
}
