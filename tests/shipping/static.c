/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A program that has the plugin linked in, and no other. */

#include "support/check.h"

#include <gst/check/gstharness.h>
#include <gst/obstacle/obstacle.h>

GST_PLUGIN_STATIC_DECLARE (obstacle);

GST_START_TEST (the_elements_and_their_metas_work)
{
  g_autoptr (GstObstacleDetection) detection = NULL;
  g_autoptr (GstBuffer) frame = NULL;
  GstHarness *harness;

  fail_if (gst_element_factory_find ("stereodisparity"));
  GST_PLUGIN_STATIC_REGISTER (obstacle);
  harness = gst_harness_new_parse ("obstacletestsrc stereo=true num-buffers=1 ! stereodisparity");
  gst_harness_play (harness);
  fail_unless ((frame = gst_harness_pull (harness)));
  fail_unless ((detection = gst_obstacle_detection_find (frame, "stereodisparity")));
  fail_unless (gst_obstacle_detection_get_n_obstacles (detection) > 0);
  gst_harness_teardown (harness);
}
GST_END_TEST

TESTS (linked, ONCE (the_elements_and_their_metas_work))
