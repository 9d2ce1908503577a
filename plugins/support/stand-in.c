/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/stand-in.h"

#include "support/pool.h"

#include <string.h>

#define QUERY_NAME "GstObstacleStandIns"

static gboolean
init_mark (GstMeta *meta, gpointer params, GstBuffer *buffer)
{
  return TRUE;
}

static gboolean
copy_mark (GstBuffer *dest, GstMeta *meta, GstBuffer *source, GQuark type, gpointer data)
{
  return gst_buffer_add_meta (dest, meta->info, NULL) != NULL;
}

/* Not the gap flag, which most filters clear. A meta with no tags is kept by them all. */
static const GstMetaInfo *
get_mark_info (void)
{
  static const char *tags[] = { NULL };
  static const GstMetaInfo *info;

  if (g_once_init_enter (&info))
    g_once_init_leave (&info,
        gst_meta_register (gst_meta_api_type_register ("GstObstacleStandInMetaAPI", tags),
            "GstObstacleStandInMeta", sizeof (GstMeta), init_mark, NULL, copy_mark));
  return info;
}

/* `value` is on the scale of a byte. */
static void
fill (const ObPixels *component, guint8 value)
{
  for (gssize y = 0; y < component->height; y++) {
    guint8 *at = (guint8 *) component->channels[0] + y * component->stride;

    for (int x = 0; x < component->width; x++, at += component->step) {
      if (component->bits)
        GST_WRITE_UINT16_LE (at, value << (component->bits - 8));
      else
        *at = value;
    }
  }
}

GstBuffer *
gst_obstacle_stand_in_new (GstBufferPool *pool, const GstVideoInfo *info)
{
  const GstVideoFormatInfo *format = info->finfo;
  GstVideoFrame frame;
  GstBuffer *buffer = gst_obstacle_pool_acquire_mapped (pool, info, &frame);

  if (!buffer)
    return NULL;
  memset (frame.map[0].data, 0, frame.map[0].size);
  for (guint i = 1; i < format->n_components; i++) {
    ObPixels part = gst_obstacle_frame_component (&frame, i, 0);

    if (i == GST_VIDEO_COMP_A)
      fill (&part, 255);
    else if (GST_VIDEO_FORMAT_INFO_IS_YUV (format))
      fill (&part, 128);
  }
  gst_video_frame_unmap (&frame);
  gst_buffer_add_meta (buffer, get_mark_info (), NULL);
  return buffer;
}

gboolean
gst_obstacle_is_stand_in (GstBuffer *buffer)
{
  return gst_buffer_get_meta (buffer, get_mark_info ()->api) != NULL;
}

/* By a field, since some elements claim success for a query that they do not know. */
gboolean
gst_obstacle_stand_ins_come_from_upstream (GstPad *sinkpad)
{
  g_autoptr (GstQuery) query =
      gst_query_new_custom (GST_QUERY_CUSTOM, gst_structure_new_empty (QUERY_NAME));

  return gst_pad_peer_query (sinkpad, query) &&
      gst_structure_has_field (gst_query_get_structure (query), "made");
}

gboolean
gst_obstacle_stand_ins_answer (GstQuery *query)
{
  const GstStructure *question = gst_query_get_structure (query);

  if (!question || !gst_structure_has_name (question, QUERY_NAME))
    return FALSE;
  gst_structure_set (gst_query_writable_structure (query), "made", G_TYPE_BOOLEAN, TRUE, NULL);
  return TRUE;
}
