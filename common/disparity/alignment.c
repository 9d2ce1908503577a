/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* With rays (x, y, 1), the right view is aligned by the homography
 *
 *   | 1 + scale   -roll       0     |
 *   | roll        1 + scale   shift |
 *   | -yaw        -pitch      1     |
 *
 * and the condition that a tie point then lies on one row in both views is linear in those five
 * terms. A camera that is pitched shifts the picture as much, but a lens that is off its centre
 * only shifts it. A yaw shifts the picture too, which cannot be told from a change of range: only
 * its keystone shows, and that is the least certain term. */

#include "disparity/alignment.h"

#include <string.h>

enum {
  SHIFT,
  ROLL,
  SCALE,
  PITCH,
  YAW,
  MENDABLE,
  /* The right camera is ahead of the left one, or above it. What that does depends on the range. */
  LEAD = MENDABLE,
  RISE,
};

/* What each term may be before any picture is seen, as a standard deviation. */
static const double PRIORS[OB_ALIGNMENT_TERMS] = { 0.1, 0.05, 0.02, 0.005, 0.005, 0.3, 0.05 };

#define MEMORY_SECONDS 0.5
#define MIN_TIES 12
#define TRIALS 64
#define ROUNDS 4

/* A tie agrees within so many standard deviations. */
#define TOLERANCE 4

/* The rig has been knocked if a fresh start gains this many times the support. */
#define KNOCK 1.5

/* In the pixels of the ties: resampling blurs, which costs more than a smaller error does. */
#define WORTH_MENDING 0.25

/* Radians: over these a yaw comes to be trusted with a shift. A good rig shows up to the first. */
#define UNSURE_YAW 0.006
#define SURE_YAW 0.012

/* The share of the ties that may be wrong about their disparity, as on a repeating pattern. */
#define STRAYS 0.2

typedef struct {
  double row[OB_MAX_UNKNOWNS], value, weight;
  double disparity, y;
} Equation;

typedef struct {
  Equation at[OB_MAX_TIES];
  int count;
} Equations;

static void
set_up (const ObTies *ties, const ObLens *lens, Equations *equations)
{
  equations->count = ties->count;
  for (int i = 0; i < ties->count; i++) {
    const ObTie *tie = &ties->at[i];
    ObVec3 left = ob_lens_ray (lens, tie->left.x, tie->left.y),
           right = ob_lens_ray (lens, tie->right.x, tie->right.y);
    double disparity = left.x - right.x;

    equations->at[i] = (Equation){ { 1, right.x, right.y, left.y * right.y, left.y * right.x,
                                       -disparity * right.y, disparity },
      left.y - right.y, ob_square (lens->fy) / tie->variance, disparity, left.y };
  }
}

static double
residual (const Equation *equation, const double *terms)
{
  double sum = equation->value;

  for (int i = 0; i < OB_ALIGNMENT_TERMS; i++)
    sum -= equation->row[i] * terms[i];
  return sum;
}

/* Cauchy's weight, from 1 for a tie that fits. */
static double
agreement (const Equation *equation, const double *terms, double tolerance)
{
  return 1 / (1 + equation->weight * ob_square (residual (equation, terms) / tolerance));
}

static double
measure_support (const Equations *equations, const double *terms)
{
  double sum = 0;

  for (int i = 0; i < equations->count; i++)
    sum += ob_square (agreement (&equations->at[i], terms, TOLERANCE));
  return sum;
}

static void
solve (ObLeastSquares system, double *terms)
{
  double solution[OB_MAX_UNKNOWNS];

  for (int i = 0; i < system.n; i++)
    ob_least_squares_add_prior (&system, i, 0, 1 / ob_square (PRIORS[i]));
  if (ob_least_squares_solve (&system, solution))
    memcpy (terms, solution, system.n * sizeof *terms);
}

/* Reweighted least squares, from `terms` on. Returns `past` with the equations added. */
static ObLeastSquares
refine (const Equations *equations, const ObLeastSquares *past, double *terms)
{
  ObLeastSquares system;

  for (int round = ROUNDS; round > 0; round--) {
    system = *past;
    for (const Equation *at = equations->at; at < equations->at + equations->count; at++)
      ob_least_squares_add (&system, at->row, at->value,
          at->weight * ob_square (agreement (at, terms, TOLERANCE * (1 + round) / 2.0)));
    solve (system, terms);
  }
  return system;
}

/* RANSAC over the first three terms. Returns the support. */
static double
start_afresh (const Equations *equations, double *best)
{
  double most = -1;
  guint32 seed = 1;

  for (int trial = 0; trial < TRIALS; trial++) {
    ObLeastSquares system = { .n = SCALE + 1 };
    double terms[OB_ALIGNMENT_TERMS] = { 0 }, support;

    for (int i = 0; i < system.n; i++) {
      const Equation *at = &equations->at[ob_random_below (&seed, equations->count)];

      ob_least_squares_add (&system, at->row, at->value, at->weight);
    }
    solve (system, terms);
    if ((support = measure_support (equations, terms)) > most) {
      most = support;
      memcpy (best, terms, sizeof terms);
    }
  }
  refine (equations, &(ObLeastSquares){ .n = OB_ALIGNMENT_TERMS }, best);
  return measure_support (equations, best);
}

static void
fade (ObLeastSquares *system, double kept)
{
  system->n = OB_ALIGNMENT_TERMS;
  for (int i = 0; i < system->n; i++) {
    system->atb[i] *= kept;
    for (int j = 0; j < system->n; j++)
      system->ata[i][j] *= kept;
  }
}

/* `shift` is added to every disparity. */
static ObHomography
make_map (const double *terms, double shift, const ObLens *lens)
{
  ObMat3 in_rays = { { { 1 + terms[SCALE], -terms[ROLL], -shift },
      { terms[ROLL], 1 + terms[SCALE], terms[SHIFT] }, { -terms[YAW], -terms[PITCH], 1 } } };
  ObMat3 to_rays = { { { 1 / lens->fx, 0, -lens->cx / lens->fx },
      { 0, 1 / lens->fy, -lens->cy / lens->fy }, { 0, 0, 1 } } };
  ObHomography to_aligned = ob_homography_from_matrix (
      ob_mat3_multiply (ob_mat3_multiply (ob_lens_to_matrix (lens), in_rays), to_rays));

  return ob_homography_invert (&to_aligned);
}

static double
shift_of_yaw (const double *terms)
{
  return -terms[YAW] * ob_ramp (fabs (terms[YAW]), UNSURE_YAW, SURE_YAW);
}

/* Leaves the ties that agree with `terms`, and takes the others to be false. */
static void
drop_strays (Equations *equations, const double *terms)
{
  int count = 0;

  for (int i = 0; i < equations->count; i++)
    if (agreement (&equations->at[i], terms, TOLERANCE) > 0.5)
      equations->at[count++] = equations->at[i];
  equations->count = count;
}

static void
report_rows (
    ObAlignment *self, const Equations *equations, const double *mended, const ObLens *lens)
{
  float given[OB_MAX_TIES], left[OB_MAX_TIES];
  double change = 0;

  for (int i = 0; i < equations->count; i++) {
    const Equation *equation = &equations->at[i];

    given[i] = (float) fabs (equation->value * lens->fy);
    left[i] = (float) fabs (residual (equation, mended) * lens->fy);
    change += ob_square ((equation->value - residual (equation, mended)) * lens->fy);
  }
  self->is_needed = sqrt (change / equations->count) > WORTH_MENDING * self->ties.pixel;
  self->report.given_error = ob_quantile (given, equations->count, 0.5);
  self->report.error =
      self->is_needed ? ob_quantile (left, equations->count, 0.5) : self->report.given_error;
}

static void
report_disparities (ObAlignmentReport *report, const Equations *equations, const double *mended)
{
  float disparities[OB_MAX_TIES];
  double mean_y = 0;

  for (int i = 0; i < equations->count; i++)
    mean_y += equations->at[i].y / equations->count;
  report->nearing_down = 0;
  for (int i = 0; i < equations->count; i++) {
    const Equation *equation = &equations->at[i];
    double x = equation->row[ROLL], y = equation->row[SCALE];

    disparities[i] = (float) (equation->disparity + x + shift_of_yaw (mended) -
        ((1 + mended[SCALE]) * x - mended[ROLL] * y) / (1 - mended[YAW] * x - mended[PITCH] * y));
    report->nearing_down += disparities[i] * (equation->y - mean_y) / equations->count;
  }
  report->far = ob_quantile (disparities, equations->count, STRAYS);
  report->near = ob_quantile (disparities, equations->count, 1 - STRAYS);
}

/* Looks near the rows that are expected and, if too little is there, farther. */
static void
gather (ObAlignment *self, ObWorkers *workers, const ObLens *lens, const ObMask *mask,
    const ObPyramid views[2], Equations *equations)
{
  ObHomography expected = make_map (self->terms, 0, lens);

  if (self->support >= MIN_TIES) {
    ob_ties_find (&self->ties, workers, views, mask, &expected, FALSE);
    set_up (&self->ties, lens, equations);
    if (measure_support (equations, self->terms) >= MAX (self->support / KNOCK, self->ties.missing))
      return;
  }
  ob_ties_find (&self->ties, workers, views, mask, &expected, TRUE);
  set_up (&self->ties, lens, equations);
}

/* If even the near things have less than no disparity, the views may as well be swapped. */
static double
measure_toe_in (const ObAlignmentReport *report)
{
  return report->far > -OB_MAX_TOE_IN && report->near > 0 ? MAX (-report->far, 0) : 0;
}

void
ob_alignment_update (ObAlignment *self, const ObFrame *frame, const ObLens *lens,
    const ObMask *mask, const ObPyramid views[2])
{
  double kept = exp (-ob_frame_get_duration (frame) / MEMORY_SECONDS), fresh[OB_ALIGNMENT_TERMS],
         mended[OB_ALIGNMENT_TERMS] = { 0 };
  ObAlignmentReport *report = &self->report;
  ObLeastSquares mendable;
  Equations equations;

  *report = (ObAlignmentReport){ NAN, FALSE, NAN, NAN, NAN, NAN, NAN, NAN };
  gather (self, frame->workers, lens, mask, views, &equations);
  report->is_new = equations.count >= MIN_TIES &&
      start_afresh (&equations, fresh) >
          MAX (KNOCK * measure_support (&equations, self->terms), MIN_TIES);
  if (report->is_new)
    memcpy (self->terms, fresh, sizeof fresh);
  if (report->is_new || !self->past.n)
    kept = 0;
  self->support = measure_support (&equations, self->terms);
  if (self->support >= MIN_TIES) {
    fade (&self->past, kept);
    self->past = refine (&equations, &self->past, self->terms);
  }
  drop_strays (&equations, self->terms);
  if (self->ties.count + self->ties.missing >= 2 * MIN_TIES)
    report->agreement = (double) equations.count / (self->ties.count + self->ties.missing);
  if (self->support < MIN_TIES || !equations.count)
    return;

  mendable = self->past;
  mendable.n = MENDABLE;
  solve (mendable, mended);
  report_rows (self, &equations, mended, lens);
  report_disparities (report, &equations, mended);
  report->lead = self->terms[LEAD];
  self->toe_in = kept * self->toe_in + (1 - kept) * measure_toe_in (report);
  self->is_needed |= self->toe_in * lens->fx > self->ties.pixel;
  self->to_right = make_map (mended, shift_of_yaw (mended) + self->toe_in, lens);
}

void
ob_alignment_clear (ObAlignment *self)
{
  ob_ties_clear (&self->ties);
  *self = (ObAlignment){ 0 };
}
