/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* sgm-c.c in vectors, to the same bit. Each lane follows a path of its own, so no step has to look
 * across a vector.
 *
 * For the vertical paths, a vector holds one disparity of several columns. Their sums are
 * transposed, and for the horizontal paths each group of a vector holds one disparity of 16 rows.
 */

#include "disparity/disparity.h"
#include "disparity/sgm-kernels.h"
#include "simd/bytes.h"

G_STATIC_ASSERT (OB_SGM_GROUP_ROWS == OB_GROUP_BYTES);

#define WALL ob_bytes_splat (255)

/* How far ahead the stack is fetched. It has left the nearest caches by the time it is read. */
#define PREFETCH_BYTES 6144

#define MAX_VECTORS (OB_MAX_DISPARITIES / OB_BYTE_GROUPS)

/* What a path brings from the cell before, apart from its sums. A path starts from one with no
 * penalty, which carries nothing whatever those sums are. */
typedef struct {
  ObBytes least, p2;
} Link;

/* The horizontal paths of a group of rows. Vectors `first` to `end` - 1 hold the last column's
 * sums, and there is one more at each end of the array. */
typedef struct {
  ObBytes sums[MAX_VECTORS + 2];
  Link link;
  gssize first, end;
} Path;

/* The columns of a tile that fit in a vector. */
typedef struct {
  const ObSgmBand *band;
  int x;
  ObSgmRange range;
  ObBytes *costs, *sums, *upwards; /* [input row][disparity], with a wall after each row */
} Strip;

/* A group of rows, as a stack of columns. Each has the penalties towards the next column, its
 * vertical sums, and those with the path from the left. */
typedef struct {
  ObBytes *top;
  Path path;
} Group;

/* Hirschmüller's equation 13, less the cost. `stepped` has its penalty already. */
OB_INLINE ObBytes
carry (ObBytes same, ObBytes stepped, Link link)
{
  return ob_bytes_min (ob_bytes_min (same, stepped) - link.least, link.p2);
}

OB_INLINE ObBytes
step_from (ObBytes farther, guint8 p1_nearer, ObBytes nearer, guint8 p1_farther)
{
  if (p1_nearer == p1_farther)
    return ob_bytes_add_saturated (ob_bytes_min (farther, nearer), ob_bytes_splat (p1_nearer));
  return ob_bytes_min (ob_bytes_add_saturated (farther, ob_bytes_splat (p1_nearer)),
      ob_bytes_add_saturated (nearer, ob_bytes_splat (p1_farther)));
}

OB_INLINE ObBytes
capped_excess (ObBytes a, ObBytes b, ObBytes cap)
{
  return ob_bytes_min (ob_bytes_subtract_saturated (a, b), cap);
}

/* `seen` is the largest disparity that keeps each cell in the right view, or NULL if all do. */
OB_INLINE void
match_costs (const Strip *strip, const ObSgmRow *row, const ObBytes *seen, ObBytes *costs)
{
  const ObSgmBand *band = strip->band;
  int x = strip->x, first = strip->range.first;
  ObBytes left[OB_SGM_FEATURES], slope_cost = ob_bytes_splat (OB_SGM_SLOPE_COST);
  ObBytes farthest = ob_bytes_load (row->farthest + x), nearest = ob_bytes_load (row->nearest + x),
          farther_cost = ob_bytes_splat (band->farther_cost),
          nearer_cost = ob_bytes_splat (band->nearer_cost);
  ObBytes unseen_cost = ob_bytes_splat (OB_SGM_UNSEEN_COST);
  gssize count = strip->range.end - first, advance = 2 / band->step;

  for (int i = 0; i < OB_SGM_FEATURES; i++)
    left[i] = ob_bytes_load (row->left[i] + x);
  for (int parity = 0; parity < 2; parity++) {
    ObBytes disparity = ob_bytes_splat ((guint8) (first + parity));
    const guint8 *right[OB_SGM_FEATURES];

    memcpy (right, row->right[parity], sizeof right);
    for (gssize d = parity, at = x - first / 2 * advance; d < count;
         d += 2, at -= advance, disparity += 2) {
      ObBytes slope = ob_bytes_load (right[OB_SGM_RINGS] + at), own = left[OB_SGM_RINGS];
      ObBytes cost =
          ob_bytes_min (ob_bytes_max (slope, own) - ob_bytes_min (slope, own), slope_cost);

      UNROLLED
      for (int ring = 0; ring < OB_SGM_RINGS; ring++)
        cost += ob_bytes_count_bits (left[ring] ^ ob_bytes_load (right[ring] + at));
      if (seen)
        cost = ob_bytes_where_equal (ob_bytes_min (disparity, *seen), disparity, cost, unseen_cost);
      costs[d] = cost + capped_excess (farthest, disparity, farther_cost) +
          capped_excess (disparity, nearest, nearer_cost);
    }
  }
}

static void
match_row (const Strip *strip, int row, ObBytes *costs)
{
  int step = strip->band->step;
  guint8 limits[OB_BYTES];
  ObBytes seen;

  if (strip->x * step >= strip->range.end - 1) {
    match_costs (strip, &strip->band->rows[row], NULL, costs);
    return;
  }
  for (int i = 0; i < OB_BYTES; i++)
    limits[i] = (guint8) MIN ((strip->x + i) * step, 255);
  seen = ob_bytes_load (limits);
  match_costs (strip, &strip->band->rows[row], &seen, costs);
}

/* One row on, from `before` to `path`, which may be the same. What is carried is also added to
 * `sums`, unless that is NULL. Returns the path's least. */
OB_INLINE ObBytes
advance_vertically (gssize count, const ObBytes *before, Link link, gboolean is_down,
    const ObBytes *costs, ObBytes *path, ObBytes *sums)
{
  guint8 p1_nearer = is_down ? OB_SGM_P1_ALONG_GROUND : OB_SGM_P1_AGAINST_GROUND,
         p1_farther = is_down ? OB_SGM_P1_AGAINST_GROUND : OB_SGM_P1_ALONG_GROUND;
  ObBytes farther = WALL, same = before[0], least[2] = { WALL, WALL };

  for (gssize pair = 0; pair < count; pair += 2) {
    UNROLLED
    for (gssize d = pair; d < pair + 2; d++) {
      ObBytes nearer = before[d + 1];
      ObBytes carried = carry (same, step_from (farther, p1_nearer, nearer, p1_farther), link);
      ObBytes own = ob_bytes_add_saturated (costs[d], carried);

      path[d] = own;
      least[d - pair] = ob_bytes_min (least[d - pair], own);
      if (sums)
        sums[d] = ob_bytes_add_saturated (sums[d], carried);
      farther = same;
      same = nearer;
    }
  }
  path[count] = WALL;
  return ob_bytes_min (least[0], least[1]);
}

/* Stores 16 rows of a tile as columns, `stride` bytes apart. */
OB_INLINE void
transpose (ObBytes rows[OB_GROUP_BYTES], guint8 *to, gssize stride)
{
  UNROLLED
  for (int round = 0; round < 4; round++) {
    ObBytes zipped[OB_GROUP_BYTES];

    UNROLLED
    for (gssize i = 0; i < OB_GROUP_BYTES / 2; i++) {
      zipped[2 * i] = ob_bytes_zip_low (rows[i], rows[i + OB_GROUP_BYTES / 2]);
      zipped[2 * i + 1] = ob_bytes_zip_high (rows[i], rows[i + OB_GROUP_BYTES / 2]);
    }
    UNROLLED
    for (int i = 0; i < OB_GROUP_BYTES; i++)
      rows[i] = zipped[i];
  }
  UNROLLED
  for (gssize i = 0; i < OB_GROUP_BYTES; i++)
    ob_bytes_store_groups (to + i * stride, OB_GROUP_BYTES * stride, rows[i]);
}

/* Makes walls of all that the last column did not have. */
static void
enter_range (Path *path, ObSgmRange range)
{
  gssize first = range.first / OB_BYTE_GROUPS + 1, end = range.end / OB_BYTE_GROUPS + 1;

  for (gssize i = first - 1; i <= end; i++)
    if (i < path->first || i >= path->end)
      path->sums[i] = WALL;
  path->first = first;
  path->end = end;
}

/* One column on. `sums` becomes `base` with what is carried. Returns the least of that. */
OB_INLINE ObBytes
advance_horizontally (Path *path, const ObBytes *costs, const ObBytes *base, ObBytes *sums)
{
  ObBytes *own = path->sums + path->first, before = own[-1], same = own[0];
  ObBytes least = WALL, least_sum = WALL;
  gssize count = path->end - path->first;
  Link link = path->link;

  for (gssize i = 0; i < count; i++) {
    ObBytes after = own[i + 1];
    ObBytes carried = carry (same,
        step_from (ob_bytes_previous_group (before, same), OB_SGM_P1_SIDEWAYS,
            ob_bytes_next_group (same, after), OB_SGM_P1_SIDEWAYS),
        link);
    ObBytes next = ob_bytes_add_saturated (costs[i], carried),
            sum = ob_bytes_add_saturated (base[i], carried);

    own[i] = next;
    sums[i] = sum;
    least = ob_bytes_min (least, next);
    least_sum = ob_bytes_min (least_sum, sum);
    before = same;
    same = after;
  }
  own[-1] = own[count] = WALL;
  path->link.least = ob_bytes_least_group (least);
  return ob_bytes_least_group (least_sum);
}

/* Stacks a strip's columns for the group of rows from `top` on, and takes its path across them. */
static void
aggregate_forwards (const Strip *strip, int top, Group *group)
{
  gssize count = strip->range.end - strip->range.first, vectors = count / OB_BYTE_GROUPS;
  gssize size = 1 + 2 * vectors;
  const ObBytes *sums = strip->sums + (top + OB_SGM_RUN_IN) * (count + 1);
  ObBytes rows[OB_GROUP_BYTES];

  for (int y = 0; y < OB_GROUP_BYTES; y++)
    rows[y] = ob_bytes_load (strip->band->rows[top + OB_SGM_RUN_IN + y].p2_right + strip->x);
  transpose (rows, (guint8 *) group->top, size * OB_BYTES);
  for (gssize d = 0; d < count; d++) {
    UNROLLED
    for (gssize y = 0; y < OB_GROUP_BYTES; y++)
      rows[y] = sums[y * (count + 1) + d];
    transpose (rows, (guint8 *) (group->top + 1) + d * OB_GROUP_BYTES, size * OB_BYTES);
  }
  enter_range (&group->path, strip->range);
  for (int i = MIN (OB_BYTES, strip->band->width - strip->x); i > 0; i--, group->top += size) {
    advance_horizontally (&group->path, group->top + 1, group->top + 1, group->top + 1 + vectors);
    group->path.link.p2 = ob_bytes_splat_group ((const guint8 *) group->top);
  }
}

/* A row's share of the room that the strip's columns of `size` vectors will take on a stack. */
OB_INLINE void
fetch_room (const ObBytes *top, gssize size, gssize row)
{
  for (gssize i = row * size * OB_BYTE_GROUPS; i < (row + 1) * size * OB_BYTE_GROUPS;
       i += 64 / OB_BYTES)
    __builtin_prefetch (top + i, 1, 2);
}

static void
aggregate_strip (const Strip *strip, Group *groups)
{
  const ObSgmRow *rows = strip->band->rows;
  gssize count = strip->range.end - strip->range.first, pitch = count + 1;
  int end = strip->band->height + OB_SGM_RUN_IN;
  Link link = { 0 };

  for (int row = 0; row < end; row++) {
    match_row (strip, row, strip->costs + row * pitch);
    link.least = advance_vertically (count, strip->sums + MAX (row - 1, 0) * pitch, link, TRUE,
        strip->costs + row * pitch, strip->sums + row * pitch, NULL);
    link.p2 = ob_bytes_load (rows[row].p2_down + strip->x);
    if (row < strip->band->height)
      fetch_room (groups[row / OB_SGM_GROUP_ROWS].top, 1 + 2 * count / OB_BYTE_GROUPS,
          row % OB_SGM_GROUP_ROWS);
  }
  link = (Link){ 0 };
  for (int row = end + OB_SGM_RUN_IN - 1; row >= end; row--) {
    match_row (strip, row, strip->costs);
    link.least =
        advance_vertically (count, strip->upwards, link, FALSE, strip->costs, strip->upwards, NULL);
    link.p2 = ob_bytes_load (rows[row - 1].p2_down + strip->x);
  }
  for (int row = end - 1; row >= OB_SGM_RUN_IN; row--) {
    int y = row - OB_SGM_RUN_IN;

    link.least = advance_vertically (count, strip->upwards, link, FALSE, strip->costs + row * pitch,
        strip->upwards, strip->sums + row * pitch);
    link.p2 = ob_bytes_load (rows[row - 1].p2_down + strip->x);
    if (y % OB_SGM_GROUP_ROWS == 0)
      aggregate_forwards (strip, y, &groups[y / OB_SGM_GROUP_ROWS]);
  }
}

OB_INLINE void
store_least (guint8 *to, ObBytes v)
{
  v = ob_bytes_least_group (v);
  memcpy (to, &v, OB_GROUP_BYTES);
}

/* `first` holds the disparities of the first vector. */
OB_INLINE void
pick_winners (gssize vectors, ObBytes first, const ObBytes *costs, const ObBytes *sums,
    ObBytes least, ObSgmWinners *out, gssize at)
{
  ObBytes best = { 0 }, disparity = first, runner_up = WALL, around[3] = { WALL, WALL, WALL };
  ObBytes places[3];

  for (gssize i = 0; i < vectors; i++, disparity += OB_BYTE_GROUPS)
    best = ob_bytes_where_equal (sums[i], least, disparity, best);
  best = ~ob_bytes_least_group (~best);
  /* Saturated, so that the ends of the widest range do not meet. */
  places[0] = ob_bytes_subtract_saturated (best, ob_bytes_splat (1));
  places[1] = best;
  places[2] = ob_bytes_add_saturated (best, ob_bytes_splat (1));
  disparity = first;
  for (gssize i = 0; i < vectors; i++, disparity += OB_BYTE_GROUPS) {
    ObBytes other = sums[i];

    UNROLLED
    for (int j = 0; j < 3; j++) {
      around[j] = ob_bytes_where_equal (disparity, places[j], costs[i], around[j]);
      other = ob_bytes_where_equal (disparity, places[j], WALL, other);
    }
    runner_up = ob_bytes_min (runner_up, other);
  }
  memcpy (out->disparities + at, &best, OB_GROUP_BYTES);
  memcpy (out->sums + at, &least, OB_GROUP_BYTES);
  store_least (out->runners_up + at, runner_up);
  store_least (out->costs[0] + at, ob_bytes_where_equal (places[0], best, WALL, around[0]));
  store_least (out->costs[1] + at, around[1]);
  store_least (out->costs[2] + at, ob_bytes_where_equal (places[2], best, WALL, around[2]));
}

/* Takes the group's columns off their stack again. */
static void
aggregate_backwards (const ObSgmBand *band, const ObBytes *column, ObSgmWinners *winners)
{
  ObBytes sums[MAX_VECTORS], groups;
  Path path = { 0 };

  for (int lane = 0; lane < OB_BYTES; lane++)
    groups[lane] = (guint8) (lane / OB_GROUP_BYTES);
  for (int x = band->width - 1; x >= 0;) {
    ObSgmRange range = band->ranges[x / OB_SGM_TILE_COLUMNS];
    gssize vectors = (range.end - range.first) / OB_BYTE_GROUPS;

    enter_range (&path, range);
    for (int first = x - x % OB_SGM_TILE_COLUMNS; x >= first; x--) {
      column -= 1 + 2 * vectors;
      for (gssize i = 0; i <= 2 * vectors; i += 64 / OB_BYTES)
        __builtin_prefetch (column + i - PREFETCH_BYTES / OB_BYTES);
      if (x < band->width - 1)
        path.link.p2 = ob_bytes_splat_group ((const guint8 *) column);
      pick_winners (vectors, groups + (guint8) range.first, column + 1, sums,
          advance_horizontally (&path, column + 1, column + 1 + vectors, sums),
          &winners[x / OB_SGM_TILE_COLUMNS], (gssize) (x - first) * OB_SGM_GROUP_ROWS);
    }
  }
}

static void
match (const ObSgmBand *band, guint8 *scratch, ObSgmWinners *winners)
{
  gssize pitch = band->disparities + 1, n_groups = band->height / OB_SGM_GROUP_ROWS;
  gssize group_size =
      (gssize) ob_round_up (band->width, OB_BYTES) * (1 + 2 * band->disparities / OB_BYTE_GROUPS);
  Strip strip = { band, .costs = (ObBytes *) (void *) scratch };
  Group groups[OB_SGM_BAND_ROWS / OB_SGM_GROUP_ROWS] = { 0 };

  strip.sums = strip.costs + OB_SGM_INPUT_ROWS * pitch;
  strip.upwards = strip.sums + OB_SGM_INPUT_ROWS * pitch;
  for (gssize i = 0; i < n_groups; i++)
    groups[i].top = strip.upwards + pitch + i * group_size;
  for (; strip.x < band->width; strip.x += OB_BYTES) {
    strip.range = band->ranges[strip.x / OB_SGM_TILE_COLUMNS];
    aggregate_strip (&strip, groups);
  }
  for (gssize i = 0; i < n_groups; i++)
    aggregate_backwards (band, groups[i].top, winners + i * ob_sgm_count_tiles (band->width));
}

const ObSgmKernels OB_KERNEL_TABLE (ob_sgm_kernels) = { match };
