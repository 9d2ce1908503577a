/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "motion/motion-kernels.h"

#ifdef OB_VECTORS
#include "simd/shorts.h"
#endif

/* Cells to each side that count as local. */
#define REACH 25

/* A contrast, in grey levels, that is not worth raising to that of the rest. */
#define FAINT 1.5F

/* What a whitened cell's deviation comes to. */
#define WHITE_CONTRAST 32

static void
compare_gradients (
    const guint8 *a, const guint8 *b, gssize stride, int width, const ObGradientSums *shared)
{
  const ObGradientSums sums = *shared;

  OB_INDEPENDENT
  for (int x = 0; x < width; x++) {
    int ax = a[x + 1] - a[x - 1], ay = a[x + stride] - a[x - stride];
    int bx = b[x + 1] - b[x - 1], by = b[x + stride] - b[x - stride];

    sums.xx[x] += ax * ax;
    sums.xy[x] += ax * ay;
    sums.yy[x] += ay * ay;
    sums.other[x] += bx * bx + by * by;
    sums.both[x] += ax * bx + ay * by;
  }
}

static void
subtract (const guint8 *a, const guint8 *b, int width, gint8 *restrict out)
{
  for (int x = 0; x < width; x++) {
    gint16 difference = (gint16) (OB_CHANGE_GAIN * (a[x] - b[x]));

    out[x] = (gint8) CLAMP (difference, -127, 127);
  }
}

/* `cells` has REACH + 1 rows of zeros at both ends. */
typedef gint16 Padded[OB_STRIP_LENGTH + 2 * REACH + 2][OB_STRIP_LINES];

OB_INLINE void
remove_mean (Padded cells, Padded out)
{
  gint16 sums[OB_STRIP_LINES] = { 0 };

  for (int row = REACH + 1; row <= 2 * REACH; row++)
    for (int x = 0; x < OB_STRIP_LINES; x++)
      sums[x] += cells[row][x];
  for (int row = REACH + 1; row <= REACH + OB_STRIP_LENGTH; row++) {
    for (int x = 0; x < OB_STRIP_LINES; x++) {
      gint16 rest;

      sums[x] += cells[row + REACH][x] - cells[row - REACH - 1][x];
      rest = (gint16) (cells[row][x] - sums[x] / (2 * REACH + 1));
      /* What is masked or out of view stays blank. */
      out[row][x] = cells[row][x] ? rest : 0;
    }
  }
}

OB_INLINE void
divide_by_contrast (Padded cells, const float *line_weights, gint16 *restrict out)
{
  const float faint = FAINT * FAINT * OB_CHANGE_GAIN * OB_CHANGE_GAIN;
  int sums[OB_STRIP_LINES] = { 0 };

  for (int row = REACH + 1; row <= 2 * REACH; row++)
    for (int x = 0; x < OB_STRIP_LINES; x++)
      sums[x] += cells[row][x] * cells[row][x];
  for (int row = REACH + 1; row <= REACH + OB_STRIP_LENGTH; row++, out += OB_STRIP_LINES) {
    for (int x = 0; x < OB_STRIP_LINES; x++) {
      int enters = cells[row + REACH][x], leaves = cells[row - REACH - 1][x];

      sums[x] += enters * enters - leaves * leaves;
      out[x] = (gint16) (int) (WHITE_CONTRAST * line_weights[x] * (float) cells[row][x] /
          sqrtf ((float) sums[x] * (1.0F / (2 * REACH + 1)) + faint));
    }
  }
}

static void
whiten (const guint8 *strip, const float *line_weights, gint16 *out)
{
  Padded cells = { { 0 } }, rest = { { 0 } };

  for (gssize row = 0; row < OB_STRIP_LENGTH; row++)
    for (int x = 0; x < OB_STRIP_LINES; x++)
      cells[REACH + 1 + row][x] = (gint16) (strip[row * OB_STRIP_LINES + x] - 128);
  remove_mean (cells, rest);
  divide_by_contrast (rest, line_weights, out);
}

#ifdef OB_VECTORS

static void
correlate (const gint16 *a, const gint16 *b, int count, int *out)
{
  ObInts sums[OB_STRIP_SHIFTS] = { 0 };

  for (gssize i = 0; i < count; i += OB_SHORTS) {
    ObShorts own = ob_shorts_load (a + i);

    UNROLLED
    for (gssize shift = 0; shift < OB_STRIP_SHIFTS; shift++)
      sums[shift] += ob_shorts_dot (own, ob_shorts_load (b + i + shift * OB_STRIP_LINES));
  }
  UNROLLED
  for (int i = 0; i < OB_STRIP_SHIFTS; i += 4)
    ob_ints_total (sums[i], sums[i + 1], sums[i + 2], sums[i + 3], out + i);
}

#else

static void
correlate (const gint16 *a, const gint16 *b, int count, int *out)
{
  int sums[OB_STRIP_SHIFTS] = { 0 };

  for (gssize i = 0; i < count; i++) {
    UNROLLED
    for (gssize shift = 0; shift < OB_STRIP_SHIFTS; shift++)
      sums[shift] += a[i] * b[i + shift * OB_STRIP_LINES];
  }
  for (int shift = 0; shift < OB_STRIP_SHIFTS; shift++)
    out[shift] = sums[shift];
}

#endif

const ObMotionKernels OB_KERNEL_TABLE (
    ob_motion_kernels) = { compare_gradients, subtract, whiten, correlate };
