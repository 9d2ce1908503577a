/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/beat.h"

#include "support/times.h"

/* Of what is measured. Frames that are stamped as they arrive may come all at once, and a camera
 * that fails again and again must not teach us to wait for it. */
#define MIN_PERIOD (GST_SECOND / 240)
#define MAX_PERIOD GST_SECOND

typedef struct {
  GstClockTime mean, longest;
} Gaps;

/* The very longest is left out, since one outage says nothing about the rate. */
static Gaps
measure_gaps (const GstObstacleBeat *self)
{
  guint64 count = MIN (self->n_gaps, GST_OBSTACLE_BEAT_GAPS);
  GstClockTime sum = 0, first = 0, second = 0;

  for (guint i = 0; i < count; i++) {
    sum += self->gaps[i];
    second = MAX (second, MIN (first, self->gaps[i]));
    first = MAX (first, self->gaps[i]);
  }
  return count > 1 ? (Gaps){ (sum - first) / (count - 1), second } : (Gaps){ first, first };
}

void
gst_obstacle_beat_reset (GstObstacleBeat *self)
{
  *self = (GstObstacleBeat){
    .nominal = self->nominal, .last_time = GST_CLOCK_TIME_NONE, .frame_time = GST_CLOCK_TIME_NONE
  };
}

gboolean
gst_obstacle_beat_is_overtaken (const GstObstacleBeat *self, GstClockTime time)
{
  return self->is_stopped && time <= self->last_time;
}

void
gst_obstacle_beat_add_frame (GstObstacleBeat *self, GstClockTime time, GstClockTime waited)
{
  if (GST_CLOCK_TIME_IS_VALID (time) && time > self->frame_time)
    self->gaps[self->n_gaps++ % GST_OBSTACLE_BEAT_GAPS] =
        MIN (MAX (time - self->frame_time, waited), MAX_PERIOD);
  self->frame_time = time;
  if (gst_obstacle_beat_is_overtaken (self, time))
    return;
  self->last_time = time;
  self->is_stopped = FALSE;
}

void
gst_obstacle_beat_add_stand_in (GstObstacleBeat *self, GstClockTime time)
{
  self->last_time = time;
  self->is_stopped = TRUE;
}

/* A camera in dim light runs slower than its caps say. */
GstClockTime
gst_obstacle_beat_get_period (const GstObstacleBeat *self)
{
  GstClockTime period = MAX (self->nominal, measure_gaps (self).mean);

  return period ? MAX (period, MIN_PERIOD) : GST_OBSTACLE_ASSUMED_PERIOD;
}

/* Until the second frame, nothing shows whether the caps can be believed. */
GstClockTime
gst_obstacle_beat_get_patience (const GstObstacleBeat *self, guint periods)
{
  GstClockTime usual = periods * gst_obstacle_beat_get_period (self);
  GstClockTime longest = self->n_gaps ? measure_gaps (self).longest * 3 / 2 : MAX_PERIOD;

  return MAX (usual, longest);
}

GstClockTime
gst_obstacle_beat_get_next_time (const GstObstacleBeat *self, guint periods)
{
  if (!GST_CLOCK_TIME_IS_VALID (self->last_time))
    return GST_CLOCK_TIME_NONE;
  if (self->is_stopped)
    return self->last_time + gst_obstacle_beat_get_period (self);
  return self->last_time + gst_obstacle_beat_get_patience (self, periods);
}
