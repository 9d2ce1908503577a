/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Drives seeded courses with one camera and with two: courses [FIRST_SEED COUNT [CAMERAS [fused]]]
 *
 * Exits with 1 if the collisions or the finished courses miss their targets. */

#include "scene/course.h"

#include <gst/gst.h>
#include <stdlib.h>

#define SECONDS 60

/* A vehicle that has not moved for this long has given up. */
#define STUCK_SECONDS 8

typedef struct {
  const char *name, *source, *detector, *steering;
  int rate;
  double collisions_in_100, min_finished;
} Rig;

static const Rig RIGS[] = {
  { "one camera", "rough=true odometry=false ! video/x-raw,width=640,height=360",
      "opticalflow ! flowtemplate @preset=rover", "creep-speed=1", 30, 1, 0.9 },
  { "two cameras", "stereo=true ! video/x-raw,width=1280,height=360",
      "stereodisparity @preset=rover", "", 10, 0, 0.95 },
};

typedef struct {
  double distance, progress, left;
  guint collisions;
} Outcome;

static Outcome
drive (const Rig *rig, gboolean is_fused, int seed)
{
  g_autofree char *description =
      g_strdup_printf ("obstacletestsrc scene=course seed=%d driven=true post-messages=true "
                       "camera-pitch=10 num-buffers=%d %s,framerate=%d/1 ! "
                       "%s %s ! reflexsteer @preset=rover %s ! fakesink",
          seed, SECONDS * rig->rate, rig->source, rig->rate, rig->detector,
          is_fused ? "! obstaclefuse @preset=rover" : "", rig->steering);
  g_autoptr (GstElement) pipeline = gst_object_ref_sink (gst_parse_launch (description, NULL));
  Outcome outcome = { 0 };

  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  for (int still = 0; outcome.progress < OB_COURSE_LENGTH && still < STUCK_SECONDS * rig->rate;) {
    g_autoptr (GstMessage) message = gst_bus_timed_pop_filtered (GST_ELEMENT_BUS (pipeline),
        GST_CLOCK_TIME_NONE, GST_MESSAGE_ELEMENT | GST_MESSAGE_EOS | GST_MESSAGE_ERROR);
    double before = outcome.distance;

    if (GST_MESSAGE_TYPE (message) != GST_MESSAGE_ELEMENT)
      break;
    gst_structure_get (gst_message_get_structure (message), "distance", G_TYPE_DOUBLE,
        &outcome.distance, "x", G_TYPE_DOUBLE, &outcome.progress, "y", G_TYPE_DOUBLE, &outcome.left,
        "collisions", G_TYPE_UINT, &outcome.collisions, NULL);
    still = outcome.distance > before ? 0 : still + 1;
  }
  gst_element_set_state (pipeline, GST_STATE_NULL);
  return outcome;
}

static gboolean
drive_all (const Rig *rig, gboolean is_fused, int first, int count)
{
  int passable = 0, finished = 0, collisions = 0;

  for (int seed = first; seed < first + count; seed++) {
    Outcome outcome = drive (rig, is_fused, seed);
    gboolean is_finished = outcome.progress >= OB_COURSE_LENGTH;

    passable += ob_course_is_passable (seed);
    finished += ob_course_is_passable (seed) && is_finished;
    collisions += (int) outcome.collisions;
    if (outcome.collisions || is_finished != ob_course_is_passable (seed))
      g_print ("  %s, seed %d: %u collisions, ended at %.1f, %.1f m\n", rig->name, seed,
          outcome.collisions, outcome.progress, outcome.left);
  }
  g_print ("%s: %d collisions in %d courses; %d of %d passable ones finished\n", rig->name,
      collisions, count, finished, passable);
  return collisions <= rig->collisions_in_100 * count / 100 &&
      finished >= rig->min_finished * passable;
}

int
main (int argc, char **argv)
{
  int first = argc > 2 ? (int) strtol (argv[1], NULL, 10) : 0,
      count = argc > 2 ? (int) strtol (argv[2], NULL, 10) : 100;
  gboolean met = TRUE;

  gst_init (NULL, NULL);
  for (int cameras = 2; cameras >= 1; cameras--)
    if (argc < 4 || strtol (argv[3], NULL, 10) == cameras)
      met &= drive_all (&RIGS[cameras - 1], argc > 4, first, count);
  return !met;
}
