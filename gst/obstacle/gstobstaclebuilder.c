/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstobstaclemeta-private.h"

#include "camera/ground.h"
#include "detect/boxes.h"

struct _GstObstacleBuilder {
  ObDetection *detection;
};

G_DEFINE_BOXED_TYPE (
    GstObstacleBuilder, gst_obstacle_builder, gst_obstacle_builder_ref, gst_obstacle_builder_unref)

/**
 * gst_obstacle_builder_new:
 * @name: what the detection goes under
 * @width: of the frame
 * @height: of the frame
 * @status: whether the detector could see
 *
 * Returns: (transfer full): a builder that has found nothing and seen nothing
 */
GstObstacleBuilder *
gst_obstacle_builder_new (const gchar *name, gint width, gint height, GstObstacleStatus status)
{
  GstObstacleBuilder *self;

  g_return_val_if_fail (name != NULL && *name != '\0' && width > 0 && height > 0, NULL);

  self = g_atomic_rc_box_new0 (GstObstacleBuilder);
  self->detection =
      ob_detection_new (width, height, (ObStatus) MIN (status, GST_OBSTACLE_STATUS_UNRELIABLE));
  self->detection->element = g_ref_string_new (name);
  return self;
}

GstObstacleBuilder *
gst_obstacle_builder_ref (GstObstacleBuilder *self)
{
  return g_atomic_rc_box_acquire (self);
}

static void
clear (gpointer self)
{
  ob_result_unref (((GstObstacleBuilder *) self)->detection);
}

void
gst_obstacle_builder_unref (GstObstacleBuilder *self)
{
  g_atomic_rc_box_release_full (self, clear);
}

/**
 * gst_obstacle_builder_add_obstacle:
 * @self: a #GstObstacleBuilder
 * @info: the obstacle
 *
 * Only the box is needed, and the other fields may be zero. Without a positive range, the obstacle
 * is ranged by where the bottom of its box meets the ground. The bearing always comes from the box.
 */
void
gst_obstacle_builder_add_obstacle (GstObstacleBuilder *self, const GstObstacleInfo *info)
{
  ObObstacle obstacle;

  g_return_if_fail (self != NULL && info != NULL);
  g_return_if_fail (info->width > 0 && info->height > 0 &&
      fabs (info->x) + fabs (info->y) + info->width + info->height < 1e6);

  obstacle = (ObObstacle){
    .id = info->id,
    .kind = info->kind == GST_OBSTACLE_LABEL_DEPRESSION ? OB_LABEL_DEPRESSION : OB_LABEL_PROTRUSION,
    .box = { info->x, info->y, info->width, info->height },
    .confidence = info->confidence > 0 ? MIN (info->confidence, 1) : 1,
    .range = info->range > 0 ? info->range : NAN,
    .ttc = info->ttc > 0 ? info->ttc : NAN,
    .collision = info->collision != FALSE,
  };
  g_array_append_val (self->detection->obstacles, obstacle);
}

/**
 * gst_obstacle_builder_add_seen:
 * @self: a #GstObstacleBuilder
 * @from_bearing: the rightmost bearing
 * @to_bearing: the leftmost bearing
 * @range: how far
 *
 * Vouches that these bearings hold no obstacle but those added. Without this a detection can only
 * warn, and the vehicle drives where another detector has seen.
 */
void
gst_obstacle_builder_add_seen (
    GstObstacleBuilder *self, gdouble from_bearing, gdouble to_bearing, gdouble range)
{
  g_return_if_fail (
      self != NULL && fabs (from_bearing) <= 360 && fabs (to_bearing) <= 360 && range >= 0);

  for (int bearing = (int) ceil (from_bearing); bearing <= to_bearing; bearing++)
    self->detection->scan.seen[ob_scan_bin (bearing)] = (float) MIN (range, 1e6);
}

/**
 * gst_obstacle_builder_attach:
 * @self: a #GstObstacleBuilder
 * @buffer: a writable buffer
 *
 * Attaches what has been added so far. Boxes are placed with the buffer's camera and ground, or
 * with assumed ones. A pad probe has to make the buffer writable first.
 *
 * Returns: %FALSE if @buffer is not writable
 */
gboolean
gst_obstacle_builder_attach (GstObstacleBuilder *self, GstBuffer *buffer)
{
  const ObResult *frame;
  ObCamera *camera;
  ObGround *ground;
  ObDetection *detection;
  ObView view;

  g_return_val_if_fail (self != NULL && GST_IS_BUFFER (buffer), FALSE);

  if (!gst_buffer_is_writable (buffer))
    return FALSE;
  frame = &self->detection->result;
  camera = gst_obstacle_meta_get (buffer, gst_obstacle_camera_meta_api_get_type (), 0);
  camera = camera ? camera : ob_camera_new (frame->width, frame->height, 1);
  ground = gst_obstacle_meta_get (buffer, gst_obstacle_ground_meta_api_get_type (), 0);
  view = ob_view_new (
      camera->lens, ground ? ground->terrain.pose : ob_camera_assumed_pose (camera), camera->mount);
  ob_result_unref (camera);
  g_clear_pointer (&ground, ob_result_unref);

  detection = ob_result_resize (self->detection, frame->width, frame->height);
  ob_place_boxes (detection, &view);
  detection->name = gst_obstacle_meta_choose_name (buffer, detection->element, detection->element);
  return gst_buffer_add_meta (buffer, gst_obstacle_detection_meta_get_info (), detection) != NULL;
}
