/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detectors/ttc/shape.h"

/* Scores of a tile, where 1 is a clear proof: one that is clearly on something else, one that shows
 * neither, and each direction in which one in a known box agrees. */
#define REFUTING (-0.5F)
#define BLANK (-0.04F)
#define AGREEING 0.3F

/* What lies behind a thing moves this share as far. The misfits of that and of the ground, whose
 * speed and tilt are in doubt, from which a tile is clearly on neither. */
#define BEHIND 0.6F
#define NOT_BEHIND 2
#define NOT_GROUND 4

/* The weight from which a tile is held in a direction. */
#define HELD 0.2F

/* In pixels: the noise of a good match, and how far the errors of the camera's rotation shift them
 * all. */
#define MATCH_NOISE 0.08
#define YAW_ERROR 1.0
#define PITCH_ERROR 0.5
#define HORIZON_ERROR 5.0

/* A line that runs to the epipole fits every depth, and so proves none. */
static float
score_proof (const ObMatch *tile, ObPoint expected, float misfit, const ObSpan *span)
{
  ObPoint now = tile->now,
          behind = { now.x + BEHIND * (expected.x - now.x), now.y + BEHIND * (expected.y - now.y) };
  float other = ob_minf (ob_match_misfit (tile, behind) / NOT_BEHIND, 1);

  if (span->has_ground)
    other = ob_minf (other,
        ob_match_misfit (tile, ob_homography_apply (&span->ground, now.x, now.y)) / NOT_GROUND);
  return other - (misfit < 1 ? misfit : 1 - REFUTING) + BLANK;
}

/* The run of `sums` with the greatest total, which it returns. */
static float
find_best_run (const float *sums, int count, int run[2])
{
  float best = -INFINITY, total = 0;

  for (int i = 0, first = 0; i < count; i++) {
    if (total <= 0) {
      total = 0;
      first = i;
    }
    total += sums[i];
    if (total > best) {
      best = total;
      run[0] = first;
      run[1] = i + 1;
    }
  }
  return best;
}

/* The box of tiles with the greatest sum of scores, which it returns. */
static float
find_best_box (const ObTiles *tiles, const float *scores, ObBox *box)
{
  float best = 0, spacing = tiles->spacing;

  for (int top = 0; top < tiles->rows; top++) {
    float sums[OB_MAX_TILES] = { 0 };

    for (int end = top + 1; end <= tiles->rows; end++) {
      int run[2] = { 0 };
      float total;

      for (int x = 0; x < tiles->columns; x++)
        sums[x] += scores[(end - 1) * tiles->columns + x];
      if ((total = find_best_run (sums, tiles->columns, run)) > best) {
        ObPoint first = { tiles->first.x + (float) run[0] * spacing,
          tiles->first.y + (float) top * spacing };

        best = total;
        *box = (ObBox){ first.x + 0.5 - spacing / 2, first.y + 0.5 - spacing / 2,
          (double) (run[1] - run[0]) * spacing, (double) (end - top) * spacing };
      }
    }
  }
  return best;
}

/* Whether a column of tiles has one in `box` that agrees, and is held across. */
static gboolean
is_side (const ObTiles *tiles, const float *fits, int column, ObBox box)
{
  int count = 0;

  for (int i = column; i < tiles->columns * tiles->rows; i += tiles->columns) {
    ObTensor w = tiles->at[i].weight;

    count += fits[i] > 0 && ob_match_lies_in (&tiles->at[i], box) &&
        w.xx - w.xy * w.xy / (w.yy + HELD / 2) > HELD;
  }
  return count > 0;
}

/* A line across the road at a thing's foot moves just as that does. While the speed is unknown, all
 * that tells it apart is that it has no sides. */
static gboolean
trim_to_sides (const ObTiles *tiles, const float *fits, ObBox *box)
{
  int first = 0, last = tiles->columns - 1;

  while (first <= last && !is_side (tiles, fits, first, *box))
    first++;
  while (last > first && !is_side (tiles, fits, last, *box))
    last--;
  box->x = tiles->first.x + 0.5 + (first - 0.5) * tiles->spacing;
  box->width = (double) (last - first + 1) * tiles->spacing;
  return first <= last;
}

ObExtent
ob_shape_find_extent (
    const ObTiles *tiles, const ObExpansion *expansion, const ObSpan *span, ObBox known)
{
  float proofs[OB_MAX_TILES] = { 0 }, fits[OB_MAX_TILES] = { 0 };
  ObExtent extent = { known, known };

  for (int i = 0; i < tiles->columns * tiles->rows; i++) {
    const ObMatch *tile = &tiles->at[i];
    ObPoint expected = ob_expansion_look_back (expansion, tile->now, span->seconds);
    float misfit = ob_match_misfit (tile, expected);

    fits[i] = proofs[i] = tiles->is_lost[i] ? REFUTING : score_proof (tile, expected, misfit, span);
    if (ob_match_lies_in (tile, known) && !tiles->is_lost[i] && misfit < 1)
      fits[i] = MAX (
          proofs[i], AGREEING * (tile->weight.xx + tile->weight.yy) * (1 - misfit) - BLANK / 4);
  }
  extent.proof = find_best_box (tiles, proofs, &extent.proven);
  extent.support = find_best_box (tiles, fits, &extent.possible);
  if (!span->has_ground && !trim_to_sides (tiles, fits, &extent.proven))
    extent.proof = 0;
  return extent;
}

/* The weighted sum of squares that the best solution leaves of `total`. */
static double
find_remainder (const ObLeastSquares *problem, double total)
{
  double x[OB_MAX_UNKNOWNS];

  if (!ob_least_squares_solve (problem, x))
    return total;
  for (int i = 0; i < problem->n; i++)
    total -= x[i] * problem->atb[i];
  return MAX (total, 0);
}

/* Both models have a shift. An upright face adds a growth. A point of the ground moves in
 * proportion to its nearness: outwards from the horizon, and across. */
double
ob_shape_measure_uprightness (const ObMatch *matches, int count, const ObExpansion *expansion,
    double seconds, const ObLens *lens, const ObMotion *motion)
{
  ObLeastSquares upright = { .n = 3 }, flat = { .n = 4 };
  ObPoint centre = expansion->centre;
  ObVec3 up = motion->ego.up;
  double horizon = ob_horizon_row (up, lens, centre.x), total = 0, noise = 0, face[OB_MAX_UNKNOWNS];

  for (const ObMatch *match = matches; match < matches + count; match++) {
    double x = match->before.x - centre.x, y = match->before.y - horizon,
           dx = match->now.x - match->before.x, dy = match->now.y - match->before.y;
    double nearness = MAX (match->now.y - ob_horizon_row (up, lens, match->now.x), 0);
    float misfit = ob_match_misfit (match, ob_expansion_look_back (expansion, match->now, seconds));
    double say = 1 / (1 + ob_square (misfit / 2));

    ob_match_add_equations (&upright, match, (double[OB_MAX_UNKNOWNS]){ 1, 0, x },
        (double[OB_MAX_UNKNOWNS]){ 0, 1, y }, say);
    ob_match_add_equations (&flat, match, (double[OB_MAX_UNKNOWNS]){ 1, 0, nearness * x, nearness },
        (double[OB_MAX_UNKNOWNS]){ 0, 1, nearness * y, 0 }, say);
    total += say * ob_tensor_weigh (match->weight, dx, dy);
    noise += say * (match->weight.xx + match->weight.yy) * ob_square (MATCH_NOISE);
  }
  ob_least_squares_add_prior (&flat, 0, 0, noise / ob_square (YAW_ERROR));
  /* A face has its epipole on the horizon, and the ground seems to have one under it. One over it
   * only says that the horizon is wrong. */
  if (!motion->knows_attitude || (ob_least_squares_solve (&upright, face) && face[1] > 0)) {
    ob_least_squares_add_prior (&flat, 1, 0, noise / ob_square (HORIZON_ERROR));
  } else {
    ob_least_squares_add_prior (&upright, 1, 0, noise / ob_square (PITCH_ERROR));
    ob_least_squares_add_prior (&flat, 1, 0, noise / ob_square (PITCH_ERROR));
  }
  return log ((find_remainder (&flat, total) + noise + 1e-9) /
      (find_remainder (&upright, total) + noise + 1e-9));
}
