/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What is taken for the ground and what is not, on depth maps worked out from their geometry. */

#include "detectors/stereo/ground-fit.h"
#include "support/check.h"
#include "support/drive.h"

#define WIDTH 640
#define HEIGHT 360
#define HORIZON 100
#define FOCAL_LENGTH 500.0

#define NOTHING_GIVEN ((ObPose){ NAN, NAN, NAN })

/* A level camera. */
typedef struct {
  ObDepths depths;
  ObPlane *grey;
  ObGroundFit fit;
  ObWarnings warnings;
} Bench;

static Bench
bench_new (void)
{
  ObPlane *grey = noise_plane (WIDTH, HEIGHT, 1, 0);

  return (Bench){ { .nearness = ob_plane_new (WIDTH, HEIGHT, sizeof (float)),
                      .grey = grey,
                      .lens = { FOCAL_LENGTH, FOCAL_LENGTH, WIDTH / 2.0, HORIZON },
                      .pixel = 1 / 200.0 },
    grey };
}

static void
bench_clear (Bench *self)
{
  ob_depths_clear (&self->depths);
  ob_plane_unref (self->grey);
  ob_ground_fit_clear (&self->fit);
  ob_warnings_clear (&self->warnings);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Bench, bench_clear)

static void
draw_row (Bench *self, int y, int left, int end, double depth)
{
  for (int x = left; x < end; x++)
    OB_ROW (float, self->depths.nearness, y)[x] = (float) (1 / depth);
}

static void
draw_wall (Bench *self, double depth)
{
  for (int y = 0; y < HEIGHT; y++)
    draw_row (self, y, 0, WIDTH, depth);
}

/* `drop` metres under the camera and from `near` to `far` ahead, over what is there. */
static void
draw_level (Bench *self, double drop, double near, double far)
{
  for (int y = HORIZON + 1; y < HEIGHT; y++) {
    double depth = drop * FOCAL_LENGTH / (y - HORIZON);

    if (depth >= near && depth <= far)
      draw_row (self, y, 0, WIDTH, depth);
  }
}

/* At 10 frames a second. */
static void
look (Bench *self, int frames, ObPose given)
{
  for (int i = 0; i < frames; i++)
    ob_ground_fit_update (&self->fit, &(ObFrame){ .duration = 0.1, .warnings = &self->warnings },
        &self->depths, given);
}

/* Ground that is level for 8 m and then climbs as 0.004 (x - 8)^2, from its equation. */
GST_START_TEST (follows_a_slope_that_changes_with_distance)
{
  g_auto (Bench) bench = bench_new ();

  for (int y = 0; y < HEIGHT; y++) {
    double x = 1;

    while (x < 35 && 1.5 - x * (y - HORIZON) / FOCAL_LENGTH > 0.004 * ob_square (MAX (x - 8, 0)))
      x += 0.001;
    draw_row (&bench, y, 0, WIDTH, x < 35 ? x : INFINITY);
  }
  look (&bench, 1, NOTHING_GIVEN);
  fail_unless (bench.fit.is_in_view);
  for (int x = 5; x <= 30; x += 5)
    assert_near (ob_terrain_rise (&bench.fit.terrain, x), 0.004 * ob_square (MAX (x - 8, 0)),
        0.05 + 0.004 * x);
}
GST_END_TEST

/* The top fills half of the rows under the horizon, and the floor shows in front of it and behind.
 */
GST_START_TEST (a_table_is_not_the_floor)
{
  g_auto (Bench) bench = bench_new ();

  draw_wall (&bench, 12);
  draw_level (&bench, 1.2, 0, 12);
  draw_level (&bench, 0.45, 1, 2.6);
  look (&bench, 10, NOTHING_GIVEN);
  fail_unless (bench.fit.is_in_view);
  assert_near (bench.fit.terrain.pose.height, 1.2, 0.02);
}
GST_END_TEST

GST_START_TEST (a_table_that_hides_the_floor_is_told_by_the_given_height)
{
  g_auto (Bench) bench = bench_new ();
  g_autofree char *warning = NULL;

  draw_wall (&bench, 4);
  draw_level (&bench, 0.45, 0, 4);
  look (&bench, 10, (ObPose){ 1.2, NAN, NAN });
  fail_if (bench.fit.is_in_view);
  assert_near (bench.fit.terrain.pose.height, 1.2, 0);
  warning = ob_warnings_take (&bench.warnings);
  assert_contains (warning, "0.45 m under the camera");
}
GST_END_TEST

static const struct {
  int left, end;
  double given_pitch;
  gboolean is_ground;
} boards[] = { { 0, WIDTH, NAN, TRUE }, { 0, WIDTH, 0, FALSE }, { 130, 510, NAN, FALSE } };

/* It leans as the floor would for a camera that is pitched down by 55 degrees. */
GST_START_TEST (a_leaning_board_is_the_floor_only_if_nothing_speaks_against_it)
{
  g_auto (Bench) bench = bench_new ();
  double pitch = ob_radians (55);

  draw_wall (&bench, 3);
  for (int y = 0; y < HEIGHT; y++)
    draw_row (&bench, y, boards[__i__].left, boards[__i__].end,
        0.5 / (sin (pitch) + cos (pitch) * (y - HORIZON) / FOCAL_LENGTH));
  look (&bench, 2, (ObPose){ NAN, boards[__i__].given_pitch, NAN });
  fail_unless_equals_int (bench.fit.is_in_view, boards[__i__].is_ground);
  fail_unless_equals_int (bench.fit.has_terrain, boards[__i__].is_ground);
}
GST_END_TEST

GST_START_TEST (a_wall_is_no_ground_but_the_last_one_is_remembered)
{
  g_auto (Bench) bench = bench_new ();

  draw_wall (&bench, 1);
  look (&bench, 3, NOTHING_GIVEN);
  fail_if (bench.fit.is_in_view || bench.fit.has_terrain);
  draw_wall (&bench, 12);
  draw_level (&bench, 1.2, 0, 12);
  look (&bench, 1, NOTHING_GIVEN);
  fail_unless (bench.fit.is_in_view);
  draw_wall (&bench, 1);
  look (&bench, 20, NOTHING_GIVEN);
  fail_unless (!bench.fit.is_in_view && bench.fit.has_terrain);
  assert_near (bench.fit.terrain.pose.height, 1.2, 0.02);
}
GST_END_TEST

GST_START_TEST (another_level_must_last_to_replace_the_ground)
{
  g_auto (Bench) bench = bench_new ();

  draw_wall (&bench, 12);
  draw_level (&bench, 1.2, 0, 12);
  look (&bench, 10, NOTHING_GIVEN);
  draw_level (&bench, 0.6, 0, 12);
  look (&bench, 3, NOTHING_GIVEN);
  fail_if (bench.fit.is_in_view);
  assert_near (bench.fit.terrain.pose.height, 1.2, 0.02);
  look (&bench, 3, NOTHING_GIVEN);
  assert_near (bench.fit.terrain.pose.height, 0.6, 0.02);
}
GST_END_TEST

/* clang-format off */
TESTS (stereo_ground,
    ONCE (follows_a_slope_that_changes_with_distance);
    ONCE (a_table_is_not_the_floor);
    ONCE (a_table_that_hides_the_floor_is_told_by_the_given_height);
    EACH (a_leaning_board_is_the_floor_only_if_nothing_speaks_against_it, boards);
    ONCE (a_wall_is_no_ground_but_the_last_one_is_remembered);
    ONCE (another_level_must_last_to_replace_the_ground))
/* clang-format on */
