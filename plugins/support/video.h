/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The video that the elements take, and how its pixels are reached. */

#pragma once

#include "image/luma.h"

#include <gst/base/gstbasetransform.h>
#include <gst/video/video.h>

#define GST_OBSTACLE_FORMATS \
  "{ I420, NV12, GRAY8, YV12, NV21, YUY2, UYVY, YVYU, VYUY, Y42B, NV16, NV61, Y444, NV24, Y41B, " \
  "A420, AYUV, " \
  "BGRx, RGBx, xRGB, xBGR, BGRA, RGBA, ARGB, ABGR, RGB, BGR, GRAY16_LE, " \
  "I420_10LE, I422_10LE, Y444_10LE, I420_12LE, I422_12LE, Y444_12LE, P010_10LE, P012_LE, " \
  "P016_LE }"

/* Any size: one outside the limits then gets an error that says so, and not "not-negotiated". */
#define GST_OBSTACLE_VIDEO_CAPS GST_VIDEO_CAPS_MAKE (GST_OBSTACLE_FORMATS)

void gst_obstacle_add_pad_template (
    gpointer element_class, const char *name, GstPadDirection direction, const char *caps);

/* A reference to what `filter`, which may be NULL, leaves of `caps`, in the filter's order. */
GstCaps *gst_obstacle_filter_caps (GstCaps *caps, GstCaps *filter);

/* One plain view with the timing and pixel shape of `info`, and its colours if the format stays. */
GstVideoInfo gst_obstacle_info_with_format (
    const GstVideoInfo *info, GstVideoFormat format, int width, int height);

/* The frame time by the frame rate, or 0 if there is none. */
GstClockTime gst_obstacle_info_get_period (const GstVideoInfo *info);

/* A frame mapped for reading. Start from all zero. */
typedef struct {
  GstVideoFrame frame;
  ObPixels pixels; /* the part that a crop meta leaves */
  int x, y;        /* of that part in the frame */
} GstObstacleVideo;

/* Cameras put 10, 12 or 14 bits into the low end of GRAY16, and the caps do not say so.
 * `grey_bits` keeps the most that the stream has used; start it from 0. */
gboolean gst_obstacle_video_map (GstObstacleVideo *self, const GstVideoInfo *info,
    GstBuffer *buffer, int *grey_bits, GError **error);
void gst_obstacle_video_unmap (GstObstacleVideo *self);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (GstObstacleVideo, gst_obstacle_video_unmap)

/* The luma or colours of a frame, and one component of it. `grey_bits` is as above. */
ObPixels gst_obstacle_frame_get_pixels (const GstVideoFrame *frame, int *grey_bits);
ObPixels gst_obstacle_frame_component (const GstVideoFrame *frame, guint index, int grey_bits);

/* The part from (x, y) on that has the format and size of `info`, as a frame that needs no
 * unmapping. */
GstVideoFrame gst_obstacle_video_part (
    const GstObstacleVideo *self, const GstVideoInfo *info, int x, int y);

/* For GstBaseTransform.propose_allocation in an element that makes new buffers: any strides, no
 * crop. */
gboolean gst_obstacle_accept_any_layout (
    GstBaseTransform *transform, GstQuery *decided, GstQuery *query);

/* For GstBaseTransform.transform_meta in an element that keeps the picture's geometry. */
gboolean gst_obstacle_keep_picture_metas (
    GstBaseTransform *transform, GstBuffer *out, GstMeta *meta, GstBuffer *in);

/* Copies flags, timestamps, and the metas that are not about the memory. Those with coordinates
 * follow only if the picture `keeps_geometry`. */
void gst_obstacle_copy_buffer_info (GstBuffer *to, GstBuffer *from, gboolean keeps_geometry);
