/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstobstaclemeta-private.h"

#include "detect/detection.h"

#define DETECTION(self) ((const ObDetection *) (self))

GST_OBSTACLE_DEFINE_RESULT (GstObstacleDetection, gst_obstacle_detection, TRUE)

G_STATIC_ASSERT ((int) GST_OBSTACLE_STATUS_NO_INPUT == (int) OB_STATUS_NO_INPUT);
G_STATIC_ASSERT ((int) GST_OBSTACLE_LABEL_DISTANT == (int) OB_LABEL_DISTANT);

/**
 * gst_obstacle_detection_from_buffer:
 * @buffer: a video buffer
 * @index: counts from 0, in the order of the pipeline
 *
 * Returns: (transfer full) (nullable): that detection, or %NULL past the last
 */
GstObstacleDetection *
gst_obstacle_detection_from_buffer (GstBuffer *buffer, guint index)
{
  return gst_obstacle_meta_get (buffer, gst_obstacle_detection_meta_api_get_type (), index);
}

/**
 * gst_obstacle_detection_get_name:
 * @self: a #GstObstacleDetection
 *
 * Returns: the detector's factory name or, for a second element of one kind, its element name
 */
const gchar *
gst_obstacle_detection_get_name (const GstObstacleDetection *self)
{
  return DETECTION (self)->name;
}

/**
 * gst_obstacle_detection_get_status:
 * @self: a #GstObstacleDetection
 *
 * Returns: whether the detector could see
 */
GstObstacleStatus
gst_obstacle_detection_get_status (const GstObstacleDetection *self)
{
  return (GstObstacleStatus) DETECTION (self)->status;
}

/**
 * gst_obstacle_detection_get_n_obstacles:
 * @self: a #GstObstacleDetection
 *
 * Returns: the number of obstacles
 */
guint
gst_obstacle_detection_get_n_obstacles (const GstObstacleDetection *self)
{
  return DETECTION (self)->obstacles->len;
}

/**
 * gst_obstacle_detection_get_obstacle:
 * @self: a #GstObstacleDetection
 * @index: counts from 0, the most urgent first
 * @info: (out caller-allocates): the obstacle
 *
 * Returns: %FALSE past the last obstacle
 */
gboolean
gst_obstacle_detection_get_obstacle (
    const GstObstacleDetection *self, guint index, GstObstacleInfo *info)
{
  const ObObstacle *obstacle;

  g_return_val_if_fail (info != NULL, FALSE);

  if (index >= DETECTION (self)->obstacles->len)
    return FALSE;
  obstacle = ob_detection_obstacle (DETECTION (self), index);
  *info = (GstObstacleInfo){
    .id = obstacle->id,
    .kind = (GstObstacleLabel) obstacle->kind,
    .x = obstacle->box.x,
    .y = obstacle->box.y,
    .width = obstacle->box.width,
    .height = obstacle->box.height,
    .confidence = obstacle->confidence,
    .range = obstacle->range,
    .bearing = obstacle->bearing,
    .ttc = obstacle->ttc,
    .collision = obstacle->collision,
  };
  return TRUE;
}

/**
 * gst_obstacle_detection_get_scan_at:
 * @self: a #GstObstacleDetection
 * @bearing: from the vehicle's origin
 * @range: (out) (optional): to the nearest obstacle there; NaN if none was found
 * @seen: (out) (optional): how far that bearing was observed
 *
 * No obstacle means a free way only as far as @seen.
 *
 * Returns: whether the detector found or saw anything on @bearing
 */
gboolean
gst_obstacle_detection_get_scan_at (
    const GstObstacleDetection *self, gdouble bearing, gdouble *range, gdouble *seen)
{
  const ObScan *scan = &DETECTION (self)->scan;
  gint bin;

  g_return_val_if_fail (isfinite (bearing), FALSE);

  bin = ob_scan_bin (ob_wrap_degrees (bearing));
  GST_OBSTACLE_SET_OUT (range, isfinite (scan->ranges[bin]) ? scan->ranges[bin] : NAN);
  GST_OBSTACLE_SET_OUT (seen, scan->seen[bin]);
  return isfinite (scan->ranges[bin]) || scan->seen[bin] > 0;
}

/**
 * gst_obstacle_detection_get_label_at:
 * @self: a #GstObstacleDetection
 * @x: a column of the frame
 * @y: a row of the frame
 *
 * Returns: what that pixel shows; unknown outside the frame, or if the detector has no label map
 */
GstObstacleLabel
gst_obstacle_detection_get_label_at (const GstObstacleDetection *self, gint x, gint y)
{
  const ObMap *labels = &DETECTION (self)->labels;
  const ObResult *frame = &DETECTION (self)->result;

  if (!labels->plane || x < 0 || y < 0 || x >= frame->width || y >= frame->height)
    return GST_OBSTACLE_LABEL_UNKNOWN;
  return OB_ROW (guint8, labels->plane, ob_map_row (labels, y))[ob_map_column (labels, x)];
}
