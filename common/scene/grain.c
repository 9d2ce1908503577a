/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A tile of noise, kept at every pair of halved widths and halved heights: ground seen at a grazing
 * angle needs far more smoothing along the view than across it. */

#include "scene/grain.h"

#include "base/maths.h"

#include <string.h>

#define LEVELS 9
#define SIZE (1 << LEVELS)
#define TEXELS_A_METRE 64

struct _ObGrain {
  /* Level l of an axis starts at start_of (l). */
  gint8 texels[2 * SIZE][2 * SIZE];
};

static inline int
start_of (int level)
{
  return 2 * SIZE - (2 * SIZE >> level);
}

static double
lattice (guint32 seed, int x, int y, int period)
{
  return ob_hash (seed + (guint32) (x % period + SIZE * (y % period))) / (double) G_MAXINT32 - 1;
}

static double
octave_at (guint32 seed, int x, int y, int octave)
{
  int cell = 1 << octave, period = SIZE / cell, i = x / cell, j = y / cell;
  double a = (double) (x % cell) / cell, b = (double) (y % cell) / cell;

  return (1 - b) * ((1 - a) * lattice (seed, i, j, period) + a * lattice (seed, i + 1, j, period)) +
      b * ((1 - a) * lattice (seed, i, j + 1, period) + a * lattice (seed, i + 1, j + 1, period));
}

ObGrain *
ob_grain_new (guint32 seed)
{
  ObGrain *self = g_new0 (ObGrain, 1);

  for (int y = 0; y < SIZE; y++) {
    for (int x = 0; x < SIZE; x++) {
      double sum = 0;

      for (int octave = 0; octave < 7; octave++)
        sum += octave_at (ob_hash (seed * 8 + octave), x + 3 * octave, y + 5 * octave, octave) *
            (1 - 0.08 * octave);
      self->texels[y][x] = (gint8) CLAMP (lround (44 * sum), -127, 127);
    }
    /* Each level follows the one that it halves, so entry SIZE + i halves entries 2i and 2i + 1. */
    for (gssize i = 0; i < SIZE - 1; i++)
      self->texels[y][SIZE + i] =
          (gint8) ((self->texels[y][2 * i] + self->texels[y][2 * i + 1]) / 2);
  }
  for (gssize i = 0; i < SIZE - 1; i++)
    for (int x = 0; x < 2 * SIZE; x++)
      self->texels[SIZE + i][x] =
          (gint8) ((self->texels[2 * i][x] + self->texels[2 * i + 1][x]) / 2);
  return self;
}

void
ob_grain_free (ObGrain *self)
{
  g_free (self);
}

typedef struct {
  int first, second;
  float share;
} Taps;

static inline Taps
taps_for (double position, float extent)
{
  guint texels = (guint) MIN (extent * (1.4F * TEXELS_A_METRE), SIZE);
  int level = (int) g_bit_storage (texels | 1) - 1, mask = (SIZE >> level) - 1;
  gint64 fixed = ((gint64) (position * (256 * TEXELS_A_METRE)) >> level) - 128;
  int index = (int) ((fixed >> 8) & mask);

  return (Taps){ start_of (level) + index, start_of (level) + ((index + 1) & mask),
    (float) (fixed & 255) / 256 };
}

float
ob_grain_read (const ObGrain *self, double u, double v, float extent_u, float extent_v)
{
  Taps x = taps_for (u, extent_u), y = taps_for (v, extent_v);
  const gint8 *upper = self->texels[y.first], *lower = self->texels[y.second];
  float top = (float) upper[x.first] + x.share * (float) (upper[x.second] - upper[x.first]);
  float bottom = (float) lower[x.first] + x.share * (float) (lower[x.second] - lower[x.first]);

  return (top + y.share * (bottom - top)) / 127;
}
