/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/pool.h"

G_DECLARE_FINAL_TYPE (GstObstaclePool, gst_obstacle_pool, GST, OBSTACLE_POOL, GstBufferPool)

struct _GstObstaclePool {
  GstBufferPool parent;
};

G_DEFINE_TYPE (GstObstaclePool, gst_obstacle_pool, GST_TYPE_BUFFER_POOL);

static GstFlowReturn
alloc_buffer (GstBufferPool *pool, GstBuffer **buffer, GstBufferPoolAcquireParams *params)
{
  GstFlowReturn flow =
      GST_BUFFER_POOL_CLASS (gst_obstacle_pool_parent_class)->alloc_buffer (pool, buffer, params);

  if (flow == GST_FLOW_OK)
    gst_buffer_memset (*buffer, 0, 0, gst_buffer_get_size (*buffer));
  return flow;
}

static void
gst_obstacle_pool_class_init (GstObstaclePoolClass *klass)
{
  GST_BUFFER_POOL_CLASS (klass)->alloc_buffer = alloc_buffer;
}

static void
gst_obstacle_pool_init (GstObstaclePool *self)
{
}

static GstBufferPool *
new_unconfigured (void)
{
  return gst_object_ref_sink (g_object_new (gst_obstacle_pool_get_type (), NULL));
}

GstBufferPool *
gst_obstacle_pool_new (const GstVideoInfo *info)
{
  GstBufferPool *pool = new_unconfigured ();
  GstStructure *config = gst_buffer_pool_get_config (pool);

  gst_buffer_pool_config_set_params (config, NULL, (guint) info->size, 0, 0);
  gst_buffer_pool_set_config (pool, config);
  gst_buffer_pool_set_active (pool, TRUE);
  return pool;
}

GstBuffer *
gst_obstacle_pool_acquire_mapped (
    GstBufferPool *pool, const GstVideoInfo *info, GstVideoFrame *frame)
{
  GstBuffer *buffer = NULL;

  if (gst_buffer_pool_acquire_buffer (pool, &buffer, NULL) == GST_FLOW_OK &&
      gst_video_frame_map (frame, info, buffer, GST_MAP_WRITE))
    return buffer;
  gst_clear_buffer (&buffer);
  return NULL;
}

GstFlowReturn
gst_obstacle_post_output_error (gpointer element)
{
  GST_ELEMENT_ERROR (
      element, RESOURCE, WRITE, ("There is no writable memory for an output frame."), (NULL));
  return GST_FLOW_ERROR;
}

void
gst_obstacle_pool_clear (GstBufferPool **pool)
{
  if (*pool)
    gst_buffer_pool_set_active (*pool, FALSE);
  gst_clear_object (pool);
}

void
gst_obstacle_choose_plain_pool (GstQuery *query, const GstVideoInfo *info)
{
  g_autoptr (GstBufferPool) pool = new_unconfigured ();

  while (gst_query_get_n_allocation_pools (query))
    gst_query_remove_nth_allocation_pool (query, 0);
  gst_query_add_allocation_pool (query, pool, (guint) info->size, 0, 0);
}

void
gst_obstacle_default_to_plain_pool (GstQuery *query, const GstVideoInfo *info)
{
  g_autoptr (GstBufferPool) offered = NULL;

  /* An entry may give only the sizes, as that of a tee does. */
  if (gst_query_get_n_allocation_pools (query))
    gst_query_parse_nth_allocation_pool (query, 0, &offered, NULL, NULL, NULL);
  if (!offered)
    gst_obstacle_choose_plain_pool (query, info);
}
