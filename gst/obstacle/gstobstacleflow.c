/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstobstaclemeta-private.h"

#include "flow/flow.h"

#define FLOW(self) ((const ObFlow *) (self))

GST_OBSTACLE_DEFINE_RESULT (GstObstacleFlow, gst_obstacle_flow, TRUE)

/**
 * gst_obstacle_flow_from_buffer:
 * @buffer: a video buffer
 *
 * Returns: (transfer full) (nullable): the flow of @buffer, if it has one
 */
GstObstacleFlow *
gst_obstacle_flow_from_buffer (GstBuffer *buffer)
{
  return gst_obstacle_meta_get (buffer, gst_obstacle_flow_meta_api_get_type (), 0);
}

/**
 * gst_obstacle_flow_get_size:
 * @self: a #GstObstacleFlow
 * @width: (out) (optional): of the frame
 * @height: (out) (optional): of the frame
 */
void
gst_obstacle_flow_get_size (const GstObstacleFlow *self, gint *width, gint *height)
{
  GST_OBSTACLE_SET_OUT (width, ((const ObResult *) self)->width);
  GST_OBSTACLE_SET_OUT (height, ((const ObResult *) self)->height);
}

/**
 * gst_obstacle_flow_get_status:
 * @self: a #GstObstacleFlow
 *
 * Returns: whether there is flow; it takes two frames in a row
 */
GstObstacleStatus
gst_obstacle_flow_get_status (const GstObstacleFlow *self)
{
  return (GstObstacleStatus) FLOW (self)->status;
}

/**
 * gst_obstacle_flow_get_at:
 * @self: a #GstObstacleFlow
 * @x: a column of the frame
 * @y: a row of the frame
 * @u: (out) (optional): pixels to the right
 * @v: (out) (optional): pixels down
 * @confidence: (out) (optional): from 0 to 1; below 0.5 the vector mostly follows its neighbours
 *
 * Returns: %FALSE outside the frame, or if there is no flow
 */
gboolean
gst_obstacle_flow_get_at (
    const GstObstacleFlow *self, gint x, gint y, gdouble *u, gdouble *v, gdouble *confidence)
{
  const ObFlow *flow = FLOW (self);
  gboolean known = flow->status == OB_STATUS_OK && x >= 0 && y >= 0 && x < flow->result.width &&
      y < flow->result.height;
  gfloat weight = 0;
  ObPoint vector = known ? ob_flow_at (flow, x, y, &weight) : (ObPoint){ NAN, NAN };

  GST_OBSTACLE_SET_OUT (u, vector.x);
  GST_OBSTACLE_SET_OUT (v, vector.y);
  GST_OBSTACLE_SET_OUT (confidence, weight);
  return known;
}

/**
 * gst_obstacle_flow_to_bytes:
 * @self: a #GstObstacleFlow
 *
 * Returns: (transfer full) (nullable): u, v and the confidence of every pixel of the frame, row by
 *     row, as floats; %NULL if there is no flow
 */
GBytes *
gst_obstacle_flow_to_bytes (const GstObstacleFlow *self)
{
  const ObFlow *flow = FLOW (self);
  gsize count = (gsize) 3 * flow->result.width * flow->result.height;
  gfloat *values, *out;

  if (flow->status != OB_STATUS_OK)
    return NULL;
  out = values = g_new (gfloat, count);
  for (gint y = 0; y < flow->result.height; y++) {
    for (gint x = 0; x < flow->result.width; x++, out += 3) {
      ObPoint vector = ob_flow_at (flow, x, y, &out[2]);

      out[0] = vector.x;
      out[1] = vector.y;
    }
  }
  return g_bytes_new_take (values, count * sizeof *values);
}
