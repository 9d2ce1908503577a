/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The base of the elements that compare each picture of one camera with the one before.
 *
 * The first of them in a pipeline makes the step and the first detector the motion; the others use
 * those. A frame that repeats the latest picture gets that picture's results again. The first also
 * stands in for a live camera that has stopped. */

#pragma once

#include "base/analyser.h"
#include "base/watchdog.h"
#include "detect/labeller.h"
#include "motion/odometer.h"
#include "support/orientation.h"

#define GST_TYPE_OBSTACLE_MONO (gst_obstacle_mono_get_type ())

/* What is carried on to a frame that repeats the picture. */
#define GST_OBSTACLE_CARRIED_RESULTS(X) \
  X (ObCamera, camera) \
  X (ObGround, ground) X (ObFlow, flow) X (ObMotion, motion) X (ObDetection, detection)

typedef struct {
  GstObstacleAnalyser parent;

  /*< private >*/
  GstObstacleWatchdog watchdog;
  ObStepper stepper;
  ObOdometer odometer;
  ObGroundTester tester;
  GstObstacleOrientation orientation;
  struct {
    guint serial;
    double time;
#define DECLARE(Type, field) Type *field;
    GST_OBSTACLE_CARRIED_RESULTS (DECLARE)
#undef DECLARE
  } latest;
} GstObstacleMono;

typedef struct {
  GstObstacleAnalyserClass parent_class;

  gboolean needs_flow;
  gboolean follows_flow_threads; /* it has no n-threads, and uses as many as the flow did */

  /* Optional. Whether to work at the frame's own size, and not at the working width. */
  gboolean (*needs_full_size) (GstObstacleMono *self);

  /* Leaves its results in `job`. */
  gboolean (*analyse) (
      GstObstacleMono *self, GstObstacleJob *job, const ObStep *step, GError **error);
} GstObstacleMonoClass;

GType gst_obstacle_mono_get_type (void);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstObstacleMono, gst_object_unref)

/* What a detector works from, with the camera's motion over `step` but no ground test. It brings
 * the job's mask and camera up to date, so call it before reading those. */
ObMonoInput gst_obstacle_mono_get_input (
    GstObstacleMono *self, GstObstacleJob *job, const ObStep *step);

/* Adds the ground test, by the input's motion unless upstream has made it already. */
void gst_obstacle_mono_test_ground (GstObstacleMono *self, GstObstacleJob *job, ObMonoInput *input);
