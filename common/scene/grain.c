/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "scene/grain.h"

#define SIZE OB_GRAIN_SIZE
#define OCTAVES 7

/* Each level of an axis follows the one that it halves, so entry SIZE + i halves 2i and 2i + 1. */
typedef float Levels[2 * SIZE][2 * SIZE];

static void
add_octave (Levels levels, guint32 seed, int octave)
{
  int cell = 1 << octave, mask = SIZE / cell - 1;
  float lattice[SIZE], gain = 44 * (1 - 0.08F * (float) octave);

  for (int y = 0; y < SIZE; y++) {
    int row = (y + 5 * octave) >> octave;
    float down = (float) ((y + 5 * octave) % cell) / (float) cell;

    for (int i = 0; i <= mask; i++)
      lattice[i] = ((1 - down) * (float) ob_hash (seed + i + SIZE * (row & mask)) +
                       down * (float) ob_hash (seed + i + SIZE * ((row + 1) & mask))) /
              (float) G_MAXINT32 -
          1;
    for (int x = 0; x < SIZE; x++) {
      int column = (x + 3 * octave) >> octave;
      float right = (float) ((x + 3 * octave) & (cell - 1)) / (float) cell;

      levels[y][x] +=
          gain * ((1 - right) * lattice[column & mask] + right * lattice[(column + 1) & mask]);
    }
  }
}

/* The entry after `index` in its level, which wraps around. */
static int
next_in_level (int index)
{
  int size = 1 << (g_bit_storage ((gulong) MAX (2 * SIZE - 1 - index, 1)) - 1);

  return (index & -size) + ((index + 1) & (size - 1));
}

static guint32
to_byte (float value)
{
  return (guint32) ob_clampf (value + 128.5F, 0, 255);
}

ObGrain *
ob_grain_new (guint32 seed)
{
  ObGrain *self = g_new (ObGrain, 1);
  float (*levels)[2 * SIZE] = g_malloc0 (sizeof (Levels));

  for (int octave = 0; octave < OCTAVES; octave++)
    add_octave (levels, ob_hash (seed * OCTAVES + octave), octave);
  for (int y = 0; y < SIZE; y++)
    for (gssize i = 0; i < SIZE - 1; i++)
      levels[y][SIZE + i] = (levels[y][2 * i] + levels[y][2 * i + 1]) / 2;
  for (gssize i = 0; i < SIZE - 1; i++)
    for (int x = 0; x < 2 * SIZE; x++)
      levels[SIZE + i][x] = (levels[2 * i][x] + levels[2 * i + 1][x]) / 2;

  for (int y = 0; y < 2 * SIZE; y++) {
    const float *row = levels[y], *below = levels[next_in_level (y)];

    for (int x = 0; x < 2 * SIZE; x++) {
      int right = next_in_level (x);

      self->quads[y * 2 * SIZE + x] = to_byte (row[x]) | to_byte (row[right]) << 8 |
          to_byte (below[x]) << 16 | to_byte (below[right]) << 24;
    }
  }
  g_free (levels);
  return self;
}
