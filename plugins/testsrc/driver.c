/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "testsrc/driver.h"

#include "support/command.h"

#define PATIENCE (5 * G_TIME_SPAN_SECOND)

void
gst_obstacle_driver_init (GstObstacleDriver *self)
{
  g_mutex_init (&self->lock);
  g_cond_init (&self->changed);
}

void
gst_obstacle_driver_clear (GstObstacleDriver *self)
{
  g_mutex_clear (&self->lock);
  g_cond_clear (&self->changed);
}

void
gst_obstacle_driver_reset (GstObstacleDriver *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  self->is_new = self->is_absent = FALSE;
}

gboolean
gst_obstacle_driver_take_event (GstObstacleDriver *self, GstEvent *event)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  if (!gst_obstacle_command_parse (event, &self->angle, &self->speed))
    return FALSE;
  self->is_new = TRUE;
  self->is_absent = FALSE;
  g_cond_signal (&self->changed);
  return TRUE;
}

void
gst_obstacle_driver_set_flushing (GstObstacleDriver *self, gboolean is_flushing)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  self->is_flushing = is_flushing;
  g_cond_signal (&self->changed);
}

static gboolean
is_paused (GstElement *element)
{
  gboolean stays_paused;

  GST_OBJECT_LOCK (element);
  stays_paused =
      GST_STATE (element) == GST_STATE_PAUSED && GST_STATE_TARGET (element) == GST_STATE_PAUSED;
  GST_OBJECT_UNLOCK (element);
  return stays_paused;
}

GstFlowReturn
gst_obstacle_driver_wait (
    GstObstacleDriver *self, GstElement *element, gboolean must_wait, double *angle, double *speed)
{
  gint64 end = g_get_monotonic_time () + PATIENCE;
  gboolean timed_out = FALSE, is_flushing;

  g_mutex_lock (&self->lock);
  while (must_wait && !self->is_new && !self->is_flushing && !self->is_absent)
    timed_out = self->is_absent = !g_cond_wait_until (&self->changed, &self->lock, end);
  if (self->is_new || must_wait) {
    *angle = self->is_new ? self->angle : 0;
    *speed = self->is_new ? self->speed : 0;
  }
  is_flushing = self->is_flushing;
  self->is_new &= is_flushing;
  g_mutex_unlock (&self->lock);

  /* A pipeline that is paused holds the frame back, and then nothing is wrong. */
  if (timed_out && is_paused (element))
    gst_obstacle_driver_reset (self);
  else if (timed_out)
    GST_ELEMENT_WARNING (element, STREAM, FAILED,
        ("No steering command comes back, so the vehicle stands. Put a detector and reflexsteer "
         "downstream, with nothing before them that drops frames."),
        (NULL));
  return is_flushing ? GST_FLOW_FLUSHING : GST_FLOW_OK;
}
