/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Boxes in the metas that other elements know: regions of interest and, from GStreamer 1.24 on,
 * GstAnalytics. */

#pragma once

#include "detect/detection.h"

#include <gst/gst.h>

/* Sets `boxes` to those that other detectors have attached, as ObObstacle with no range. Only a
 * tracked one has an id. */
void gst_obstacle_roi_read (GstBuffer *buffer, int width, int height, GArray *boxes);

/* `buffer` is writable. */
void gst_obstacle_roi_write (GstBuffer *buffer, const ObDetection *detection);
