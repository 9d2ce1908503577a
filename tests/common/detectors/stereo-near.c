/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The stereo detector on things that are very near, and on patterns that repeat. */

#include "support/check.h"
#include "support/rig.h"

/* With a baseline of 0.3 m, the views overlap from 0.21 m on. Where they do not, a wall is
 * taken to be somewhat nearer. */
static const struct {
  double distance;
  int max_disparity;
  ObStereoMethod method;
} walls[] = { { 1.5 }, { 0.7 }, { 0.4 }, { 0.3 }, { 0.7, 32 }, { 0.7, 0, OB_STEREO_BLOCK } };

GST_START_TEST (a_wall_is_ranged_as_near_as_the_views_overlap)
{
  double distance = walls[__i__].distance;
  g_auto (Rig) rig = rig_new (THINGS ({ OB_THING_WALL, distance, 0 }));
  const ObDetection *detection;

  rig.settings.matcher.max_disparity = walls[__i__].max_disparity;
  rig.settings.matcher.method = walls[__i__].method;
  detection = rig_detect (&rig);
  fail_unless_equals_int (detection->status, OB_STATUS_OK);
  for (int bearing = -30; bearing <= 30; bearing += 5)
    assert_between (detection->scan.ranges[ob_scan_bin (bearing)] * cos (ob_radians (bearing)),
        0.85 * distance, 1.05 * distance);
}
GST_END_TEST

static const ObThingKind approached[] = { OB_THING_WALL, OB_THING_PERSON };

GST_START_TEST (what_is_too_near_is_an_obstacle_and_no_farther_than_it_is)
{
  ObThing things[] = { { approached[__i__], 20, 0 }, { OB_THING_END } };
  g_auto (Rig) rig = rig_new (things);
  g_autofree char *warnings = NULL;

  rig.drive->scene.speed = 0;
  rig.drive->settings.flaws = OB_FLAW_NOISE;
  for (int step = 0; step < 14; step++) {
    const ObDetection *detection;
    ObHit hit;

    things[0].along = 0.15 * __i__ + 0.17 + 3 * pow (0.65, step);
    drive_next (rig.drive);
    detection = rig_detect (&rig);
    hit = ob_stage_probe (rig.drive->truth, RIG_WIDTH / 2.0, RIG_HEIGHT / 2.0);
    fail_unless_equals_int (detection->status, OB_STATUS_OK);
    assert_between (detection->scan.ranges[0], 0, 1.1 * hit.depth);
  }
  warnings = rig_take_warnings (&rig);
  fail_unless_equals_string (warnings, "");
}
GST_END_TEST

static const double gains[] = { 0.7, 0.4 };

GST_START_TEST (a_darker_camera_does_not_seem_to_have_lost_the_overlap)
{
  g_auto (Rig) rig = rig_new (THINGS ({ OB_THING_WALL, 4, 0 }));
  const ObPixels *right = &rig.drive->views[1];
  const ObDetection *detection;

  for (gssize y = 0; y < right->height; y++) {
    guint8 *row = (guint8 *) right->channels[0] + y * right->stride;

    for (int x = 0; x < right->width; x++)
      row[x] = (guint8) (gains[__i__] * row[x]);
  }
  detection = rig_detect (&rig);
  fail_unless_equals_int (detection->status, OB_STATUS_OK);
  for (int bearing = -20; bearing <= 20; bearing += 5)
    assert_near (
        detection->scan.ranges[ob_scan_bin (bearing)] * cos (ob_radians (bearing)), 4, 0.3);
}
GST_END_TEST

#define BACKGROUND_DISPARITY 9

static const struct {
  int period, disparity;
  int left, right; /* the panel's ends in the left view */
  gboolean is_chequered;
} patterns[] = { { 12, 40, 180, 420, FALSE }, { 24, 70, 180, 420, FALSE },
  { 40, 110, 180, 460, FALSE }, { 32, 75, 180, 420, TRUE }, { 16, 50, 100, 520, TRUE },
  { 24, 70, 180, 2000, FALSE } };

/* A panel with a pattern, before a grainy background. Each view has its own noise. */
static ObPlane *
draw_pattern (int index, int view)
{
  g_autoptr (ObPlane) background = noise_plane (2 * RIG_WIDTH, RIG_HEIGHT, 1, 2);
  ObPlane *picture = noise_plane (RIG_WIDTH, RIG_HEIGHT, 2 + view, 0);
  int period = patterns[index].period;

  for (int y = 0; y < RIG_HEIGHT; y++) {
    guint8 *row = OB_ROW (guint8, picture, y);

    for (int x = 0; x < RIG_WIDTH; x++) {
      int along = x + view * patterns[index].disparity,
          square = 2 * along / period + patterns[index].is_chequered * (2 * y / period);
      gboolean is_panel =
          along >= patterns[index].left && along < patterns[index].right && y > 60 && y < 320;

      row[x] = (guint8) (row[x] / 64 +
          (is_panel ? 40 + 150 * (square % 2)
                    : 9 * OB_ROW (guint8, background, y)[x + view * BACKGROUND_DISPARITY] / 10));
    }
  }
  return picture;
}

GST_START_TEST (a_repeating_pattern_is_not_taken_for_another_repeat)
{
  g_auto (Rig) rig = rig_new (NO_THINGS);
  g_autoptr (ObPlane) left = draw_pattern (__i__, 0);
  g_autoptr (ObPlane) right = draw_pattern (__i__, 1);
  g_autofree char *warnings = NULL;
  double depth = RIG_FOCAL_LENGTH * 0.3 / patterns[__i__].disparity;
  const ObDetection *detection;

  rig.drive->views[0] = ob_pixels_of_plane (left);
  rig.drive->views[1] = ob_pixels_of_plane (right);
  detection = rig_detect (&rig);
  warnings = rig_take_warnings (&rig);
  fail_unless_equals_string (warnings, "");
  for (int bearing = -10; bearing <= 10; bearing++)
    assert_between (detection->scan.ranges[ob_scan_bin (bearing)], 0.9 * depth, 1.05 * depth);
}
GST_END_TEST

/* clang-format off */
TESTS (stereo_near,
    EACH (a_wall_is_ranged_as_near_as_the_views_overlap, walls);
    EACH (what_is_too_near_is_an_obstacle_and_no_farther_than_it_is, approached);
    EACH (a_darker_camera_does_not_seem_to_have_lost_the_overlap, gains);
    EACH (a_repeating_pattern_is_not_taken_for_another_repeat, patterns))
/* clang-format on */
