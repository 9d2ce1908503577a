/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The base of elements that read a frame and attach results to it, leaving the pixels alone. */

#pragma once

#include "base/core.h"
#include "base/video.h"

#include <gst/base/gstbasetransform.h>

#define GST_TYPE_OBSTACLE_ANALYSER (gst_obstacle_analyser_get_type ())
#define GST_OBSTACLE_ANALYSER_GET_CLASS(object) \
  G_TYPE_INSTANCE_GET_CLASS (object, GST_TYPE_OBSTACLE_ANALYSER, GstObstacleAnalyserClass)

typedef struct {
  GstBaseTransform parent;
  GstObstacleCore core;
  GstVideoInfo info;
  gboolean is_open;
} GstObstacleAnalyser;

typedef struct {
  GstBaseTransformClass parent_class;

  /* Optional. Make and release the algorithm's state; `close` follows each `open` that worked. */
  gboolean (*open) (GstObstacleAnalyser *self, GError **error);
  void (*close) (GstObstacleAnalyser *self);

  /* Leaves its results in `job`. */
  gboolean (*analyse) (
      GstObstacleAnalyser *self, GstObstacleJob *job, const ObPixels *pixels, GError **error);
} GstObstacleAnalyserClass;

GType gst_obstacle_analyser_get_type (void);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstObstacleAnalyser, gst_object_unref)

void gst_obstacle_analyser_class_describe (
    gpointer klass, GstObstacleTraits traits, const char *long_name, const char *description);
