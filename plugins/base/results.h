/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The results on one buffer, as the types of common/. */

#pragma once

#include "camera/ground.h"
#include "detect/detection.h"
#include "steer/steering.h"
#include "stereo/disparity.h"

#include <gst/obstacle/obstacle.h>

/* Borrowed from the buffer; each may be NULL. */
typedef struct {
  const ObCamera *camera;
  const ObGround *ground;
  const ObDisparity *disparity;
  const ObSteering *steering;
  GPtrArray *detections; /* in the order of the pipeline */
} GstObstacleResults;

/* Leaves out what was made for a frame of another size. */
GstObstacleResults gst_obstacle_results_read (GstBuffer *buffer, int width, int height);
void gst_obstacle_results_clear (GstObstacleResults *self);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (GstObstacleResults, gst_obstacle_results_clear)

/* Whether a detection goes under `name` or has it as its factory. No name matches all. */
gboolean gst_obstacle_detection_matches (const ObDetection *detection, const char *name);

/* The last matching detection that has a label map, or NULL. */
const ObDetection *gst_obstacle_results_find_labelled (
    const GstObstacleResults *self, const char *name);

/* Takes over `result`, which may be NULL. It replaces one of its kind, unless it is a detection. */
void gst_obstacle_buffer_attach (GstBuffer *buffer, const GstMetaInfo *kind, gpointer result);
