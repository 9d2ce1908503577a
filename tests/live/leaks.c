/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Pipelines under GStreamer's leaks tracer, which also sees objects that are still reachable. */

#include "live/feed.h"

#define SOURCE "obstacletestsrc stereo=true num-buffers=3 ! " PACKED_CAPS

static int
count_entries (const GstStructure *report, const char *list)
{
  return (int) gst_value_list_get_size (gst_structure_get_value (report, list));
}

/* How many more objects are alive than at the call before. */
static int
count_new_objects (GstTracer *tracer)
{
  g_autoptr (GstStructure) report = NULL;

  g_signal_emit_by_name (tracer, "activity-get-checkpoint", &report);
  return count_entries (report, "objects-created-list") -
      count_entries (report, "objects-removed-list");
}

static const struct {
  const char *description;
  gboolean fails;
} pipelines[] = {
  { SOURCE " ! " ALL_SEVEN " ! obstacleoverlay ! obstaclejsonenc" },
  { SOURCE " ! stereodisparity roi-meta=true post-messages=true ! obstaclemap" },
  { SOURCE " ! stereodisparity ! obstaclemavlinkenc" },
  { SOURCE " ! stereodisparity ! videoconvert ! x264enc tune=zerolatency ! obstacleembed "
           "labels=true ! obstacleextract" },
  { "stereodisparity name=s videotestsrc num-buffers=3 ! " VIEW_CAPS " ! s.sink_left "
    "videotestsrc num-buffers=1 ! " VIEW_CAPS " ! s.sink_right s." },
  { "videotestsrc is-live=true num-buffers=3 ! " TINY_CAPS " ! obstaclecamera ! epipolettc" },
  { "obstaclefuse name=f roi-meta=true post-messages=true " SOURCE " ! stereodisparity ! f.sink "
    "videotestsrc num-buffers=9 ! " VIEW_CAPS " ! warpobstacle ! f.sink_0 f. ! obstacleoverlay" },
  { SOURCE " ! obstaclecamera ! flowtemplate", TRUE },
  { SOURCE " ! stereodisparity ignore-region=1", TRUE },
};

/* The first round makes what classes keep for good. */
GST_START_TEST (no_object_outlives_its_pipeline)
{
  g_autolist (GstTracer) tracers = gst_tracing_get_active_tracers ();

  expect (tracers, "this test needs GST_TRACERS=leaks");
  g_signal_emit_by_name (tracers->data, "activity-start-tracking");
  for (int round = 0; round < 2; round++) {
    Run *run = run_play (run_new ("%s", pipelines[__i__].description));
    int alive = count_new_objects (tracers->data);

    fail_unless_equals_int (run->error->len > 0, pipelines[__i__].fails);
    fail_unless (alive > 0);
    run_free (run);
    /* A streaming thread lets go of its task only after the pipeline has stopped. */
    gst_task_cleanup_all ();
    alive += count_new_objects (tracers->data);
    expect (round == 0 || alive == 0, "%d objects are left", alive);
  }
  g_signal_emit_by_name (tracers->data, "activity-stop-tracking");
}
GST_END_TEST

/* clang-format off */
TESTS (leaks,
    EACH (no_object_outlives_its_pipeline, pipelines))
/* clang-format on */
