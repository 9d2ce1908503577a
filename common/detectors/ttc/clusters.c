/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detectors/ttc/clusters.h"

#include <string.h>

/* In pixels: how far apart two corners of one thing may lie, and how far it reaches past them. */
#define REACH 22
#define RIM 2.5

#define MIN_MEMBERS 5
#define MAX_NEIGHBOURS 64
#define PROPOSALS 5

/* Of this many corners, one may be a stray. */
#define CORNERS_A_STRAY 24

typedef struct {
  const ObMatch *corners;
  double seconds;
  int columns, rows;
  int *heads, *next; /* the corners of each square of REACH pixels, as lists */
  gboolean *taken;
  ObCluster *found;
  ObMatch *members; /* of one cluster after another */
} Job;

ObBox
ob_corners_bound (const ObMatch *corners, int count)
{
  int step = ob_div_up (count, OB_MAX_EXPANSION_MATCHES), n = 0;
  float x[OB_MAX_EXPANSION_MATCHES], y[OB_MAX_EXPANSION_MATCHES];
  double left, top, low = 1.0 / CORNERS_A_STRAY, high = 1 - low;

  for (int i = 0; i < count; i += step, n++) {
    x[n] = corners[i].now.x + 0.5F;
    y[n] = corners[i].now.y + 0.5F;
  }
  left = ob_quantile (x, n, low) - RIM;
  top = ob_quantile (y, n, low) - RIM;
  return (ObBox){ left, top, ob_quantile (x, n, high) + RIM - left,
    ob_quantile (y, n, high) + RIM - top };
}

static int
square_of (float position, int count)
{
  return CLAMP ((int) (position * (1.0F / REACH)), 0, count - 1);
}

static int
find_free_neighbours (const Job *job, ObPoint at, int *found)
{
  int column = square_of (at.x, job->columns), row = square_of (at.y, job->rows), count = 0;

  for (int y = MAX (row - 1, 0); y <= MIN (row + 1, job->rows - 1); y++) {
    for (int x = MAX (column - 1, 0); x <= MIN (column + 1, job->columns - 1); x++) {
      for (int i = job->heads[y * job->columns + x]; i >= 0 && count < MAX_NEIGHBOURS;
           i = job->next[i]) {
        float dx = job->corners[i].now.x - at.x, dy = job->corners[i].now.y - at.y;

        found[count] = i;
        count += !job->taken[i] & (dx * dx + dy * dy < REACH * REACH);
      }
    }
  }
  return count;
}

/* Two corners give an epipole and a rate. Returns how many neighbours fit the best pair. */
static int
propose (const Job *job, int seed, ObExpansion *best)
{
  int neighbours[MAX_NEIGHBOURS] = { 0 },
      count = find_free_neighbours (job, job->corners[seed].now, neighbours), most = 0;

  for (int i = 0; i < count && most < count; i += 1 + count / PROPOSALS) {
    ObCornerSums pair = { 0 };
    ObExpansion model;
    int fitting = 0;

    if (neighbours[i] == seed)
      continue;
    ob_corner_sums_add (&pair, &job->corners[seed]);
    ob_corner_sums_add (&pair, &job->corners[neighbours[i]]);
    model = ob_corner_sums_fit (&pair, job->seconds);
    for (int j = 0; j < count; j++)
      fitting += ob_expansion_fits (&model, &job->corners[neighbours[j]], job->seconds);
    if (fitting > most) {
      most = fitting;
      *best = model;
    }
  }
  return most;
}

/* Outwards from the seed, fitting the model again as the cluster grows. */
static int
grow (const Job *job, int seed, ObExpansion *model, ObMatch *members, int *indices)
{
  ObCornerSums sums = { 0 };
  int count = 1;

  job->taken[seed] = TRUE;
  members[0] = job->corners[indices[0] = seed];
  ob_corner_sums_add (&sums, members);
  for (int next = 0; next < count; next++) {
    int neighbours[MAX_NEIGHBOURS], had = count;
    int n = find_free_neighbours (job, members[next].now, neighbours);

    for (int i = 0; i < n; i++) {
      if (ob_expansion_fits (model, &job->corners[neighbours[i]], job->seconds)) {
        job->taken[neighbours[i]] = TRUE;
        members[count] = job->corners[indices[count] = neighbours[i]];
        ob_corner_sums_add (&sums, &members[count++]);
      }
    }
    if (count > had)
      *model = ob_corner_sums_fit (&sums, job->seconds);
  }
  return count;
}

static void
finish_cluster (gpointer data, int index, int worker)
{
  const Job *job = data;
  ObCluster *cluster = &job->found[index];
  const ObMatch *members = job->members;

  for (int i = 0; i < index; i++)
    members += job->found[i].count;
  cluster->box = ob_corners_bound (members, cluster->count);
  ob_expansion_refine (
      &cluster->expansion, members, MIN (cluster->count, OB_MAX_EXPANSION_MATCHES), job->seconds);
}

void
ob_clusters_find (ObClusters *self, ObWorkers *workers, const ObMatch *corners, int count,
    double seconds, int width, int height)
{
  Job job = { corners, seconds, ob_div_up (width, REACH), ob_div_up (height, REACH) };
  gsize squares = (gsize) job.columns * job.rows;
  ObMatch *members = ob_array_reserve (
      &self->scratch, 1, count * (sizeof (ObMatch) + 3 * sizeof (int)) + squares * sizeof (int));
  int *indices = (int *) (members + count);

  job.members = members;
  job.next = indices + count;
  job.taken = job.next + count;
  job.heads = job.taken + count;
  memset (job.heads, -1, squares * sizeof (int));
  for (int i = 0; i < count; i++) {
    int *head = &job.heads[square_of (corners[i].now.y, job.rows) * job.columns +
        square_of (corners[i].now.x, job.columns)];

    job.taken[i] = FALSE;
    job.next[i] = *head;
    *head = i;
  }
  if (!self->found)
    self->found = g_array_new (FALSE, FALSE, sizeof (ObCluster));
  g_array_set_size (self->found, 0);
  for (int seed = 0; seed < count; seed++) {
    ObCluster cluster = { 0 };

    if (job.taken[seed] || propose (&job, seed, &cluster.expansion) < MIN_MEMBERS - 1)
      continue;
    cluster.count = grow (&job, seed, &cluster.expansion, members, indices);
    if (cluster.count >= MIN_MEMBERS) {
      members += cluster.count;
      g_array_append_val (self->found, cluster);
    } else {
      for (int i = 0; i < cluster.count; i++)
        job.taken[indices[i]] = FALSE;
    }
  }
  job.found = (ObCluster *) self->found->data;
  ob_workers_run (workers, (int) self->found->len, finish_cluster, &job);
}

void
ob_clusters_clear (ObClusters *self)
{
  g_clear_pointer (&self->found, g_array_unref);
  ob_array_clear (&self->scratch);
}
