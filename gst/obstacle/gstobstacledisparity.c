/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstobstaclemeta-private.h"

#include "base/maths.h"
#include "disparity/disparity.h"

#define DISPARITY(self) ((const ObDisparity *) (self))

GST_OBSTACLE_DEFINE_RESULT (GstObstacleDisparity, gst_obstacle_disparity, TRUE)

/**
 * gst_obstacle_disparity_from_buffer:
 * @buffer: a video buffer
 *
 * Returns: (transfer full) (nullable): the disparity of @buffer, if it has one
 */
GstObstacleDisparity *
gst_obstacle_disparity_from_buffer (GstBuffer *buffer)
{
  return gst_obstacle_meta_get (buffer, gst_obstacle_disparity_meta_api_get_type (), 0);
}

/**
 * gst_obstacle_disparity_get_size:
 * @self: a #GstObstacleDisparity
 * @width: (out) (optional): of the frame
 * @height: (out) (optional): of the frame
 */
void
gst_obstacle_disparity_get_size (const GstObstacleDisparity *self, gint *width, gint *height)
{
  GST_OBSTACLE_SET_OUT (width, ((const ObResult *) self)->width);
  GST_OBSTACLE_SET_OUT (height, ((const ObResult *) self)->height);
}

/**
 * gst_obstacle_disparity_get_at:
 * @self: a #GstObstacleDisparity
 * @x: a column of the frame
 * @y: a row of the frame
 *
 * Returns: the disparity in pixels; NaN where it is unknown or outside the frame
 */
gdouble
gst_obstacle_disparity_get_at (const GstObstacleDisparity *self, gint x, gint y)
{
  const ObResult *frame = &DISPARITY (self)->result;
  gfloat value = 0;

  if (x >= 0 && y >= 0 && x < frame->width && y < frame->height)
    ob_disparity_read_row (DISPARITY (self), x, y, 1, &value);
  return value > 0 ? value : NAN;
}

/**
 * gst_obstacle_disparity_get_depth_at:
 * @self: a #GstObstacleDisparity
 * @x: a column of the frame
 * @y: a row of the frame
 *
 * Returns: the distance along the optical axis; NaN where it is unknown or outside the frame
 */
gdouble
gst_obstacle_disparity_get_depth_at (const GstObstacleDisparity *self, gint x, gint y)
{
  gdouble depth =
      ob_disparity_to_depth (DISPARITY (self), gst_obstacle_disparity_get_at (self, x, y));

  return depth > 0 ? depth : NAN;
}

static GBytes *
read_frame (const ObDisparity *self, gboolean as_depth)
{
  gsize width = self->result.width, count = width * self->result.height;
  gfloat *values = g_new0 (gfloat, count);

  for (gint y = 0; y < self->result.height; y++)
    ob_disparity_read_row (self, 0, y, self->result.width, values + y * width);
  for (gsize i = 0; i < count; i++) {
    gfloat value = as_depth ? (gfloat) ob_disparity_to_depth (self, values[i]) : values[i];

    values[i] = value > 0 ? value : NAN;
  }
  return g_bytes_new_take (values, count * sizeof *values);
}

/**
 * gst_obstacle_disparity_to_bytes:
 * @self: a #GstObstacleDisparity
 *
 * Returns: (transfer full): the disparity of every pixel of the frame, row by row, as floats;
 *     NaN where it is unknown
 */
GBytes *
gst_obstacle_disparity_to_bytes (const GstObstacleDisparity *self)
{
  return read_frame (DISPARITY (self), FALSE);
}

/**
 * gst_obstacle_disparity_depth_to_bytes:
 * @self: a #GstObstacleDisparity
 *
 * Returns: (transfer full): the depth of every pixel of the frame, row by row, as floats;
 *     NaN where it is unknown
 */
GBytes *
gst_obstacle_disparity_depth_to_bytes (const GstObstacleDisparity *self)
{
  return read_frame (DISPARITY (self), TRUE);
}
