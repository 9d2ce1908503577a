/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detect/field.h"

#include "image/luma.h"

/* Deviations are added up over so many camera heights or seconds, whichever comes first. */
#define SPAN_TRAVEL 0.3
#define SPAN_SECONDS 0.3
#define STANDING_SECONDS 0.1

/* The least parallax of the ground, in cells, against which an obstacle shows. */
#define MIN_PARALLAX 0.06

#define PLANES(self) \
  { \
    &(self)->u, &(self)->v, &(self)->confidence, &(self)->along, &(self)->across, &(self)->ground, \
        &(self)->nearness, &(self)->off_x, &(self)->off_y, &(self)->carry.x, &(self)->carry.y \
  }

typedef struct {
  const ObParallaxField *self;
  const ObFlow *flow;
  ObFlowModel model;
} Job;

/* Its rows count from the field's top. */
static void
run_rows (const Job *job, ObRowsFunc func)
{
  const ObParallaxField *self = job->self;

  ob_workers_run_rows (self->workers, self->height - self->top, OB_CELL_BAND, func, (gpointer) job);
}

static void
read_rows (gpointer data, int first, int end, int worker)
{
  const Job *job = data;
  const ObParallaxField *self = job->self;

  ob_flow_resample (job->flow, self->cell_size, self->top + first, self->top + end, self->u,
      self->v, self->confidence);
}

void
ob_parallax_field_read (
    ObParallaxField *self, ObWorkers *workers, const ObFlow *flow, double cell_size)
{
  ObPlane **planes[] = PLANES (self);

  self->workers = workers;
  self->cell_size = cell_size;
  self->width = ob_reduced_size (flow->result.width, cell_size);
  self->height = ob_reduced_size (flow->result.height, cell_size);
  for (guint i = 0; i < G_N_ELEMENTS (planes); i++)
    ob_plane_ensure (planes[i], self->width, self->height, sizeof (float));
  run_rows (&(Job){ self, flow }, read_rows);
}

static ObFlowModel
model_of (const ObEgoMotion *ego, const ObLens *lens)
{
  ObVec3 travel = ob_ego_travel (ego);

  return (ObFlowModel){ ob_ego_ground_map (ego, lens), ob_ego_distant_map (ego, lens),
    { (float) (lens->fx * travel.x + lens->cx * travel.z),
        (float) (lens->fy * travel.y + lens->cy * travel.z), (float) travel.z } };
}

void
ob_parallax_field_advance (ObParallaxField *self, const ObMotion *motion, const ObStep *step)
{
  double share = MAX (fabs (motion->ego.distance) / SPAN_TRAVEL,
             motion->interval / (motion->ego.distance == 0 ? STANDING_SECONDS : SPAN_SECONDS)),
         kept = self->serial && step->serial_before == self->serial ? MAX (1 - share, 0) : 0;
  ObCarry spare = self->carry;

  self->carry = (ObCarry){ self->off_x, self->off_y, ob_dither (spare.dither), (float) kept };
  self->off_x = spare.x;
  self->off_y = spare.y;
  self->serial = step->serial;
  self->past_distance = kept * self->ego.distance;
  self->steps = 1 + kept * self->steps;
  /* A picture's noise enters two steps with opposite signs, so it adds up slowly. */
  self->noise_gain = pow (self->steps, 0.25);
}

static void
deviate_rows (gpointer data, int first, int end, int worker)
{
  const Job *job = data;
  const ObParallaxField *self = job->self;

  for (int y = self->top + first; y < self->top + end; y++)
    ob_parallax_kernels (ob_cpu_get ())
        ->deviate (&job->model, OB_ROW (float, self->u, y), OB_ROW (float, self->v, y),
            &self->carry, y, OB_ROW (float, self->off_x, y), OB_ROW (float, self->off_y, y));
}

void
ob_parallax_field_deviate (ObParallaxField *self, const ObEgoMotion *ego, const ObLens *lens)
{
  run_rows (&(Job){ self, .model = model_of (ego, lens) }, deviate_rows);
  self->ego = *ego;
  self->ego.distance += self->past_distance;
}

static void
decompose_rows (gpointer data, int first, int end, int worker)
{
  const Job *job = data;
  const ObParallaxField *self = job->self;

  for (int y = self->top + first; y < self->top + end; y++)
    ob_parallax_kernels (ob_cpu_get ())
        ->decompose (&job->model, OB_ROW (float, self->off_x, y), OB_ROW (float, self->off_y, y), y,
            self->width,
            &(ObParallaxRow){ OB_ROW (float, self->along, y), OB_ROW (float, self->across, y),
                OB_ROW (float, self->ground, y), OB_ROW (float, self->nearness, y) });
}

ObFlowModel
ob_parallax_field_decompose (ObParallaxField *self, const ObLens *lens)
{
  Job job = { self, .model = model_of (&self->ego, lens) };

  run_rows (&job, decompose_rows);
  return job.model;
}

double
ob_parallax_field_get_far_nearness (
    const ObParallaxField *self, const ObLens *lens, double max_range)
{
  double by_parallax =
      self->ego.distance == 0 ? 0 : sqrt (MIN_PARALLAX / lens->fy / fabs (self->ego.distance));

  return MAX (MIN (by_parallax, 1), 1 / max_range);
}

void
ob_parallax_field_clear (ObParallaxField *self)
{
  ObPlane **planes[] = PLANES (self);

  for (guint i = 0; i < G_N_ELEMENTS (planes); i++)
    ob_plane_clear (planes[i]);
}
