/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "parallax/parallax-kernels.h"

static void
decompose (const ObFlowModel *shared, const float *u, const float *v, int y, int width,
    const ObParallaxRow *rows)
{
  const ObFlowModel model = *shared;
  const ObParallaxRow out = *rows;

  OB_INDEPENDENT
  for (int x = 0; x < width; x++) {
    ObPoint far = ob_homography_apply (&model.distant, (float) x, (float) y),
            ground = ob_homography_apply (&model.ground, (float) x, (float) y);
    float line_x = model.epipole[0] - far.x * model.epipole[2] + 1e-6F,
          line_y = model.epipole[1] - far.y * model.epipole[2];
    float scale = 1 / sqrtf (line_x * line_x + line_y * line_y + 1e-14F);
    float dx = (float) x - u[x] - far.x, dy = (float) y - v[x] - far.y,
          along = (dx * line_x + dy * line_y) * scale;

    out.along[x] = along;
    out.across[x] = (dy * line_x - dx * line_y) * scale;
    out.ground[x] = ((ground.x - far.x) * line_x + (ground.y - far.y) * line_y) * scale;
    out.nearness[x] = along * scale / ob_maxf (1 - along * scale * model.epipole[2], 0.1F);
  }
}

static void
climb (const float *odds, float to_obstacle, float to_ground, int width, float *restrict lead,
    float *restrict history)
{
  for (int x = 0; x < width; x++)
    history[x] = lead[x] = ob_clampf (lead[x], -to_obstacle, to_ground) + odds[x];
}

static void
claim (const ObPlane *grey, ObSeed seed, int reach, int compactness, const ObPlane *keys)
{
  int left = MAX (seed.x - reach, 0), end = MIN (seed.y + reach + 1, grey->height);

  /* Whole vectors, which may run into the margin. */
  for (int first = left; first <= MIN (seed.x + reach, grey->width - 1); first += 16) {
    for (int y = MAX (seed.y - reach, 0); y < end; y++) {
      const guint8 *row = OB_ROW (guint8, grey, y) + first;
      int *out = OB_ROW (int, keys, y) + first, greys[16];

      for (int i = 0; i < 16; i++)
        greys[i] = row[i] - seed.grey;
#pragma GCC unroll 1
      for (int i = 0; i < 16; i++) {
        int dx = first + i - seed.x,
            distance = greys[i] * greys[i] + compactness * (dx * dx + (y - seed.y) * (y - seed.y));

        out[i] = MIN (out[i], MIN (distance, G_MAXINT16 - 1) << 16 | seed.index);
      }
    }
  }
}

const ObParallaxKernels OB_KERNEL_TABLE (ob_parallax_kernels) = { decompose, climb, claim };
