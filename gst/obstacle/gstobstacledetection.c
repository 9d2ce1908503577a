/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstobstaclemeta-private.h"

#include "detect/detection.h"

#define DETECTION(self) ((const ObDetection *) (self))

GST_OBSTACLE_DEFINE_RESULT (GstObstacleDetection, gst_obstacle_detection, TRUE)

G_STATIC_ASSERT ((int) GST_OBSTACLE_STATUS_UNRELIABLE == (int) OB_STATUS_UNRELIABLE);
G_STATIC_ASSERT ((int) GST_OBSTACLE_LABEL_DISTANT == (int) OB_LABEL_DISTANT);
G_STATIC_ASSERT ((int) GST_OBSTACLE_MOVEMENT_MOVING == (int) OB_MOVEMENT_MOVING);

/* Callers allocate it, so what follows `keeps_pace` must fill the first release's padding. */
G_STATIC_ASSERT (
    offsetof (GstObstacleInfo, _gst_reserved) + sizeof ((GstObstacleInfo *) NULL)->_gst_reserved ==
    offsetof (GstObstacleInfo, keeps_pace) + (1 + GST_PADDING_LARGE) * sizeof (gpointer));

G_DEFINE_BOXED_TYPE (
    GstObstacleInfo, gst_obstacle_info, gst_obstacle_info_copy, gst_obstacle_info_free)

/**
 * gst_obstacle_info_copy:
 * @self: a #GstObstacleInfo
 *
 * Returns: (transfer full): a copy, for gst_obstacle_info_free()
 */
GstObstacleInfo *
gst_obstacle_info_copy (const GstObstacleInfo *self)
{
  return g_memdup2 (self, sizeof *self);
}

void
gst_obstacle_info_free (GstObstacleInfo *self)
{
  g_free (self);
}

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
 * gst_obstacle_detection_find:
 * @buffer: a video buffer
 * @name: that a detection goes under, such as "obstaclefuse", or that of its element
 *
 * Returns: (transfer full) (nullable): the first such detection
 */
GstObstacleDetection *
gst_obstacle_detection_find (GstBuffer *buffer, const gchar *name)
{
  const ObDetection *detection;
  gpointer state = NULL;

  g_return_val_if_fail (GST_IS_BUFFER (buffer) && name != NULL, NULL);

  do
    detection =
        gst_obstacle_meta_iterate (buffer, gst_obstacle_detection_meta_api_get_type (), &state);
  while (detection && !ob_detection_is_named (detection, name));
  return detection ? ob_result_ref (detection) : NULL;
}

/**
 * gst_obstacle_detection_get_size:
 * @self: a #GstObstacleDetection
 * @width: (out) (optional): of the frame
 * @height: (out) (optional): of the frame
 */
void
gst_obstacle_detection_get_size (const GstObstacleDetection *self, gint *width, gint *height)
{
  GST_OBSTACLE_SET_OUT (width, DETECTION (self)->result.width);
  GST_OBSTACLE_SET_OUT (height, DETECTION (self)->result.height);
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
  gboolean has_epipoles = DETECTION (self)->has_epipoles;
  static const ObObstacle untracked = {
    .position = { NAN, NAN }, .size = { NAN, NAN }, .velocity = { NAN, NAN }, .closing_speed = NAN
  };
  const ObObstacle *obstacle, *track;
  ObBox box;

  g_return_val_if_fail (info != NULL, FALSE);

  if (index >= DETECTION (self)->obstacles->len)
    return FALSE;
  obstacle = ob_detection_obstacle (DETECTION (self), index);
  track = DETECTION (self)->is_fused ? obstacle : &untracked;
  box = obstacle->box;
  if (DETECTION (self)->is_fused && !(box.width > 0))
    box = (ObBox){ NAN, NAN, NAN, NAN };
  *info = (GstObstacleInfo){
    .id = obstacle->id,
    .kind = (GstObstacleLabel) obstacle->kind,
    .x = box.x,
    .y = box.y,
    .width = box.width,
    .height = box.height,
    .confidence = obstacle->confidence,
    .range = obstacle->range,
    .bearing = obstacle->bearing,
    .ttc = obstacle->ttc,
    .collision = obstacle->collision,
    .epipole_x = has_epipoles ? obstacle->epipole.x : NAN,
    .epipole_y = has_epipoles ? obstacle->epipole.y : NAN,
    .crossing_speed = has_epipoles ? obstacle->crossing_speed : NAN,
    .keeps_pace = DETECTION (self)->has_windows && obstacle->keeps_pace,
    .moving = (GstObstacleMovement) track->movement,
    .position_x = track->position.x,
    .position_y = track->position.y,
    .size_width = track->size.x,
    .size_height = track->size.y,
    .velocity_x = track->velocity.x,
    .velocity_y = track->velocity.y,
    .closing_speed = track->closing_speed,
    .label = g_quark_to_string (obstacle->label),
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
 * gst_obstacle_detection_scan_to_bytes:
 * @self: a #GstObstacleDetection
 *
 * Returns: (transfer full): two floats for each bearing from 0 to 359 degrees, the range and how
 *     far it was seen, as gst_obstacle_detection_get_scan_at() gives them
 */
GBytes *
gst_obstacle_detection_scan_to_bytes (const GstObstacleDetection *self)
{
  const ObScan *scan = &DETECTION (self)->scan;
  gfloat values[OB_SCAN_BINS][2];

  for (gint bin = 0; bin < OB_SCAN_BINS; bin++) {
    values[bin][0] = isfinite (scan->ranges[bin]) ? scan->ranges[bin] : NAN;
    values[bin][1] = scan->seen[bin];
  }
  return g_bytes_new (values, sizeof values);
}

/**
 * gst_obstacle_detection_labels_to_bytes:
 * @self: a #GstObstacleDetection
 *
 * Returns: (transfer full): the #GstObstacleLabel of every pixel of the frame, row by row, as a
 *     byte; all unknown if the detector has no label map
 */
GBytes *
gst_obstacle_detection_labels_to_bytes (const GstObstacleDetection *self)
{
  const ObResult *frame = &DETECTION (self)->result;
  gsize width = frame->width, count = width * frame->height;
  guint8 *labels = g_malloc0 (count);

  for (gint y = 0; DETECTION (self)->labels.plane && y < frame->height; y++)
    ob_detection_read_labels (DETECTION (self), y, labels + y * width);
  return g_bytes_new_take (labels, count);
}

/* The bytes of the cell under a pixel; NULL outside the frame, or if there is no such map. */
static const guint8 *
cell_at (const ObResult *frame, const ObMap *map, gsize cell_bytes, gint x, gint y)
{
  if (!map->plane || x < 0 || y < 0 || x >= frame->width || y >= frame->height)
    return NULL;
  return OB_ROW (guint8, map->plane, ob_map_row (map, y)) + cell_bytes * ob_map_column (map, x);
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
  const guint8 *cell = cell_at (&DETECTION (self)->result, &DETECTION (self)->labels, 1, x, y);

  return cell ? *cell : GST_OBSTACLE_LABEL_UNKNOWN;
}

/**
 * gst_obstacle_detection_get_probabilities_at:
 * @self: a #GstObstacleDetection
 * @x: a column of the frame
 * @y: a row of the frame
 * @obstacle: (out) (optional): that the pixel shows an obstacle
 * @ground: (out) (optional): that it shows the ground
 * @distant: (out) (optional): that it shows something distant
 *
 * The class probabilities of flowtemplate, in steps of 1/255. They are those of this frame alone,
 * so the label may differ from the likeliest class.
 *
 * Returns: %FALSE outside the frame, or if the detection has none
 */
gboolean
gst_obstacle_detection_get_probabilities_at (const GstObstacleDetection *self, gint x, gint y,
    gdouble *obstacle, gdouble *ground, gdouble *distant)
{
  const guint8 *cell =
      cell_at (&DETECTION (self)->result, &DETECTION (self)->probabilities, 4, x, y);

  GST_OBSTACLE_SET_OUT (obstacle, cell ? cell[0] / 255.0 : NAN);
  GST_OBSTACLE_SET_OUT (ground, cell ? cell[1] / 255.0 : NAN);
  GST_OBSTACLE_SET_OUT (distant, cell ? cell[2] / 255.0 : NAN);
  return cell != NULL;
}

/**
 * gst_obstacle_detection_get_window:
 * @self: a #GstObstacleDetection
 * @index: counts from 0
 * @name: (out) (optional) (nullable) (transfer none): left, right, ahead, or a number from 1
 * @alarm: (out) (optional): whether something is in it
 * @x: (out) (optional): the left edge of its box
 * @y: (out) (optional): the top edge of its box
 * @width: (out) (optional): of its box
 * @height: (out) (optional): of its box
 *
 * A watch window of warpobstacle. No alarm means an empty window only if the status is ok.
 *
 * Returns: %FALSE past the last window
 */
gboolean
gst_obstacle_detection_get_window (const GstObstacleDetection *self, guint index,
    const gchar **name, gboolean *alarm, gdouble *x, gdouble *y, gdouble *width, gdouble *height)
{
  gboolean exists = index < (guint) DETECTION (self)->n_windows;
  ObWindow window = exists ? DETECTION (self)->windows[index] : (ObWindow){ NULL };

  GST_OBSTACLE_SET_OUT (name, window.name);
  GST_OBSTACLE_SET_OUT (alarm, window.alarm);
  GST_OBSTACLE_SET_OUT (x, window.box.x);
  GST_OBSTACLE_SET_OUT (y, window.box.y);
  GST_OBSTACLE_SET_OUT (width, window.box.width);
  GST_OBSTACLE_SET_OUT (height, window.box.height);
  return exists;
}
