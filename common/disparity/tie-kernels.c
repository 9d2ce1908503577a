/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "disparity/tie-kernels.h"

#include "base/maths.h"

#include <string.h>

#ifdef OB_VECTORS
#include "simd/bytes.h"
#endif

/* In grey levels off the mean of 3 x 3 pixels. */
#define FAINT 0.5
#define STRONG 3

static void
grade (const guint8 *row, gssize stride, int width, guint8 *restrict out)
{
  const gint16 faint = (gint16) (9 * FAINT), strong = 9 * STRONG;

  for (gssize x = 0; x < width; x++) {
    gint16 off = 0;

    UNROLLED
    for (gssize i = 0; i < 9; i++)
      off = (gint16) (off + row[x] - row[x + (i / 3 - 1) * stride + i % 3 - 1]);
    out[x] = (guint8) ((off >= -strong) + (off >= -faint) + (off > faint) + (off > strong));
  }
}

#ifdef OB_VECTORS

static void
slide (const guint8 *window, const guint8 *row, gssize stride, int width, guint8 *restrict costs)
{
  for (gssize first = 0; first < width; first += 64) {
    ObBytes sums[64 / OB_BYTES] = { 0 };

    for (gssize y = 0; y < OB_TIE_HEIGHT; y++) {
      UNROLLED
      for (gssize at = y * stride; at < y * stride + OB_TIE_WIDTH; at++) {
        ObBytes own = ob_bytes_splat (window[at]);

        UNROLLED
        for (gssize i = 0; i < 64 / OB_BYTES; i++) {
          ObBytes other = ob_bytes_load (row + at + first + i * OB_BYTES);

          sums[i] += ob_bytes_max (own, other) - ob_bytes_min (own, other);
        }
      }
    }
    memcpy (costs + first, sums, sizeof sums);
  }
}

#else

static void
slide (const guint8 *window, const guint8 *row, gssize stride, int width, guint8 *restrict costs)
{
  memset (costs, 0, width);
  for (gssize y = 0; y < OB_TIE_HEIGHT; y++)
    for (gssize at = y * stride; at < y * stride + OB_TIE_WIDTH; at++)
      for (gssize i = 0; i < width; i++)
        costs[i] += MAX (window[at], row[at + i]) - MIN (window[at], row[at + i]);
}

#endif

const ObTieKernels OB_KERNEL_TABLE (ob_tie_kernels) = { grade, slide };
