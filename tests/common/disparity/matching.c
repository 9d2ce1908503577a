/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Both matchers on made-up pairs whose disparity is known exactly. */

#include "disparity/block.h"
#include "disparity/disparity.h"
#include "disparity/search-ranges.h"
#include "disparity/speckles.h"
#include "support/check.h"
#include "support/drive.h"

#define WIDTH 203
#define HEIGHT 71

/* The right view of `left`, at a disparity that grows from `top` by `slope` a row. */
static ObPlane *
shift (const ObPlane *left, double top, double slope)
{
  ObPlane *right = noise_plane (left->width, left->height, 99, 1);

  for (int y = 0; y < left->height; y++) {
    double disparity = top + slope * y;
    int whole = (int) disparity;
    const guint8 *row = OB_ROW (guint8, left, y) + whole;

    for (int x = 0; x + whole < left->width; x++)
      OB_ROW (guint8, right, y)
    [x] = (guint8) lround (row[x] + (disparity - whole) * (row[x + 1] - row[x]));
  }
  ob_plane_extend_edges (right, OB_PLANE_MARGIN);
  return right;
}

static ObPlane *
match (const ObPlane *left, const ObPlane *right, int step, int disparities)
{
  g_autoptr (ObWorkers) workers = ob_workers_new (2);
  ObPlane *out = ob_plane_new (left->width / step, left->height / step, 2);
  ObSgm *sgm = ob_sgm_new ();

  ob_sgm_match (
      sgm, workers, &(ObSgmInput){ left, right, step, NULL, disparities, disparities }, out);
  ob_sgm_free (sgm);
  return out;
}

static double
at (const ObPlane *disparity, int x, int y)
{
  return (double) OB_ROW (guint16, disparity, y)[x] / OB_DISPARITY_ONE;
}

static const struct {
  int step, disparities;
  double truth;
} shifts[] = { { 1, 64, 7 }, { 2, 64, 7.5 }, { 1, 50, 30.5 }, { 2, 128, 90 }, { 2, 150, 140.25 },
  { 1, 256, 3.75 } };

GST_START_TEST (sgm_is_sub_pixel_up_to_the_left_border)
{
  int step = shifts[__i__].step, count = 0, known = 0;
  double truth = shifts[__i__].truth, sum = 0;
  g_autoptr (ObPlane) left = noise_plane (WIDTH, HEIGHT, __i__, 2);
  g_autoptr (ObPlane) right = shift (left, truth, 0);
  g_autoptr (ObPlane) found = match (left, right, step, shifts[__i__].disparities);

  for (int y = 0; y < found->height; y++) {
    for (int x = 0; x < found->width; x++)
      expect (at (found, x, y) <= x * step + 0.5, "a match outside the right view at %d, %d", x, y);
    for (int x = (int) (truth + 5) / step; x < found->width - 3; x++) {
      count++;
      known += fabs (at (found, x, y) - truth) < 0.75;
      sum += fabs (at (found, x, y) - truth) < 0.75 ? at (found, x, y) : 0;
    }
  }
  assert_between ((double) known / count, 0.98, 1);
  assert_near (sum / known, truth, 0.17);
}
GST_END_TEST

GST_START_TEST (sgm_leaves_occlusions_unknown)
{
  g_autoptr (ObPlane) left = noise_plane (WIDTH, HEIGHT, 1, 1);
  g_autoptr (ObPlane) right = shift (left, 5, 0);
  g_autoptr (ObPlane) found = NULL;
  int known = 0;

  /* A band at columns 120 to 159 with a disparity of 35 hides columns 90 to 119 from the right. */
  for (int y = 0; y < HEIGHT; y++) {
    memcpy (OB_ROW (guint8, right, y) + 85, OB_ROW (guint8, left, y) + 120, 40);
    memcpy (OB_ROW (guint8, right, y) + 125, OB_ROW (guint8, left, (y + 30) % HEIGHT), 30);
  }
  found = match (left, right, 1, 64);
  for (int y = 0; y < HEIGHT; y++)
    for (int x = 94; x < 116; x++)
      known += at (found, x, y) > 0;
  assert_between (known / (22.0 * HEIGHT), 0, 0.1);
  assert_near (at (found, 140, 30), 35, 0.5);
  assert_near (at (found, 60, 30), 5, 0.5);
}
GST_END_TEST

static void
darken (ObPlane *view, GRand *random)
{
  for (int y = 0; y < view->height; y++) {
    guint8 *row = OB_ROW (guint8, view, y);

    for (int x = 0; x < view->width; x++)
      row[x] = (guint8) (row[x] / 32 + g_rand_int_range (random, 0, 8));
  }
  ob_plane_extend_edges (view, OB_PLANE_MARGIN);
}

/* Where the views say little the penalties decide, and they must not stand the road up. The cameras
 * are three baselines above it. */
GST_START_TEST (a_dark_road_keeps_its_slope)
{
  g_autoptr (ObPlane) left = noise_plane (6 * WIDTH, 2 * HEIGHT, 1, 2);
  g_autoptr (ObPlane) right = shift (left, 10, 1.0 / 3);
  g_autoptr (ObPlane) found = NULL;
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  int true_cells = 0;

  darken (left, random);
  darken (right, random);
  found = match (left, right, 2, 64);
  for (int y = 0; y < found->height; y++)
    for (int x = 32; x < found->width; x++)
      true_cells += fabs (at (found, x, y) - (10 + (2 * y + 0.5) / 3)) < 1.5;
  assert_between ((double) true_cells / ((found->width - 32) * found->height), 0.72, 1);
}
GST_END_TEST

/* A wall at a disparity of 12, and in front of it a pole that the guide has missed. */
#define POLE_LEFT 300
#define POLE_WIDTH 10
#define POLE_DISPARITY 90

GST_START_TEST (what_the_guide_misses_is_found_in_turn_and_then_kept)
{
  g_autoptr (ObPlane) left = noise_plane (640, 128, __i__, 1);
  g_autoptr (ObPlane) right = shift (left, 12, 0);
  g_autoptr (ObPlane) guide = ob_plane_new (160, 32, 2);
  g_autoptr (ObPlane) last = ob_plane_new (320, 64, 2);
  ObSgm *sgm = ob_sgm_new ();
  int first_found = -1;

  for (int y = 0; y < left->height; y++) {
    memcpy (OB_ROW (guint8, right, y) + POLE_LEFT - POLE_DISPARITY,
        OB_ROW (guint8, left, y) + POLE_LEFT, POLE_WIDTH);
    memcpy (OB_ROW (guint8, right, y) + POLE_LEFT - 12, OB_ROW (guint8, left, y), POLE_WIDTH);
    for (int x = 0; x < guide->width; x++)
      OB_ROW (guint16, guide, y / 4)[x] = 6 * OB_DISPARITY_ONE;
  }
  for (int frame = 0; frame < 2 * OB_FULL_SEARCH_PERIOD; frame++) {
    ObPlane *found = ob_plane_new (320, 64, 2);
    gboolean is_found;

    ob_sgm_match (sgm, NULL,
        &(ObSgmInput){ left, right, 2, guide, 128, 128, .last = last, .turn = frame + 3 * __i__ },
        found);
    is_found = fabs (at (found, (POLE_LEFT + POLE_WIDTH / 2) / 2, 16) - POLE_DISPARITY) < 1;
    fail_if (first_found >= 0 && !is_found);
    first_found = first_found < 0 && is_found ? frame : first_found;
    assert_near (at (found, 250, 16), 12, 0.5);
    ob_plane_unref (last);
    last = found;
  }
  assert_between (first_found, 0, OB_FULL_SEARCH_PERIOD - 1);
  ob_sgm_free (sgm);
}
GST_END_TEST

/* Whatever the guide shows in a tile is searched, and where it shows nothing, all is. */
GST_START_TEST (a_range_holds_all_that_the_guide_shows)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (__i__);
  g_autoptr (ObPlane) view = ob_plane_new (1280, 64, 1);
  g_autoptr (ObPlane) guide = ob_plane_new (320, 16, 2);
  g_autoptr (ObPlane) last = ob_plane_new (640, 32, 2);
  ObSgmRange ranges[10];
  int searched = 0;

  for (int x = 32; x < 270; x++) {
    guint16 *row = OB_ROW (guint16, guide, g_rand_int_range (random, 0, 16));

    row[x] = (guint16) (x / 32 * 5 * OB_DISPARITY_ONE + g_rand_int_range (random, 0, 400));
  }
  ob_choose_ranges (
      &(ObSgmInput){ view, view, 2, guide, 128, 128, .last = last, .turn = __i__ }, 0, 32, ranges);
  for (int i = 0; i < guide->width * guide->height; i++) {
    int x = i % guide->width;
    ObSgmRange range = ranges[x / 32];
    double disparity = 2 * at (guide, x, i / guide->width);

    if (disparity > 0)
      assert_between (disparity, range.first + 1, range.end - 2);
  }
  fail_unless (ranges[9].first == 0 && ranges[9].end == 128);
  for (int tile = 1; tile < 9; tile++)
    searched += ranges[tile].end - ranges[tile].first;
  assert_between (searched, 128, 4 * 128);
}
GST_END_TEST

static ObPlane *
match_blocks (const ObPlane *left, const ObPlane *right, ObBlockSettings settings)
{
  g_autoptr (ObWorkers) workers = ob_workers_new (2);
  ObPlane *out = ob_plane_new (WIDTH, HEIGHT, 2);
  ObBlockMatcher *matcher = ob_block_matcher_new ();

  ob_block_match (matcher, workers, &settings, left, right, 20, out);
  ob_block_matcher_free (matcher);
  return out;
}

/* Step 1 of the paper, word for word. */
static int
correlate_slowly (const ObPlane *left, const ObPlane *right, int x, int y)
{
  int best = 0, least = G_MAXINT;

  for (int d = 0; d < 20 && d <= x; d++) {
    int sum = 0;

    for (int i = 0; i < 25; i++)
      sum += abs (OB_ROW (guint8, left, y + i / 5 - 2)[x + i % 5 - 2] -
          OB_ROW (guint8, right, y + i / 5 - 2)[x + i % 5 - 2 - d]);
    if (sum <= least) {
      least = sum;
      best = d;
    }
  }
  return best;
}

GST_START_TEST (block_method_is_the_papers)
{
  g_autoptr (ObPlane) left = noise_plane (WIDTH, HEIGHT, 1, 3);
  g_autoptr (ObPlane) right = noise_plane (WIDTH, HEIGHT, 2, 3);
  g_autoptr (ObPlane) raw = match_blocks (left, right, (ObBlockSettings){ 5, 1, 1 });
  g_autoptr (ObPlane) filtered = match_blocks (left, right, (ObBlockSettings){ 5, 5, 9 });

  for (int y = 0; y < HEIGHT; y++) {
    for (int x = 0; x < WIDTH; x++) {
      int agreeing = 0;

      assert_near (at (raw, x, y), correlate_slowly (left, right, x, y), 0.02);
      for (int i = 0; i < 25; i++)
        agreeing += at (raw, x + i % 5 - 2, y + i / 5 - 2) == at (raw, x, y);
      assert_near (at (filtered, x, y), agreeing >= 9 ? at (raw, x, y) : 0, 0);
    }
  }
}
GST_END_TEST

GST_START_TEST (a_tie_goes_to_the_largest_disparity)
{
  g_autoptr (ObPlane) blank = ob_plane_new (WIDTH, HEIGHT, 1);
  g_autoptr (ObPlane) found = match_blocks (blank, blank, (ObBlockSettings){ 5, 5, 9 });

  assert_near (at (found, 100, 30), 19, 0);
}
GST_END_TEST

/* Rows enough for regions to cross from one thread's band to another's. */
#define TALL 100

/* The size of a cell's region, by flooding. */
static int
flood (const ObPlane *plane, int x, int y)
{
  gboolean seen[TALL][40] = { { 0 } };
  int queue[TALL * 40], count = 1;

  queue[0] = y * 40 + x;
  seen[y][x] = TRUE;
  for (int i = 0; i < 4 * count; i++) {
    int from_x = queue[i / 4] % 40, from_y = queue[i / 4] / 40;
    int to_x = from_x + (i % 4 == 0) - (i % 4 == 1), to_y = from_y + (i % 4 == 2) - (i % 4 == 3);

    if (at (plane, to_x, to_y) > 0 && !seen[to_y][to_x] &&
        fabs (at (plane, to_x, to_y) - at (plane, from_x, from_y)) <= 1) {
      seen[to_y][to_x] = TRUE;
      queue[count++] = to_y * 40 + to_x;
    }
  }
  return count;
}

GST_START_TEST (speckle_filter_agrees_with_flooding)
{
  g_autoptr (ObPlane) before = ob_plane_new (40, TALL, 2);
  g_autoptr (ObPlane) after = ob_plane_new (40, TALL, 2);
  g_autoptr (ObWorkers) workers = ob_workers_new (2);
  ObArray scratch = { 0 };
  guint32 seed = 0;

  for (int round = 0; round < 5; round++) {
    for (int i = 0; i < 40 * TALL; i++)
      OB_ROW (guint16, after, i / 40)
    [i % 40] = OB_ROW (guint16, before, i / 40)[i % 40] =
        (guint16) (OB_DISPARITY_ONE * ob_random_below (&seed, 6));
    ob_remove_speckles (after, workers, 7, OB_DISPARITY_ONE, &scratch);
    for (int i = 0; i < 40 * TALL; i++)
      assert_near (at (after, i % 40, i / 40),
          flood (before, i % 40, i / 40) >= 7 ? at (before, i % 40, i / 40) : 0, 0);
  }
  ob_array_clear (&scratch);
}
GST_END_TEST

/* clang-format off */
TESTS (matching,
    EACH (sgm_is_sub_pixel_up_to_the_left_border, shifts);
    ONCE (sgm_leaves_occlusions_unknown);
    ONCE (a_dark_road_keeps_its_slope);
    tcase_add_loop_test (cases, what_the_guide_misses_is_found_in_turn_and_then_kept, 0, 3);
    tcase_add_loop_test (cases, a_range_holds_all_that_the_guide_shows, 0, 8);
    ONCE (block_method_is_the_papers);
    ONCE (a_tie_goes_to_the_largest_disparity);
    ONCE (speckle_filter_agrees_with_flooding))
/* clang-format on */
