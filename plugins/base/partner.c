/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "base/partner.h"

GstClockTime
gst_obstacle_partner_get_distance (const GstObstaclePartner *self, GstClockTime time)
{
  if (!self->shot.buffer || !GST_CLOCK_TIME_IS_VALID (self->time) ||
      !GST_CLOCK_TIME_IS_VALID (time))
    return GST_CLOCK_TIME_NONE;
  return MAX (time, self->time) - MIN (time, self->time);
}

static void
hold (
    GstObstaclePartner *self, const GstObstacleSearch *search, GstBuffer *frame, GstClockTime time)
{
  gst_buffer_replace (&self->shot.buffer, frame);
  self->shot.info = search->pad->info;
  self->time = time;
  gst_aggregator_pad_drop_buffer (&search->pad->parent);
}

static gboolean
is_worth_waiting (const GstObstaclePartner *self, const GstObstacleSearch *search)
{
  GstClockTime distance = gst_obstacle_partner_get_distance (self, search->time);

  if (search->is_overdue || gst_aggregator_pad_is_eos (&search->pad->parent))
    return FALSE;
  if (distance > search->max_skew)
    return TRUE;
  /* Cameras that are nearly in step are not delayed for a frame that would have to come in under
   * half its time. */
  if (search->is_live && distance <= gst_obstacle_info_get_period (&search->pad->info) / 4)
    return FALSE;
  return self->time < search->time;
}

GstObstaclePartnerState
gst_obstacle_partner_find (
    GstObstaclePartner *self, const GstObstacleSearch *search, GstClockTimeDiff *skew)
{
  *skew = GST_CLOCK_STIME_NONE;
  for (;;) {
    g_autoptr (GstBuffer) next = gst_obstacle_pad_peek_frame (search->pad, FALSE);
    GstClockTime time = gst_obstacle_pad_get_running_time (search->pad, next);
    GstClockTime distance = gst_obstacle_partner_get_distance (self, search->time);

    if (!next && is_worth_waiting (self, search))
      return GST_OBSTACLE_PARTNER_PENDING;
    if (!next)
      break;
    if (!GST_CLOCK_TIME_IS_VALID (time) || !GST_CLOCK_TIME_IS_VALID (search->time)) {
      hold (self, search, next, time);
      return GST_OBSTACLE_PARTNER_FOUND;
    }
    if (time > search->time &&
        (time - search->time >= distance || time - search->time > search->max_skew)) {
      *skew = GST_CLOCK_DIFF (search->time, time);
      break;
    }
    hold (self, search, next, time);
    if (time >= search->time)
      break;
  }
  if (gst_obstacle_partner_get_distance (self, search->time) > search->max_skew)
    return GST_OBSTACLE_PARTNER_MISSING;
  *skew = GST_CLOCK_DIFF (search->time, self->time);
  return GST_OBSTACLE_PARTNER_FOUND;
}

void
gst_obstacle_partner_clear (GstObstaclePartner *self)
{
  gst_clear_buffer (&self->shot.buffer);
}
