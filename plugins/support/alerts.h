/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Posts an "obstacle-warning" message when a detector's warning starts, and one when it ends. */

#pragma once

#include "base/frame.h"
#include "detect/alerts.h"

#include <gst/gst.h>

/* Start from all zero. */
typedef struct {
  ObAlerts alerts;

  /* Of the latest frame. */
  double time;
  GstClockTime pts;
  ObStatus status;
} GstObstacleAlerter;

void gst_obstacle_alerter_update (GstObstacleAlerter *self, GstElement *element,
    const ObDetection *detection, const ObFrame *frame, GstClockTime pts);

/* For when the pictures end, or no longer follow from the last. */
void gst_obstacle_alerter_end (GstObstacleAlerter *self, GstElement *element);
