/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detectors/template/superpixels.h"

#include "detect/parallax-kernels.h"

#include <string.h>

#define ROUNDS 3

/* SLIC's m: the grey levels that weigh as much as one seed spacing. */
#define COMPACTNESS 20

static void
assign (ObSuperpixels *self, const ObPlane *grey, const ObSeed *seeds, int spacing, int columns)
{
  /* A pixel that no seed reaches any more stays with the one that started in its square. */
  for (int y = 0; y < grey->height; y++) {
    int *keys = OB_ROW (int, self->keys, y);

    for (int column = 0; column < columns; column++)
      for (int x = column * spacing; x < MIN ((column + 1) * spacing, grey->width); x++)
        keys[x] = G_MAXINT16 << 16 | (y / spacing * columns + column);
  }
  for (int i = 0; i < self->count; i++)
    ob_parallax_kernels (ob_cpu_get ())
        ->claim (grey, seeds[i], spacing, MAX (COMPACTNESS * COMPACTNESS / (spacing * spacing), 1),
            self->keys);
}

static void
move_seeds (ObSuperpixels *self, const ObPlane *grey, ObSeed *seeds)
{
  /* `index` counts the pixels. */
  ObSeed *sums = ob_array_reserve (&self->sums, self->count, sizeof (ObSeed));

  memset (sums, 0, self->count * sizeof (ObSeed));
  for (int y = 0; y < grey->height; y++) {
    const guint8 *row = OB_ROW (guint8, grey, y);
    const int *keys = OB_ROW (int, self->keys, y);

    for (int x = y % 2, width = grey->width; x < width; x += 2) {
      ObSeed *sum = &sums[ob_superpixel_of (keys[x])];

      *sum = (ObSeed){ sum->x + x, sum->y + y, sum->grey + row[x], sum->index + 1 };
    }
  }
  for (int i = 0; i < self->count; i++) {
    int n = sums[i].index;

    if (n > 0)
      seeds[i] = (ObSeed){ (sums[i].x + n / 2) / n, (sums[i].y + n / 2) / n,
        (sums[i].grey + n / 2) / n, i };
  }
}

void
ob_superpixels_find (ObSuperpixels *self, const ObPlane *grey, int wanted)
{
  int spacing = MAX ((int) ceil (sqrt ((double) grey->width * grey->height / wanted)), 3),
      columns = ob_div_up (grey->width, spacing);
  ObSeed *seeds;

  self->count = columns * ob_div_up (grey->height, spacing);
  seeds = ob_array_reserve (&self->seeds, self->count, sizeof (ObSeed));
  ob_plane_ensure (&self->keys, grey->width, grey->height, sizeof (int));
  for (int i = 0; i < self->count; i++) {
    int x = MIN (i % columns * spacing + spacing / 2, grey->width - 1),
        y = MIN (i / columns * spacing + spacing / 2, grey->height - 1);

    seeds[i] = (ObSeed){ x, y, OB_ROW (guint8, grey, y)[x], i };
  }
  for (int round = 0; round < ROUNDS; round++) {
    if (round > 0)
      move_seeds (self, grey, seeds);
    assign (self, grey, seeds, spacing, columns);
  }
}

void
ob_superpixels_clear (ObSuperpixels *self)
{
  ob_plane_clear (&self->keys);
  ob_array_clear (&self->seeds);
  ob_array_clear (&self->sums);
}
