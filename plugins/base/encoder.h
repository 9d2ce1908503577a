/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The base of elements that turn each frame's results into bytes. */

#pragma once

#include "support/log.h"
#include "support/video.h"

#include <gst/base/gstbasetransform.h>

#define GST_TYPE_OBSTACLE_ENCODER (gst_obstacle_encoder_get_type ())

typedef struct {
  GstBaseTransform parent;
  GstVideoInfo info;
  GstObstacleLog log;
} GstObstacleEncoder;

typedef struct {
  GstBaseTransformClass parent_class;

  /* May leave *out NULL. The base class gives the new buffer the frame's timestamps. */
  GstFlowReturn (*encode) (GstObstacleEncoder *self, GstBuffer *frame, GstBuffer **out);
} GstObstacleEncoderClass;

GType gst_obstacle_encoder_get_type (void);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstObstacleEncoder, gst_object_unref)
