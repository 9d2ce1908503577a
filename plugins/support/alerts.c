/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/alerts.h"

#include "support/properties.h"
#include "support/times.h"

#include <gst/obstacle/obstacle.h>

typedef struct {
  const GstObstacleAlerter *alerter;
  GstElement *element;
} Sender;

static void
post (const ObAlert *alert, gpointer data)
{
  const Sender *sender = data;
  double pts = gst_obstacle_to_seconds (sender->alerter->pts);

  gst_element_post_message (sender->element,
      gst_message_new_element (GST_OBJECT (sender->element),
          gst_structure_new ("obstacle-warning", "kind", G_TYPE_STRING,
              alert->window ? "blind-spot" : "collision", "active", G_TYPE_BOOLEAN,
              alert->is_active, "id", G_TYPE_UINT, alert->id, "side", G_TYPE_STRING, alert->side,
              "window", G_TYPE_STRING, alert->window, "ttc", G_TYPE_DOUBLE, alert->ttc, "pts",
              G_TYPE_DOUBLE, pts, "status", G_TYPE_STRING,
              gst_obstacle_enum_nick (GST_TYPE_OBSTACLE_STATUS, sender->alerter->status), NULL)));
}

void
gst_obstacle_alerter_update (GstObstacleAlerter *self, GstElement *element,
    const ObDetection *detection, const ObFrame *frame, GstClockTime pts)
{
  double interval = fabs (frame->time - self->time);

  if (!(interval > 0))
    interval = ob_frame_get_duration (frame);
  self->time = frame->time;
  self->pts = pts;
  self->status = detection->status;
  ob_alerts_update (&self->alerts, detection, interval, post, &(Sender){ self, element });
}

void
gst_obstacle_alerter_end (GstObstacleAlerter *self, GstElement *element)
{
  self->status = OB_STATUS_NO_INPUT;
  ob_alerts_end (&self->alerts, post, &(Sender){ self, element });
}
