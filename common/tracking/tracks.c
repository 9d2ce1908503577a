/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tracking/tracks.h"

#include <string.h>

/* Each cell of this many pixels gets a corner if it has none. */
#define CELL 10
#define BORDER 5
#define TOP_LEVEL 3
#define BATCH 64

/* In (grey levels a pixel) squared. */
#define MIN_CORNERNESS 3

/* As a share of both directions together. Under it, a patch is a strong edge with noise along it.
 */
#define MIN_WEAKEST_SHARE 0.04F

/* A match may leave this share of the patch's variance unexplained, and this much noise. */
#define MAX_UNEXPLAINED 0.16
#define NOISE 3

/* One that leaves no more than this share, with no allowance for noise, is not sought anywhere
 * else. */
#define SURE_UNEXPLAINED 0.02

/* Ids must rise, so they start again before they wrap, which takes a few days. One step uses fewer
 * than are left from here: at most two for each cell of the largest view. */
#define RESTART_ID (G_MAXUINT - (1U << 20))

#define COARSE_STEPS 3
#define FINE_STEPS 5

typedef struct {
  guint id;             /* 0 marks one that is lost */
  ObPoint at, velocity; /* pixels a step */
  int age;
} Corner;

typedef struct {
  const ObStep *step;
  const ObMask *mask;
  const ObPatchKernels *kernels;
  Corner *corners;
  float speed_up; /* this step's interval over the last one's */

  int columns;
  Corner *cells; /* the corner that each cell holds */
  gboolean *is_new;
} Job;

static gboolean
is_inside (const ObPlane *picture, ObPoint at)
{
  return at.x >= BORDER && at.y >= BORDER && at.x <= (float) (picture->width - 1 - BORDER) &&
      at.y <= (float) (picture->height - 1 - BORDER);
}

static gboolean
is_masked (const Job *job, ObPoint at)
{
  const ObPlane *picture = job->step->now.grey[0];

  return ob_mask_covers (job->mask, (at.x + 0.5) / picture->width, (at.y + 0.5) / picture->height);
}

/* Moves each probe to its match on level 0, from the top of the pyramid down. */
static void
search_pyramid (const Job *job, const Corner **corners, int count, ObProbe *probes)
{
  ObPatch patches[BATCH];
  ObProbe coarse[BATCH];
  ObPoint centres[BATCH], shifts[BATCH];

  for (int i = 0; i < count; i++)
    shifts[i] = corners[i]->velocity;
  for (int level = CLAMP (job->step->now.levels - 1, 0, TOP_LEVEL); level > 0; level--) {
    float size = (float) (1 << level);

    for (int i = 0; i < count; i++) {
      centres[i] = ob_point_to_level (corners[i]->at, level);
      coarse[i] = (ObProbe){ &patches[i], job->step->now.pairs[level],
        { centres[i].x + shifts[i].x / size, centres[i].y + shifts[i].y / size }, 0 };
    }
    job->kernels->take (job->step->before.pairs[level], centres, count, patches);
    job->kernels->search (coarse, count, COARSE_STEPS);
    for (int i = 0; i < count; i++)
      shifts[i] = (ObPoint){ (coarse[i].at.x - centres[i].x) * size,
        (coarse[i].at.y - centres[i].y) * size };
  }
  for (int i = 0; i < count; i++)
    probes[i].at = (ObPoint){ corners[i]->at.x + shifts[i].x, corners[i]->at.y + shifts[i].y };
  job->kernels->search (probes, count, FINE_STEPS);
}

/* Most corners are where their last step says. The others are sought from coarse to fine too, but a
 * coarse patch can be carried off by what lies around a small thing, so the better match counts. */
static void
follow_corners (gpointer data, int first, int end, int worker)
{
  const Job *job = data;
  Corner *corners = job->corners + first;
  const Corner *unsure[BATCH] = { NULL };
  int count = end - first, n_unsure = 0;
  ObPatch patches[BATCH];
  ObPoint centres[BATCH] = { { 0 } };
  ObProbe probes[BATCH], retries[BATCH];

  for (int i = 0; i < count; i++) {
    corners[i].velocity =
        (ObPoint){ corners[i].velocity.x * job->speed_up, corners[i].velocity.y * job->speed_up };
    centres[i] = corners[i].at;
    probes[i] = (ObProbe){ &patches[i], job->step->now.pairs[0],
      { centres[i].x + corners[i].velocity.x, centres[i].y + corners[i].velocity.y }, 0 };
  }
  job->kernels->take (job->step->before.pairs[0], centres, count, patches);
  job->kernels->search (probes, count, FINE_STEPS);
  for (int i = 0; i < count; i++) {
    if (!corners[i].age || probes[i].cost > SURE_UNEXPLAINED * patches[i].variance) {
      unsure[n_unsure] = &corners[i];
      retries[n_unsure++] = probes[i];
    }
  }
  search_pyramid (job, unsure, n_unsure, retries);
  for (int i = 0; i < n_unsure; i++)
    if (retries[i].cost <= probes[unsure[i] - corners].cost)
      probes[unsure[i] - corners] = retries[i];
  for (int i = 0; i < count; i++) {
    corners[i].velocity = (ObPoint){ probes[i].at.x - centres[i].x, probes[i].at.y - centres[i].y };
    corners[i].at = probes[i].at;
    corners[i].age = MIN (corners[i].age + 1, G_MAXINT16);
    if (probes[i].cost > MAX_UNEXPLAINED * patches[i].variance + NOISE ||
        ob_tensor_weakest (patches[i].tensor) < MIN_CORNERNESS / 2.0 ||
        !is_inside (probes[i].target, probes[i].at))
      corners[i].id = 0;
  }
}

static void
find_corner (const Job *job, int column, int row)
{
  const ObPlane *picture = job->step->now.pairs[0];
  int cell = row * job->columns + column;
  float best = MIN_CORNERNESS;
  ObPoint centres[4];
  ObPatch patches[4];

  for (int i = 0; i < 4; i++)
    centres[i] = (ObPoint){ (float) (column * CELL + (i & 1 ? CELL * 3 / 4 : CELL / 4)) + 0.5F,
      (float) (row * CELL + (i & 2 ? CELL * 3 / 4 : CELL / 4)) + 0.5F };
  job->kernels->take (picture, centres, 4, patches);
  for (int i = 0; i < 4; i++) {
    float cornerness = ob_tensor_weakest (patches[i].tensor);

    if (cornerness > best &&
        cornerness > MIN_WEAKEST_SHARE * (patches[i].tensor.xx + patches[i].tensor.yy) &&
        is_inside (picture, centres[i]) && !is_masked (job, centres[i])) {
      best = cornerness;
      job->cells[cell].at = centres[i];
      job->is_new[cell] = TRUE;
    }
  }
}

static void
find_corners (gpointer data, int first, int end, int worker)
{
  const Job *job = data;

  for (int row = first; row < end; row++)
    for (int column = 0; column < job->columns; column++)
      if (!job->cells[row * job->columns + column].id)
        find_corner (job, column, row);
}

/* A new corner is expected to move like a tracked one nearby. */
static ObPoint
velocity_near (const Job *job, int cell, int n_cells)
{
  for (int reach = 1; reach <= 3; reach++) {
    const int others[] = { cell - reach, cell + reach, cell - reach * job->columns,
      cell + reach * job->columns };

    for (guint i = 0; i < G_N_ELEMENTS (others); i++)
      if (others[i] >= 0 && others[i] < n_cells && job->cells[others[i]].id)
        return job->cells[others[i]].velocity;
  }
  return (ObPoint){ 0, 0 };
}

/* Drops the lost corners and the younger of two that have run together, and fills the empty cells.
 */
static void
replenish (ObCornerTracker *self, ObWorkers *workers, Job *job)
{
  const ObPlane *picture = job->step->now.grey[0];
  int rows = ob_div_up (picture->height, CELL), n_cells;
  guint kept = 0;

  job->columns = ob_div_up (picture->width, CELL);
  n_cells = job->columns * rows;
  job->cells = ob_array_reserve (&self->scratch, n_cells, sizeof (Corner) + sizeof (gboolean));
  job->is_new = (gboolean *) (job->cells + n_cells);
  memset (job->cells, 0, n_cells * (sizeof (Corner) + sizeof (gboolean)));
  for (guint i = 0; i < self->corners->len; i++) {
    Corner corner = g_array_index (self->corners, Corner, i);
    Corner *cell = corner.id && !is_masked (job, corner.at)
        ? &job->cells[(int) (corner.at.y / CELL) * job->columns + (int) (corner.at.x / CELL)]
        : NULL;

    if (cell &&
        !(cell->id &&
            fabsf (cell->at.x - corner.at.x) + fabsf (cell->at.y - corner.at.y) < CELL / 2.0))
      g_array_index (self->corners, Corner, kept++) = *cell = corner;
  }
  g_array_set_size (self->corners, kept);
  ob_workers_run_rows (workers, rows, 4, find_corners, job);
  for (int cell = 0; cell < n_cells; cell++) {
    if (job->is_new[cell]) {
      Corner corner = { ++self->last_id, job->cells[cell].at, velocity_near (job, cell, n_cells) };

      g_array_append_val (self->corners, corner);
    }
  }
}

void
ob_corner_tracker_replenish (
    ObCornerTracker *self, ObWorkers *workers, const ObStep *step, const ObMask *mask)
{
  if (step->status != OB_STATUS_NO_INPUT)
    replenish (self, workers,
        &(Job){ .step = step, .mask = mask, .kernels = ob_patch_kernels (ob_cpu_get ()) });
}

static void
clear (gpointer self)
{
  g_free (((ObTracks *) self)->at);
}

static void
collect_tracks (const Job *job, const GArray *corners, ObTracks *tracks)
{
  tracks->at = g_new (ObTrack, corners->len);
  for (guint i = 0; i < corners->len; i++) {
    const Corner *corner = &g_array_index (corners, Corner, i);

    if (is_masked (job, corner->at))
      continue;
    if (!corner->id)
      tracks->lost++;
    else
      tracks->at[tracks->count++] = (ObTrack){ corner->id, corner->at,
        { corner->at.x - corner->velocity.x, corner->at.y - corner->velocity.y }, corner->age };
  }
}

ObTracks *
ob_corner_tracker_run (
    ObCornerTracker *self, ObWorkers *workers, const ObStep *step, const ObMask *mask)
{
  static const ObResultClass klass = { sizeof (ObTracks), NULL, clear };
  ObTracks *tracks = ob_result_new (&klass, step->result.width, step->result.height);
  Job job = { .step = step, .mask = mask, .kernels = ob_patch_kernels (ob_cpu_get ()) };

  tracks->serial = step->serial;
  if (step->status == OB_STATUS_NO_INPUT)
    return tracks;
  if (!self->corners)
    self->corners = g_array_new (FALSE, FALSE, sizeof (Corner));
  if (self->last_id >= RESTART_ID)
    self->last_id = self->serial = 0;
  if (step->status == OB_STATUS_OK && step->serial_before != self->serial) {
    /* There are no corners of the frame before, but the step still holds its picture. */
    ObStep earlier = { .now = step->before };

    g_array_set_size (self->corners, 0);
    ob_corner_tracker_replenish (self, workers, &earlier, mask);
  }
  if (step->status == OB_STATUS_OK) {
    job.corners = (Corner *) self->corners->data;
    job.speed_up = self->interval > 0 ? (float) (step->interval / self->interval) : 1;
    ob_workers_run_rows (workers, (int) self->corners->len, BATCH, follow_corners, &job);
    collect_tracks (&job, self->corners, tracks);
  } else {
    g_array_set_size (self->corners, 0);
  }
  self->serial = step->serial;
  self->interval = step->interval;
  return tracks;
}

void
ob_corner_tracker_clear (ObCornerTracker *self)
{
  g_clear_pointer (&self->corners, g_array_unref);
  ob_array_clear (&self->scratch);
  self->serial = 0;
}
