/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Attaches a detection of its own, as a neural detector would: own-detection [PIPELINE]
 *
 * It does so after the element named "detector". The steering avoids it and the overlay draws it.
 */

#include <gst/obstacle/obstacle.h>

#define DEFAULT_PIPELINE \
  "obstacletestsrc scene=empty stereo=true num-buffers=150 ! stereodisparity name=detector ! " \
  "reflexsteer ! obstacleoverlay ! videoconvert ! autovideosink"

/* Of the picture that the detector looks at. Its boxes are stretched to the frame. */
#define SIDE 300

/* Stands in for the inference: one box on the road, a little to the right. */
static GstObstacleInfo
infer (GstBuffer *buffer)
{
  return (GstObstacleInfo){
    .id = 1,
    .x = 0.5 * SIDE,
    .y = 0.4 * SIDE,
    .width = 0.06 * SIDE,
    .height = 0.15 * SIDE,
    .confidence = 0.9,
  };
}

static GstPadProbeReturn
detect (GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
  g_autoptr (GstObstacleBuilder) builder =
      gst_obstacle_builder_new ("network", SIDE, SIDE, GST_OBSTACLE_STATUS_OK);
  GstObstacleInfo found = infer (probe->data);

  gst_obstacle_builder_add_labelled_obstacle (builder, &found, "crate");
  gst_obstacle_builder_attach_in_probe (builder, pad, probe);
  return GST_PAD_PROBE_OK;
}

int
main (int argc, char **argv)
{
  g_autoptr (GstElement) pipeline = NULL;
  g_autoptr (GstElement) detector = NULL;
  g_autoptr (GstPad) pad = NULL;
  g_autoptr (GstMessage) end = NULL;
  g_autoptr (GError) error = NULL;

  gst_init (&argc, &argv);
  pipeline = gst_parse_launch (argc > 1 ? argv[1] : DEFAULT_PIPELINE, &error);
  if (error || !GST_IS_BIN (pipeline) ||
      !(detector = gst_bin_get_by_name (GST_BIN (pipeline), "detector"))) {
    g_printerr ("%s\n", error ? error->message : "There is no element named \"detector\"");
    return 1;
  }
  pad = gst_element_get_static_pad (detector, "src");
  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER, detect, NULL, NULL);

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
