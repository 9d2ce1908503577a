/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detect/relief.h"

#include "detect/parallax-kernels.h"
#include "image/luma.h"

#include <string.h>

/* The least parallax of the ground, in cells, against which an obstacle shows. */
#define MIN_PARALLAX 0.06

/* The share of its odds that a point keeps from the frame before. */
#define MEMORY 0.5

/* In log odds: what it costs a column to change, and what each cell leans towards the ground. */
#define TO_OBSTACLE 4.0F
#define TO_GROUND 10
#define LEAN 0.25

/* A standing camera cannot check a foot against parallax, and wheels and shoes hardly show in the
 * flow. So the lowest motion is taken to lie this share of the camera's height above the ground. */
#define STANDING_CLEARANCE 0.2

#define MAX_SAMPLES 16

/* Of a vector that is triangulated. */
#define MIN_CONFIDENCE 0.15

/* A run's flow gives its range if that is within these factors of the nearness of its foot. */
#define FARTHEST_STILL 0.7
#define NEAREST_STILL 1.6

/* Log odds at which an obstacle ends above the far end of the ground. */
#define SURELY_DISTANT (-2.5)

/* Of an obstacle. */
#define MIN_CELLS 10

typedef struct {
  ObRelief *self;
  const ObLimits *limits;
  const ObParallaxField *field;
  const ObMotion *motion;
  ObEvidence evidence;
} Job;

double
ob_relief_reach (const ObLimits *limits, const ObMotion *motion, const ObLens *lens)
{
  return ob_motion_reach (motion, lens, MIN_PARALLAX, limits->max_range);
}

void
ob_relief_prepare (ObRelief *self, const ObParallaxField *field)
{
  if (!self->odds || self->odds->width != field->width || self->odds->height != field->height)
    self->remembers = FALSE;
  ob_plane_ensure (&self->odds, field->width, field->height, sizeof (float));
  ob_plane_ensure (&self->remembered, field->width, field->height, sizeof (float));
  ob_plane_ensure (&self->history, field->width, field->height, sizeof (float));
  ob_plane_ensure (&self->nearness, field->width, field->height, sizeof (float));
}

/* Mixes in the odds that each point had where the flow says it was. */
static void
remember (ObRelief *self, const ObParallaxField *field)
{
  for (int y = 0; y < field->height && self->remembers; y++) {
    const float *u = OB_ROW (float, field->u, y), *v = OB_ROW (float, field->v, y);
    float *odds = OB_ROW (float, self->odds, y);

    for (int x = 0; x < field->width; x++) {
      int from_x = (int) ob_clampf ((float) x - u[x] + 0.5F, 0, (float) field->width - 1),
          from_y = (int) ob_clampf ((float) y - v[x] + 0.5F, 0, (float) field->height - 1);

      odds[x] += MEMORY * (OB_ROW (float, self->remembered, from_y)[from_x] - odds[x]);
    }
  }
  memcpy (self->remembered->data, self->odds->data, self->odds->stride * field->height);
  self->remembers = TRUE;
}

/* 1 / depth of the ground that a cell looks at; negative above the horizon. */
static double
ground_nearness (const Job *job, int x, double y)
{
  return -ob_view_ray (&job->evidence.view, x, y).z / job->motion->height;
}

/* The first row under the ground's far end, and the first that shows the vehicle itself. */
static void
find_ground_rows (const Job *job, int x, int *top, int *end)
{
  const ObLens *lens = &job->evidence.view.lens;
  const ObVec3 up = job->motion->ego.up;
  double far_row = ob_horizon_row (up, lens, x) +
      lens->fy * job->motion->height / job->evidence.max_range / MAX (-up.y, 1e-3);

  *end = ob_mask_find_end (job->evidence.mask, (x + 0.5) / job->field->width, job->field->height);
  *top = (int) CLAMP (ceil (far_row), 0, *end);
}

/* Leaves in `history` the lead of the obstacle at each cell, given the cells below it. */
static void
climb_columns (const Job *job)
{
  const ObParallaxField *field = job->field;
  float lead[OB_MAX_VIEW_SIZE], odds[OB_MAX_VIEW_SIZE];
  int ends[OB_MAX_VIEW_SIZE], top;

  for (int x = 0; x < field->width; x++) {
    lead[x] = -TO_OBSTACLE / 2;
    find_ground_rows (job, x, &top, &ends[x]);
  }
  for (int y = field->height - 1; y >= 0; y--) {
    for (int x = 0; x < field->width; x++)
      odds[x] = (float) (y < ends[x]) * (OB_ROW (float, job->self->odds, y)[x] - LEAN);
    ob_parallax_kernels (ob_cpu_get ())
        ->climb (odds, TO_OBSTACLE, TO_GROUND, field->width, lead,
            OB_ROW (float, job->self->history, y));
  }
}

/* The nearness that the flow of a run gives if it stands still; 0 if it evidently does not. */
static double
triangulate (const Job *job, int x, int top, int end)
{
  int stride = 1 + (end - top) / (2 * MAX_SAMPLES);
  const ObParallaxField *field = job->field;
  float samples[MAX_SAMPLES];
  int count = 0;

  for (int y = end - 1; y >= top && count < MAX_SAMPLES; y -= stride)
    if (OB_ROW (float, field->confidence, y)[x] > MIN_CONFIDENCE &&
        fabsf (OB_ROW (float, field->across, y)[x]) <
            0.2F + 0.2F * fabsf (OB_ROW (float, field->along, y)[x]))
      samples[count++] = OB_ROW (float, field->nearness, y)[x];
  return count >= 2 && job->motion->status == OB_STATUS_OK
      ? ob_quantile (samples, count, 0.5) / job->motion->height
      : 0;
}

static void
paint_run (const Job *job, int x, int top, int end, ObLabel label, double nearness)
{
  for (int y = top; y < end; y++) {
    OB_ROW (guint8, job->evidence.labels.plane, y)[x] = label;
    OB_ROW (float, job->self->nearness, y)[x] = (float) nearness;
  }
}

/* `is_open` says that the run reaches the ground's far end, and `is_cut` the picture's lower one.
 */
static void
place_run (const Job *job, int x, int top, int end, gboolean is_open, gboolean is_cut)
{
  const ObView *view = &job->evidence.view;
  double foot = MAX (ground_nearness (job, x, end - 0.5), 1e-6),
         still = triangulate (job, x, top, end), nearness = foot;
  double beyond = ground_nearness (job, x, top);
  /* A vehicle that drives our way seems far too, but it hides the ground up to the horizon. */
  gboolean is_hole =
      !is_open && beyond > 0.6 * foot && still > 0.55 * foot && still < 0.95 * (foot + beyond) / 2;

  if (is_hole) {
    paint_run (job, x, top, end, OB_LABEL_DEPRESSION, foot);
    return;
  }
  if (still > FARTHEST_STILL * foot && still < (is_cut ? 4 : NEAREST_STILL) * foot) {
    nearness = still;
    /* Down to where it rises clear of the ground. */
    while (end < job->field->height &&
        OB_ROW (guint8, job->evidence.labels.plane, end)[x] != OB_LABEL_UNKNOWN &&
        ob_view_point (view, x, end, 1 / nearness).z > 4 * job->limits->min_height)
      end++;
  } else if (still < 0.6 * foot && !is_cut && job->motion->status == OB_STATUS_OK) {
    /* The ground just under something that keeps pace was hidden by it a frame ago, so it fits
     * nothing. */
    double hidden = fabs (OB_ROW (float, job->field->ground, end - 1)[x] * (end - view->lens.cy)) /
            MAX (hypot (x - view->lens.cx, end - view->lens.cy), 1) +
        1;

    end -= (int) MIN (hidden, (end - top) / 2.0);
    nearness = MAX (ground_nearness (job, x, end - 0.5), 1e-6);
  }
  if (job->motion->status == OB_STATUS_NO_MOTION)
    nearness /= 1 - STANDING_CLEARANCE;
  if (nearness * job->evidence.max_range < 1)
    return;
  /* Past the ground's end only the distance competes, and what keeps pace with us looks distant. */
  while (is_open && top > 0 &&
      ob_view_point (view, x, top - 1, 1 / nearness).z < job->limits->max_height &&
      (still < 0.5 * foot || OB_ROW (float, job->self->odds, top - 1)[x] > SURELY_DISTANT))
    top--;
  paint_run (job, x, top, end, OB_LABEL_PROTRUSION, nearness);
}

/* Viterbi's way back, from the horizon down. */
static void
label_column (const Job *job, int x)
{
  const ObPlane *labels = job->evidence.labels.plane;
  gboolean is_moving = job->motion->status == OB_STATUS_OK, is_obstacle = FALSE;
  int horizon = (int) CLAMP (
      ob_horizon_row (job->motion->ego.up, &job->evidence.view.lens, x), 0, labels->height);
  int top, end, run_top = 0;

  find_ground_rows (job, x, &top, &end);
  for (int y = 0; y < labels->height; y++)
    OB_ROW (guint8, labels, y)
  [x] = !is_moving || y >= end                    ? OB_LABEL_UNKNOWN
      : y >= top                                  ? OB_LABEL_GROUND
      : OB_ROW (float, job->self->odds, y)[x] < 0 ? OB_LABEL_DISTANT
                                                  : OB_LABEL_UNKNOWN;
  for (int y = MIN (horizon, top); y <= end; y++) {
    float lead = y < end ? OB_ROW (float, job->self->history, y)[x] : -G_MAXFLOAT;
    gboolean was_obstacle = is_obstacle;

    is_obstacle = lead > (y == MIN (horizon, top) ? 0 : is_obstacle ? -TO_OBSTACLE : TO_GROUND);
    if (is_obstacle && !was_obstacle)
      run_top = y;
    else if (was_obstacle && !is_obstacle)
      place_run (job, x, run_top, y, run_top <= top, y == end);
  }
}

/* A standing camera sees only the parts of a thing that have texture across its motion, which often
 * lie well above its foot. Each stretch of a row is as near as its nearest column. */
static void
level_stretches (const Job *job, int y)
{
  const guint8 *labels = OB_ROW (guint8, job->evidence.labels.plane, y);
  float *nearness = OB_ROW (float, job->self->nearness, y);

  for (int x = 1; x < job->field->width; x++)
    if (labels[x] == OB_LABEL_PROTRUSION && labels[x - 1] == OB_LABEL_PROTRUSION)
      nearness[x] = MAX (nearness[x], nearness[x - 1]);
  for (int x = job->field->width - 2; x >= 0; x--)
    if (labels[x] == OB_LABEL_PROTRUSION && labels[x + 1] == OB_LABEL_PROTRUSION)
      nearness[x] = nearness[x + 1];
}

ObDetection *
ob_relief_detect (ObRelief *self, const ObLimits *limits, const ObFrame *frame,
    const ObParallaxField *field, const ObMotion *motion, const ObCamera *camera,
    const ObMask *mask)
{
  g_autoptr (ObPlane) labels =
      ob_plane_pool_acquire (&self->labels, field->width, field->height, 1);
  Job job = { self, limits, field, motion,
    ob_evidence_from_motion (motion, camera, (ObMap){ labels, field->cell_size, field->cell_size },
        self->nearness, mask) };
  ObDetection *detection;

  job.evidence.max_range = ob_relief_reach (limits, motion, &job.evidence.view.lens);
  job.evidence.min_height = limits->min_height;
  job.evidence.min_cells = MIN_CELLS;
  ob_mask_erase (mask, &(ObMap){ self->odds, field->cell_size, field->cell_size }, frame->width,
      frame->height);
  remember (self, field);
  climb_columns (&job);
  for (int x = 0; x < field->width; x++)
    label_column (&job, x);
  for (int y = 0; y < field->height && motion->status == OB_STATUS_NO_MOTION; y++)
    level_stretches (&job, y);
  detection = ob_survey_run (&self->survey, frame, &job.evidence);
  detection->status = motion->status;
  detection->reason = motion->reason;
  ob_trace_stage (frame->trace, "obstacles");
  return detection;
}

ObDetection *
ob_relief_skip (ObRelief *self, const ObFrame *frame, ObStatus status, const char *reason)
{
  self->remembers = FALSE;
  ob_tracker_forget (&self->survey.tracker);
  return ob_detection_new_blind (frame->width, frame->height, status, reason);
}

void
ob_relief_clear (ObRelief *self)
{
  ob_plane_clear (&self->odds);
  ob_plane_clear (&self->remembered);
  ob_plane_clear (&self->history);
  ob_plane_clear (&self->nearness);
  ob_plane_pool_clear (&self->labels);
  ob_survey_clear (&self->survey);
}
