/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstobstaclemeta-private.h"

#include "camera/ground.h"
#include "detect/boxes.h"

/* Pixels or metres. Far beyond any real value, and safe to round to an int or a float. */
#define MAX_MAGNITUDE 1e6

struct _GstObstacleBuilder {
  ObDetection *detection;
};

G_DEFINE_BOXED_TYPE (
    GstObstacleBuilder, gst_obstacle_builder, gst_obstacle_builder_ref, gst_obstacle_builder_unref)

/**
 * gst_obstacle_builder_new:
 * @name: what the detection goes under
 * @width: of the picture that its boxes lie in, which is stretched to the frame
 * @height: of that picture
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
  gst_obstacle_builder_add_labelled_obstacle (self, info, NULL);
}

/**
 * gst_obstacle_builder_add_labelled_obstacle:
 * @self: a #GstObstacleBuilder
 * @info: the obstacle, whose own label is not read
 * @label: (nullable): its class, such as "person"; each different one is kept for good
 *
 * Like gst_obstacle_builder_add_obstacle().
 */
void
gst_obstacle_builder_add_labelled_obstacle (
    GstObstacleBuilder *self, const GstObstacleInfo *info, const gchar *label)
{
  ObObstacle obstacle;

  g_return_if_fail (self != NULL && info != NULL);
  g_return_if_fail (info->width > 0 && info->height > 0 &&
      fabs (info->x) + fabs (info->y) + info->width + info->height < MAX_MAGNITUDE);

  obstacle = (ObObstacle){
    .id = info->id,
    .kind = info->kind == GST_OBSTACLE_LABEL_DEPRESSION ? OB_LABEL_DEPRESSION : OB_LABEL_PROTRUSION,
    .label = g_quark_from_string (label),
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
    self->detection->scan.seen[ob_scan_bin (bearing)] = (float) MIN (range, MAX_MAGNITUDE);
}

/* By whatever on the buffer tells the frame's size. Zero if nothing does. */
static ObResult
find_frame (GstBuffer *buffer)
{
  const GstVideoCropMeta *crop = gst_buffer_get_video_crop_meta (buffer);
  const GstVideoMeta *video = gst_buffer_get_video_meta (buffer);
  gpointer state = NULL;
  const ObResult *camera =
      gst_obstacle_meta_iterate (buffer, gst_obstacle_camera_meta_api_get_type (), &state);

  if (camera)
    return *camera;
  if (crop)
    return (ObResult){ NULL, (int) crop->width, (int) crop->height };
  return video ? (ObResult){ NULL, (int) video->width, (int) video->height } : (ObResult){ 0 };
}

static gboolean
attach (const GstObstacleBuilder *self, GstBuffer *buffer, ObResult frame, double pixel_aspect)
{
  gboolean is_known = frame.width > 0 && frame.height > 0;
  ObCamera *camera = gst_obstacle_meta_get (buffer, gst_obstacle_camera_meta_api_get_type (), 0);
  ObGround *ground = gst_obstacle_meta_get (buffer, gst_obstacle_ground_meta_api_get_type (), 0);
  ObDetection *detection;
  ObLens lens;
  ObView view;

  frame = is_known ? frame : self->detection->result;
  camera = camera ? camera : ob_camera_new (frame.width, frame.height, pixel_aspect);
  lens = ob_lens_scale (camera->lens, (double) frame.width / camera->result.width,
      (double) frame.height / camera->result.height);
  view = ob_view_new (
      lens, ground ? ground->terrain.pose : ob_camera_assumed_pose (camera), camera->mount);
  ob_result_unref (camera);
  g_clear_pointer (&ground, ob_result_unref);

  detection = ob_result_resize (self->detection, frame.width, frame.height);
  detection->result.fits_any_frame = !is_known;
  ob_place_boxes (detection, &view);
  detection->name = gst_obstacle_meta_choose_name (buffer, detection->element, detection->element);
  return gst_buffer_add_meta (buffer, gst_obstacle_detection_meta_get_info (), detection) != NULL;
}

/**
 * gst_obstacle_builder_attach:
 * @self: a #GstObstacleBuilder
 * @buffer: a writable buffer
 *
 * Attaches what has been added so far. Boxes are placed with the buffer's camera and ground, or
 * with assumed ones. In a pad probe, use gst_obstacle_builder_attach_in_probe().
 *
 * Returns: %FALSE if @buffer is not writable
 */
gboolean
gst_obstacle_builder_attach (GstObstacleBuilder *self, GstBuffer *buffer)
{
  g_return_val_if_fail (self != NULL && GST_IS_BUFFER (buffer), FALSE);

  return gst_buffer_is_writable (buffer) && attach (self, buffer, find_frame (buffer), 1);
}

/**
 * gst_obstacle_builder_attach_in_probe:
 * @self: a #GstObstacleBuilder
 * @pad: that the probe is on
 * @info: what the probe was called with
 *
 * Like gst_obstacle_builder_attach(), for the buffer that passes a pad probe. If that is not
 * writable, as it never is once Python has looked at it, a copy that shares its pixels goes on in
 * its place.
 *
 * Returns: %FALSE if no video frame is passing
 */
gboolean
gst_obstacle_builder_attach_in_probe (GstObstacleBuilder *self, GstPad *pad, GstPadProbeInfo *info)
{
  g_autoptr (GstCaps) caps = NULL;
  GstVideoInfo video;

  g_return_val_if_fail (self != NULL && GST_IS_PAD (pad) && info != NULL, FALSE);

  caps = gst_pad_get_current_caps (pad);
  if (!(info->type & GST_PAD_PROBE_TYPE_BUFFER) || !info->data || !caps ||
      !gst_video_info_from_caps (&video, caps))
    return FALSE;
  info->data = gst_obstacle_buffer_make_writable (info->data);
  return attach (self, info->data, (ObResult){ NULL, video.width, video.height },
      video.par_n > 0 ? (double) video.par_n / video.par_d : 1);
}
