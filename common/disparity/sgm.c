/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "disparity/sgm.h"

#include "base/array.h"
#include "base/maths.h"
#include "disparity/cell-kernels.h"
#include "disparity/disparity.h"
#include "disparity/feature-kernels.h"
#include "disparity/search-ranges.h"
#include "image/image-kernels.h"
#include "image/luma.h"

#include <string.h>

static const ObJumpPenalty VERTICAL_JUMP = { 30, 12, 3 };
static const ObJumpPenalty HORIZONTAL_JUMP = { 100, 20, 5 };

/* On the coarsest level, an edge does not lower the penalty. Each stripe of a pattern would be a
 * cheap place to jump from one of its repeats to another. */
static const ObJumpPenalty COARSEST_JUMP = { 100, 100, 1 };

/* Grey levels by which pixels of the coarsest level may differ and still count as alike. */
#define COARSEST_NOISE 1

/* Where a feature is taken, from a cell's first pixel. A radius of 0 means the slope. */
typedef struct {
  int x, y, radius;
} Feature;

/* By step. A cell of 2 x 2 pixels is described by a ring around each of them. */
static const Feature FEATURES[2][OB_SGM_FEATURES] = {
  { { 0, 0, 2 }, { 0, 0, 1 }, { -1, 0, 1 }, { 1, 0, 1 }, { 0, 0, 0 } },
  { { 0, 0, 2 }, { 1, 0, 2 }, { 0, 1, 2 }, { 1, 1, 2 }, { 0, 0, 0 } },
};

/* What a guide may be off by, in disparities, and the most that going beyond that costs. That is
 * enough to choose between repeats of a pattern, not to outvote a good match; more would spread
 * near things over the blank road between them. A coarse level misses thin things in front, so what
 * is nearer costs less. */
typedef struct {
  int margin;
  guint8 farther_cost, nearer_cost;
} Trust;

/* By step. */
static const Trust TRUST[2] = { { 0, 5, 2 }, { 2, 2, 1 } };

/* The rows of bytes that an input row needs at most: three features at two places in a cell, in
 * both views, and then its brightness, two bounds and two penalties. */
#define LINES_A_ROW (3 * 2 * 2 + 5)

/* What one thread needs for one band. */
typedef struct {
  ObArray lines, volume, winners, claims;
} Scratch;

struct _ObSgm {
  Scratch scratch[OB_MAX_WORKERS];

  /* The frame at hand. */
  const ObFeatureKernels *kernels;
  ObSgmInput input;
  ObPlane *disparity;
};

/* Hands out rows of bytes, which can be read from OB_MAX_DISPARITIES before their start. */
typedef struct {
  guint8 *next;
  gssize size;
} Lines;

ObSgm *
ob_sgm_new (void)
{
  return g_new0 (ObSgm, 1);
}

void
ob_sgm_free (ObSgm *self)
{
  for (Scratch *scratch = self->scratch; scratch < self->scratch + OB_MAX_WORKERS; scratch++) {
    ob_array_clear (&scratch->lines);
    ob_array_clear (&scratch->volume);
    ob_array_clear (&scratch->winners);
    ob_array_clear (&scratch->claims);
  }
  g_free (self);
}

static guint8 *
take_line (Lines *lines)
{
  lines->next += lines->size;
  return lines->next - lines->size;
}

/* A feature at each pixel of a row, dealt out to a line for each place in a cell. */
static void
measure_feature (
    const ObSgm *self, const ObPlane *view, int y, Feature feature, Lines *lines, guint8 *phases[2])
{
  int step = self->input.step, width = view->width;
  const guint8 *row = OB_ROW (guint8, view, (gssize) y * step + feature.y);
  guint8 pixels[OB_MAX_VIEW_SIZE + 128], *out = phases[0] = take_line (lines);

  if (step == 2)
    out = pixels;
  if (feature.radius)
    self->kernels->census (row, view->stride, feature.radius,
        self->input.is_coarsest ? COARSEST_NOISE : 0, width, out);
  else
    self->kernels->slope (row, view->stride, step, width, out);
  if (step == 2) {
    self->kernels->split (pixels, width / 2, phases[0], phases[1] = take_line (lines));
  } else {
    out[-1] = out[0];
    out[width] = out[width - 1];
  }
}

/* Sets features[disparity][feature], for disparities below `count`. */
static void
describe_row (const ObSgm *self, const ObPlane *view, int y, Lines *lines, int count,
    const guint8 *features[][OB_SGM_FEATURES])
{
  int step = self->input.step;
  const Feature *feature = FEATURES[step - 1];
  guint8 *phases[2];

  for (int i = 0; i < OB_SGM_FEATURES; i++, feature++) {
    /* Features that differ only in x are one row, read at an offset. */
    if (i == 0 || feature->y != feature[-1].y || feature->radius != feature[-1].radius)
      measure_feature (self, view, y, *feature, lines, phases);
    for (int disparity = 0; disparity < count; disparity++) {
      int x = feature->x - disparity, phase = x & (step - 1);

      features[disparity][i] = phases[phase] + (x - phase) / step;
    }
  }
}

/* The brightness of a row's cells. */
static const guint8 *
average_cells (const ObSgm *self, int y, Lines *lines)
{
  const ObPlane *view = self->input.left;
  guint8 *out;

  if (self->input.step == 1)
    return OB_ROW (guint8, view, y);
  if (self->input.halved)
    return OB_ROW (guint8, self->input.halved, y);
  out = take_line (lines);
  ob_image_kernels (ob_cpu_get ())
      ->halve (OB_ROW (guint8, view, (gssize) 2 * y), view->stride, view->width / 2, out);
  return out;
}

static const guint16 *
get_guide_row (const ObSgmInput *input, int y)
{
  return OB_ROW (guint16, input->guide, CLAMP (y / 2, 0, input->guide->height - 1));
}

static void
follow_guide (const ObSgm *self, const ObSgmBand *band, int y, Lines *lines, ObSgmRow *row)
{
  const ObSgmInput *input = &self->input;
  guint8 *farthest = take_line (lines), *nearest = take_line (lines);

  if (input->guide) {
    self->kernels->bound (get_guide_row (input, y), input->guide->width, input->step,
        TRUST[input->step - 1].margin, band->disparities, farthest, nearest);
  } else {
    memset (farthest, 0, band->width);
    memset (nearest, 255, band->width);
  }
  if (band->width % 2) {
    farthest[band->width - 1] = 0;
    nearest[band->width - 1] = 255;
  }
  row->farthest = farthest;
  row->nearest = nearest;
}

static void
prepare_band (const ObSgm *self, Scratch *scratch, int top, ObSgmBand *band)
{
  Lines lines = { .size = ob_round_up (band->width, 128) + 64 };
  const guint8 *above = NULL;
  int y_above = 0;

  lines.next = (guint8 *) ob_array_reserve (&scratch->lines,
                   OB_MAX_DISPARITIES + lines.size * LINES_A_ROW * OB_SGM_INPUT_ROWS, 1) +
      OB_MAX_DISPARITIES;
  for (int i = 0; i < band->height + 2 * OB_SGM_RUN_IN; i++) {
    ObSgmRow *row = &band->rows[i];
    int y = CLAMP (top + i - OB_SGM_RUN_IN, 0, self->disparity->height - 1);
    const guint8 *grey = average_cells (self, y, &lines);
    guint8 *p2_right = take_line (&lines), *p2_up = take_line (&lines);

    describe_row (self, self->input.left, y, &lines, 1, &row->left);
    describe_row (self, self->input.right, y, &lines, 2, row->right);
    /* Two rows share each of the guide's. */
    if (i > 0 && y / 2 == y_above / 2) {
      row->farthest = row[-1].farthest;
      row->nearest = row[-1].nearest;
    } else {
      follow_guide (self, band, y, &lines, row);
    }
    self->kernels->penalise_jumps (grey, grey + 1, band->width,
        self->input.is_coarsest ? COARSEST_JUMP : HORIZONTAL_JUMP, p2_right);
    row->p2_right = p2_right;
    if (above) {
      self->kernels->penalise_jumps (above, grey, band->width, VERTICAL_JUMP, p2_up);
      row[-1].p2_down = p2_up;
    }
    above = grey;
    y_above = y;
  }
}

static void
match_band (gpointer data, int top, int end, int worker)
{
  ObSgm *self = data;
  Scratch *scratch = &self->scratch[worker];
  const ObPlane *out = self->disparity;
  int step = self->input.step;
  ObSgmRange ranges[OB_MAX_VIEW_SIZE / OB_SGM_TILE_COLUMNS];
  ObSgmBand band = { out->width, ob_round_up (end - top, OB_SGM_GROUP_ROWS), step,
    ob_choose_ranges (&self->input, top, end, ranges), ranges, TRUST[step - 1].farther_cost,
    TRUST[step - 1].nearer_cost };
  gssize tiles = ob_sgm_count_tiles (band.width);
  ObSgmWinners *winners = ob_array_reserve (
      &scratch->winners, tiles * OB_SGM_BAND_ROWS / OB_SGM_GROUP_ROWS, sizeof *winners);
  guint16 *claims =
      ob_array_reserve (&scratch->claims, ob_count_claims (band.width, step), sizeof *claims);

  prepare_band (self, scratch, top, &band);
  ob_sgm_kernels (ob_cpu_get ())
      ->match (
          &band, ob_array_reserve (&scratch->volume, ob_sgm_get_scratch_size (&band), 1), winners);
  for (int y = top; y < end; y += OB_SGM_GROUP_ROWS, winners += tiles)
    ob_cell_kernels (ob_cpu_get ())
        ->accept (winners, band.width, MIN (end - y, OB_SGM_GROUP_ROWS), step, claims,
            OB_ROW (guint16, out, y), out->stride / 2);
}

void
ob_sgm_match (ObSgm *self, ObWorkers *workers, const ObSgmInput *input, ObPlane *disparity)
{
  self->kernels = ob_feature_kernels (ob_cpu_get ());
  self->input = *input;
  self->disparity = disparity;
  ob_workers_run_rows (workers, disparity->height,
      input->is_coarsest ? OB_SGM_GROUP_ROWS : OB_SGM_BAND_ROWS, match_band, self);
}
