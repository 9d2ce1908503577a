/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "disparity/repeats.h"

#include "disparity/disparity.h"

/* Two slopes agree if they differ by less than this part of their sum. */
#define AGREEING_PART 3

/* In grey levels, summed over pixels: the disagreement in one place that rules a disparity out, and
 * the agreement that is no chance. */
#define MAX_DISSENT 60
#define MIN_SUPPORT 60
#define NOISE 2

typedef struct {
  const guint8 *left, *right;
  guint16 *cells;
  int width;
} Row;

/* Cells on one surface, with none or unknown ones between them. The first and the last are known.
 */
typedef struct {
  int first, last;
} Stretch;

/* `first` is past the row if no cell is known from `x` on. */
static Stretch
find_stretch (const Row *row, int x)
{
  Stretch stretch;

  while (x < row->width && !row->cells[x])
    x++;
  for (stretch = (Stretch){ x, x }; x < row->width; x++) {
    if (!row->cells[x])
      continue;
    if (ABS (row->cells[x] - row->cells[stretch.last]) > OB_SAME_SURFACE)
      break;
    stretch.last = x;
  }
  return stretch;
}

/* Whether the views agree on a stretch when `change` is added to its disparities. */
static gboolean
fits (const Row *row, Stretch stretch, int change)
{
  int dissent = 0, support = 0, disparity = 0;

  for (int x = 2 * stretch.first; x < 2 * stretch.last + 2 && dissent <= MAX_DISSENT; x++) {
    int place, part, own, other, agreement;
    const guint8 *at;

    disparity = row->cells[x / 2] ? row->cells[x / 2] + change : disparity;
    if (disparity < 1 || (place = x * OB_DISPARITY_ONE - disparity) < 0)
      return FALSE;
    at = row->right + place / OB_DISPARITY_ONE;
    part = place % OB_DISPARITY_ONE;
    own = row->left[x + 1] - row->left[x - 1];
    other =
        ((OB_DISPARITY_ONE - part) * (at[1] - at[-1]) + part * (at[2] - at[0])) / OB_DISPARITY_ONE;
    agreement = (ABS (own) + ABS (other)) / AGREEING_PART - ABS (own - other);
    dissent = MAX (dissent - agreement - NOISE, 0);
    support += agreement;
  }
  return dissent <= MAX_DISSENT && support >= MIN_SUPPORT;
}

static void
shift (const Row *row, Stretch stretch, int change)
{
  for (int x = stretch.first; x <= stretch.last; x++)
    row->cells[x] =
        row->cells[x] ? (guint16) MIN (row->cells[x] + change, G_MAXUINT16) : row->cells[x - 1];
}

/* Puts two neighbours on one surface, if one fits the other's. Where each does, on the nearer. */
static gboolean
join (const Row *row, Stretch before, Stretch after)
{
  int step = row->cells[after.first] - row->cells[before.last];
  gboolean after_yields = fits (row, after, -step);

  if ((!after_yields || step > 0) && fits (row, before, step))
    shift (row, before, step);
  else if (after_yields)
    shift (row, after, -step);
  else
    return FALSE;
  for (int x = before.last + 1; x < after.first; x++)
    row->cells[x] = row->cells[before.last];
  return TRUE;
}

typedef struct {
  const ObPlane *left, *right, *cells;
} Job;

static void
settle_rows (gpointer data, int first, int end, int worker)
{
  const Job *job = data;

  for (gssize y = first; y < end; y++) {
    Row row = { OB_ROW (guint8, job->left, 2 * y), OB_ROW (guint8, job->right, 2 * y),
      OB_ROW (guint16, job->cells, y), job->cells->width };
    Stretch before = find_stretch (&row, 0), after;

    while ((after = find_stretch (&row, before.last + 1)).first < row.width)
      before = (Stretch){ join (&row, before, after) ? before.first : after.first, after.last };
  }
}

void
ob_settle_repeats (
    ObWorkers *workers, const ObPlane *left, const ObPlane *right, const ObPlane *cells)
{
  ob_workers_run_rows (
      workers, cells->height, OB_CELL_BAND, settle_rows, &(Job){ left, right, cells });
}
