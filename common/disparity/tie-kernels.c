/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "disparity/tie-kernels.h"

#include "base/maths.h"

#include <string.h>

/* In grey levels off the mean of 3 x 3 pixels. */
#define FAINT 0.5
#define STRONG 3

#define LANES 64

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

static void
slide (const guint8 *window, const guint8 *row, gssize stride, int width, guint8 *restrict costs)
{
  for (gssize first = 0; first < width; first += LANES) {
    guint8 sums[LANES] = { 0 };

    for (gssize y = 0; y < OB_TIE_HEIGHT; y++) {
      const guint8 *own = window + y * stride, *other = row + y * stride + first;

      for (gssize lane = 0; lane < LANES; lane++) {
        UNROLLED
        for (gssize x = 0; x < OB_TIE_WIDTH; x++)
          sums[lane] += MAX (own[x], other[lane + x]) - MIN (own[x], other[lane + x]);
      }
    }
    memcpy (costs + first, sums, LANES);
  }
}

const ObTieKernels OB_KERNEL_TABLE (ob_tie_kernels) = { grade, slide };
