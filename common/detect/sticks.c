/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detect/sticks.h"

#include "base/sets.h"

#include <string.h>

/* Shares of the nearness. */
#define SPREAD_WITHIN_STICK 0.04F
#define STEP_BETWEEN_STICKS 0.04F
#define STEP_IN_MOVER 0.3F /* which is ranged by its ragged lower edge */

/* Rows without evidence that a group can span. */
#define MAX_GAP 2

/* The rows of each column that lie above its first obstacle and below its last, which are found
 * faster along the rows. */
static void
find_margins (const ObPlane *labels, gint16 *restrict above, gint16 *restrict below)
{
  int width = labels->width;

  memset (above, 0, width * sizeof *above);
  memset (below, 0, width * sizeof *below);
  for (int y = 0; y < labels->height; y++) {
    const guint8 *row = OB_ROW (guint8, labels, y);

    for (int x = 0; x < width; x++) {
      gint16 is_free = (gint16) !ob_label_is_obstacle (row[x]);

      above[x] = (gint16) (above[x] + (is_free & (above[x] == (gint16) y)));
      below[x] = (gint16) ((below[x] + 1) * is_free);
    }
  }
}

static void
cut_column (GArray *sticks, const ObEvidence *evidence, int x, int top, int end)
{
  const guint8 *labels = evidence->labels.plane->data + x,
               *cells = evidence->nearness->data + x * sizeof (float);
  gssize label_stride = evidence->labels.plane->stride, cell_stride = evidence->nearness->stride;

  for (int y = top; y < end;) {
    ObStick stick = { .x = x, .top = y, .kind = labels[y * label_stride] };
    float first, tolerance, sum = 0;

    if (!ob_label_is_obstacle (stick.kind)) {
      y++;
      continue;
    }
    first = *(const float *) (cells + y * cell_stride);
    tolerance = (float) evidence->nearness_noise + SPREAD_WITHIN_STICK * first;
    do {
      sum += *(const float *) (cells + y++ * cell_stride);
    } while (y < end && labels[y * label_stride] == stick.kind &&
        fabsf (*(const float *) (cells + y * cell_stride) - first) <= tolerance);
    stick.end = y;
    stick.gait = evidence->gaits ? OB_ROW (guint8, evidence->gaits, y - 1)[x] : OB_GAIT_STILL;
    stick.nearness = sum / (float) (y - stick.top);
    g_array_append_val (sticks, stick);
  }
}

static float
find_step (const ObStick *a, const ObStick *b, float step)
{
  if (a->gait != OB_GAIT_STILL && b->gait != OB_GAIT_STILL)
    return STEP_IN_MOVER;
  if (a->gait != b->gait)
    return 0;
  /* A hole's rim runs away from the camera at its sides. */
  return a->kind == OB_LABEL_DEPRESSION ? 3 * STEP_BETWEEN_STICKS : step;
}

static gboolean
belong_together (const ObStick *a, const ObStick *b, float noise, float step)
{
  return a->kind == b->kind && a->top <= b->end + MAX_GAP && b->top <= a->end + MAX_GAP &&
      fabsf (a->nearness - b->nearness) <=
      noise + find_step (a, b, step) * MAX (a->nearness, b->nearness);
}

/* Sticks are ordered by column and then by row, so those that can touch one from the column before
 * are a short run that only moves forwards. */
static void
group (ObSticks *self, const ObEvidence *evidence)
{
  /* One camera's ranges scatter more as its motion is less sure. */
  float noise = (float) evidence->nearness_noise,
        step = ob_clampf (evidence->motion ? (float) evidence->motion->distance_error : 0,
            STEP_BETWEEN_STICKS, STEP_IN_MOVER);
  int count = (int) self->sticks->len,
      *parents = ob_array_reserve (&self->parents, count, sizeof (int));
  ObStick *sticks = ob_sticks_get (self, 0);

  for (int i = 0, first = 0; i < count; i++) {
    const ObStick *stick = &sticks[i];

    parents[i] = i;
    if (i > 0 && sticks[i - 1].x == stick->x &&
        belong_together (&sticks[i - 1], stick, noise, step))
      ob_sets_join (parents, i - 1, i);
    while (sticks[first].x < stick->x - 1 ||
        (sticks[first].x < stick->x && sticks[first].end + MAX_GAP < stick->top))
      first++;
    for (int j = first; sticks[j].x < stick->x && sticks[j].top <= stick->end + MAX_GAP; j++)
      if (belong_together (&sticks[j], stick, noise, step))
        ob_sets_join (parents, j, i);
  }
  for (int i = 0; i < count; i++)
    sticks[i].group = ob_sets_find (parents, i);
}

void
ob_sticks_cut (ObSticks *self, const ObEvidence *evidence)
{
  const ObPlane *labels = evidence->labels.plane;
  gint16 above[OB_MAX_VIEW_SIZE], below[OB_MAX_VIEW_SIZE];

  if (!self->sticks)
    self->sticks = g_array_sized_new (FALSE, FALSE, sizeof (ObStick), 1024);
  g_array_set_size (self->sticks, 0);
  find_margins (labels, above, below);
  for (int x = 0; x < labels->width; x++)
    cut_column (self->sticks, evidence, x, above[x], labels->height - below[x]);
}

void
ob_sticks_find (ObSticks *self, const ObEvidence *evidence)
{
  ob_sticks_cut (self, evidence);
  group (self, evidence);
}

void
ob_sticks_clear (ObSticks *self)
{
  g_clear_pointer (&self->sticks, g_array_unref);
  ob_array_clear (&self->parents);
}
