/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/rectify.h"

#include "support/pool.h"

/* The rectifier has left a byte at the start of each word. */
static void
widen_bytes (const ObPixels *words)
{
  for (gssize y = 0; y < words->height; y++) {
    guint8 *word = (guint8 *) words->channels[0] + y * words->stride;

    for (int x = 0; x < words->width; x++, word += words->step)
      GST_WRITE_UINT16_LE (word, *word << (words->bits - 8));
  }
}

GstBuffer *
gst_obstacle_rectify (ObRectifier *rectifier, const ObRectification *rectification,
    const ObFrame *frame, const GstVideoFrame *in, int grey_bits, const GstVideoInfo *info,
    GstBufferPool *pool)
{
  GstVideoFrame out;
  GstBuffer *buffer = gst_obstacle_pool_acquire_mapped (pool, info, &out);

  if (!buffer)
    return NULL;
  for (guint i = 0; i < GST_VIDEO_INFO_N_COMPONENTS (info); i++) {
    ObPixels from = gst_obstacle_frame_component (in, i, grey_bits),
             to = gst_obstacle_frame_component (&out, i, grey_bits);

    ob_rectifier_run (
        rectifier, frame->workers, rectification, info->width, info->height, &from, &to);
    if (to.bits)
      widen_bytes (&to);
  }
  gst_video_frame_unmap (&out);
  return buffer;
}
