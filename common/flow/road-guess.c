/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "flow/road-guess.h"

#define MAX_MATCHES 400
#define MIN_AGREEMENT 0.3 /* the share of them that keep to their epipolar lines */
#define MIN_SUPPORT 2     /* ground matches' worth */

/* The camera moves if the matches at this quantile do, by so many pixels. */
#define PARALLAX_QUANTILE 0.7
#define MIN_PARALLAX 1.0

/* The cosine of the angle to the heading up to which a camera looks along a road. */
#define LOOKS_AHEAD 0.8

/* The plane reaches up at least to this share of the height, wherever the horizon lies. */
#define LOWEST_TOP 0.8

/* Of a patch that is taken as a match. */
#define MIN_CONFIDENCE 0.7

static int
gather_matches (const ObGrid *grid, int level, ObMatch *matches)
{
  int cells = grid->columns * grid->rows, count = 0;
  float size = (float) (1 << level);

  for (int i = 0; i < cells && count < MAX_MATCHES; i += ob_div_up (cells, 2 * MAX_MATCHES) | 1) {
    int column = i % grid->columns, row = i / grid->columns;
    ObPoint now =
        ob_point_to_level ((ObPoint){ ob_grid_centre (column), ob_grid_centre (row) }, -level);

    if (OB_GRID_ROW (grid, CONFIDENCE, row)[column] > MIN_CONFIDENCE)
      matches[count++] = (ObMatch){ now,
        { now.x + size * OB_GRID_ROW (grid, DX, row)[column],
            now.y + size * OB_GRID_ROW (grid, DY, row)[column] },
        { 1, 0, 1 } };
  }
  return count;
}

/* Any lens will do, since the plane's homography absorbs most of its error. */
gboolean
ob_guess_road (ObRoad *road, ObWorkers *workers, const ObStep *step, ObGrid *grid, int level)
{
  ObRoadView view = { &step->now, &step->before,
    ob_lens_from_fov (OB_ASSUMED_FOV, step->now.grey[0]->width, step->now.grey[0]->height, 1),
    &(ObMask){ 0 }, workers };
  ObEgoProblem problem = ob_ego_problem_new (view.lens);
  ObEgoMotion ego = problem.prior;
  ObMatch matches[MAX_MATCHES];
  ObDominantPlane plane = { .is_known = TRUE, .is_road = TRUE };
  double parallax;

  problem.anywhere = matches;
  problem.n_anywhere = gather_matches (grid, level, matches);
  if (ob_ego_search (&problem, &ego) < MIN_AGREEMENT ||
      fabs (parallax = ob_ego_parallax (&problem, &ego, PARALLAX_QUANTILE)) < MIN_PARALLAX ||
      ego.heading.z < LOOKS_AHEAD)
    return FALSE;
  ego.up = ob_vec3_flatten (ego.up, ego.heading);
  ego.distance = ob_road_sweep (road, &view, &ego, 0.5 * parallax);
  problem.prior = ego;
  problem.distance_spread = 0.1 * fabs (ego.distance) + 0.01;
  problem.up_spread = ob_radians (3);
  problem.climb_spread = ob_radians (0.5);
  for (int round = 0; round < 3 && ego.distance != 0; round++) {
    ob_road_match (road, &view, &ego, round < 2 && step->now.levels > 1, &problem);
    ob_ego_refine (&problem, &ego, 3.0 / (1 + round), 2);
  }
  if (ob_ego_ground_support (&problem, &ego) < MIN_SUPPORT)
    return FALSE;
  plane.map = ob_ego_ground_map (&ego, &view.lens);
  plane.top = (float) CLAMP (
      ob_horizon_row (ego.up, &view.lens, view.lens.cx), 0, LOWEST_TOP * step->now.grey[0]->height);
  grid->plane = ob_dominant_plane_scale (&plane, 1.0 / (1 << level));
  return TRUE;
}
