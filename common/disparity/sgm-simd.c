/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* sgm-c.c with a cell's lanes in vectors, to the same bit. A step of a path waits for the least
 * lane of the step before, so several paths advance side by side. */

#include "disparity/sgm-kernels.h"
#include "simd/bytes.h"

/* Unrolled and instrumented, this file takes minutes to compile. */
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#undef UNROLLED
#define UNROLLED _Pragma ("GCC unroll 1")
#endif

#define MAX_VECTORS (OB_SGM_MAX_LANES / OB_BYTES)

/* Calls `function` with the number of vectors a cell as a constant, to keep cells in registers. */
#define WITH_VECTOR_COUNT(lanes, function, ...) \
  G_STMT_START \
  { \
    if ((lanes) == 64) \
      function (64 / OB_BYTES, __VA_ARGS__); \
    else if ((lanes) == 128) \
      function (128 / OB_BYTES, __VA_ARGS__); \
    else if ((lanes) == 192) \
      function (192 / OB_BYTES, __VA_ARGS__); \
    else \
      function (256 / OB_BYTES, __VA_ARGS__); \
  } \
  G_STMT_END

static void
census (const guint8 *row, gssize stride, int radius, guint8 margin, int width, guint8 *out)
{
  for (gssize x = 0; x < width; x += OB_BYTES) {
    ObBytes centre = ob_bytes_max (ob_bytes_load (row + x), ob_bytes_splat (margin)) - margin,
            bits = { 0 };

    UNROLLED
    for (gssize i = 0; i < 9; i++)
      if (i != 4)
        bits += bits -
            (ObBytes) (ob_bytes_load (row + x + ((i / 3 - 1) * stride + i % 3 - 1) * radius) <
                centre);
    ob_bytes_store (out + x, bits);
  }
}

OB_INLINE void
match_costs (gssize n, const ObSgmBand *band, int row, int x, ObBytes *costs)
{
  UNROLLED
  for (gssize i = 0; i < n; i++) {
    ObBytes sum = { 0 };

    UNROLLED
    for (int ring = 0; ring < OB_SGM_RINGS; ring++)
      sum += ob_bytes_count_bits (band->left[row][ring][x] ^
          ob_bytes_load (band->right[row][ring] + x + 1 + (i - n) * OB_BYTES));
    costs[i] = sum;
  }
}

/* Overwrites the first `count` lanes. */
OB_INLINE void
fill_lanes (gssize n, ObBytes *costs, const guint8 *ones_then_zeros, int count, guint8 value)
{
  UNROLLED
  for (gssize i = 0; i < n; i++) {
    ObBytes mask = ob_bytes_load (ones_then_zeros + OB_SGM_MAX_LANES - count + i * OB_BYTES);

    costs[i] = (costs[i] & ~mask) | (mask & value);
  }
}

OB_INLINE void
add_priors (gssize n, ObBytes *costs, const guint8 *priors)
{
  UNROLLED
  for (gssize i = 0; i < n; i++)
    costs[i] += ob_bytes_load (priors + i * OB_BYTES);
}

OB_INLINE ObBytes
least_lane (gssize n, const ObBytes *cell)
{
  ObBytes least = cell[0];

  UNROLLED
  for (gssize i = 1; i < n; i++)
    least = ob_bytes_min (least, cell[i]);
  return ob_bytes_least (least);
}

/* `path` is a cell's costs plus what was carried to it. */
OB_INLINE void
carry_on (
    gssize n, const ObBytes *path, guint8 p1_farther, guint8 p1_nearer, guint8 p2, ObBytes *carried)
{
  ObBytes least = least_lane (n, path), wall = ob_bytes_splat (255);

  UNROLLED
  for (gssize i = 0; i < n; i++) {
    ObBytes previous = ob_bytes_previous (i > 0 ? path[i - 1] : wall, path[i]);
    ObBytes next = ob_bytes_next (path[i], i < n - 1 ? path[i + 1] : wall);
    ObBytes stepped = p1_farther == p1_nearer
        ? ob_bytes_add_saturated (ob_bytes_min (previous, next), ob_bytes_splat (p1_nearer))
        : ob_bytes_min (ob_bytes_add_saturated (previous, ob_bytes_splat (p1_farther)),
              ob_bytes_add_saturated (next, ob_bytes_splat (p1_nearer)));

    carried[i] = ob_bytes_min (ob_bytes_min (path[i], stepped) - least, ob_bytes_splat (p2));
  }
}

OB_INLINE void
add_cells (gssize n, ObBytes *out, const ObBytes *a, const ObBytes *b)
{
  UNROLLED
  for (gssize i = 0; i < n; i++)
    out[i] = ob_bytes_add_saturated (a[i], b[i]);
}

OB_INLINE void
copy_cell (gssize n, ObBytes *out, const ObBytes *in)
{
  UNROLLED
  for (gssize i = 0; i < n; i++)
    out[i] = in[i];
}

OB_INLINE ObBytes *
cell_at (gssize n, guint8 *row, gssize x)
{
  return (ObBytes *) (void *) row + x * n;
}

OB_INLINE void
aggregate_tile (gssize n, const ObSgmBand *band, int first, const guint8 *ones_then_zeros)
{
  ObBytes costs[OB_SGM_INPUT_ROWS][OB_SGM_TILE_COLUMNS * MAX_VECTORS];
  ObBytes down[OB_SGM_TILE_COLUMNS * MAX_VECTORS] = { 0 },
                                     up[OB_SGM_TILE_COLUMNS * MAX_VECTORS] = { 0 };
  ObBytes path[MAX_VECTORS];
  int step = band->step, last_lane = band->lanes - 1, barred = band->lanes - band->disparities;

  for (int row = 0; row < OB_SGM_INPUT_ROWS; row++) {
    UNROLLED
    for (int i = 0; i < OB_SGM_TILE_COLUMNS; i++) {
      int x = (first + i) * step;

      match_costs (n, band, row, x, path);
      if (G_UNLIKELY (x < last_lane))
        fill_lanes (n, path, ones_then_zeros, last_lane - x, OB_SGM_COST_UNSEEN);
      add_priors (n, path, band->priors + band->guides[row][first + i]);
      if (G_UNLIKELY (barred))
        fill_lanes (n, path, ones_then_zeros, barred, OB_SGM_COST_BARRED);
      copy_cell (n, costs[row] + i * n, path);
    }
  }
  for (int row = 0; row < OB_SGM_RUN_IN + OB_SGM_BAND_ROWS; row++) {
    UNROLLED
    for (int i = 0; i < OB_SGM_TILE_COLUMNS; i++) {
      add_cells (n, path, costs[row] + i * n, down + i * n);
      if (row >= OB_SGM_RUN_IN)
        copy_cell (n, cell_at (n, band->sums[row - OB_SGM_RUN_IN], first + i), path);
      carry_on (n, path, OB_SGM_P1_AGAINST_GROUND, OB_SGM_P1_ALONG_GROUND,
          band->p2_vertical[row][first + i], down + i * n);
    }
  }
  for (int row = OB_SGM_INPUT_ROWS - 1; row >= OB_SGM_RUN_IN; row--) {
    UNROLLED
    for (int i = 0; i < OB_SGM_TILE_COLUMNS; i++) {
      if (row < OB_SGM_RUN_IN + OB_SGM_BAND_ROWS) {
        ObBytes *sums = cell_at (n, band->sums[row - OB_SGM_RUN_IN], first + i);

        add_cells (n, sums, sums, up + i * n);
      }
      add_cells (n, path, costs[row] + i * n, up + i * n);
      carry_on (n, path, OB_SGM_P1_ALONG_GROUND, OB_SGM_P1_AGAINST_GROUND,
          band->p2_vertical[row - 1][first + i], up + i * n);
    }
  }
}

static void
aggregate_vertically (const ObSgmBand *band)
{
  guint8 ones_then_zeros[2 * OB_SGM_MAX_LANES] = { 0 };
  ObSgmBand copy = *band; /* which the compiler can see that no store changes */

  memset (ones_then_zeros, 255, OB_SGM_MAX_LANES);
  for (int first = 0; first < copy.width; first += OB_SGM_TILE_COLUMNS)
    WITH_VECTOR_COUNT (copy.lanes, aggregate_tile, &copy, first, ones_then_zeros);
}

/* Leaves the neighbouring sums to be read from memory later, once the stores have landed. */
OB_INLINE void
pick_winner (gssize n, const ObBytes *sums, ObSgmWinner *winner)
{
  ObBytes least = least_lane (n, sums), limit = ob_bytes_splat (ob_sgm_rival_limit (least[0]));
  int lane = 0, close = 0;

  UNROLLED
  for (gssize i = n - 1; i >= 0; i--) {
    int first = ob_bytes_first_equal (sums[i], least);

    lane = first + (lane & -(first / OB_BYTES));
    close += ob_bytes_count_at_most (sums[i], limit);
  }
  winner->lane = (guint8) lane;
  winner->sum = least[0];
  winner->rivals = (guint8) close;
}

OB_INLINE void
aggregate_group (gssize n, const ObSgmBand *band, int row, guint8 *scratch, ObSgmWinner *winners)
{
  ObBytes forwards[OB_SGM_GROUP_ROWS * MAX_VECTORS] = { 0 },
                                       backwards[OB_SGM_GROUP_ROWS * MAX_VECTORS] = { 0 };
  ObBytes path[MAX_VECTORS];
  guint8 *costs[OB_SGM_GROUP_ROWS];
  const guint8 *p2[OB_SGM_GROUP_ROWS];
  gssize width = band->width;

  memcpy (costs, band->sums + row, sizeof costs);
  memcpy (p2, band->p2_horizontal + row, sizeof p2);
  for (gssize x = 0; x < width; x++) {
    UNROLLED
    for (int i = 0; i < OB_SGM_GROUP_ROWS; i++) {
      add_cells (n, path, cell_at (n, costs[i], x), forwards + i * n);
      copy_cell (n, cell_at (n, scratch, x * OB_SGM_GROUP_ROWS + i), path);
      carry_on (n, path, OB_SGM_P1_SIDEWAYS, OB_SGM_P1_SIDEWAYS, p2[i][x], forwards + i * n);
    }
  }
  for (gssize x = width - 1; x >= 0; x--) {
    UNROLLED
    for (int i = 0; i < OB_SGM_GROUP_ROWS; i++) {
      ObBytes *sums = cell_at (n, scratch, x * OB_SGM_GROUP_ROWS + i);

      add_cells (n, path, sums, backwards + i * n);
      copy_cell (n, sums, path);
      pick_winner (n, path, &winners[i * width + x]);
      add_cells (n, path, cell_at (n, costs[i], x), backwards + i * n);
      carry_on (n, path, OB_SGM_P1_SIDEWAYS, OB_SGM_P1_SIDEWAYS, p2[i][MAX (x - 1, 0)],
          backwards + i * n);
    }
  }
  for (gssize x = 0; x < width; x++)
    for (int i = 0; i < OB_SGM_GROUP_ROWS; i++, scratch += n * OB_BYTES)
      ob_sgm_finish_winner (
          &winners[i * width + x], scratch, costs[i] + x * n * OB_BYTES, (int) n * OB_BYTES);
}

static void
aggregate_horizontally (const ObSgmBand *band, int row, guint8 *scratch, ObSgmWinner *winners)
{
  WITH_VECTOR_COUNT (band->lanes, aggregate_group, band, row, scratch, winners);
}

const ObSgmKernels OB_KERNEL_TABLE (
    ob_sgm_kernels) = { census, aggregate_vertically, aggregate_horizontally };
