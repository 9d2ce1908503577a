/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Notices video that is stored turned or mirrored, as phones record it, and is not put right. */

#pragma once

#include <gst/gst.h>

/* Start from all zero. */
typedef struct {
  const char *tag; /* interned; NULL for upright video */
  gboolean is_checked;
} GstObstacleOrientation;

void gst_obstacle_orientation_take_event (GstObstacleOrientation *self, GstEvent *event);

/* The value of the image-orientation tag if it still applies at `sinkpad`, else NULL. */
const char *gst_obstacle_orientation_get (GstObstacleOrientation *self, GstPad *sinkpad);
