/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "base/output.h"

#include "support/pool.h"
#include "support/stand-in.h"

#include <gst/obstacle/gstobstaclemeta-private.h>

gboolean
gst_obstacle_output_negotiate (
    GstObstacleOutput *self, GstAggregator *element, const GstVideoInfo *info)
{
  g_autoptr (GstCaps) caps = NULL;

  if (self->pool && gst_video_info_is_equal (info, &self->info))
    return TRUE;
  gst_obstacle_output_clear (self);
  caps = gst_video_info_to_caps (info);
  if (gst_pad_is_linked (element->srcpad) &&
      !gst_pad_peer_query_accept_caps (element->srcpad, caps) &&
      !GST_PAD_IS_FLUSHING (element->srcpad))
    return FALSE;
  gst_aggregator_set_src_caps (element, caps);
  self->info = *info;
  self->pool = gst_obstacle_pool_new (info);
  return TRUE;
}

static gboolean
downstream_takes_video_meta (GstObstacleOutput *self, GstAggregator *element)
{
  /* The base class looks for a request to reconfigure only between frames. */
  if (!self->knows_downstream || gst_pad_needs_reconfigure (element->srcpad)) {
    g_autoptr (GstCaps) caps = gst_video_info_to_caps (&self->info);
    g_autoptr (GstQuery) query = gst_query_new_allocation (caps, FALSE);

    self->takes_video_meta = gst_pad_peer_query (element->srcpad, query) &&
        gst_query_find_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
    self->knows_downstream = TRUE;
  }
  return self->takes_video_meta;
}

static gboolean
has_default_layout (const GstVideoInfo *part, const GstVideoInfo *plain)
{
  for (guint plane = 0; plane < GST_VIDEO_INFO_N_PLANES (plain); plane++)
    if (part->stride[plane] != plain->stride[plane] || part->offset[plane] != plain->offset[plane])
      return FALSE;
  return TRUE;
}

static GstBuffer *
share (const GstObstacleOutput *self, GstVideoFrame *part)
{
  GstBuffer *buffer = gst_buffer_new ();

  gst_buffer_copy_into (buffer, part->buffer, GST_BUFFER_COPY_MEMORY, 0, (gsize) -1);
  gst_buffer_add_video_meta_full (buffer, GST_VIDEO_FRAME_FLAG_NONE,
      GST_VIDEO_INFO_FORMAT (&self->info), self->info.width, self->info.height,
      GST_VIDEO_INFO_N_PLANES (&self->info), part->info.offset, part->info.stride);
  if (part->buffer->pool)
    gst_buffer_add_parent_buffer_meta (buffer, part->buffer);
  return buffer;
}

static GstBuffer *
copy (GstObstacleOutput *self, const GstVideoFrame *part)
{
  GstVideoFrame frame;
  GstBuffer *buffer = gst_obstacle_pool_acquire_mapped (self->pool, &self->info, &frame);

  if (buffer) {
    gst_video_frame_copy (&frame, part);
    gst_video_frame_unmap (&frame);
  }
  return buffer;
}

GstBuffer *
gst_obstacle_output_take_view (GstObstacleOutput *self, GstAggregator *element,
    GstObstacleVideo *video, int x, int y, gboolean is_whole)
{
  GstVideoFrame part = gst_obstacle_video_part (video, &self->info, x, y);
  GstBuffer *buffer;

  if (is_whole && has_default_layout (&part.info, &self->info)) {
    buffer = gst_buffer_ref (part.buffer);
    gst_obstacle_video_unmap (video);
    return gst_obstacle_buffer_make_writable (buffer);
  }
  buffer = downstream_takes_video_meta (self, element) ? share (self, &part) : copy (self, &part);
  if (buffer)
    gst_obstacle_copy_buffer_info (buffer, part.buffer, is_whole);
  gst_obstacle_video_unmap (video);
  return buffer;
}

GstBuffer *
gst_obstacle_output_make_blank (GstObstacleOutput *self)
{
  return gst_obstacle_stand_in_new (self->pool, &self->info);
}

void
gst_obstacle_output_clear (GstObstacleOutput *self)
{
  gst_obstacle_pool_clear (&self->pool);
  self->knows_downstream = FALSE;
}
