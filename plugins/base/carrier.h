/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The base of the elements that put results into a coded stream and take them out of it. */

#pragma once

#include "base/report.h"
#include "payload/sei.h"
#include "support/log.h"

#include <gst/base/gstbasetransform.h>

#define GST_TYPE_OBSTACLE_CARRIER (gst_obstacle_carrier_get_type ())

/* It belongs to the streaming thread. */
typedef struct {
  GstBaseTransform parent;
  ObSeiFormat format;
  int width, height; /* 0 if the caps do not say */
  ObWarnings warnings;
  GstObstacleLog log;
} GstObstacleCarrier;

typedef struct {
  GstBaseTransformClass parent_class;

  /* Takes over an access unit, and returns the one that goes on. */
  GstBuffer *(*carry) (GstObstacleCarrier *self, GstBuffer *unit);
} GstObstacleCarrierClass;

GType gst_obstacle_carrier_get_type (void);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstObstacleCarrier, gst_object_unref)

/* ob_sei_scan() for a buffer. */
gboolean gst_obstacle_carrier_scan (
    GstObstacleCarrier *self, GstBuffer *unit, ObSlice *slice, GBytes **payload);
