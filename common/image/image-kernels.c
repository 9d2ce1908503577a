/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "image/image-kernels.h"

#include "image/luma.h"

#include <stdlib.h>

static void
average (const guint8 *row, gssize stride, int width, guint8 *restrict out)
{
  for (gssize x = 0; x < width; x++)
    out[x] = (guint8) ((row[2 * x] + row[2 * x + 1] + row[stride + 2 * x] +
                           row[stride + 2 * x + 1] + 2) >>
        2);
}

static void
halve (const guint8 *row, gssize stride, int width, guint8 *restrict out)
{
  guint16 sums[OB_MAX_VIEW_SIZE + 128];
  gssize end = ob_pad_row (width);

  for (gssize x = -1; x < 2 * end + 31; x++)
    sums[x + 1] =
        (guint16) (row[x - stride] + 3 * (row[x] + row[x + stride]) + row[x + 2 * stride]);
  for (gssize x = 0; x < end; x++)
    /* NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): filled just above. */
    out[x] = (guint8) ((guint16) (sums[2 * x] + 3 * (sums[2 * x + 1] + sums[2 * x + 2]) +
                           sums[2 * x + 3] + 32) >>
        6);
}

static void
add_row (const guint8 *row, int width, guint16 *restrict sums)
{
  for (int x = 0; x < width; x++)
    sums[x] += row[x];
}

static inline void
average_columns (const guint16 *sums, gssize factor, int width, guint8 *restrict out)
{
  guint area = (guint) (factor * factor);

  for (int x = 0; x < width; x++) {
    guint sum = area / 2;

    for (int i = 0; i < factor; i++)
      sum += sums[x * factor + i];
    out[x] = (guint8) (sum / area);
  }
}

/* With a constant factor, the loop has vectors and no division. */
static void
reduce (const guint16 *sums, int factor, int width, guint8 *restrict out)
{
  if (factor == 2)
    average_columns (sums, 2, width, out);
  else if (factor == 3)
    average_columns (sums, 3, width, out);
  else if (factor == 4)
    average_columns (sums, 4, width, out);
  else if (factor == 6)
    average_columns (sums, 6, width, out);
  else if (factor == 8)
    average_columns (sums, 8, width, out);
  else
    average_columns (sums, factor, width, out);
}

static void
accumulate (const guint8 *row, int weight, int width, int *restrict sums)
{
  for (int x = 0; x < width; x++)
    sums[x] += weight * row[x];
}

static void
resample (const int *totals, int length, float factor, int width, guint8 *restrict out)
{
  int edges[OB_MAX_VIEW_SIZE + 1];
  float scale = 1 / (256 * factor);

  for (int x = 0; x <= width; x++) {
    float at = (float) x * factor;
    int whole = MIN ((int) at, length - 1), before = totals[whole];

    edges[x] = before + (int) ((at - (float) whole) * (float) (totals[whole + 1] - before));
  }
  for (int x = 0; x < width; x++)
    /* NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): filled just above. */
    out[x] = (guint8) (int) ob_minf ((float) (edges[x + 1] - edges[x]) * scale + 0.5F, 255);
}

static int
change (const guint8 *a, const guint8 *b, gssize stride, int noise, int most, int width)
{
  int sum = 0;

  for (int x = 0; x < width; x++) {
    int own = a[x] - b[x];
    int beyond =
        abs (a[x + 1] - b[x + 1] - own) + abs (a[x + stride] - b[x + stride] - own) - noise;

    sum += MIN (MAX (beyond, 0), most);
  }
  return sum;
}

static void
pair (const guint8 *row, int width, guint16 *restrict out)
{
  for (int x = 0; x < width; x++)
    out[x] = (guint16) (row[x] | row[x + 1] << 8);
}

typedef struct {
  const guint32 *words; /* each holds two pairs */
  int stride;           /* in words */
  float last_x, last_y;
} Source;

OB_INLINE Source
source_of (const ObPlane *pairs)
{
  return (Source){ OB_ROW (guint32, pairs, 0), (int) pairs->stride / 4, (float) pairs->width - 1,
    (float) pairs->height - 1 };
}

/* Vectors gather whole words only, so the pair is taken from the word that holds it. */
OB_INLINE guint8
interpolate (Source source, float x, float y)
{
  int fixed_x = (int) (ob_clampf (x, 0, source.last_x) * 256),
      fixed_y = (int) (ob_clampf (y, 0, source.last_y) * 256);
  int index = (fixed_y >> 8) * source.stride + (fixed_x >> 9), right = fixed_x & 255,
      down = fixed_y & 255;
  int shift = ((fixed_x >> 4) & 16) ^ (G_BYTE_ORDER == G_BIG_ENDIAN ? 16 : 0);
  int upper = (int) (source.words[index] >> shift),
      lower = (int) (source.words[index + source.stride] >> shift);
  int top = (upper & 255) * 256 + ((upper >> 8 & 255) - (upper & 255)) * right;
  int bottom = (lower & 255) * 256 + ((lower >> 8 & 255) - (lower & 255)) * right;

  return (guint8) ((top * 256 + (bottom - top) * down + 32768) >> 16);
}

OB_INLINE void
warp_pixels (const ObPlane *pairs, const float *map, const float start[3], int first, int count,
    guint8 *restrict out)
{
  Source source = source_of (pairs);
  float x0 = start[0], y0 = start[1], w0 = start[2];

  for (int x = first; x < first + count; x++) {
    float scale = 1 / ob_maxf (map[6] * (float) x + w0, 1e-3F);

    out[x] =
        interpolate (source, (map[0] * (float) x + x0) * scale, (map[3] * (float) x + y0) * scale);
  }
}

#if defined(OB_VECTORS) && defined(__AVX2__)
#include "image/warp-x86.h"
#endif

static void
warp (const ObPlane *pairs, const float *map, int y, int width, guint8 *restrict out)
{
  const float start[3] = { map[1] * (float) y + map[2], map[4] * (float) y + map[5],
    map[7] * (float) y + map[8] };
  int x = 0;

#ifdef RUN
  x = warp_runs (pairs, map, start, width, out);
#endif
  warp_pixels (pairs, map, start, x, width - x, out);
}

static void
follow (
    const ObPlane *pairs, const float *u, const float *v, int y, int width, guint8 *restrict out)
{
  Source source = source_of (pairs);

  for (int x = 0; x < width; x++)
    out[x] = interpolate (source, (float) x - u[x], (float) y - v[x]);
}

static void
misfit (const guint8 *a, const guint8 *b, gssize stride, int width, guint8 *restrict out)
{
  for (int x = 0, end = ob_pad_row (width); x < end; x++) {
    gint16 across = (gint16) (a[x + 1] - a[x - 1] - b[x + 1] + b[x - 1]);
    gint16 down = (gint16) (a[x + stride] - a[x - stride] - b[x + stride] + b[x - stride]);
    gint16 sum = (gint16) (abs (across) + abs (down));

    gint16 own = (gint16) (abs (a[x + 1] - a[x - 1]) + abs (a[x + stride] - a[x - stride]));

    own = (gint16) (own + own / 2);
    sum = MIN (sum, own);
    out[x] = (guint8) MIN (sum, 255);
  }
}

const ObImageKernels OB_KERNEL_TABLE (ob_image_kernels) = { average, halve, add_row, reduce,
  accumulate, resample, change, pair, warp, follow, misfit };
