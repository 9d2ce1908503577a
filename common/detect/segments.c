/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detect/segments.h"

#include "base/sets.h"

#include <string.h>

/* Shares of the nearness. */
#define SPREAD_WITHIN_SEGMENT 0.04F
#define STEP_BETWEEN_SEGMENTS 0.04F
#define STEP_IN_MOVER 0.3F /* which is ranged by its ragged lower edge */

/* Rows without evidence that a group can span. */
#define MAX_GAP 2

/* The rows of each column that lie above its first obstacle and below its last, which are found
 * faster along the rows. */
static void
find_margins (
    const ObPlane *labels, int first, int width, gint16 *restrict above, gint16 *restrict below)
{
  memset (above, 0, width * sizeof *above);
  memset (below, 0, width * sizeof *below);
  for (int y = 0; y < labels->height; y++) {
    const guint8 *row = OB_ROW (guint8, labels, y) + first;

    for (int x = 0; x < width; x++) {
      gint16 is_free = (gint16) !ob_label_is_obstacle (row[x]);

      above[x] = (gint16) (above[x] + (is_free & (above[x] == (gint16) y)));
      below[x] = (gint16) ((below[x] + 1) * is_free);
    }
  }
}

static void
cut_column (GArray *segments, const ObEvidence *evidence, int x, int top, int end)
{
  const guint8 *labels = evidence->labels.plane->data + x,
               *cells = evidence->nearness->data + x * sizeof (float);
  gssize label_stride = evidence->labels.plane->stride, cell_stride = evidence->nearness->stride;

  for (int y = top; y < end;) {
    ObSegment segment = { .x = x, .top = y, .kind = labels[y * label_stride] };
    float first, tolerance, sum = 0;

    if (!ob_label_is_obstacle (segment.kind)) {
      y++;
      continue;
    }
    first = *(const float *) (cells + y * cell_stride);
    tolerance = (float) evidence->nearness_noise + SPREAD_WITHIN_SEGMENT * first;
    do {
      sum += *(const float *) (cells + y++ * cell_stride);
    } while (y < end && labels[y * label_stride] == segment.kind &&
        fabsf (*(const float *) (cells + y * cell_stride) - first) <= tolerance);
    segment.end = y;
    segment.gait = evidence->gaits ? OB_ROW (guint8, evidence->gaits, y - 1)[x] : OB_GAIT_STILL;
    segment.nearness = sum / (float) (y - segment.top);
    g_array_append_val (segments, segment);
  }
}

static float
find_step (const ObSegment *a, const ObSegment *b, float step)
{
  if (a->gait != OB_GAIT_STILL && b->gait != OB_GAIT_STILL)
    return STEP_IN_MOVER;
  if (a->gait != b->gait)
    return 0;
  /* A hole's rim runs away from the camera at its sides. */
  return a->kind == OB_LABEL_DEPRESSION ? 3 * STEP_BETWEEN_SEGMENTS : step;
}

static gboolean
belong_together (const ObSegment *a, const ObSegment *b, float noise, float step)
{
  return a->kind == b->kind && a->top <= b->end + MAX_GAP && b->top <= a->end + MAX_GAP &&
      fabsf (a->nearness - b->nearness) <=
      noise + find_step (a, b, step) * MAX (a->nearness, b->nearness);
}

/* Segments are ordered by column and then by row, so those that can touch one from the column
 * before are a short run that only moves forwards. */
static void
group (ObSegments *self, const ObEvidence *evidence)
{
  /* One camera's ranges scatter more as its motion is less sure. */
  float noise = (float) evidence->nearness_noise,
        step = ob_clampf (evidence->motion ? (float) evidence->motion->distance_error : 0,
            STEP_BETWEEN_SEGMENTS, STEP_IN_MOVER);
  int count = (int) self->segments->len,
      *parents = ob_array_reserve (&self->parents, count, sizeof (int));
  ObSegment *segments = ob_segments_get (self, 0);

  for (int i = 0, first = 0; i < count; i++) {
    const ObSegment *segment = &segments[i];

    parents[i] = i;
    if (i > 0 && segments[i - 1].x == segment->x &&
        belong_together (&segments[i - 1], segment, noise, step))
      ob_sets_join (parents, i - 1, i);
    while (segments[first].x < segment->x - 1 ||
        (segments[first].x < segment->x && segments[first].end + MAX_GAP < segment->top))
      first++;
    for (int j = first; segments[j].x < segment->x && segments[j].top <= segment->end + MAX_GAP;
         j++)
      if (belong_together (&segments[j], segment, noise, step))
        ob_sets_join (parents, j, i);
  }
  for (int i = 0; i < count; i++)
    segments[i].group = ob_sets_find (parents, i);
}

typedef struct {
  ObSegments *self;
  const ObEvidence *evidence;
} Job;

static GArray *
empty (GArray **segments)
{
  if (!*segments)
    *segments = g_array_sized_new (FALSE, FALSE, sizeof (ObSegment), 1024);
  return g_array_set_size (*segments, 0);
}

static void
cut_part (gpointer data, int part, int worker)
{
  const Job *job = data;
  const ObPlane *labels = job->evidence->labels.plane;
  int first = part * labels->width / OB_SEGMENT_PARTS,
      width = (part + 1) * labels->width / OB_SEGMENT_PARTS - first;
  GArray *segments = empty (&job->self->parts[part]);
  gint16 above[OB_MAX_VIEW_SIZE], below[OB_MAX_VIEW_SIZE];

  find_margins (labels, first, width, above, below);
  for (int i = 0; i < width; i++)
    cut_column (segments, job->evidence, first + i, above[i], labels->height - below[i]);
}

void
ob_segments_cut (ObSegments *self, const ObEvidence *evidence)
{
  GArray *all = empty (&self->segments);

  ob_workers_run (evidence->workers, OB_SEGMENT_PARTS, cut_part, &(Job){ self, evidence });
  for (int i = 0; i < OB_SEGMENT_PARTS; i++)
    g_array_append_vals (all, self->parts[i]->data, self->parts[i]->len);
}

void
ob_segments_find (ObSegments *self, const ObEvidence *evidence)
{
  ob_segments_cut (self, evidence);
  group (self, evidence);
}

void
ob_segments_clear (ObSegments *self)
{
  g_clear_pointer (&self->segments, g_array_unref);
  for (int i = 0; i < OB_SEGMENT_PARTS; i++)
    g_clear_pointer (&self->parts[i], g_array_unref);
  ob_array_clear (&self->parents);
}
