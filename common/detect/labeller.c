/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detect/labeller.h"

#include <string.h>

/* Over which the odds are averaged. */
#define MEMORY_SECONDS 0.14

/* Relative errors of the distance, over which the pixels alone cease to show what is near. */
#define SURE_DISTANCE 0.1
#define UNSURE_DISTANCE 0.3

/* Cells: the parallax by which the lowest obstacle must stand out, and its size. */
#define LEAST_PARALLAX 0.75
#define LEAST_SIZE 2

/* In place of the flow, and of each of its rows. */
static const ObParallaxField NO_FIELD;
static const float NO_FLOW[OB_MAX_VIEW_SIZE];

void
ob_labeller_prepare (ObLabeller *self, int width, int height, double cell_size)
{
  ObPlane *spare = self->past_odds;

  self->past_odds = self->odds;
  self->odds = spare;
  self->remembers &=
      self->past_odds && self->past_odds->width == width && self->past_odds->height == height;
  self->cell_size = cell_size;
  ob_plane_ensure (&self->odds, width, height, sizeof (float));
  ob_plane_ensure (&self->past_odds, width, height, sizeof (float));
  ob_plane_ensure (&self->nearness, width, height, sizeof (float));
  ob_plane_ensure (&self->gaits, width, height, 1);
  ob_plane_ensure (&self->open, width, height, 1);
}

/* Beyond 45 degrees from its axis, a real lens is too far from a pinhole to find obstacles by. */
static void
silence_periphery (const ObLens *lens, int y, int width, float *odds)
{
  double half = lens->fx * sqrt (MAX (1 - ob_square ((y - lens->cy) / lens->fy), 0));
  int left = (int) CLAMP (lens->cx - half + 1, 0, width),
      right = (int) CLAMP (lens->cx + half + 1, 0, width);

  memset (odds, 0, left * sizeof (float));
  memset (odds + right, 0, (width - right) * sizeof (float));
}

static const float *
get_flow_row (const ObPlane *plane, int y)
{
  return plane ? OB_ROW (float, plane, y) : NO_FLOW;
}

typedef struct {
  const ObLabeller *self;
  const ObClues *clues;
  const ObCamera *camera;
  float kept, trust;
} Settling;

/* Tempers the detector's odds by the ground test, and averages them along the flow. */
static void
settle_rows (gpointer data, int first, int end, int worker)
{
  const ObGroundKernels *kernels = ob_ground_kernels (ob_cpu_get ());
  const Settling *job = data;
  const ObLabeller *self = job->self;
  const ObClues *clues = job->clues;
  const ObParallaxField *field = clues->field ? clues->field : &NO_FIELD;

  for (int y = first; y < end; y++) {
    float *odds = OB_ROW (float, self->odds, y);

    if (clues->test) {
      ObGroundRow test = ob_ground_test_get_row (clues->test, y);

      kernels->temper (&test,
          &(ObRiseRow){ get_flow_row (field->along, y), get_flow_row (field->across, y),
              get_flow_row (field->ground, y) },
          job->trust, self->odds->width, odds);
    }
    if (!job->camera->is_calibrated)
      silence_periphery (&clues->evidence.view.lens, y, self->odds->width, odds);
    kernels->remember (self->past_odds, get_flow_row (field->u, y), get_flow_row (field->v, y),
        OB_ROW (guint8, self->open, y), y, self->dither, job->kept, odds);
  }
}

static void
settle_odds (ObLabeller *self, const ObClues *clues, const ObCamera *camera)
{
  const ObMotion *motion = clues->evidence.motion;
  Settling job = { self, clues, camera,
    self->remembers ? (float) exp (-motion->interval / MEMORY_SECONDS) : 0,
    1 - (float) ob_ramp (motion->distance_error, SURE_DISTANCE, UNSURE_DISTANCE) };

  self->dither = ob_dither (self->dither);
  self->remembers = TRUE;
  ob_workers_run_rows (
      clues->evidence.workers, self->odds->height, OB_CELL_BAND, settle_rows, &job);
}

/* How far an obstacle of the least height would have shown, even straight ahead. Ground that is z
 * camera heights away has moved by f travel / (z (z + travel)) cells, and the top of a thing that
 * is h of them high by about h of that more. */
static double
find_reach (const ObClues *clues)
{
  const ObView *view = &clues->evidence.view;
  double cells = view->lens.fy * MIN (clues->limits->min_height / view->height, 0.5),
         travel = clues->test && !ob_clues_stand (clues) ? clues->test->travel : 0,
         by_parallax = sqrt (cells * travel / LEAST_PARALLAX + travel * travel / 4) - travel / 2;

  return MIN (clues->limits->max_range, view->height * MIN (by_parallax, cells / LEAST_SIZE));
}

static void
gather_clues (ObLabeller *self, const ObMonoInput *input, ObPlane *labels, ObClues *clues)
{
  double size = self->cell_size;
  ObEvidence *evidence = &clues->evidence;

  *evidence = ob_evidence_from_motion (input->motion, input->camera, clues->limits,
      (ObMap){ labels, size, size }, self->nearness, input->mask);
  evidence->workers = input->frame->workers;
  evidence->gaits = self->gaits;
  evidence->reach = find_reach (clues);
  ob_plane_fill (labels, OB_LABEL_UNKNOWN);
  ob_plane_fill (self->open, 1);
  ob_mask_erase (
      input->mask, &(ObMap){ self->open, size, size }, input->frame->width, input->frame->height);
  ob_clues_find_ends (clues);
  settle_odds (self, clues, input->camera);
}

static void
unlabel_if_ground (const ObClues *clues, int x, int y)
{
  if (y >= clues->blank_ends[x] &&
      (ob_float_at (clues->odds, x, y) < 0 ||
          ob_clues_show_ground (clues, x, y, ob_float_at (clues->evidence.nearness, x, y))))
    OB_ROW (guint8, clues->evidence.labels.plane, y)[x] = OB_LABEL_UNKNOWN;
}

/* A stixel takes in the ground that shows beside and through a thing. That joins the ground around
 * it with no edge between, where a door of the same grey does not. */
static void
unlabel_ground_in_stixels (const ObClues *clues)
{
  const ObPlane *labels = clues->evidence.labels.plane;

  for (int y = labels->height - 1, top = ob_clues_find_horizon (clues); y >= top; y--) {
    const guint8 *row = OB_ROW (guint8, labels, y),
                 *below = OB_ROW (guint8, labels, MIN (y + 1, labels->height - 1));
    int width = labels->width;

    if (!memchr (row, OB_LABEL_PROTRUSION, width))
      continue;
    for (int x = 1; x < width; x++)
      if (row[x] == OB_LABEL_PROTRUSION &&
          (row[x - 1] != OB_LABEL_PROTRUSION || below[x] != OB_LABEL_PROTRUSION))
        unlabel_if_ground (clues, x, y);
    for (int x = width - 2; x >= 0; x--)
      if (row[x] == OB_LABEL_PROTRUSION && row[x + 1] != OB_LABEL_PROTRUSION)
        unlabel_if_ground (clues, x, y);
  }
}

static ObTravel
get_travel (const ObMotion *motion)
{
  double seconds = motion->interval;

  return (ObTravel){ motion->likely_speed * seconds, motion->turn_rate.z * seconds };
}

ObDetection *
ob_labeller_run (ObLabeller *self, const ObLimits *limits, const ObMonoInput *input,
    const ObParallaxField *field)
{
  const ObMotion *motion = input->motion;
  ObTrace *trace = input->frame->trace;
  g_autoptr (ObPlane) labels =
      ob_plane_pool_acquire (&self->labels, self->odds->width, self->odds->height, 1);
  ObClues clues = { .limits = limits,
    self->odds,
    self->open,
    field,
    input->test,
    ob_free_space_get_grey (&self->free_space) };
  ObDetection *detection;

  gather_clues (self, input, labels, &clues);
  ob_trace_stage (trace, "odds");
  ob_stixels_find (&self->stixels, &clues);
  if (field && clues.evidence.reach > 0)
    ob_holes_find (&self->holes, &clues);
  ob_trace_stage (trace, "stixels");
  if (!ob_clues_stand (&clues))
    ob_free_space_find (&self->free_space, &clues);
  ob_trace_stage (trace, "free space");
  detection = ob_extractor_run (&self->extractor, input->frame, &clues.evidence);
  if (input->test)
    unlabel_ground_in_stixels (&clues);
  ob_recall_apply (&self->recall, &detection->scan, get_travel (motion), motion->interval);
  detection->status = motion->status;
  detection->reason = motion->reason;
  ob_trace_stage (trace, "obstacles");
  return detection;
}

static void
forget (ObLabeller *self)
{
  self->remembers = FALSE;
  ob_holes_clear (&self->holes);
  ob_free_space_clear (&self->free_space);
  ob_tracker_forget (&self->extractor.tracker);
  ob_recall_clear (&self->recall);
}

ObDetection *
ob_labeller_skip (ObLabeller *self, const ObMonoInput *input, ObStatus status, const char *reason)
{
  const ObMotion *motion = input->motion;
  ObDetection *detection =
      ob_detection_new_blind (input->frame->width, input->frame->height, status, reason);

  if (motion && motion->is_coasting) {
    ob_recall_coast (&self->recall, &detection->scan, get_travel (motion), motion->interval);
    ob_scan_find_span (&detection->scan, input->camera->mount.yaw);
  } else {
    forget (self);
  }
  return detection;
}

void
ob_labeller_clear (ObLabeller *self)
{
  ObPlane **planes[] = { &self->odds, &self->past_odds, &self->nearness, &self->gaits,
    &self->open };

  forget (self);
  for (guint i = 0; i < G_N_ELEMENTS (planes); i++)
    ob_plane_clear (planes[i]);
  ob_plane_pool_clear (&self->labels);
  ob_stixels_clear (&self->stixels);
  ob_extractor_clear (&self->extractor);
}
