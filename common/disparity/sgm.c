/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "disparity/sgm.h"

#include "base/array.h"
#include "base/maths.h"
#include "disparity/disparity.h"
#include "disparity/sgm-kernels.h"

#include <stdlib.h>
#include <string.h>

/* The penalty for a jump in disparity falls where the brightness jumps too. */
typedef struct {
  guint8 most, least, fall_per_grey_level;
} JumpPenalty;

static const JumpPenalty VERTICAL_JUMP = { 30, 12, 2 };
static const JumpPenalty HORIZONTAL_JUMP = { 100, 20, 5 };

typedef struct {
  int x, y, radius;
} Ring;

/* By step. A cell of 2 x 2 pixels is described by a ring around each of them. */
static const Ring RINGS[2][OB_SGM_RINGS] = {
  { { 0, 0, 1 }, { 0, 0, 2 }, { -1, 0, 1 }, { 1, 0, 1 } },
  { { 0, 0, 2 }, { 1, 0, 2 }, { 0, 1, 2 }, { 1, 1, 2 } },
};

/* In bits of census: enough to choose between repeats of a pattern, not to outvote a good match. */
#define OFF_GUIDE_COST 2
#define ON_GUIDE (2 * OB_SGM_MAX_LANES)

/* The best claim on a pixel of the right view: a sum in the high byte, a disparity in the low. */
typedef guint16 Claim;

/* What one thread needs for one band. */
typedef struct {
  ObPlane *census, *cells, *guides;
  ObArray sums, winners, claims;
} Scratch;

struct _ObSgm {
  Scratch scratch[OB_MAX_WORKERS];
  /* Zeros for a cell with no guide, and then the cost of each distance from a guide. */
  guint8 priors[3 * OB_SGM_MAX_LANES];

  /* The frame at hand. */
  const ObSgmKernels *kernels;
  ObSgmInput input;
  ObPlane *disparity;
};

ObSgm *
ob_sgm_new (void)
{
  ObSgm *self = g_new0 (ObSgm, 1);

  for (int off = -OB_SGM_MAX_LANES; off < OB_SGM_MAX_LANES; off++)
    self->priors[ON_GUIDE + off] = (guint8) CLAMP (abs (off) - OB_GUIDE_MARGIN, 0, OFF_GUIDE_COST);
  return self;
}

void
ob_sgm_free (ObSgm *self)
{
  for (Scratch *scratch = self->scratch; scratch < self->scratch + OB_MAX_WORKERS; scratch++) {
    ob_plane_clear (&scratch->census);
    ob_plane_clear (&scratch->cells);
    ob_plane_clear (&scratch->guides);
    ob_array_clear (&scratch->sums);
    ob_array_clear (&scratch->winners);
    ob_array_clear (&scratch->claims);
  }
  g_free (self);
}

static void
describe_row (const ObSgm *self, const ObPlane *view, int y, const ObPlane *census, int slot,
    const guint8 **rings)
{
  const Ring *ring = RINGS[self->input.step - 1];

  for (int i = 0; i < OB_SGM_RINGS; i++) {
    guint8 *out = OB_ROW (guint8, census, slot * OB_SGM_RINGS + i) + OB_SGM_MAX_LANES;
    int same = 0;

    /* Rings that differ only in x are one row of census, read at an offset. */
    while (ring[same].y != ring[i].y || ring[same].radius != ring[i].radius)
      same++;
    if (same == i)
      self->kernels->census (OB_ROW (guint8, view, y * self->input.step + ring[i].y), view->stride,
          ring[i].radius, self->input.noise, view->width + 1, out);
    rings[i] = OB_ROW (guint8, census, slot * OB_SGM_RINGS + same) + OB_SGM_MAX_LANES + ring[i].x;
  }
}

static void
average_cells (const ObPlane *view, int step, int y, int width, guint8 *restrict out)
{
  const guint8 *upper = OB_ROW (guint8, view, (gssize) y * step), *lower = upper + view->stride;

  if (step == 1)
    memcpy (out, upper, width);
  else
    for (gssize x = 0; x < width; x++)
      out[x] = (guint8) ((upper[2 * x] + upper[2 * x + 1] + lower[2 * x] + lower[2 * x + 1]) >> 2);
}

static inline void
penalise_jumps (
    const guint8 *a, const guint8 *b, int width, JumpPenalty penalty, guint8 *restrict out)
{
  guint8 enough = (guint8) ((penalty.most - penalty.least) / penalty.fall_per_grey_level);

  for (int x = 0; x < width; x++) {
    guint8 contrast = MAX (a[x], b[x]) - MIN (a[x], b[x]);

    out[x] = (guint8) (penalty.most - MIN (contrast, enough) * penalty.fall_per_grey_level);
  }
}

static const guint16 *
get_guide_row (const ObSgmInput *input, int y)
{
  return OB_ROW (guint16, input->guide, CLAMP (y * input->step / 4, 0, input->guide->height - 1));
}

/* In whole pixels of these views. */
static inline int
from_guide (guint16 value)
{
  return (2 * value + OB_DISPARITY_ONE / 2) / OB_DISPARITY_ONE;
}

static int
count_disparities (const ObSgmInput *input, int top, int end)
{
  guint16 most = 0;

  for (int y = top; y < end && input->guide; y += 4 / input->step) {
    const guint16 *row = get_guide_row (input, y);

    for (int x = 0, width = input->guide->width; x < width; x++)
      most = MAX (most, row[x]);
  }
  return CLAMP (ob_round_up (from_guide (most) + OB_GUIDE_MARGIN, OB_SGM_LANE_MULTIPLE),
      input->least_disparities, input->most_disparities);
}

/* Rows that share a row of the guide share its translation too. */
static void
follow_guide (const ObSgm *self, Scratch *scratch, int top, ObSgmBand *band)
{
  const ObPlane *guides = ob_plane_ensure (&scratch->guides, band->width, OB_SGM_INPUT_ROWS, 2);
  const guint16 *last = NULL;
  int lanes = band->lanes, shift = 3 - band->step;

  band->priors = self->priors;
  for (int row = 0; row < OB_SGM_INPUT_ROWS; row++) {
    const guint16 *guide =
        self->input.guide ? get_guide_row (&self->input, top + row - OB_SGM_RUN_IN) : NULL;
    guint16 *out = OB_ROW (guint16, guides, row);

    if (row == 0 && !guide)
      memset (out, 0, sizeof *out * band->width);
    band->guides[row] = row > 0 && guide == last ? band->guides[row - 1] : out;
    for (int x = 0, width = band->width; x < width && guide != last; x++) {
      int disparity = from_guide (guide[x >> shift]);

      out[x] = guide[x >> shift] && disparity < lanes
          ? (guint16) (ON_GUIDE - (lanes - 1 - disparity))
          : 0;
    }
    last = guide;
  }
}

static void
prepare_band (const ObSgm *self, Scratch *scratch, int top, ObSgmBand *band)
{
  int width = self->disparity->width;
  const ObPlane *census = ob_plane_ensure (&scratch->census,
      self->input.left->width + OB_SGM_MAX_LANES + 1, 2 * OB_SGM_INPUT_ROWS * OB_SGM_RINGS, 1);
  const ObPlane *cells = ob_plane_ensure (&scratch->cells, width, 3 * OB_SGM_INPUT_ROWS, 1);

  for (int row = 0; row < OB_SGM_INPUT_ROWS; row++) {
    int y = CLAMP (top + row - OB_SGM_RUN_IN, 0, self->disparity->height - 1);

    describe_row (self, self->input.left, y, census, 2 * row, band->left[row]);
    describe_row (self, self->input.right, y, census, 2 * row + 1, band->right[row]);
    average_cells (self->input.left, self->input.step, y, width, OB_ROW (guint8, cells, row));
  }
  for (int row = 0; row < OB_SGM_INPUT_ROWS - 1; row++) {
    guint8 *p2 = OB_ROW (guint8, cells, OB_SGM_INPUT_ROWS + row);

    penalise_jumps (
        OB_ROW (guint8, cells, row), OB_ROW (guint8, cells, row + 1), width, VERTICAL_JUMP, p2);
    band->p2_vertical[row] = p2;
  }
  for (int row = 0; row < OB_SGM_BAND_ROWS; row++) {
    const guint8 *grey = OB_ROW (guint8, cells, row + OB_SGM_RUN_IN);
    guint8 *p2 = OB_ROW (guint8, cells, 2 * OB_SGM_INPUT_ROWS + row);

    penalise_jumps (grey, grey + 1, width, HORIZONTAL_JUMP, p2);
    band->p2_horizontal[row] = p2;
  }
}

/* The right view's own disparities: each of its pixels goes to the best cell that matched it. */
static void
collect_claims (const ObSgmBand *band, const ObSgmWinner *winners, Claim *claims)
{
  int step = band->step, last_lane = band->lanes - 1, width = band->width;

  memset (claims - OB_SGM_MAX_LANES, 255, sizeof (Claim) * (width * step + OB_SGM_MAX_LANES + 1));
  for (int x = 0; x < width; x++) {
    int disparity = last_lane - winners[x].lane;
    Claim claim = (Claim) (winners[x].sum << 8 | disparity), *at = &claims[x * step - disparity];

    *at = MIN (*at, claim);
  }
}

/* The lowest point of a V through three sums, which suits a cost that grows linearly. */
static inline int
sub_pixel_offset (ObSgmWinner winner)
{
  int before = winner.costs[0], after = winner.costs[2], higher = MAX (before, after);
  int rise = higher - MIN (winner.costs[1], MIN (before, after));

  return higher >= OB_SGM_COST_BARRED
      ? 0
      : (int) ((float) (OB_DISPARITY_ONE * (after - before)) / (float) (2 * MAX (rise, 1)));
}

static void
accept_winners (
    const ObSgmBand *band, const ObSgmWinner *winners, const Claim *claims, guint16 *restrict out)
{
  int step = band->step, reach = step - 1, last_lane = band->lanes - 1, width = band->width;

  for (int x = 0; x < width; x++) {
    ObSgmWinner winner = winners[x];
    int disparity = last_lane - winner.lane, right_x = x * step - disparity;

    Claim beside = MIN (claims[right_x - reach], claims[right_x + reach]),
          best = MIN (claims[right_x], beside);
    gboolean unique = winner.rivals == 0;
    gboolean consistent = abs ((best & 255) - disparity) <= step;
    int value = disparity * OB_DISPARITY_ONE + sub_pixel_offset (winner);

    out[x] = (guint16) (MAX (value, 1) * (unique & consistent & (right_x >= 0)));
  }
}

static void
match_band (gpointer data, int top, int end, int worker)
{
  ObSgm *self = data;
  Scratch *scratch = &self->scratch[worker];
  int width = self->disparity->width, disparities = count_disparities (&self->input, top, end);
  ObSgmBand band = { .width = width,
    .step = self->input.step,
    .disparities = disparities,
    .lanes = ob_round_up (disparities, OB_SGM_LANE_MULTIPLE) };
  /* An odd number of cache lines, so that the rows do not compete for the same sets. */
  gssize row_size = ((gssize) ob_round_up (width, OB_SGM_TILE_COLUMNS) * band.lanes) | 64;
  guint8 *sums =
      ob_array_reserve (&scratch->sums, row_size * (OB_SGM_BAND_ROWS + OB_SGM_GROUP_ROWS), 1);
  ObSgmWinner *winners =
      ob_array_reserve (&scratch->winners, (gsize) width * OB_SGM_GROUP_ROWS, sizeof *winners);
  Claim *claims = ob_array_reserve (
      &scratch->claims, width * self->input.step + OB_SGM_MAX_LANES + 1, sizeof *claims);

  prepare_band (self, scratch, top, &band);
  follow_guide (self, scratch, top, &band);
  for (int row = 0; row < OB_SGM_BAND_ROWS; row++)
    band.sums[row] = sums + row * row_size;
  self->kernels->aggregate_vertically (&band);
  for (int row = 0; row < end - top; row++) {
    const ObSgmWinner *row_winners = winners + (gssize) (row % OB_SGM_GROUP_ROWS) * width;

    if (row % OB_SGM_GROUP_ROWS == 0)
      self->kernels->aggregate_horizontally (
          &band, row, sums + OB_SGM_BAND_ROWS * row_size, winners);
    collect_claims (&band, row_winners, claims + OB_SGM_MAX_LANES);
    accept_winners (&band, row_winners, claims + OB_SGM_MAX_LANES,
        OB_ROW (guint16, self->disparity, top + row));
  }
}

void
ob_sgm_match (ObSgm *self, ObWorkers *workers, const ObSgmInput *input, ObPlane *disparity)
{
  self->kernels = ob_sgm_kernels (ob_cpu_get ());
  self->input = *input;
  self->disparity = disparity;
  ob_workers_run_rows (workers, disparity->height, OB_SGM_BAND_ROWS, match_band, self);
}
