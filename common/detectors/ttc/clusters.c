/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detectors/ttc/clusters.h"

#include <string.h>

/* In pixels: how far apart two corners of one thing may lie, and the noise of a displacement. */
#define REACH 24
#define NOISE 0.25

/* A thing has depth of its own, so its corners move alike only to within this share. */
#define SPREAD 0.06

#define MIN_MEMBERS 9
#define MAX_NEIGHBOURS 64

typedef struct {
  const ObTrail *const *trails;
  int span, columns, rows;
  int *heads, *next; /* the corners of each square of REACH pixels, as lists */
  gboolean *taken;
} Job;

static inline ObPoint
displacement (const ObTrail *trail, int span)
{
  return (ObPoint){ trail->at[0].x - trail->at[span].x, trail->at[0].y - trail->at[span].y };
}

/* Sums of products about the means. */
typedef struct {
  double xx, xy, yy, x_dx, x_dy, y_dy, dx_dx, dy_dy;
} Scatter;

/* The slope of dy on y, with whatever x explains of either taken off. */
static void
fit_upright (ObExpansion *self, const Scatter *s, int count)
{
  double spread = MAX (s->yy - s->xy * s->xy / s->xx, 1e-3),
         along = s->y_dy - s->xy * s->x_dy / s->xx;
  double left = s->dy_dy - s->x_dy * s->x_dy / s->xx - along * along / spread;

  self->upright_growth = along / spread;
  self->upright_error = sqrt ((MAX (left, 0) + 0.01) / MAX (count - 3, 1) / spread);
}

int
ob_expansion_fit (ObExpansion *self, const ObTrail *const *trails, int count, int span)
{
  double x = 0, y = 0, dx = 0, dy = 0;
  Scatter s = { .xx = 1e-3 };
  int n = 0;

  for (int i = 0; i < count; i++) {
    if (trails[i]->span >= span) {
      n++;
      x += trails[i]->at[0].x;
      y += trails[i]->at[0].y;
      dx += displacement (trails[i], span).x;
      dy += displacement (trails[i], span).y;
    }
  }
  if (n < 2)
    return n;
  *self =
      (ObExpansion){ { (float) (x / n), (float) (y / n) }, { (float) (dx / n), (float) (dy / n) } };
  for (int i = 0; i < count; i++) {
    if (trails[i]->span < span)
      continue;
    x = trails[i]->at[0].x - self->centre.x;
    y = trails[i]->at[0].y - self->centre.y;
    dx = displacement (trails[i], span).x - self->shift.x;
    dy = displacement (trails[i], span).y - self->shift.y;
    s = (Scatter){ s.xx + x * x, s.xy + x * y, s.yy + y * y, s.x_dx + x * dx, s.x_dy + x * dy,
      s.y_dy + y * dy, s.dx_dx + dx * dx, s.dy_dy + dy * dy };
  }
  self->growth = (s.x_dx + s.y_dy) / (s.xx + s.yy);
  self->growth_error =
      sqrt ((MAX (s.dx_dx + s.dy_dy - self->growth * (s.x_dx + s.y_dy), 0) + 0.01) / (2 * n - 3) /
          (s.xx + s.yy));
  fit_upright (self, &s, n);
  return n;
}

static inline gboolean
fits (const ObExpansion *model, const ObTrail *trail, int span)
{
  ObPoint d = displacement (trail, span);
  float dx = d.x - model->shift.x - (float) model->growth * (trail->at[0].x - model->centre.x);
  float dy = d.y - model->shift.y - (float) model->growth * (trail->at[0].y - model->centre.y);

  return dx * dx + dy * dy < NOISE * NOISE + SPREAD * SPREAD * (d.x * d.x + d.y * d.y);
}

static int
square_of (float position, int count)
{
  return CLAMP ((int) (position / REACH), 0, count - 1);
}

static int
find_free_neighbours (const Job *job, ObPoint at, int *found)
{
  int column = square_of (at.x, job->columns), row = square_of (at.y, job->rows), count = 0;

  for (int y = MAX (row - 1, 0); y <= MIN (row + 1, job->rows - 1); y++)
    for (int x = MAX (column - 1, 0); x <= MIN (column + 1, job->columns - 1); x++)
      for (int i = job->heads[y * job->columns + x]; i >= 0 && count < MAX_NEIGHBOURS;
           i = job->next[i])
        if (!job->taken[i] &&
            ob_square (job->trails[i]->at[0].x - at.x) +
                    ob_square (job->trails[i]->at[0].y - at.y) <
                REACH * REACH)
          found[count++] = i;
  return count;
}

/* Two corners give an epipole and a rate. Returns how many neighbours fit the best of those pairs.
 */
static int
propose (const Job *job, int seed, ObExpansion *best)
{
  int neighbours[MAX_NEIGHBOURS],
      count = find_free_neighbours (job, job->trails[seed]->at[0], neighbours), most = 0;

  for (int i = 0; i < count; i += 1 + count / 8) {
    ObExpansion model = { 0 };
    int fitting = 0;

    if (neighbours[i] == seed)
      continue;
    ob_expansion_fit (
        &model, (const ObTrail *[]){ job->trails[seed], job->trails[neighbours[i]] }, 2, job->span);
    for (int j = 0; j < count; j++)
      fitting += fits (&model, job->trails[neighbours[j]], job->span);
    if (fitting > most) {
      most = fitting;
      *best = model;
    }
  }
  return most;
}

/* Outwards from the seed, fitting the model again as the cluster grows. */
static int
grow (const Job *job, int seed, ObExpansion *model, const ObTrail **members, int *indices)
{
  int count = 1, fitted = 2;

  job->taken[seed] = TRUE;
  members[0] = job->trails[indices[0] = seed];
  for (int next = 0; next < count; next++) {
    int neighbours[MAX_NEIGHBOURS],
        n = find_free_neighbours (job, members[next]->at[0], neighbours);

    for (int i = 0; i < n; i++) {
      if (fits (model, job->trails[neighbours[i]], job->span)) {
        job->taken[neighbours[i]] = TRUE;
        members[count] = job->trails[indices[count] = neighbours[i]];
        count++;
      }
    }
    if (count > fitted + fitted / 4)
      fitted = ob_expansion_fit (model, members, count, job->span);
  }
  ob_expansion_fit (model, members, count, job->span);
  return count;
}

void
ob_clusters_find (
    ObClusters *self, const ObTrail *const *trails, int count, int span, int width, int height)
{
  Job job = { trails, span, ob_div_up (width, REACH), ob_div_up (height, REACH) };
  gsize squares = (gsize) job.columns * job.rows;
  const ObTrail **members = ob_array_reserve (
      &self->scratch, 1, count * (sizeof (ObTrail *) + 3 * sizeof (int)) + squares * sizeof (int));
  int *indices = (int *) (members + count);

  job.next = indices + count;
  job.taken = job.next + count;
  job.heads = job.taken + count;
  memset (job.heads, -1, squares * sizeof (int));
  for (int i = 0; i < count; i++) {
    int *head = &job.heads[square_of (trails[i]->at[0].y, job.rows) * job.columns +
        square_of (trails[i]->at[0].x, job.columns)];

    job.taken[i] = FALSE;
    job.next[i] = *head;
    *head = i;
  }
  if (!self->found)
    self->found = g_array_new (FALSE, FALSE, sizeof (ObCluster));
  g_array_set_size (self->found, 0);
  for (int seed = 0; seed < count; seed++) {
    ObCluster cluster = { members };

    if (job.taken[seed] || propose (&job, seed, &cluster.expansion) < 4)
      continue;
    cluster.count = grow (&job, seed, &cluster.expansion, members, indices);
    if (cluster.count >= MIN_MEMBERS) {
      g_array_append_val (self->found, cluster);
      members += cluster.count;
    } else {
      for (int i = 0; i < cluster.count; i++)
        job.taken[indices[i]] = FALSE;
    }
  }
}

void
ob_clusters_clear (ObClusters *self)
{
  g_clear_pointer (&self->found, g_array_unref);
  ob_array_clear (&self->scratch);
}
