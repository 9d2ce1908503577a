/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-obstaclecamera
 *
 * Tells the one-camera detectors downstream what is known of the camera and of the vehicle's
 * motion, and undistorts the video if the calibration has distortion.
 *
 * |[
 * gst-launch-1.0 v4l2src ! obstaclecamera calibration=camera.yaml camera-height=0.4 ! opticalflow !
 * \ flowtemplate ! obstacleoverlay ! videoconvert ! autovideosink
 * ]|
 */

#include "base/analyser.h"
#include "base/rig-properties.h"
#include "elements.h"

G_DECLARE_FINAL_TYPE (GstObstacleCameraElement, gst_obstacle_camera_element, GST, OBSTACLE_CAMERA_ELEMENT,
    GstObstacleAnalyser)

struct _GstObstacleCameraElement {
  GstObstacleAnalyser parent;
  ObRigSettings settings;
};

G_DEFINE_TYPE (GstObstacleCameraElement, gst_obstacle_camera_element, GST_TYPE_OBSTACLE_ANALYSER);
GST_ELEMENT_REGISTER_DEFINE (
    obstaclecamera, "obstaclecamera", GST_RANK_NONE, gst_obstacle_camera_element_get_type ());

static gpointer
open_rig (GstObstacleAnalyser *analyser, GError **error)
{
  return ob_rig_new (&GST_OBSTACLE_CAMERA_ELEMENT (analyser)->settings, 1, error);
}

static gboolean
analyse (GstObstacleAnalyser *analyser, GstObstacleJob *job, const ObPixels *pixels, GError **error)
{
  job->camera = ob_rig_describe (analyser->algorithm,
      &GST_OBSTACLE_CAMERA_ELEMENT (analyser)->settings, &job->frame, job->upstream.camera);
  return TRUE;
}

static void
gst_obstacle_camera_element_class_init (GstObstacleCameraElementClass *klass)
{
  gst_obstacle_analyser_class_describe (klass, GST_OBSTACLE_HAS_THREADS, "Obstacle camera",
      "Attaches what is known of the camera, and undistorts its video");
  gst_obstacle_install_properties (
      klass, gst_obstacle_rig_properties, offsetof (GstObstacleCameraElement, settings));
  klass->parent_class.open = open_rig;
  klass->parent_class.free_algorithm = (GDestroyNotify) ob_rig_free;
  klass->parent_class.analyse = analyse;
}

static void
gst_obstacle_camera_element_init (GstObstacleCameraElement *self)
{
}
