/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The small parts that everything else stands on. */

#include "base/runs.h"
#include "base/workers.h"
#include "camera/ground.h"
#include "camera/view.h"
#include "detect/tracker.h"
#include "image/mask.h"
#include "support/check.h"
#include "support/drive.h"

static int
by_value (const void *a, const void *b)
{
  return (*(const float *) a > *(const float *) b) - (*(const float *) a < *(const float *) b);
}

GST_START_TEST (quantile_agrees_with_sorting)
{
  guint32 seed = 1;

  for (int count = 1; count < 200; count++) {
    float values[200], sorted[200];
    int rank = ob_random_below (&seed, count);

    for (int i = 0; i < count; i++)
      sorted[i] = values[i] = (float) ob_random_below (&seed, 20);
    qsort (sorted, count, sizeof *sorted, by_value);
    assert_near (ob_quantile (values, count, (rank + 0.5) / count), sorted[rank], 0);
  }
}
GST_END_TEST

GST_START_TEST (least_squares_finds_a_parabola_and_refuses_too_few_points)
{
  ObLeastSquares system = { .n = 3 };
  double x[3];

  for (int t = 0; t < 5; t++) {
    fail_unless_equals_int (ob_least_squares_solve (&system, x), t >= 3);
    ob_least_squares_add (
        &system, (double[OB_MAX_UNKNOWNS]){ 1, t, t * t }, 2 - 3 * t + 0.5 * t * t, 1);
  }
  assert_near (x[0], 2, 1e-9);
  assert_near (x[1], -3, 1e-9);
  assert_near (x[2], 0.5, 1e-9);
}
GST_END_TEST

static void
count_job (gpointer data, int job, int worker)
{
  ((int *) data)[job] += worker < 5 ? 1 : 100;
}

GST_START_TEST (workers_do_each_job_once)
{
  g_autoptr (ObWorkers) workers = ob_workers_new (5);
  int counts[40] = { 0 };

  for (int round = 0; round < 2000; round++)
    ob_workers_run (workers, round % 40, count_job, counts);
  for (int job = 0; job < 40; job++)
    fail_unless_equals_int (counts[job], 50 * (39 - job));
}
GST_END_TEST

typedef struct {
  ObWorkers *workers;
  int counts[8][8];
} Nest;

/* Counts a job twice over if its worker's index is in use already. */
typedef struct {
  int *counts;
  atomic_int users[OB_MAX_WORKERS];
} Inner;

static void
run_inner_job (gpointer data, int job, int worker)
{
  Inner *inner = data;

  inner->counts[job] += ++inner->users[worker] + 100 * (worker >= 3);
  g_thread_yield ();
  inner->users[worker]--;
}

static void
run_outer_job (gpointer data, int job, int worker)
{
  Nest *nest = data;

  ob_workers_run (nest->workers, 8, run_inner_job, &(Inner){ nest->counts[job] });
}

static gpointer
run_nest (gpointer data)
{
  Nest *nest = data;

  for (int round = 0; round < 50; round++) {
    nest->workers = ob_workers_new (3);
    ob_workers_run (nest->workers, 8, run_outer_job, nest);
    ob_workers_free (nest->workers);
  }
  return NULL;
}

/* As the elements of several pipelines do, while they start and stop. */
GST_START_TEST (several_callers_share_the_threads_and_nest_their_jobs)
{
  Nest nests[3] = { 0 };
  GThread *callers[3];

  for (int i = 0; i < 3; i++)
    callers[i] = g_thread_new ("caller", run_nest, &nests[i]);
  for (int i = 0; i < 3; i++) {
    g_thread_join (callers[i]);
    for (int job = 0; job < 64; job++)
      fail_unless_equals_int (nests[i].counts[job / 8][job % 8], 50);
  }
}
GST_END_TEST

GST_START_TEST (a_run_ends_where_a_byte_differs)
{
  guint8 bytes[48];

  for (int odd = 0; odd < 40; odd++) {
    memset (bytes, 7, sizeof bytes);
    bytes[odd] = 135;
    for (int start = 0; start <= 30; start++)
      fail_unless_equals_int (ob_skip_run (bytes, start, 30, 7), odd < start ? 30 : MIN (odd, 30));
  }
}
GST_END_TEST

GST_START_TEST (pool_recycles_only_what_nobody_holds)
{
  ObPlanePool pool = { 0 };
  ObPlane *first = ob_plane_pool_acquire (&pool, 40, 30, 2);
  g_autoptr (ObPlane) second = ob_plane_pool_acquire (&pool, 40, 30, 2);
  g_autoptr (ObPlane) third = NULL;

  fail_if (first == second);
  ob_plane_unref (first);
  third = ob_plane_pool_acquire (&pool, 40, 30, 2);
  fail_unless (third == first);
  ob_plane_pool_clear (&pool);
}
GST_END_TEST

/* REP-103, worked out by hand. */
GST_START_TEST (axes_have_the_stated_signs)
{
  ObLens lens = { 500, 500, 320, 240 };
  ObView down = ob_view_new (lens, (ObPose){ 2, 45, 0 }, (ObMount){ 0 }),
         rolled = ob_view_new (lens, (ObPose){ 2, 0, 10 }, (ObMount){ 0 });
  ObPose pose = ob_pose_from_up (ob_pose_up ((ObPose){ 1, 12, -7 }), 1);
  ObPolar behind = ob_mount_to_polar (&(ObMount){ -1, 0, 180 }, (ObVec3){ 3, 4, 0 });
  double x = NAN, y = NAN;

  fail_unless (ob_view_project (&down, (ObVec3){ 2, 1, 0 }, &x, &y));
  assert_near (x, 320 - 500 / sqrt (8), 1e-6);
  assert_near (y, 240, 1e-6);
  /* With the right side down, the right edge of the picture looks at the ground. */
  assert_near (ob_view_ray (&rolled, 820, 240).z, -sin (ob_radians (10)), 1e-9);
  assert_near (pose.pitch, 12, 1e-9);
  assert_near (pose.roll, -7, 1e-9);
  assert_near (behind.range, sqrt (32), 1e-9);
  assert_near (behind.bearing, -135, 1e-9);
}
GST_END_TEST

GST_START_TEST (ids_survive_motion_and_a_missed_frame)
{
  ObTracker tracker = { 0 };

  for (int frame = 0; frame < 12; frame++) {
    g_autoptr (GArray) found = g_array_new (FALSE, FALSE, sizeof (ObObstacle));
    ObObstacle pole = { .box = { 300 - 15 * frame, 100, 6, 50 }, .range = 8 },
               car = { .box = { 200, 90, 80, 60 }, .range = 25 };

    g_array_append_val (found, pole);
    if (frame != 5)
      g_array_append_val (found, car);
    ob_tracker_update (&tracker, found, 0.1);
    for (guint i = 0; i < found->len; i++)
      fail_unless_equals_int (g_array_index (found, ObObstacle, i).id, i + 1);
  }
  ob_tracker_forget (&tracker);
}
GST_END_TEST

static const char *const bad_regions[] = { "1,2", "0,0,1,1,1", "0,300,640,180", "a,b,c,d",
  "0,0,-1,1", "0,0,nan,1" };

GST_START_TEST (bad_region_is_named)
{
  g_autoptr (GError) error = NULL;
  ObRegions regions;

  fail_if (ob_regions_parse (&regions, bad_regions[__i__], "ignore-region", &error));
  assert_contains (error->message, bad_regions[__i__]);
}
GST_END_TEST

GST_START_TEST (an_unknown_place_is_looked_up_within_bounds)
{
  g_autoptr (ObPlane) cells = ob_plane_new (4, 3, 1);
  ObMap map = { cells, 8, 8 };
  ObTerrain terrain = ob_terrain_flat ((ObPose){ 1, 0, 0 });
  /* A compiler may make any index of a constant NaN. */
  volatile double unknown = NAN;

  assert_between (ob_map_column (&map, unknown), 0, 3);
  assert_between (ob_map_row (&map, unknown), 0, 2);
  assert_between (ob_map_between (unknown, 8, 4).near, 0, 3);
  fail_if (ob_mask_covers (&(ObMask){ cells, 4, 3 }, unknown, unknown));
  assert_near (ob_terrain_rise (&terrain, unknown), 0, 0);
}
GST_END_TEST

/* clang-format off */
TESTS (base,
    ONCE (quantile_agrees_with_sorting);
    ONCE (least_squares_finds_a_parabola_and_refuses_too_few_points);
    ONCE (workers_do_each_job_once);
    ONCE (several_callers_share_the_threads_and_nest_their_jobs);
    ONCE (a_run_ends_where_a_byte_differs);
    ONCE (pool_recycles_only_what_nobody_holds);
    ONCE (axes_have_the_stated_signs);
    ONCE (ids_survive_motion_and_a_missed_frame);
    EACH (bad_region_is_named, bad_regions);
    ONCE (an_unknown_place_is_looked_up_within_bounds))
/* clang-format on */
