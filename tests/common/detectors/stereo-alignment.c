/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The stereo detector on rigs that are out of line, and on those that cannot be mended. */

#include "support/check.h"
#include "support/rig.h"

#define BOX THINGS ({ OB_THING_BOX, 12.4, 0 }, { OB_THING_CAR, 16, -3.5 })

typedef struct {
  double pitch, roll; /* degrees */
  double zoom;
} Slip;

/* Where the slipped camera's pixel lies in the picture of a true one. */
static ObPoint
trace_back (Slip slip, double x, double y)
{
  double cx = (RIG_WIDTH - 1) / 2.0, cy = (RIG_HEIGHT - 1) / 2.0,
         focal = RIG_FOCAL_LENGTH * (1 + slip.zoom);
  double pitch = ob_radians (slip.pitch), roll = ob_radians (slip.roll);
  double right = ((x - cx) * cos (roll) - (y - cy) * sin (roll)) / focal,
         down = ((x - cx) * sin (roll) + (y - cy) * cos (roll)) / focal,
         ahead = cos (pitch) - down * sin (pitch);

  return (ObPoint){ (float) (cx + RIG_FOCAL_LENGTH * right / ahead),
    (float) (cy + RIG_FOCAL_LENGTH * (down * cos (pitch) + sin (pitch)) / ahead) };
}

static ObPlane *
reshoot (const ObPixels *view, Slip slip)
{
  ObPlane *picture = ob_plane_new (RIG_WIDTH, RIG_HEIGHT, 1);

  for (int i = 0; i < RIG_WIDTH * RIG_HEIGHT; i++) {
    int column = i % RIG_WIDTH, row = i / RIG_WIDTH;
    ObPoint from = trace_back (slip, column, row);
    double x = CLAMP (from.x, 0, RIG_WIDTH - 1.001), y = CLAMP (from.y, 0, RIG_HEIGHT - 1.001),
           sum = 0;

    for (int corner = 0; corner < 4; corner++) {
      int at_x = (int) x + corner % 2, at_y = (int) y + corner / 2;

      sum += (1 - fabs (x - at_x)) * (1 - fabs (y - at_y)) *
          view->channels[1][at_y * view->stride + at_x * view->step];
    }
    OB_ROW (guint8, picture, row)[column] = (guint8) lround (sum);
  }
  return picture;
}

static const ObDetection *
detect_slipped (Rig *rig, Slip slip)
{
  g_autoptr (ObPlane) right = NULL;

  drive_next (rig->drive);
  right = reshoot (&rig->drive->views[1], slip);
  rig->drive->views[1] = ob_pixels_of_plane (right);
  return rig_detect (rig);
}

static void
expect_true_ranges (const Rig *rig)
{
  const ObDetection *detection = rig->results.detection;
  double range = 12 - 3 * rig->drive->frame.time;

  fail_unless_equals_int (detection->status, OB_STATUS_OK);
  assert_between (rig->results.row_residual, 0, 0.35);
  assert_near (detection->scan.ranges[0], range, 0.1 * range);
  assert_near (rig->results.ground->terrain.pose.height, 1.3, 0.05);
  assert_between (
      drive_share_labelled (rig->drive, detection, OB_LABEL_GROUND, OB_LABEL_PROTRUSION, 20), 0,
      0.015);
}

GST_START_TEST (a_slipped_camera_is_aligned_from_the_first_frame)
{
  guint32 seed = ob_hash (__i__);
  Slip slip = { (ob_random_below (&seed, 201) - 100) * 0.025,
    (ob_random_below (&seed, 201) - 100) * 0.02, (ob_random_below (&seed, 201) - 100) * 0.0002 };
  g_auto (Rig) rig = rig_new (BOX);
  g_autofree char *warnings = NULL;

  detect_slipped (&rig, slip);
  expect_true_ranges (&rig);
  warnings = rig_take_warnings (&rig);
  fail_unless_equals_string (warnings, "");
}
GST_END_TEST

static const double knocks[] = { 0.15, -0.4, 1.5, -3 };

GST_START_TEST (a_knock_is_measured_and_followed_within_half_a_second)
{
  g_auto (Rig) rig = rig_new (BOX);
  double rows = RIG_FOCAL_LENGTH * tan (ob_radians (fabs (knocks[__i__])));

  for (int frame = 0; frame < 5; frame++)
    detect_slipped (&rig, (Slip){ 0 });
  assert_between (rig.results.row_error, 0, 0.15);
  for (int frame = 0; frame < 7; frame++)
    detect_slipped (&rig, (Slip){ knocks[__i__] });
  expect_true_ranges (&rig);
  assert_near (rig.results.row_error, rows, 0.1 + 0.1 * rows);
}
GST_END_TEST

GST_START_TEST (a_slow_slip_is_not_bad_timing)
{
  g_auto (Rig) rig = rig_new (BOX);
  g_autofree char *warnings = NULL;

  rig.drive->frame.duration = 1.0 / 30;
  for (int frame = 0; frame < 16; frame++)
    detect_slipped (&rig, (Slip){ 0.2 * CLAMP (frame - 3, 0, 6) });
  expect_true_ranges (&rig);
  warnings = rig_take_warnings (&rig);
  fail_unless_equals_string (warnings, "");
}
GST_END_TEST

static void
expect_fault (Rig *rig, const char *cause)
{
  g_autofree char *warning = ob_warnings_take (rig->drive->frame.warnings);
  g_autofree char *others = rig_take_warnings (rig);

  fail_unless_equals_int (rig->results.detection->status, OB_STATUS_UNRELIABLE);
  fail_unless_equals_int (rig->results.detection->scan.count, 0);
  assert_contains (warning, cause);
  fail_unless_equals_string (others, "");
}

static const Slip wrecks[] = { { 12, 0 }, { 0, 25 }, { 0, 180 } };

GST_START_TEST (a_camera_far_out_of_line_is_named_and_recovers_when_put_right)
{
  g_auto (Rig) rig = rig_new (BOX);

  detect_slipped (&rig, (Slip){ 0 });
  for (int frame = 0; frame < 8; frame++)
    assert_between (detect_slipped (&rig, wrecks[__i__])->scan.seen[0], 0, 0.1);
  expect_fault (&rig, "out of line");
  for (int frame = 0; frame < 8; frame++)
    detect_slipped (&rig, (Slip){ 0 });
  expect_true_ranges (&rig);
}
GST_END_TEST

/* With a wall alone, no ground tells a swap from a toe-in. */
static const ObThing swapped_scenes[][2] = { { { OB_THING_BOX, 12, 0 } },
  { { OB_THING_WALL, 3, 0 } } };

GST_START_TEST (swapped_views_are_named)
{
  g_auto (Rig) rig = rig_new (swapped_scenes[__i__]);

  for (int frame = 0; frame < 4; frame++, drive_next (rig.drive)) {
    ObPixels left = rig.drive->views[0];

    rig.drive->views[0] = rig.drive->views[1];
    rig.drive->views[1] = left;
    fail_unless_equals_int (rig_detect (&rig)->status, OB_STATUS_UNRELIABLE);
  }
  expect_fault (&rig, "swapped");
}
GST_END_TEST

static const int sides[] = { 0, 1 };

/* A frame is 0.2 m of travel. */
GST_START_TEST (a_view_that_is_a_frame_late_is_named)
{
  g_auto (Rig) rig = rig_new (BOX);

  for (int frame = 0; frame < 8; frame++) {
    g_autoptr (ObPlane) late = NULL;

    drive_next (rig.drive);
    late = reshoot (&rig.drive->views[sides[__i__]], (Slip){ 0 });
    drive_next (rig.drive);
    rig.drive->views[sides[__i__]] = ob_pixels_of_plane (late);
    rig_detect (&rig);
  }
  expect_fault (&rig, "same moment");
}
GST_END_TEST

static const int seeds[8] = { 0 };

/* clang-format off */
TESTS (stereo_alignment,
    EACH (a_slipped_camera_is_aligned_from_the_first_frame, seeds);
    EACH (a_knock_is_measured_and_followed_within_half_a_second, knocks);
    ONCE (a_slow_slip_is_not_bad_timing);
    EACH (a_camera_far_out_of_line_is_named_and_recovers_when_put_right, wrecks);
    EACH (swapped_views_are_named, swapped_scenes);
    EACH (a_view_that_is_a_frame_late_is_named, sides))
/* clang-format on */
