/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Obstacles from two views, after Badal, Ravela, Draper and Hanson, "A Practical Obstacle Detection
 * and Avoidance System", section 3. */

#pragma once

#include "camera/ground.h"
#include "detect/detection.h"
#include "disparity/matcher.h"
#include "image/mask.h"

typedef struct {
  ObMatcherSettings matcher;
  ObLimits limits;
  double min_depth; /* of a depression */
  double clearance; /* over and under the camera, for what flies; 0 for what stands on the ground */
} ObStereoSettings;

/* The pointers are the caller's to release. */
typedef struct {
  ObDisparity *disparity;
  ObGround *ground; /* NULL until it has been seen or given */
  ObDetection *detection;
  double row_error, row_residual; /* as in ObCamera */
} ObStereoResults;

typedef struct _ObStereoDetector ObStereoDetector;

ObStereoDetector *ob_stereo_detector_new (void);
void ob_stereo_detector_free (ObStereoDetector *self);

ObStereoResults ob_stereo_detector_run (ObStereoDetector *self, const ObStereoSettings *settings,
    const ObFrame *frame, const ObCamera *camera, const ObMask *mask, const ObPixels views[2]);
