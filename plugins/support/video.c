/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/video.h"

#include "base/report.h"

void
gst_obstacle_add_pad_template (
    gpointer element_class, const char *name, GstPadDirection direction, const char *caps)
{
  g_autoptr (GstCaps) parsed = gst_caps_from_string (caps);

  gst_element_class_add_pad_template (
      element_class, gst_pad_template_new (name, direction, GST_PAD_ALWAYS, parsed));
}

GstCaps *
gst_obstacle_filter_caps (GstCaps *caps, GstCaps *filter)
{
  if (!filter)
    return gst_caps_ref (caps);
  return gst_caps_intersect_full (filter, caps, GST_CAPS_INTERSECT_FIRST);
}

GstVideoInfo
gst_obstacle_info_with_format (
    const GstVideoInfo *info, GstVideoFormat format, int width, int height)
{
  GstVideoInfo other;

  gst_video_info_set_interlaced_format (&other, format, info->interlace_mode, width, height);
  GST_VIDEO_INFO_FIELD_ORDER (&other) = GST_VIDEO_INFO_FIELD_ORDER (info);
  other.flags = info->flags;
  other.par_n = info->par_n;
  other.par_d = info->par_d;
  other.fps_n = info->fps_n;
  other.fps_d = info->fps_d;
  if (format == GST_VIDEO_INFO_FORMAT (info)) {
    other.colorimetry = info->colorimetry;
    other.chroma_site = info->chroma_site;
  }
  return other;
}

GstClockTime
gst_obstacle_info_get_period (const GstVideoInfo *info)
{
  return info->fps_n > 0 ? gst_util_uint64_scale_int (GST_SECOND, info->fps_d, info->fps_n) : 0;
}

ObPixels
gst_obstacle_frame_component (const GstVideoFrame *frame, guint index, int grey_bits)
{
  int bits = (int) (GST_VIDEO_FRAME_COMP_DEPTH (frame, index) + frame->info.finfo->shift[index]);

  if (GST_VIDEO_FRAME_FORMAT (frame) == GST_VIDEO_FORMAT_GRAY16_LE)
    bits = grey_bits;
  return (ObPixels){ { GST_VIDEO_FRAME_COMP_DATA (frame, index) },
    GST_VIDEO_FRAME_COMP_WIDTH (frame, index), GST_VIDEO_FRAME_COMP_HEIGHT (frame, index),
    GST_VIDEO_FRAME_COMP_PSTRIDE (frame, index), GST_VIDEO_FRAME_COMP_STRIDE (frame, index),
    bits > 8 ? bits : 0 };
}

ObPixels
gst_obstacle_frame_get_pixels (const GstVideoFrame *frame, int *grey_bits)
{
  ObPixels pixels = gst_obstacle_frame_component (frame, 0, *grey_bits);

  for (int i = 1; i < 3 && GST_VIDEO_INFO_IS_RGB (&frame->info); i++)
    pixels.channels[i] = GST_VIDEO_FRAME_COMP_DATA (frame, i);
  if (GST_VIDEO_FRAME_FORMAT (frame) == GST_VIDEO_FORMAT_GRAY16_LE && *grey_bits < 16) {
    int used = ob_pixels_count_bits (&pixels);

    pixels.bits = *grey_bits = MAX (*grey_bits, used);
  }
  return pixels;
}

static gboolean
holds_component (
    const GstVideoMeta *meta, const GstVideoFormatInfo *format, guint index, gsize size)
{
  guint plane = format->plane[index];
  gint64 columns = GST_VIDEO_FORMAT_INFO_SCALE_WIDTH (format, index, (int) meta->width);
  gint64 rows = GST_VIDEO_FORMAT_INFO_SCALE_HEIGHT (format, index, (int) meta->height);
  gint64 first_row = (gint64) MIN (meta->offset[plane], size);
  gint64 last_row = first_row + meta->stride[plane] * (rows - 1);

  return MIN (first_row, last_row) >= 0 &&
      MAX (first_row, last_row) + columns * format->pixel_stride[index] <= (gint64) size;
}

/* gst_video_frame_map() believes a video meta, and raises a critical for a short frame. */
static gboolean
holds_frame (GstBuffer *buffer, const GstVideoInfo *info)
{
  const GstVideoMeta *meta = gst_buffer_get_video_meta (buffer);
  gsize size = gst_buffer_get_size (buffer);

  if (!meta)
    return size >= info->size;
  if (meta->format != GST_VIDEO_INFO_FORMAT (info) || (int) meta->width < info->width ||
      (int) meta->height < info->height)
    return FALSE;
  for (guint i = 0; i < GST_VIDEO_INFO_N_COMPONENTS (info); i++)
    if (!holds_component (meta, info->finfo, i, size))
      return FALSE;
  return TRUE;
}

gboolean
gst_obstacle_video_map (GstObstacleVideo *self, const GstVideoInfo *info, GstBuffer *buffer,
    int *grey_bits, GError **error)
{
  const GstVideoCropMeta *crop = gst_buffer_get_video_crop_meta (buffer);

  if (!holds_frame (buffer, info) ||
      !gst_video_frame_map (&self->frame, info, buffer, GST_MAP_READ)) {
    self->frame.buffer = NULL;
    g_set_error (error, OB_ERROR, OB_ERROR_FORMAT,
        "A buffer of %" G_GSIZE_FORMAT
        " bytes does not hold the %dx%d %s frame that the caps announce.",
        gst_buffer_get_size (buffer), info->width, info->height, GST_VIDEO_INFO_NAME (info));
    return FALSE;
  }
  self->x = crop ? (int) MIN (crop->x, (guint) (self->frame.info.width - info->width)) : 0;
  self->y = crop ? (int) MIN (crop->y, (guint) (self->frame.info.height - info->height)) : 0;
  self->pixels = gst_obstacle_frame_get_pixels (&self->frame, grey_bits);
  self->pixels = ob_pixels_crop (&self->pixels, self->x, self->y, info->width, info->height);
  return TRUE;
}

void
gst_obstacle_video_unmap (GstObstacleVideo *self)
{
  if (self->frame.buffer)
    gst_video_frame_unmap (&self->frame);
  self->frame.buffer = NULL;
}

GstVideoFrame
gst_obstacle_video_part (const GstObstacleVideo *self, const GstVideoInfo *info, int x, int y)
{
  const GstVideoFormatInfo *format = info->finfo;
  GstVideoFrame part = self->frame;

  part.info.width = info->width;
  part.info.height = info->height;
  for (guint plane = 0; plane < format->n_planes; plane++) {
    int components[GST_VIDEO_MAX_COMPONENTS], last = 0;
    gssize offset;

    /* A plane's last component is its most subsampled one, so a pixel pair is never split. */
    gst_video_format_info_component (format, (int) plane, components);
    while (last < GST_VIDEO_MAX_COMPONENTS - 1 && components[last + 1] >= 0)
      last++;
    last = components[last];
    offset = (gssize) ((self->y + y) >> format->h_sub[last]) * part.info.stride[plane] +
        (gssize) ((self->x + x) >> format->w_sub[last]) * format->pixel_stride[last];
    part.data[plane] = (guint8 *) part.data[plane] + offset;
    part.info.offset[plane] += offset;
  }
  return part;
}

gboolean
gst_obstacle_accept_any_layout (GstBaseTransform *transform, GstQuery *decided, GstQuery *query)
{
  gst_query_add_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  return TRUE;
}

static gboolean
follows_picture (const GstMeta *meta)
{
  GType api = meta->info->api;

  return !gst_meta_api_type_has_tag (api, g_quark_from_static_string (GST_META_TAG_MEMORY_STR)) &&
      api != GST_VIDEO_CROP_META_API_TYPE && api != GST_PARENT_BUFFER_META_API_TYPE &&
      meta->info->transform_func;
}

gboolean
gst_obstacle_keep_picture_metas (
    GstBaseTransform *transform, GstBuffer *out, GstMeta *meta, GstBuffer *in)
{
  return follows_picture (meta);
}

void
gst_obstacle_copy_buffer_info (GstBuffer *to, GstBuffer *from, gboolean keeps_geometry)
{
  GstMetaTransformCopy whole = { FALSE, 0, (gsize) -1 };
  gpointer state = NULL;
  GstMeta *meta;

  gst_buffer_copy_into (
      to, from, GST_BUFFER_COPY_FLAGS | GST_BUFFER_COPY_TIMESTAMPS, 0, (gsize) -1);
  while ((meta = gst_buffer_iterate_meta (from, &state)))
    if (follows_picture (meta) &&
        (keeps_geometry ||
            !gst_meta_api_type_has_tag (
                meta->info->api, g_quark_from_static_string (GST_META_TAG_VIDEO_SIZE_STR))))
      meta->info->transform_func (to, meta, from, _gst_meta_transform_copy, &whole);
}
