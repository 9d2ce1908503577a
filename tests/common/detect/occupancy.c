/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The occupancy grid and the carrying of scans, against the geometry of a made-up ground plan. */

#include "detect/occupancy.h"
#include "support/check.h"

#define RADIUS 12

/* A camera that sees 40 degrees to each side, up to a post at `post` or else 30 m. */
static ObScan
look (ObPoint post)
{
  ObScan scan;

  ob_scan_init (&scan);
  for (int bearing = -40; bearing <= 40; bearing++)
    scan.seen[ob_scan_bin (bearing)] = 30;
  if (fabs (ob_point_bearing (post)) < 40 && ob_point_length (post) > 0) {
    int bin = ob_scan_bin (ob_point_bearing (post));

    scan.ranges[bin] = scan.seen[bin] = ob_point_length (post);
  }
  ob_scan_find_span (&scan, 0);
  return scan;
}

/* The nearest that is remembered, or a NaN. */
static ObPoint
recall (const ObOccupancy *grid)
{
  ObPolar nearest = { INFINITY, NAN };
  ObScan scan;

  ob_scan_init (&scan);
  ob_occupancy_recall (grid, &scan);
  for (int bin = 0; bin < OB_SCAN_BINS; bin++)
    if (scan.ranges[bin] < nearest.range)
      nearest = (ObPolar){ scan.ranges[bin], bin };
  return ob_point_from_polar (nearest);
}

/* A post that was seen once lies where trigonometry puts it after a random drive with no sight. */
GST_START_TEST (a_post_stays_where_it_is_on_the_ground)
{
  guint32 seed = ob_hash (__i__);
  ObOccupancy grid = { 0 };
  ObScan scan = look (ob_point_from_polar ((ObPolar){ 5, 20 }));
  double x = 0, y = 0, heading = 0, dx, dy;

  ob_occupancy_move (&grid, (ObTravel){ 0 }, 0, RADIUS);
  ob_occupancy_add_scan (&grid, &scan, (ObScanWeight){ 0 });
  for (int step = 0; step < 30; step++) {
    ObTravel travel = { ob_random_below (&seed, 30) / 100.0 - 0.05,
      ob_random_below (&seed, 21) - 10, ob_random_below (&seed, 9) / 100.0 - 0.04 };

    for (int part = 0; part < 100; part++, heading += ob_radians (travel.turn) / 100) {
      x += (travel.distance * cos (heading) - travel.sideways * sin (heading)) / 100;
      y += (travel.distance * sin (heading) + travel.sideways * cos (heading)) / 100;
    }
    ob_occupancy_move (&grid, travel, 0.1, RADIUS);
  }
  dx = 5 * cos (ob_radians (20)) - x;
  dy = 5 * sin (ob_radians (20)) - y;
  assert_near (recall (&grid).x, dx * cos (heading) + dy * sin (heading), 0.12);
  assert_near (recall (&grid).y, dy * cos (heading) - dx * sin (heading), 0.12);
  ob_occupancy_clear (&grid);
}
GST_END_TEST

static const struct {
  ObGait gait;
  int frames; /* of 0.1 s in which it is seen */
  double range_error;
  double speed, at_least, at_most; /* the seconds for which it is then remembered */
} memories[] = {
  { OB_GAIT_STILL, 10, 0.02, 0, 25, 35 },
  { OB_GAIT_STILL, 10, 0.02, 2, 4.5, 6 },
  { OB_GAIT_MOVING, 10, 0.02, 0, 0.1, 0.4 },
  { OB_GAIT_PACING, 10, 0.02, 0, 0, 0 },
  /* One frame is enough from two cameras, but not from one. */
  { OB_GAIT_STILL, 1, 0.02, 0, 10, 30 },
  { OB_GAIT_STILL, 1, 0.1, 0, 0, 0 },
  { OB_GAIT_STILL, 10, 0.1, 0, 20, 30 },
};

GST_START_TEST (evidence_adds_up_and_fades)
{
  ObOccupancy grid = { 0 };
  ObScan scan = look ((ObPoint){ 6, 1 });
  int steps = -1;

  scan.gaits[ob_scan_bin (ob_point_bearing ((ObPoint){ 6, 1 }))] = memories[__i__].gait;
  for (int i = 0; i < memories[__i__].frames; i++) {
    ob_occupancy_move (&grid, (ObTravel){ 0 }, 0.1, RADIUS);
    ob_occupancy_add_scan (&grid, &scan, (ObScanWeight){ 0.1, memories[__i__].range_error });
  }
  do
    ob_occupancy_move (&grid, (ObTravel){ 0.1 * memories[__i__].speed }, 0.1, RADIUS);
  while (++steps < 1000 && !isnan (recall (&grid).x));
  assert_between (0.1 * steps, memories[__i__].at_least, memories[__i__].at_most);
  ob_occupancy_clear (&grid);
}
GST_END_TEST

GST_START_TEST (one_odd_frame_of_one_camera_clears_no_way)
{
  ObScan there = look ((ObPoint){ 6, 1 }), gone = look ((ObPoint){ 0, 0 });
  ObOccupancy grid = { 0 };

  for (int i = 0; i < 30; i++) {
    ob_occupancy_move (&grid, (ObTravel){ 0 }, 0.1, RADIUS);
    if (i == 21 || i == 29)
      fail_unless_equals_int (isnan (recall (&grid).x), i == 29);
    ob_occupancy_add_scan (&grid, i < 20 ? &there : &gone, (ObScanWeight){ 0.1, 0.1 });
  }
  ob_occupancy_clear (&grid);
}
GST_END_TEST

/* A hole 2 m long passes under the picture, whose bottom shows the ground 3 m ahead. */
GST_START_TEST (a_near_rim_is_not_dragged_along_at_the_blind_range)
{
  ObOccupancy grid = { 0 };

  for (int i = 0; i <= 40; i++) {
    ObScan scan = look (ob_point (MAX (5.5 - 0.1 * i, 3), 0));

    scan.blind = 3;
    ob_occupancy_move (&grid, (ObTravel){ 0.1 }, 0.03, RADIUS);
    ob_occupancy_add_scan (&grid, &scan, (ObScanWeight){ 0.03, 0.1 });
  }
  assert_near (recall (&grid).x, 1.5, 0.15);
  ob_occupancy_clear (&grid);
}
GST_END_TEST

GST_START_TEST (a_line_is_drawn_at_its_true_ranges)
{
  float ranges[OB_SCAN_BINS];

  ob_ranges_clear (ranges);
  /* Across the bearing at which the degrees wrap round. */
  ob_ranges_draw (ranges, (ObPoint){ -4, 4 }, (ObPoint){ -4, -4 });
  for (int bin = 0; bin < OB_SCAN_BINS; bin++) {
    if (abs (bin - 180) > 45)
      expect (isinf (ranges[bin]), "bearing %d has %g", bin, ranges[bin]);
    else
      assert_near (ranges[bin], -4 / cos (ob_radians (bin)), 1e-3);
  }
}
GST_END_TEST

/* Whatever a carried scan has seen past its blind range lay in what was seen before. */
GST_START_TEST (carrying_a_scan_clears_nothing_new)
{
  guint32 seed = ob_hash (__i__ + 100);
  ObTravel travel = { ob_random_below (&seed, 200) / 100.0 - 0.5, ob_random_below (&seed, 11) - 5 };
  ObTravel back = { -travel.distance, -travel.turn };
  int facing = 90 * ob_random_below (&seed, 4), kept = 0;
  ObScan scan, carried;

  ob_scan_init (&scan);
  scan.blind = 3;
  for (int bearing = -40; bearing <= 40; bearing++)
    scan.seen[ob_scan_bin (facing + bearing)] = abs (bearing - 10) < 8 ? 8 : 20;
  ob_scan_find_span (&scan, facing);
  carried = ob_scan_carry (&scan, travel);
  for (int bin = 0; bin < OB_SCAN_BINS; bin++) {
    kept += carried.seen[bin] > 5;
    for (int range = 5; (float) range < carried.seen[bin]; range++) {
      ObPoint before = ob_travel_carry (back, ob_point_from_polar ((ObPolar){ range, bin }));
      double bearing = ob_point_bearing (before), seen = 0;

      for (int aside = -1; aside <= 1; aside++)
        seen = MAX (seen, scan.seen[ob_scan_bin (bearing + aside)]);
      expect (
          ob_point_length (before) < seen + 0.1, "%d m at %d degrees was never seen", range, bin);
    }
  }
  assert_between (kept, 45, 100);
}
GST_END_TEST

/* clang-format off */
TESTS (occupancy,
    tcase_add_loop_test (cases, a_post_stays_where_it_is_on_the_ground, 0, 8);
    EACH (evidence_adds_up_and_fades, memories);
    ONCE (one_odd_frame_of_one_camera_clears_no_way);
    ONCE (a_near_rim_is_not_dragged_along_at_the_blind_range);
    ONCE (a_line_is_drawn_at_its_true_ranges);
    tcase_add_loop_test (cases, carrying_a_scan_clears_nothing_new, 0, 12))
/* clang-format on */
