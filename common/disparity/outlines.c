/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "disparity/outlines.h"

#include "disparity/disparity.h"

#include <math.h>
#include <string.h>

/* The least width of the level that is looked at, where noise has averaged out. The pixels below
 * are its own. */
#define LEVEL_WIDTH 256

/* In grey levels from pixel to pixel: what is plain varies by less than the first, and an edge,
 * within three pixels of it, by the second or more. */
#define PLAIN_CONTRAST 4
#define EDGE_CONTRAST 5

/* In pixels. A shorter stretch is matched by its edges anyway. */
#define MIN_LENGTH 14
#define MAX_LENGTH_ERROR 2
#define EDGE_WIDTH 2
#define FLANK 4    /* beyond an end, where the matcher has left the edge behind */
#define MIN_GAIN 1 /* of disparity, over the flanks */

/* The share by which the brightness of one face may differ between the cameras. */
#define MAX_SHADE_ERROR 0.3

/* Rows in which a match must have shown, one over the other. */
#define MIN_ROWS 3

#define MAX_STRETCHES 32

typedef struct {
  const ObPlane *left, *right, *cells;
  int size, unit; /* of a pixel: in cells, and as a disparity */
} Level;

typedef struct {
  int start, end, grey;
  float disparity;
  int rows; /* for which that has held; 0 if it has no match */
} Stretch;

typedef struct {
  Stretch at[MAX_STRETCHES];
  int count;
} Stretches;

static gboolean
has_edge (const guint8 *end, gssize outwards)
{
  return MAX (ABS (end[outwards] - end[0]),
             MAX (ABS (end[2 * outwards] - end[0]), ABS (end[3 * outwards] - end[0]))) >=
      EDGE_CONTRAST;
}

static void
find_stretches (const ObPlane *grey, int y, Stretches *found)
{
  const guint8 *row = OB_ROW (guint8, grey, y);
  guint8 is_rough[OB_MAX_VIEW_SIZE];
  const guint8 *start = is_rough, *end, *limit = is_rough + grey->width;

  for (int x = 0, width = grey->width; x < width; x++)
    is_rough[x] =
        (guint8) (MAX (row[x + 1], row[x - 1]) - MIN (row[x + 1], row[x - 1])) >= PLAIN_CONTRAST;
  found->count = 0;
  while (found->count < MAX_STRETCHES && limit - start > MIN_LENGTH) {
    /* No stretch that is long enough can begin before a rough pixel this near. */
    if (start[MIN_LENGTH - 1]) {
      start += MIN_LENGTH;
      continue;
    }
    if (!(end = memchr (start, TRUE, limit - start)))
      return;
    if (end - start >= MIN_LENGTH && start > is_rough && has_edge (row + (start - is_rough), -1) &&
        has_edge (row + (end - is_rough) - 1, 1))
      found->at[found->count++] = (Stretch){ (int) (start - is_rough), (int) (end - is_rough),
        row[(start - is_rough + (end - is_rough)) / 2] };
    start = end + 1;
  }
}

/* Of several that fit, the farthest. */
static void
match_stretch (Stretch *own, const Stretches *right, const Stretches *above)
{
  for (const Stretch *other = right->at; other < right->at + right->count; other++) {
    int first = own->start - other->start, last = own->end - other->end;

    if (first + last >= 0 && ABS (first - last) <= MAX_LENGTH_ERROR &&
        ABS (own->grey - other->grey) <= MAX_SHADE_ERROR * own->grey) {
      own->disparity = (float) (first + last) / 2;
      own->rows = 1;
    }
  }
  for (const Stretch *other = above->at; other < above->at + above->count; other++) {
    if (ABS (other->start - own->start) > FLANK || ABS (other->end - own->end) > FLANK)
      continue;
    /* A face is upright, also where one row's ends are hard to make out. */
    if (own->rows && fabsf (other->disparity - own->disparity) <= 1) {
      own->rows = other->rows + 1;
    } else if (other->rows >= MIN_ROWS) {
      own->disparity = other->disparity;
      own->rows = other->rows + 1;
    }
  }
}

/* The first known disparity from `x` on; the end of the picture counts as far. */
static int
find_flank (const guint16 *row, int width, int x, int direction)
{
  while (x >= 0 && x < width && !row[x])
    x += direction;
  return x >= 0 && x < width ? row[x] : 0;
}

/* Whether the right view's stretch has ended already where it would not have at `disparity`. */
static gboolean
ends_early (const guint8 *left, const guint8 *right, const Stretch *stretch, int disparity)
{
  int last = stretch->end - 1, middle = (stretch->start + last) / 2 - (int) stretch->disparity;
  int change = ABS (right[MAX (last - disparity, 0)] - right[MAX (middle, 0)]);

  return change >= EDGE_CONTRAST && 2 * change >= ABS (left[last + EDGE_WIDTH] - left[last]);
}

/* Edges that are no nearer than what lies beyond them belong to that: the stretch is then a gap
 * between two things, or a mark on one. */
static void
bring_nearer (const Level *level, const Stretch *stretch, int y)
{
  int size = level->size, width = level->cells->width;
  int own = (int) MIN (stretch->disparity * (float) level->unit, G_MAXUINT16);
  const guint16 *row = OB_ROW (guint16, level->cells, (gssize) y * size);
  int before = find_flank (row, width, (stretch->start - FLANK) * size, -1),
      after = find_flank (row, width, (stretch->end + FLANK) * size, 1);

  if (MAX (before, after) > own - MIN_GAIN * level->unit ||
      !ends_early (OB_ROW (guint8, level->left, y), OB_ROW (guint8, level->right, y), stretch,
          (after + level->unit / 2) / level->unit))
    return;
  for (int cell_y = y * size; cell_y < (y + 1) * size; cell_y++)
    for (int x = MAX (stretch->start - EDGE_WIDTH, 0) * size;
         x < MIN ((stretch->end + EDGE_WIDTH) * size, width); x++)
      OB_ROW (guint16, level->cells, cell_y)[x] = (guint16) own;
}

void
ob_match_outlines (const ObPyramid views[2], const ObPlane *cells, int cell_level)
{
  int index = MAX (ob_pyramid_find_level (&views[0], LEVEL_WIDTH), cell_level);
  Level level = { views[0].grey[index], views[1].grey[index], cells, 1 << (index - cell_level),
    OB_DISPARITY_ONE << index };
  Stretches rows[2] = { 0 }, right;

  for (int y = 0; y < level.left->height; y++) {
    Stretches *left = &rows[y % 2];

    find_stretches (level.left, y, left);
    if (left->count)
      find_stretches (level.right, y, &right);
    for (Stretch *stretch = left->at; stretch < left->at + left->count; stretch++) {
      match_stretch (stretch, &right, &rows[1 - y % 2]);
      for (int row = stretch->rows == MIN_ROWS ? y + 1 - MIN_ROWS : y;
           row <= y && stretch->rows >= MIN_ROWS; row++)
        bring_nearer (&level, stretch, row);
    }
  }
}
