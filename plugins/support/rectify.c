/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/rectify.h"

/* Of a 16-bit component, the high byte. */
static ObPixels
component_of (const GstVideoFrame *frame, guint index)
{
  const guint8 *first =
      GST_VIDEO_FRAME_COMP_DATA (frame, index) + (GST_VIDEO_FRAME_COMP_DEPTH (frame, index) > 8);

  return (ObPixels){ { first }, GST_VIDEO_FRAME_COMP_WIDTH (frame, index),
    GST_VIDEO_FRAME_COMP_HEIGHT (frame, index), GST_VIDEO_FRAME_COMP_PSTRIDE (frame, index),
    GST_VIDEO_FRAME_COMP_STRIDE (frame, index) };
}

static void
copy_high_bytes_to_low (const ObPixels *high)
{
  for (gssize y = 0; y < high->height; y++) {
    guint8 *row = (guint8 *) high->channels[0] + y * high->stride;

    for (gssize x = 0; x < high->width; x++)
      row[2 * x - 1] = row[2 * x];
  }
}

GstBuffer *
gst_obstacle_rectify (ObRectifier *rectifier, const ObRectification *rectification,
    const ObFrame *frame, const GstVideoFrame *in, const GstVideoInfo *info, GstBufferPool *pool)
{
  GstVideoFrame out;
  GstBuffer *buffer = gst_obstacle_pool_acquire_mapped (pool, info, &out);

  if (!buffer)
    return NULL;
  for (guint i = 0; i < GST_VIDEO_INFO_N_COMPONENTS (info); i++) {
    ObPixels from = component_of (in, i), to = component_of (&out, i);

    ob_rectifier_run (
        rectifier, frame->workers, rectification, info->width, info->height, &from, &to);
    if (GST_VIDEO_INFO_COMP_DEPTH (info, i) > 8)
      copy_high_bytes_to_low (&to);
  }
  gst_video_frame_unmap (&out);
  return buffer;
}
