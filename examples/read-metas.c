/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Prints the obstacles and the steering of each frame: read-metas [PIPELINE]
 *
 * The pipeline ends in an appsink named "sink". */

#include <gst/obstacle/obstacle.h>

#define DEFAULT_PIPELINE \
  "obstacletestsrc stereo=true num-buffers=10 ! stereodisparity ! reflexsteer ! appsink name=sink"

static void
print_detection (const GstObstacleDetection *detection)
{
  const char *name = gst_obstacle_detection_get_name (detection);
  GstObstacleInfo obstacle;

  /* An empty list from a detector that cannot see is not a free way. */
  if (gst_obstacle_detection_get_status (detection) != GST_OBSTACLE_STATUS_OK)
    g_print ("%s cannot see\n", name);
  for (guint i = 0; gst_obstacle_detection_get_obstacle (detection, i, &obstacle); i++)
    g_print ("%s: obstacle %u at %.1f m, %.1f degrees\n", name, obstacle.id, obstacle.range,
        obstacle.bearing);
}

static void
print_frame (GstBuffer *buffer)
{
  g_autoptr (GstObstacleSteering) steering = gst_obstacle_steering_from_buffer (buffer);
  GstObstacleDetection *detection;

  for (guint i = 0; (detection = gst_obstacle_detection_from_buffer (buffer, i)); i++) {
    print_detection (detection);
    gst_obstacle_detection_unref (detection);
  }
  if (steering)
    g_print ("steer %.1f degrees at %.1f m/s\n", gst_obstacle_steering_get_angle (steering),
        gst_obstacle_steering_get_speed (steering));
}

static GstFlowReturn
take_sample (GstElement *sink, gpointer data)
{
  g_autoptr (GstSample) sample = NULL;

  g_signal_emit_by_name (sink, "pull-sample", &sample);
  if (sample)
    print_frame (gst_sample_get_buffer (sample));
  return GST_FLOW_OK;
}

int
main (int argc, char **argv)
{
  g_autoptr (GstElement) pipeline = NULL;
  g_autoptr (GstElement) sink = NULL;
  g_autoptr (GstMessage) end = NULL;
  g_autoptr (GError) error = NULL;

  gst_init (&argc, &argv);
  pipeline = gst_parse_launch (argc > 1 ? argv[1] : DEFAULT_PIPELINE, &error);
  if (error || !GST_IS_BIN (pipeline) ||
      !(sink = gst_bin_get_by_name (GST_BIN (pipeline), "sink"))) {
    g_printerr ("%s\n", error ? error->message : "There is no appsink named \"sink\"");
    return 1;
  }
  g_object_set (sink, "emit-signals", TRUE, NULL);
  g_signal_connect (sink, "new-sample", G_CALLBACK (take_sample), NULL);

  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  end = gst_bus_timed_pop_filtered (
      GST_ELEMENT_BUS (pipeline), GST_CLOCK_TIME_NONE, GST_MESSAGE_EOS | GST_MESSAGE_ERROR);
  gst_element_set_state (pipeline, GST_STATE_NULL);
  if (GST_MESSAGE_TYPE (end) == GST_MESSAGE_ERROR) {
    gst_message_parse_error (end, &error, NULL);
    g_printerr ("%s\n", error->message);
  }
  return error != NULL;
}
