/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detect/ground-test.h"

#include "image/image-kernels.h"
#include "image/luma.h"

#include <string.h>

/* Seconds: how far back pictures are kept, and over which the support is averaged. */
#define MAX_AGE 0.65
#define SUPPORT_SECONDS 0.15

/* A camera that stands gains nothing from looking back farther. */
#define STANDING_AGE 0.1

/* Cells by which the ground should have moved against the distance. Less drowns in the noise, and
 * more in the errors of the motion. */
#define WANTED_PARALLAX 4

/* Of the width: where that is measured, just beside the usual focus of expansion. */
#define PROBED_COLUMN 0.55F

/* Each surface's parallax over the ground's. */
static const double PARALLAX[OB_N_SURFACES] = { 0, 0.6, 0.9, 1, 1.1, 1.4, 2 };

#define MAPS(self) \
  { \
    &(self)->texture, &(self)->misfit, &(self)->stark_misfit, &(self)->nearer, &(self)->farther, \
        &(self)->support \
  }

typedef struct {
  ObGroundTester *self;
  ObGroundTest *test;
  ObLens lens;
  int horizon; /* the first row with any ground in it */
  float rate;  /* at which the support follows this frame */
  ObHomography maps[OB_GROUND_TEST_VIEWS][OB_N_SURFACES];
  guint8 view_of_row[OB_MAX_VIEW_SIZE];
} Job;

static void
drop_view (ObGroundTester *self, int index)
{
  ob_plane_unref (self->views[index].pairs);
  memmove (
      self->views + index, self->views + index + 1, (--self->count - index) * sizeof (ObPastView));
}

static void
forget_views (ObGroundTester *self)
{
  while (self->count)
    drop_view (self, self->count - 1);
}

static void
advance_views (ObGroundTester *self, ObPlane *before, const ObEgoMotion *step, double interval)
{
  for (ObPastView *view = self->views; view < self->views + self->count; view++) {
    view->ego = ob_ego_compose (&view->ego, step);
    view->age += interval;
  }
  while (self->count && self->views[self->count - 1].age > MAX_AGE)
    drop_view (self, self->count - 1);
  if (self->count > 1 &&
      self->views[1].age - self->views[0].age < MAX_AGE / (OB_GROUND_TEST_VIEWS - 3))
    drop_view (self, 0);
  memmove (self->views + 1, self->views, self->count++ * sizeof (ObPastView));
  self->views[0] = (ObPastView){ ob_plane_ref (before), *step, interval };
}

static void
map_surfaces (Job *job)
{
  for (int i = 0; i < job->self->count; i++) {
    for (int surface = 0; surface < OB_N_SURFACES; surface++) {
      ObEgoMotion ego = job->self->views[i].ego;

      ego.distance *= PARALLAX[surface];
      job->maps[i][surface] = ob_ego_ground_map (&ego, &job->lens);
    }
  }
}

/* The newest view with enough parallax in a row, as far back as that row was in the picture. */
static int
choose_view (const Job *job, int y)
{
  const ObPlane *grey = job->test->grey;
  float x = PROBED_COLUMN * (float) grey->width;
  gboolean stands = job->self->views[0].ego.distance == 0;
  ObSurface surface = y < job->horizon ? OB_SURFACE_DISTANT : OB_SURFACE_GROUND;

  for (int i = 0; i < job->self->count; i++) {
    ObPoint far = ob_homography_apply (&job->maps[i][OB_SURFACE_DISTANT], x, (float) y),
            near = ob_homography_apply (&job->maps[i][surface], x, (float) y);

    if (near.y < 0 || near.y > (float) grey->height - 1 || fabsf (near.x - x) > x / 4)
      return MAX (i - 1, 0);
    if (stands ? job->self->views[i].age >= STANDING_AGE
               : hypotf (near.x - far.x, near.y - far.y) >= WANTED_PARALLAX)
      return i;
  }
  return job->self->count - 1;
}

/* Above the horizon only the distance is tried. After the surfaces comes a blank, against which the
 * misfit is the picture's own gradient. */
static void
try_surface (gpointer data, int surface, int worker)
{
  const Job *job = data;
  const ObGroundTester *self = job->self;
  const ObPlane *grey = job->test->grey;
  ObPlane *warped = self->warped[surface], *misfits = self->misfits[surface];
  gboolean is_blank = surface == OB_N_SURFACES;
  int height = grey->height,
      top = surface == OB_SURFACE_DISTANT || is_blank ? 0 : MAX (job->horizon - 1, 0);

  for (int y = top - 1; y <= height && !is_blank; y++) {
    int view = job->view_of_row[CLAMP (y, 0, height - 1)];

    ob_warp_rows (self->views[view].pairs, &job->maps[view][surface], y, y + 1, warped, NULL);
  }
  for (int y = top; y < height; y++)
    ob_image_kernels (ob_cpu_get ())
        ->misfit (OB_ROW (guint8, grey, y), OB_ROW (guint8, warped, y), grey->stride, grey->width,
            OB_ROW (guint8, misfits, y));
  ob_plane_extend_edges (misfits, 2);
}

static void
weigh_row (const Job *job, int y, guint16 *sums)
{
  const ObGroundKernels *kernels = ob_ground_kernels (ob_cpu_get ());
  const ObGroundTest *test = job->test;
  gssize width = ob_pad_row (test->grey->width);
  const guint16 *rows[OB_N_SURFACES + 1];
  ObGroundRow out = ob_ground_test_get_row (test, y);
  gboolean has_ground = y >= job->horizon;

  for (int i = 0; i <= OB_N_SURFACES; i++) {
    const ObPlane *misfits = job->self->misfits[i];

    rows[i] = sums + width * (has_ground || i == OB_N_SURFACES ? i : OB_SURFACE_DISTANT);
    if (rows[i] == sums + width * i)
      kernels->sum_around (
          OB_ROW (guint8, misfits, y), misfits->stride, misfits->width, sums + width * i);
  }
  kernels->weigh (rows, OB_ROW (guint8, test->grey, y),
      &job->maps[job->view_of_row[y]][has_ground ? OB_SURFACE_GROUND : OB_SURFACE_DISTANT], y,
      test->grey->width, test->grey->height, job->rate, &out);
}

static void
weigh_rows (gpointer data, int first, int end, int worker)
{
  const Job *job = data;
  guint16 *sums = ob_array_reserve (&job->self->sums[worker],
      (gsize) ob_pad_row (job->test->grey->width) * (OB_N_SURFACES + 1), sizeof *sums);

  for (int y = first; y < end; y++)
    weigh_row (job, y, sums);
}

static void
clear_test (gpointer data)
{
  ObGroundTest *self = data;
  ObPlane **planes[] = MAPS (self);

  for (guint i = 0; i < G_N_ELEMENTS (planes); i++)
    ob_plane_clear (planes[i]);
  ob_plane_clear (&self->grey);
}

static ObGroundTest *
begin_test (ObGroundTester *self, const ObStep *step, ObPlane *grey)
{
  static const ObResultClass klass = { sizeof (ObGroundTest), NULL, clear_test };
  ObGroundTest *test = ob_result_new (&klass, step->result.width, step->result.height);
  ObPlane **planes[] = MAPS (test);

  test->serial = step->serial;
  test->travel = fabs (self->views[self->count - 1].ego.distance);
  test->grey = ob_plane_ref (grey);
  for (guint i = 0; i < G_N_ELEMENTS (planes); i++)
    *planes[i] = ob_plane_pool_acquire (&self->pools[i], grey->width, grey->height, 1);
  for (int i = 0; i <= OB_N_SURFACES; i++) {
    ob_plane_ensure (&self->warped[i], grey->width, grey->height, 1);
    ob_plane_ensure (&self->misfits[i], grey->width, grey->height, 1);
  }
  ob_plane_ensure (&self->support, grey->width, grey->height, 2);
  return test;
}

ObGroundTest *
ob_ground_tester_run (ObGroundTester *self, ObWorkers *workers, const ObStep *step,
    const ObMotion *motion, const ObCamera *camera)
{
  int level = ob_pyramid_cell_level (&step->now);
  double scale = ldexp (1 / step->factor, -level), seconds;
  Job job = { self, .lens = ob_lens_scale (camera->lens, scale, scale) };
  ObPlane *grey = step->now.grey[level];
  gboolean goes_on = ob_motion_is_known_or_coasts (motion);

  if (!goes_on || step->serial_before != self->serial)
    forget_views (self);
  if (!goes_on)
    return NULL;
  self->serial = step->serial;
  advance_views (self, step->before.pairs[level], &motion->ego, motion->interval);
  if (motion->is_coasting)
    return NULL;
  job.test = begin_test (self, step, grey);
  job.horizon = ob_horizon_find_top (motion->ego.up, &job.lens, grey->width, grey->height);
  map_surfaces (&job);
  for (int y = 0; y < grey->height; y++)
    job.view_of_row[y] = (guint8) choose_view (&job, y);
  ob_workers_run (workers, OB_N_SURFACES + 1, try_surface, &job);

  ob_plane_fill (job.test->support, OB_NO_SUPPORT);
  if (self->count > 1)
    ob_warp_rows (self->support, &job.maps[0][OB_SURFACE_GROUND], job.horizon, grey->height,
        job.test->support, NULL);
  seconds = MIN (self->views[self->count - 1].age, SUPPORT_SECONDS + motion->interval);
  job.rate = (float) (motion->interval / seconds);
  ob_workers_run_rows (workers, grey->height, OB_CELL_BAND, weigh_rows, &job);
  ob_make_pairs (job.test->support, self->support);
  return job.test;
}

void
ob_ground_tester_clear (ObGroundTester *self)
{
  forget_views (self);
  ob_plane_clear (&self->support);
  for (int i = 0; i < OB_MAX_WORKERS; i++)
    ob_array_clear (&self->sums[i]);
  for (int i = 0; i <= OB_N_SURFACES; i++) {
    ob_plane_clear (&self->warped[i]);
    ob_plane_clear (&self->misfits[i]);
  }
  for (guint i = 0; i < G_N_ELEMENTS (self->pools); i++)
    ob_plane_pool_clear (&self->pools[i]);
}
