/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The results on one buffer, as the types of common/. */

#pragma once

#include "camera/ground.h"
#include "detect/detection.h"
#include "detect/ground-test.h"
#include "disparity/disparity.h"
#include "flow/flow.h"
#include "image/step.h"
#include "motion/motion.h"
#include "payload/payload.h"
#include "steer/steering.h"

#include <gst/obstacle/obstacle.h>

/* Each kind of which a buffer holds one: its type, its field, and the prefix of its meta. The last
 * three are shared only by these elements. */
#define GST_OBSTACLE_SINGLE_RESULTS(X) \
  X (ObCamera, camera, gst_obstacle_camera) \
  X (ObGround, ground, gst_obstacle_ground) \
  X (ObDisparity, disparity, gst_obstacle_disparity) \
  X (ObFlow, flow, gst_obstacle_flow) \
  X (ObMotion, motion, gst_obstacle_motion) \
  X (ObSteering, steering, gst_obstacle_steering) \
  X (ObStamp, stamp, gst_obstacle_stamp) \
  X (ObStep, step, gst_obstacle_step) \
  X (ObGroundTest, ground_test, gst_obstacle_ground_test)

const GstMetaInfo *gst_obstacle_stamp_meta_get_info (void);
const GstMetaInfo *gst_obstacle_step_meta_get_info (void);
const GstMetaInfo *gst_obstacle_ground_test_meta_get_info (void);

/* Borrowed from the buffer; each may be NULL. */
typedef struct {
#define DECLARE(Type, field, meta) const Type *field;
  GST_OBSTACLE_SINGLE_RESULTS (DECLARE)
#undef DECLARE
  GPtrArray *detections; /* in the order of the pipeline */
} GstObstacleResults;

/* Leaves out what was made for a frame of another size, unless that fits any. */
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

/* Adds references to its results, in place of those of their kinds. */
void gst_obstacle_buffer_attach_record (GstBuffer *buffer, const ObRecord *record);
