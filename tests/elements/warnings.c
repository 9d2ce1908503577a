/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The bus messages at the start and the end of a warning, and a mirrored camera's sides. */

#include "detect/alerts.h"
#include "support/mono.h"
#include "support/pipeline.h"

#define ROUGH(scene) \
  "obstacletestsrc rough=true scene=" scene " num-buffers=%d ! " \
  "video/x-raw,width=480,height=270,framerate=%d/1"

static double
number (Run *run, int index, const char *field)
{
  double value;

  fail_unless (gst_structure_get_double (run->alerts->pdata[index], field, &value));
  return value;
}

static const char *
text (Run *run, int index, const char *field)
{
  return gst_structure_get_string (run->alerts->pdata[index], field);
}

/* Fails unless there was one start and one end. Returns the id that the end gives. */
static guint
assert_one_warning (Run *run, const char *kind, const char *side)
{
  gboolean is_active;
  guint id;

  fail_unless_equals_int (run->alerts->len, 2);
  for (int i = 0; i < 2; i++) {
    fail_unless (gst_structure_get (
        run->alerts->pdata[i], "active", G_TYPE_BOOLEAN, &is_active, "id", G_TYPE_UINT, &id, NULL));
    fail_unless_equals_int (is_active, i == 0);
    fail_unless_equals_string (text (run, i, "kind"), kind);
    fail_unless_equals_string (text (run, i, "side"), side);
  }
  return id;
}

/* The van's flank is met after 4 s, and the stream ends after 2.5. */
GST_START_TEST (a_collision_starts_once_and_ends_with_the_stream)
{
  int rate = RATES[__i__];
  g_autoptr (Run) run = run_launch (ROUGH ("crossing") " ! epipolettc", 5 * rate / 2, rate);

  fail_unless_equals_int (assert_one_warning (run, "collision", "right"),
      ob_detection_obstacle (run_detection (run, -1), 0)->id);
  assert_between (number (run, 0, "pts"), 0.2, 2);
  assert_near (number (run, 0, "ttc"), 4 - number (run, 0, "pts"), 0.6);
  assert_near (number (run, 1, "ttc"), 1.55, 0.3);
  fail_unless_equals_string (text (run, 1, "status"), "no-input");
}
GST_END_TEST

static const struct {
  int rate;
  gboolean is_mirrored;
} rear_cameras[] = { { 15, FALSE }, { 15, TRUE }, { 10, FALSE }, { 30, TRUE }, { 60, FALSE } };

/* The car's nose is 15 m behind after 2.7 s, and its tail leaves the view after 6.6. Seen in a
 * mirror, it is still on our left, and the road still bends to the left. */
GST_START_TEST (an_overtaking_car_is_one_warning_on_the_left)
{
  int rate = rear_cameras[__i__].rate;
  gboolean is_mirrored = rear_cameras[__i__].is_mirrored;
  g_autoptr (Run) run = run_launch (ROUGH ("overtaking") " ! %s ! obstaclecamera fov=70 "
                                                         "camera-height=1.3 camera-yaw=180 "
                                                         "mirrored=%d ! warpobstacle",
      23 * rate / 3, rate, is_mirrored ? "videoflip video-direction=horiz" : "identity",
      is_mirrored);
  const ObDetection *beside = run_detection (run, 16 * rate / 3);
  double turn = 0;

  fail_unless (assert_one_warning (run, "blind-spot", "left") > 0);
  fail_unless_equals_string (text (run, 0, "window"), "left");
  assert_between (number (run, 0, "pts"), 2.5, 4);
  assert_between (number (run, 1, "pts"), 6.3, 7.4);
  assert_between (number (run, 1, "ttc"), 0.3, 1.5);
  fail_unless_equals_string (text (run, 1, "status"), "ok");
  fail_unless ((beside->windows[0].box.x < 100) == is_mirrored);
  assert_between (ob_detection_obstacle (beside, 0)->bearing, 140, 170);
  if (rate == 15)
    assert_near (run_results (run, 40)->motion->turn_rate.z, ob_degrees (15 * 0.002), 1);
  /* The camera's shake adds several degrees a second to most frames. */
  for (int frame = rate; frame < 4 * rate; frame++)
    turn += run_results (run, frame)->motion->turn_rate.z / rate;
  assert_near (turn / 3, ob_degrees (15 * 0.002), 1);
}
GST_END_TEST

static void
note (const ObAlert *alert, gpointer log)
{
  g_string_append_printf (
      log, "%c%u %s %.0f;", alert->is_active ? '+' : '-', alert->id, alert->side, alert->ttc);
}

GST_START_TEST (each_obstacle_has_its_own_warning_which_outlasts_a_gap)
{
  static const char *const flags[] = { "xx.xx......", "...xxxxx..." };
  g_autoptr (GString) log = g_string_new (NULL);
  ObAlerts alerts = { 0 };

  for (int frame = 0; frame < 11; frame++) {
    ObDetection *detection = ob_detection_new (64, 64, OB_STATUS_OK);

    for (int i = 0; i < 2; i++)
      g_array_append_vals (detection->obstacles,
          &(ObObstacle){ .id = i + 1,
              .bearing = i ? 175 : 3,
              .ttc = 9 - frame,
              .collision = flags[i][frame] == 'x' },
          1);
    ob_alerts_update (&alerts, detection, 0.1, note, log);
    ob_result_unref (detection);
  }
  ob_alerts_end (&alerts, note, log);
  fail_unless_equals_string (log->str, "+1 ahead 9;+2 behind 6;-1 ahead 5;-2 behind 2;");
}
GST_END_TEST

/* clang-format off */
TESTS (warnings,
    AT_EACH_RATE (a_collision_starts_once_and_ends_with_the_stream, 1);
    EACH (an_overtaking_car_is_one_warning_on_the_left, rear_cameras);
    ONCE (each_obstacle_has_its_own_warning_which_outlasts_a_gap))
/* clang-format on */
