/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/kernel-cases.h"

#include "detect/detection.h"
#include "detect/ground-kernels.h"
#include "detect/parallax-kernels.h"
#include "detectors/stereo/label-kernels.h"
#include "detectors/warp/edge-kernels.h"
#include "disparity/block-kernels.h"
#include "disparity/cell-kernels.h"
#include "disparity/feature-kernels.h"
#include "disparity/tie-kernels.h"
#include "flow/field-kernels.h"
#include "image/image-kernels.h"
#include "motion/motion-kernels.h"
#include "scene/backdrop-kernels.h"
#include "support/drive.h"
#include "tracking/ego-kernels.h"
#include "tracking/patch-kernels.h"

#include <string.h>

#define BYTES(input, which, y) OB_ROW (guint8, (input)->bytes[which], y)
#define SHARES(input, y) OB_ROW (float, (input)->shares, y)
#define FLOATS(input, which, y) OB_ROW (float, (input)->floats[which], y)

static gsize
out_room (int width)
{
  return (gsize) (width + 64) * OB_MAX_DISPARITIES * 80 + (1 << 21);
}

KernelInput
kernel_input_new (int width, guint32 seed)
{
  KernelInput self = { width, seed,
    { noise_plane (width, KERNEL_ROWS, seed, 1), noise_plane (width, KERNEL_ROWS, ~seed, 1) },
    ob_plane_new (width, KERNEL_ROWS, 2), ob_plane_new (width, KERNEL_ROWS, 2),
    ob_plane_new (width, KERNEL_ROWS, sizeof (float)),
    .out = g_aligned_alloc0 (1, out_room (width), 64) };

  for (int i = 0; i < 4; i++)
    self.floats[i] = ob_plane_new (width, KERNEL_ROWS, sizeof (float));
  for (int y = 0; y < KERNEL_ROWS; y++) {
    ob_image_kernels (OB_CPU_C)->pair (BYTES (&self, 0, y), width, OB_ROW (guint16, self.pairs, y));
    for (int x = 0; x < width; x++) {
      SHARES (&self, y)[x] = (float) ob_random_below (&seed, 1001) / 1000;
      OB_ROW (guint16, self.words, y)[x] = (guint16) (ob_random_below (&seed, 4) * 1365);
      for (int i = 0; i < 4; i++)
        FLOATS (&self, i, y)[x] = (float) ob_random_below (&seed, 20001) / 10000 - 1;
    }
  }
  return self;
}

void
kernel_input_clear (KernelInput *self)
{
  for (int i = 0; i < 4; i++)
    ob_plane_unref (self->floats[i]);
  ob_plane_unref (self->bytes[0]);
  ob_plane_unref (self->bytes[1]);
  ob_plane_unref (self->pairs);
  ob_plane_unref (self->words);
  ob_plane_unref (self->shares);
  g_aligned_free (self->out);
}

gboolean
kernel_case_compare (const KernelCase *self, ObCpu cpu)
{
  static const int widths[] = { 16, 33, 64, 97, 130, 257, 320, 401 };
  gboolean same = TRUE, any = FALSE;

  for (guint i = 0; i < G_N_ELEMENTS (widths); i++) {
    KernelInput reference = kernel_input_new (widths[i], i),
                input = kernel_input_new (widths[i], i);

    self->call (OB_CPU_C, &reference);
    self->call (cpu, &input);
    same &= memcmp (reference.out, input.out, reference.out_size) == 0;
    for (gsize j = 0; j < reference.out_size && !any; j++)
      any = reference.out[j] != 0;
    kernel_input_clear (&reference);
    kernel_input_clear (&input);
  }
  return same && any;
}

/* One of several rows of output, each with room for floats. */
static void *
out_row (KernelInput *in, gsize row)
{
  gsize stride = sizeof (float) * ob_round_up (in->width + 1, 64);

  in->out_size = MAX (in->out_size, (row + 1) * stride);
  return in->out + row * stride;
}

static void
describe_rows (ObCpu cpu, KernelInput *in)
{
  const ObFeatureKernels *kernels = ob_feature_kernels (cpu);
  gssize stride = in->bytes[0]->stride;
  int step = 1 + (int) in->seed % 2;

  kernels->census (BYTES (in, 0, 5), stride, step, in->seed % 3 * 40, in->width, out_row (in, 0));
  kernels->slope (BYTES (in, 0, 5), stride, step, in->width, out_row (in, 1));
  kernels->split (BYTES (in, 0, 5), in->width / 2, out_row (in, 2), out_row (in, 3));
  kernels->penalise_jumps (BYTES (in, 0, 5), BYTES (in, 0, 6), in->width,
      (ObJumpPenalty){ 200, 20, 3 }, out_row (in, 4));
  kernels->bound (
      OB_ROW (guint16, in->words, 1), in->width, step, 2, 100, out_row (in, 5), out_row (in, 6));
}

/* Its ranges overlap, lie apart, and reach both ends of the widest. */
static ObSgmBand
make_band (KernelInput *in)
{
  static const ObSgmRange ranges[] = { { 0, 64 }, { 8, 44 }, { 40, 128 }, { 0, 4 }, { 20, 48 },
    { 0, 256 }, { 200, 256 }, { 0, 64 }, { 12, 60 }, { 0, 128 }, { 4, 32 }, { 16, 52 }, { 0, 28 } };
  static ObSgmRange own[64];
  int step = 1 + (int) (in->seed / 4 + in->seed) % 2;
  ObSgmBand band = { in->width / step, in->seed % 3 == 1 ? OB_SGM_GROUP_ROWS : OB_SGM_BAND_ROWS,
    step, OB_MAX_DISPARITIES, own, 3, 1 };

  for (guint i = 0; i < G_N_ELEMENTS (own); i++)
    own[i] = ranges[(in->seed + i) % G_N_ELEMENTS (ranges)];
  for (int y = 0; y < OB_SGM_INPUT_ROWS; y++) {
    ObSgmRow *row = &band.rows[y];

    for (int i = 0; i < OB_SGM_FEATURES; i++) {
      row->left[i] = BYTES (in, 0, 2 * y + i);
      row->right[0][i] = BYTES (in, y % 3 == 0, 2 * y + i) + y % 5;
      row->right[1][i] = row->right[0][i] - 1;
    }
    row->farthest = BYTES (in, 1, 90 + y);
    row->nearest = BYTES (in, 0, 90 + y);
    row->p2_down = BYTES (in, 1, 100 + y);
    row->p2_right = BYTES (in, 0, 100 + y);
  }
  return band;
}

static guint8 *
get_sgm_scratch (KernelInput *in)
{
  return in->out + ob_sgm_count_tiles (in->width) * sizeof (ObSgmWinners) * 4;
}

static void
match_band (ObCpu cpu, KernelInput *in)
{
  ObSgmBand band = make_band (in);

  ob_sgm_kernels (cpu)->match (&band, get_sgm_scratch (in), (ObSgmWinners *) in->out);
  in->out_size =
      sizeof (ObSgmWinners) * ob_sgm_count_tiles (band.width) * band.height / OB_SGM_GROUP_ROWS;
}

static void
accept_winners (ObCpu cpu, KernelInput *in)
{
  ObSgmBand band = make_band (in);
  ObSgmWinners *winners = (ObSgmWinners *) in->out + ob_sgm_count_tiles (in->width);

  /* The winners are kept from one call to the next, so that only this kernel is timed. */
  if (!in->out_size)
    ob_sgm_kernels (OB_CPU_C)->match (&band, get_sgm_scratch (in), winners);
  ob_cell_kernels (cpu)->accept (winners, band.width, 13, band.step,
      (guint16 *) get_sgm_scratch (in), (guint16 *) in->out, band.width);
  in->out_size = sizeof (guint16) * band.width * OB_SGM_GROUP_ROWS;
}

static void
match_blocks (ObCpu cpu, KernelInput *in)
{
  int count = 50 + 26 * (int) in->seed, lanes = ob_pad_row (count);
  guint16 *columns = (guint16 *) (in->out + ob_round_up (in->width, 64));

  for (int y = 0; y < 4; y++)
    ob_block_kernels (cpu)->accumulate (BYTES (in, 0, 9 + y % 3), BYTES (in, 1, 9 + y % 3),
        in->width, lanes, y < 3 ? 1 : -1, columns);
  ob_block_kernels (cpu)->pick (columns, in->width - 4, lanes, count, 5, in->out);
  in->out_size = (gsize) 2 * lanes * in->width;
}

static void
count_equal (ObCpu cpu, KernelInput *in)
{
  ob_block_kernels (cpu)->count_equal (
      OB_ROW (guint16, in->words, 8), in->words->stride / 2, in->width, 5, in->out);
  in->out_size = in->width;
}

static void
filter_disparity (ObCpu cpu, KernelInput *in)
{
  const ObCellKernels *kernels = ob_cell_kernels (cpu);
  guint16 *row = OB_ROW (guint16, in->words, 2);
  gssize stride = in->words->stride / 2;

  for (int x = 0; x < in->width; x++)
    row[x] |= BYTES (in, 0, 0)[x];
  kernels->smooth (row, stride, in->width, out_row (in, 0));
  kernels->close_streaks (row, stride, in->width, out_row (in, 1));
  kernels->close_streaks (row + stride, stride, in->width, out_row (in, 2));
  kernels->keep_nearer (row, 2, 3000, in->width, out_row (in, 2));
  kernels->find_breaks (row, in->width, 1400, out_row (in, 5));
  kernels->find_extremes (row, stride, in->width, 3, out_row (in, 3), out_row (in, 4));
}

static void
measure_cells (ObCpu cpu, KernelInput *in)
{
  int step = 1 + (int) in->seed % 2;
  float *nearness = (float *) (in->out + ob_round_up (in->width, 64));

  memset (BYTES (in, 0, 1), 240, 3 * in->bytes[0]->stride + 8);
  memset (BYTES (in, 0, 5), 241, 8);
  ob_label_kernels (cpu)->find_texture (BYTES (in, 0, 3), in->bytes[0]->stride, in->width, in->out);
  nearness[0] = (float) ob_label_kernels (cpu)->to_nearness (
      OB_ROW (guint16, in->words, 0), in->out, step, in->width / step, 1e-4F, 0.01F, nearness + 1);
  in->out_size = (gsize) 6 * in->width;
}

static void
label_cells (ObCpu cpu, KernelInput *in)
{
  ObLabelRow row = { { 1, 0.4F, -0.2F }, { 0, -0.002F, 1e-4F }, 1.3F, 0.25F, 0.9F, 0.1F, 30, 0.002F,
    0.5F, FLOATS (in, 1, 0), OB_LABEL_GROUND, OB_LABEL_DEPRESSION };
  ObLabelColumns columns = { 0 };
  int width = MIN (in->width, OB_LABEL_COLUMNS);

  for (gssize y = 0; y < 8; y++) {
    float *nearness = (float *) in->out + (2 + y) * width;

    for (int x = 0; x < width; x++)
      nearness[x] = MAX (0.2F + 0.3F * FLOATS (in, 0, y)[x], 0);
    ob_label_kernels (cpu)->label (&row, width, nearness, &columns, in->out + y * width);
  }
  in->out_size = (gsize) 40 * width;
}

static void
end_bands (ObCpu cpu, KernelInput *in)
{
  ObBandColumns columns = { 0 };

  for (int x = 0; x < in->width; x++) {
    columns.rows[x] = BYTES (in, 1, 0)[x] / 8;
    columns.grain[x] = BYTES (in, 1, 9)[x] / 4;
  }
  for (gsize y = 0; y < 8; y++)
    ob_label_kernels (cpu)->end_bands (BYTES (in, 0, 4 + y), in->bytes[0]->stride, in->width,
        &columns, out_row (in, 2 * y), out_row (in, 2 * y + 1));
}

static void
paint_backdrop (ObCpu cpu, KernelInput *in)
{
  static ObGrain *grain;
  ObBackdrop backdrop = { NULL, { 1, 0.7F, 0.3F }, { 0, -0.002F, 0 }, { 0, 0, -0.002F }, 1.3F, 0.3F,
    2, 3, 4, 0.5F, 0.8F, 0.6F, 0.01F };
  ObBatch batch = { .count = MIN (in->width, OB_BATCH) };

  grain = grain ? grain : ob_grain_new (1);
  backdrop.grain = grain->quads;
  for (int i = 0; i < batch.count; i++) {
    batch.x[i] = 300 + 300 * FLOATS (in, 0, 0)[i];
    batch.y[i] = 200 + 200 * FLOATS (in, 1, 0)[i];
  }
  ob_backdrop_kernels (cpu)->paint_sky (&backdrop, &batch);
  ob_backdrop_kernels (cpu)->paint_ground (&backdrop, &batch);
  ob_backdrop_kernels (cpu)->expose (&batch, in->seed, in->out);
  in->out_size = (gsize) 4 * batch.count;
}

static const ObFlowModel MODEL = {
  { { 0.98F, -0.03F, 2.5F, 0.004F, 0.95F, 1.5F, 1e-5F, -4e-4F, 1 } },
  { { 1, 0.001F, -0.4F, -0.001F, 1, 0.2F, 0, 0, 1 } }, { 9, 4, 0.1F }
};

static void
seek_ties (ObCpu cpu, KernelInput *in)
{
  const ObTieKernels *kernels = ob_tie_kernels (cpu);
  gssize stride = (guint8 *) out_row (in, 1) - (guint8 *) out_row (in, 0);

  for (int y = 0; y <= OB_TIE_HEIGHT; y++)
    kernels->grade (BYTES (in, 0, 4 + y), in->bytes[0]->stride, in->width, out_row (in, y));
  kernels->slide (out_row (in, 1), out_row (in, 0), stride, ob_round_up (in->width, 64),
      out_row (in, OB_TIE_HEIGHT + 1));
}

static void
shrink (ObCpu cpu, KernelInput *in)
{
  const ObImageKernels *kernels = ob_image_kernels (cpu);

  kernels->average (BYTES (in, 0, 4), in->bytes[0]->stride, in->width / 2, out_row (in, 0));
  kernels->halve (BYTES (in, 0, 4), in->bytes[0]->stride, in->width / 2, out_row (in, 1));
  kernels->pair (BYTES (in, 0, 4), in->width, out_row (in, 2));
}

static void
reduce (ObCpu cpu, KernelInput *in)
{
  guint16 *sums = out_row (in, 0);

  memset (sums, 0, sizeof (guint16) * in->width);
  for (int factor = 1; factor <= 8; factor++) {
    ob_image_kernels (cpu)->add_row (BYTES (in, 0, factor), in->width, sums);
    ob_image_kernels (cpu)->reduce (sums, factor, in->width / factor, out_row (in, factor));
  }
}

static void
resample (ObCpu cpu, KernelInput *in)
{
  const ObImageKernels *kernels = ob_image_kernels (cpu);
  int *totals = out_row (in, 0);

  memset (totals, 0, sizeof (int) * (in->width + 1));
  kernels->accumulate (BYTES (in, 0, 4), 100, in->width, totals + 1);
  kernels->accumulate (BYTES (in, 0, 5), 156, in->width, totals + 1);
  for (int x = 0; x < in->width; x++)
    totals[x + 1] += totals[x];
  kernels->resample (totals, in->width, 1.3F, (int) (in->width / 1.3), out_row (in, 1));
  *(int *) out_row (in, 2) =
      kernels->change (BYTES (in, 0, 4), BYTES (in, 1, 4), in->bytes[0]->stride, 2, 16, in->width);
}

static void
warp (ObCpu cpu, KernelInput *in)
{
  const ObImageKernels *kernels = ob_image_kernels (cpu);

  kernels->warp (in->pairs, MODEL.ground.m, 70, in->width, out_row (in, 0));
  /* Turned and shrunk by more and more, until a run's pixels lie too far apart to be shuffled. */
  kernels->warp (in->pairs, (const float[]){ 0.7F, 0, -9.3F, 0.02F, 1, -4.4F, -0.002F, 0, 1 }, 3,
      in->width, out_row (in, 3));
  kernels->follow (in->pairs, FLOATS (in, 0, 0), FLOATS (in, 1, 0), 70, in->width, out_row (in, 1));
  kernels->misfit (
      BYTES (in, 0, 4), BYTES (in, 1, 4), in->bytes[0]->stride, in->width, out_row (in, 2));
}

static void
compare_pictures (ObCpu cpu, KernelInput *in)
{
  const ObMotionKernels *kernels = ob_motion_kernels (cpu);
  ObGradientSums sums = { out_row (in, 0), out_row (in, 1), out_row (in, 2), out_row (in, 3),
    out_row (in, 4) };

  for (int i = 0; i < 5; i++)
    memset (out_row (in, i), 0, sizeof (int) * in->width);
  kernels->compare_gradients (
      BYTES (in, 0, 4), BYTES (in, 1, 4), in->bytes[0]->stride, in->width, &sums);
  kernels->subtract (BYTES (in, 0, 4), BYTES (in, 1, 4), in->width, out_row (in, 5));
}

static void
correlate_strips (ObCpu cpu, KernelInput *in)
{
  static guint8 strip[OB_STRIP_CELLS];
  static gint16 white[OB_STRIP_CELLS];
  const ObMotionKernels *kernels = ob_motion_kernels (cpu);
  float weights[OB_STRIP_LINES];
  int *out = out_row (in, 0);

  for (int line = 0; line < OB_STRIP_LINES; line++) {
    weights[line] = SHARES (in, 0)[line % in->width];
    for (int row = 0, x = line % in->width; row < OB_STRIP_LENGTH; row++)
      strip[row * OB_STRIP_LINES + line] = BYTES (in, 0, row % KERNEL_ROWS)[x];
  }
  kernels->whiten (strip, weights, white);
  for (gssize shift = 0; shift < 32; shift += OB_STRIP_SHIFTS)
    kernels->correlate (white, white + shift * 97,
        OB_STRIP_CELLS - (int) (shift + 9) * OB_STRIP_LINES, out + shift);
}

static void
fit_motion (ObCpu cpu, KernelInput *in)
{
  static const ObEgoModel model = { { { 1, 0, 0.002F }, { 0, 1, 0 }, { -0.002F, 0, 1 } },
    { 0, 0.06F, 0.998F }, { 0, -1, 0 }, { { 1, 0, 0 }, { 0, 1, 0 } }, { { 1, 0, 0 }, { 0, 0, 1 } },
    0.02F, 400 };
  const ObEgoKernels *kernels = ob_ego_kernels (cpu);
  ObLeastSquares system = { .n = OB_EGO_UNKNOWNS };
  ObEquations equations[2];
  float *agreements = out_row (in, 1);
  ObRays rays;

  for (int i = 0; i < OB_EGO_BATCH; i++) {
    rays.now_x[i] = FLOATS (in, 0, i)[0] / 2;
    rays.now_y[i] = FLOATS (in, 1, i)[0] / 3;
    rays.before_x[i] = rays.now_x[i] + FLOATS (in, 2, i)[0] / 200;
    rays.before_y[i] = rays.now_y[i] + FLOATS (in, 3, i)[0] / 200;
    rays.xx[i] = rays.yy[i] = SHARES (in, i)[0];
    rays.xy[i] = rays.xx[i] * rays.now_x[i];
    rays.say[i] = i % 7 ? 1 : 0;
  }
  kernels->relate_to_lines (&model, &rays, OB_EGO_BATCH, 2, equations);
  kernels->accumulate (equations, OB_EGO_BATCH, OB_EGO_DISTANCE, &system);
  kernels->relate_to_places (&model, &rays, OB_EGO_BATCH, 2, TRUE, equations);
  for (int i = 0; i < 2; i++) {
    kernels->accumulate (&equations[i], OB_EGO_BATCH, OB_EGO_UNKNOWNS, &system);
    agreements[i] = kernels->agree (&model, &rays, OB_EGO_BATCH, 2, i);
  }
  for (int i = 0; i < OB_EGO_UNKNOWNS; i++)
    memcpy (out_row (in, 2 + i), system.ata[i], sizeof system.ata[i]);
  memcpy (out_row (in, 0), system.atb, sizeof system.atb);
}

static void
search_patches (ObCpu cpu, KernelInput *in)
{
  enum {
    COUNT = 13
  };
  const ObPatchKernels *kernels = ob_patch_kernels (cpu);
  ObPoint centres[COUNT];
  ObPatch patches[COUNT];
  ObProbe probes[COUNT], unmoved[COUNT];

  for (int i = 0; i < COUNT; i++) {
    centres[i] = (ObPoint){ (float) in->width * (0.5F + 0.4F * FLOATS (in, 0, 0)[i]),
      80 + 70 * FLOATS (in, 1, 0)[i] };
    /* Some lie on whole pixels. */
    if (i % 3 == 0)
      centres[i] = (ObPoint){ floorf (centres[i].x) + 0.5F, floorf (centres[i].y) + 0.5F };
    probes[i] = (ObProbe){ &patches[i], in->pairs,
      { centres[i].x + FLOATS (in, 2, 0)[i], centres[i].y + FLOATS (in, 3, 0)[i] } };
  }
  kernels->take (in->pairs, centres, COUNT, patches);
  memcpy (unmoved, probes, sizeof probes);
  kernels->search (unmoved, COUNT, 0);
  kernels->search (probes, COUNT, 4);
  for (gsize i = 0; i < COUNT; i++) {
    const float found[] = { probes[i].at.x, probes[i].at.y, probes[i].cost, unmoved[i].cost,
      patches[i].variance };

    memcpy (out_row (in, 2 * i), found, sizeof found);
    kernels->differ (&probes[i], out_row (in, 2 * i + 1), OB_PATCH_SIZE);
  }
}

static void
relax (ObCpu cpu, KernelInput *in)
{
  ObGrid grid = { .columns = in->width, .rows = KERNEL_ROWS };

  for (gsize i = 0; i < G_N_ELEMENTS (grid.fields); i++)
    grid.fields[i] = in->floats[i % 2];
  grid.fields[OB_GRID_XX] = grid.fields[OB_GRID_YY] = in->shares;
  ob_field_kernels (cpu)->relax (
      &grid, 5, FLOATS (in, 2, 0), FLOATS (in, 3, 0), out_row (in, 0), out_row (in, 1));
}

static void
densify (ObCpu cpu, KernelInput *in)
{
  const guint8 *differences[4];
  ObCover covers[4];

  for (int i = 0; i < 4; i++) {
    covers[i] =
        (ObCover){ FLOATS (in, 0, i), FLOATS (in, 1, i), SHARES (in, i), SHARES (in, 4 + i) };
    differences[i] = BYTES (in, 0, i);
  }
  ob_field_kernels (cpu)->densify (covers, differences, &MODEL.ground, 70, in->width,
      out_row (in, 0), out_row (in, 1), out_row (in, 2));
}

static void
refine_tv_l1 (ObCpu cpu, KernelInput *in)
{
  ObTvRow row = { out_row (in, 1), out_row (in, 4),
    { out_row (in, 7), out_row (in, 9), out_row (in, 11), out_row (in, 13) }, FLOATS (in, 0, 0),
    FLOATS (in, 1, 0), FLOATS (in, 2, 0), (float *) out_row (in, 1) - (float *) out_row (in, 0) };

  for (int i = 0; i < 2; i++) {
    ob_field_kernels (cpu)->tv_primal (&row, in->width);
    ob_field_kernels (cpu)->tv_dual (&row, in->width);
  }
}

static void
weigh_parallax (ObCpu cpu, KernelInput *in)
{
  const ObParallaxKernels *kernels = ob_parallax_kernels (cpu);
  const ObParallaxRow row = { out_row (in, 0), out_row (in, 1), out_row (in, 2), out_row (in, 3) };

  kernels->decompose (&MODEL, FLOATS (in, 0, 0), FLOATS (in, 1, 0), 70, in->width, &row);
  kernels->deviate (&MODEL, FLOATS (in, 0, 0), FLOATS (in, 1, 0),
      &(ObCarry){ in->floats[2], in->floats[3], { 0.3F, 0.8F }, 0.6F }, 7, out_row (in, 4),
      out_row (in, 5));
  kernels->weigh (&MODEL, &(ObThreshold){ 0.05F, 0.02F, 0.01F }, in->floats[2], in->floats[3],
      row.ground, SHARES (in, 0), 70, out_row (in, 6));
  kernels->climb (out_row (in, 6), 3, 10, in->width, out_row (in, 7), out_row (in, 8));
}

static void
test_ground (ObCpu cpu, KernelInput *in)
{
  const ObGroundKernels *kernels = ob_ground_kernels (cpu);
  const ObGroundRow row = { out_row (in, 0), out_row (in, 1), out_row (in, 2), out_row (in, 3),
    out_row (in, 4), out_row (in, 5) };
  const guint16 *sums[OB_N_SURFACES + 1];
  float *odds = out_row (in, 6);
  guint8 *open = out_row (in, 7);

  for (int i = 0; i <= OB_N_SURFACES; i++) {
    kernels->sum_around (
        BYTES (in, i % 2, 2 + i), in->bytes[0]->stride, in->width, out_row (in, 8 + i));
    sums[i] = out_row (in, 8 + i);
  }
  for (int x = 0; x < in->width; x++) {
    row.support[x] = BYTES (in, 1, 0)[x];
    odds[x] = 3 * FLOATS (in, 3, 1)[x];
    open[x] = x % 5 > 0;
  }
  kernels->weigh (sums, BYTES (in, 0, 0), &MODEL.ground, 70, in->width, 100, 0.3F, &row);
  kernels->temper (&row, &(ObRiseRow){ FLOATS (in, 0, 0), FLOATS (in, 1, 0), FLOATS (in, 2, 0) },
      0.8F, in->width, odds);
  kernels->remember (in->floats[3], FLOATS (in, 0, 1), FLOATS (in, 1, 1), open, 7,
      (ObPoint){ 0.3F, 0.8F }, 0.6F, odds);
}

static void
halve_flow (ObCpu cpu, KernelInput *in)
{
  ob_field_kernels (cpu)->halve (
      FLOATS (in, 0, 0), in->floats[0]->stride / 4, in->width / 2, out_row (in, 0));
  ob_field_kernels (cpu)->halve_confidence (BYTES (in, 0, 0), in->width / 2, out_row (in, 1));
}

static void
claim_superpixel (ObCpu cpu, KernelInput *in)
{
  ObPlane keys = *in->floats[0];

  keys.data = in->out + keys.stride;
  in->out_size = keys.stride * 24;
  memset (in->out, 0x7f, in->out_size);
  for (int i = 0; i < 3; i++)
    ob_parallax_kernels (cpu)->claim (
        in->bytes[0], (ObSeed){ in->width / 3 + 4 * i, 9 + i, 90 + 30 * i, i }, 9, 5, &keys);
}

static void
match_edges (ObCpu cpu, KernelInput *in)
{
  const ObEdgeKernels *kernels = ob_edge_kernels (cpu);
  gssize stride = (gint8 *) out_row (in, 1) - (gint8 *) out_row (in, 0);
  const ObGradientRow actual = { out_row (in, 1), out_row (in, 5), stride },
                      predicted = { out_row (in, 3), out_row (in, 7), stride };

  for (int i = 0; i < 4; i++)
    kernels->find_gradients (BYTES (in, 0, 4 + 3 * i), in->bytes[0]->stride, in->width,
        out_row (in, 1 + i), out_row (in, 5 + i));
  kernels->find_edges (&actual, BYTES (in, 0, 4), 8, in->width, out_row (in, 9));
  kernels->strike_predicted (&actual, &predicted, in->width, out_row (in, 9));
}

#define CASE(name) \
  { \
#name, name \
  }
const KernelCase kernel_cases[] = {
  CASE (describe_rows),
  CASE (match_band),
  CASE (accept_winners),
  CASE (match_blocks),
  CASE (count_equal),
  CASE (seek_ties),
  CASE (filter_disparity),
  CASE (measure_cells),
  CASE (label_cells),
  CASE (end_bands),
  CASE (paint_backdrop),
  CASE (shrink),
  CASE (reduce),
  CASE (resample),
  CASE (warp),
  CASE (compare_pictures),
  CASE (correlate_strips),
  CASE (fit_motion),
  CASE (search_patches),
  CASE (relax),
  CASE (densify),
  CASE (halve_flow),
  CASE (refine_tv_l1),
  CASE (weigh_parallax),
  CASE (test_ground),
  CASE (claim_superpixel),
  CASE (match_edges),
};
const int n_kernel_cases = G_N_ELEMENTS (kernel_cases);
