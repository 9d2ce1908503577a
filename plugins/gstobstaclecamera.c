/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-obstaclecamera
 *
 * Tells the one-camera detectors downstream what is known of the camera and of the vehicle's
 * motion, and undistorts the video if the calibration has distortion.
 *
 * |[
 * gst-launch-1.0 v4l2src ! obstaclecamera calibration=camera.yaml camera-height=0.4 ! \
 *     opticalflow ! flowtemplate ! obstacleoverlay ! videoconvert ! autovideosink
 * ]|
 */

#include "base/analyser.h"
#include "elements.h"
#include "support/pool.h"
#include "support/rectify.h"
#include "support/rig-properties.h"

G_DECLARE_FINAL_TYPE (GstObstacleCameraElement, gst_obstacle_camera_element, GST,
    OBSTACLE_CAMERA_ELEMENT, GstObstacleAnalyser)

struct _GstObstacleCameraElement {
  GstObstacleAnalyser parent;
  ObRigSettings settings;

  ObRectifier rectifier;
  GstBufferPool *pool;
};

G_DEFINE_TYPE (GstObstacleCameraElement, gst_obstacle_camera_element, GST_TYPE_OBSTACLE_ANALYSER);
GST_ELEMENT_REGISTER_DEFINE (
    obstaclecamera, "obstaclecamera", GST_RANK_NONE, gst_obstacle_camera_element_get_type ());

#define SETTINGS ObRigSettings
static const GstObstacleProperty properties[] = {
  PROPERTY_BOOLEAN ("mirrored", mount.is_mirrored, FALSE,
      "The picture is a mirror image, as that of most rear cameras is. It stays so, and left and "
      "right in the results are the vehicle's"),
  { NULL },
};

static gpointer
open_rig (GstObstacleAnalyser *analyser, GError **error)
{
  return ob_rig_new (&GST_OBSTACLE_CAMERA_ELEMENT (analyser)->settings, 1, error);
}

static gboolean
undistort (GstObstacleAnalyser *analyser, GstBuffer *in, GstBuffer **out, GError **error)
{
  GstObstacleCameraElement *self = GST_OBSTACLE_CAMERA_ELEMENT (analyser);
  ObFrame frame = gst_obstacle_core_describe_frame (
      &analyser->core, &analyser->parent.segment, &analyser->info, in);
  const ObRectification *rectification = ob_rig_get_rectification (analyser->algorithm, &frame, 0);
  g_auto (GstObstacleVideo) video = { 0 };
  GstVideoFrame raw;

  if (!rectification)
    return TRUE;
  if (!gst_obstacle_video_map (&video, &analyser->info, in, &analyser->core.grey_bits, error))
    return FALSE;
  if (!self->pool)
    self->pool = gst_obstacle_pool_new (&analyser->info);
  raw = gst_obstacle_video_part (&video, &analyser->info, 0, 0);
  if (!(*out = gst_obstacle_rectify (&self->rectifier, rectification, &frame, &raw,
            analyser->core.grey_bits, &analyser->info, self->pool))) {
    g_set_error_literal (
        error, OB_ERROR, OB_ERROR_FORMAT, "There is no memory for the undistorted frame.");
    return FALSE;
  }
  gst_obstacle_copy_buffer_info (*out, in, FALSE);
  /* Its lens is replaced, but the rest of what it says still holds. */
  gst_obstacle_buffer_attach (
      *out, gst_obstacle_camera_meta_get_info (), gst_obstacle_camera_from_buffer (in));
  return TRUE;
}

static gboolean
analyse (GstObstacleAnalyser *analyser, GstObstacleJob *job, const ObPixels *pixels, GError **error)
{
  job->camera = ob_rig_describe (analyser->algorithm,
      &GST_OBSTACLE_CAMERA_ELEMENT (analyser)->settings, &job->frame, job->upstream.camera);
  return TRUE;
}

static gboolean
set_caps (GstBaseTransform *transform, GstCaps *in, GstCaps *out)
{
  gst_obstacle_pool_clear (&GST_OBSTACLE_CAMERA_ELEMENT (transform)->pool);
  return GST_BASE_TRANSFORM_CLASS (gst_obstacle_camera_element_parent_class)
      ->set_caps (transform, in, out);
}

static gboolean
stop (GstBaseTransform *transform)
{
  gst_obstacle_pool_clear (&GST_OBSTACLE_CAMERA_ELEMENT (transform)->pool);
  ob_rectifier_clear (&GST_OBSTACLE_CAMERA_ELEMENT (transform)->rectifier);
  return GST_BASE_TRANSFORM_CLASS (gst_obstacle_camera_element_parent_class)->stop (transform);
}

static void
gst_obstacle_camera_element_class_init (GstObstacleCameraElementClass *klass)
{
  gst_obstacle_analyser_class_describe (klass, GST_OBSTACLE_HAS_THREADS, "Obstacle camera",
      "Attaches what is known of the camera, and undistorts its video");
  gst_obstacle_install_properties (
      klass, gst_obstacle_rig_properties, offsetof (GstObstacleCameraElement, settings));
  gst_obstacle_install_properties (
      klass, properties, offsetof (GstObstacleCameraElement, settings));
  GST_BASE_TRANSFORM_CLASS (klass)->set_caps = set_caps;
  GST_BASE_TRANSFORM_CLASS (klass)->stop = stop;
  klass->parent_class.replace = undistort;
  klass->parent_class.open = open_rig;
  klass->parent_class.free_algorithm = (GDestroyNotify) ob_rig_free;
  klass->parent_class.analyse = analyse;
}

static void
gst_obstacle_camera_element_init (GstObstacleCameraElement *self)
{
}
