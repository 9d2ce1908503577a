/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/obstacle/gstobstacledetection.h>

G_BEGIN_DECLS

/**
 * GstObstacleBuilder:
 *
 * Collects an application's own findings in one frame, and attaches them as a detection that the
 * steering, the overlay and the encoders treat like any other. One thread at a time may use it.
 */
typedef struct _GstObstacleBuilder GstObstacleBuilder;

#define GST_TYPE_OBSTACLE_BUILDER (gst_obstacle_builder_get_type ())

GST_OBSTACLE_API GType gst_obstacle_builder_get_type (void);
GST_OBSTACLE_API GstObstacleBuilder *gst_obstacle_builder_new (
    const gchar *name, gint width, gint height, GstObstacleStatus status);
GST_OBSTACLE_API GstObstacleBuilder *gst_obstacle_builder_ref (GstObstacleBuilder *self);
GST_OBSTACLE_API void gst_obstacle_builder_unref (GstObstacleBuilder *self);

GST_OBSTACLE_API void gst_obstacle_builder_add_obstacle (
    GstObstacleBuilder *self, const GstObstacleInfo *info);
GST_OBSTACLE_API void gst_obstacle_builder_add_labelled_obstacle (
    GstObstacleBuilder *self, const GstObstacleInfo *info, const gchar *label);
GST_OBSTACLE_API void gst_obstacle_builder_add_seen (
    GstObstacleBuilder *self, gdouble from_bearing, gdouble to_bearing, gdouble range);
GST_OBSTACLE_API gboolean gst_obstacle_builder_attach (GstObstacleBuilder *self, GstBuffer *buffer);
GST_OBSTACLE_API gboolean gst_obstacle_builder_attach_in_probe (
    GstObstacleBuilder *self, GstPad *pad, GstPadProbeInfo *info);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstObstacleBuilder, gst_obstacle_builder_unref)

G_END_DECLS
