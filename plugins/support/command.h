/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The event that takes a steering command upstream to a simulated vehicle. */

#pragma once

#include <gst/gst.h>

#define GST_OBSTACLE_COMMAND "GstObstacleCommand"

static inline GstEvent *
gst_obstacle_command_new (double angle, double speed)
{
  return gst_event_new_custom (GST_EVENT_CUSTOM_UPSTREAM,
      gst_structure_new (GST_OBSTACLE_COMMAND, "angle", G_TYPE_DOUBLE, angle, "speed",
          G_TYPE_DOUBLE, speed, NULL));
}

/* FALSE for any other event. */
static inline gboolean
gst_obstacle_command_parse (GstEvent *event, double *angle, double *speed)
{
  return gst_event_has_name (event, GST_OBSTACLE_COMMAND) &&
      gst_structure_get (gst_event_get_structure (event), "angle", G_TYPE_DOUBLE, angle, "speed",
          G_TYPE_DOUBLE, speed, NULL);
}
