/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The base of elements that read a frame and attach results to it, leaving the pixels alone. */

#pragma once

#include "base/core.h"
#include "support/alerts.h"
#include "support/video.h"

#include <gst/base/gstbasetransform.h>

#define GST_TYPE_OBSTACLE_ANALYSER (gst_obstacle_analyser_get_type ())
#define GST_OBSTACLE_ANALYSER_GET_CLASS(object) \
  G_TYPE_INSTANCE_GET_CLASS (object, GST_TYPE_OBSTACLE_ANALYSER, GstObstacleAnalyserClass)

typedef struct {
  GstBaseTransform parent;
  GstObstacleCore core;
  GstVideoInfo info;
  gpointer algorithm; /* the subclass's state */

  /*< private >*/
  gboolean is_open;
  GstObstacleAlerter alerter;
} GstObstacleAnalyser;

typedef struct {
  GstBaseTransformClass parent_class;

  /* Optional. One of the first two makes self->algorithm; `open` returns NULL with an error. */
  gpointer (*new_algorithm) (void);
  gpointer (*open) (GstObstacleAnalyser *self, GError **error);
  GDestroyNotify free_algorithm;

  /* Optional. Sets *out to a picture of the same format, to analyse and pass on instead. */
  gboolean (*replace) (GstObstacleAnalyser *self, GstBuffer *in, GstBuffer **out, GError **error);

  /* Leaves its results in `job`. */
  gboolean (*analyse) (
      GstObstacleAnalyser *self, GstObstacleJob *job, const ObPixels *pixels, GError **error);
} GstObstacleAnalyserClass;

/* For an algorithm with the functions prefix_new() and prefix_free(). */
#define GST_OBSTACLE_ANALYSER_SET_ALGORITHM(klass, prefix) \
  G_STMT_START \
  { \
    ((GstObstacleAnalyserClass *) (klass))->new_algorithm = (gpointer (*) (void)) prefix##_new; \
    ((GstObstacleAnalyserClass *) (klass))->free_algorithm = (GDestroyNotify) prefix##_free; \
  } \
  G_STMT_END

GType gst_obstacle_analyser_get_type (void);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstObstacleAnalyser, gst_object_unref)

void gst_obstacle_analyser_class_describe (
    gpointer klass, GstObstacleTraits traits, const char *long_name, const char *description);
