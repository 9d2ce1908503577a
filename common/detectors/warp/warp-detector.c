/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detectors/warp/warp-detector.h"

#include "detect/survey.h"
#include "detectors/warp/edge-kernels.h"
#include "detectors/warp/windows.h"
#include "image/image-kernels.h"

#include <string.h>

/* Lone failures are noise. A cell counts if this share of the pixels around it failed too, over a
 * stretch that is wider than it is tall, as the edges of a vehicle are. */
#define SUPPORT_COLUMNS 2
#define SUPPORT_ROWS 2
#define MIN_SUPPORT 0.05

/* Failures in a column are one thing if no more than this share of the rows under the horizon, and
 * a few cells, lie between them. */
#define MAX_GAP 0.3

/* The lowest edge that fails lies about this much above the obstacle's foot. */
#define FOOT_BIAS 1.4

/* Pavements and verges are ground too, so there is a second prediction for this share of the least
 * height. */
#define RAISED_SHARE 0.6

/* Cells by which support is eroded again, to undo its blur. */
#define ERODED_COLUMNS 5
#define ERODED_ROWS 2

/* The least parallax of the ground, in pixels, against which an obstacle shows. */
#define MIN_PARALLAX 0.25

/* Of an obstacle. */
#define MIN_CELLS 3

enum {
  PREDICTED,
  PREDICTED_RAISED,
  ACTUAL,
  N_PICTURES
};

struct _ObWarpDetector {
  ObPlane *predicted[ACTUAL], *gradients[N_PICTURES][2], *failures, *cells, *support, *nearness;
  ObPlanePool labels;
  ObSurvey survey;
  ObWatch watch;

  /* The frame at hand. */
  const ObWarpSettings *settings;
  const ObStep *step;
  const ObMotion *motion;
  const ObMask *mask;
  ObLens lens; /* of level 0 */
  ObHomography ground;
  int top, horizon; /* even rows of level 0 */
};

ObWarpDetector *
ob_warp_detector_new (void)
{
  return g_new0 (ObWarpDetector, 1);
}

void
ob_warp_detector_free (ObWarpDetector *self)
{
  for (int i = 0; i < 2 * N_PICTURES; i++)
    ob_plane_clear (&self->gradients[i / 2][i % 2]);
  for (int i = 0; i < ACTUAL; i++)
    ob_plane_clear (&self->predicted[i]);
  ob_plane_clear (&self->failures);
  ob_plane_clear (&self->cells);
  ob_plane_clear (&self->support);
  ob_plane_clear (&self->nearness);
  ob_plane_pool_clear (&self->labels);
  ob_survey_clear (&self->survey);
  g_free (self);
}

/* Sections 3.2 and 3.3: the frame before as it would look now if all of it were ground. The
 * measured rotation does the stabilising. Above the horizon there is no ground, and only that
 * applies. */
static void
predict (const ObWarpDetector *self, int which)
{
  ObEgoMotion ego = self->motion->ego;
  ObHomography distant = ob_ego_distant_map (&ego, &self->lens), ground;

  if (which == PREDICTED_RAISED)
    ego.distance /=
        1 - MIN (RAISED_SHARE * self->settings->limits.min_height / self->motion->height, 0.5);
  ground = ob_ego_ground_map (&ego, &self->lens);
  ob_warp_rows (self->step->before.pairs[0], &distant, self->top - 3, self->horizon,
      self->predicted[which], NULL);
  ob_warp_rows (self->step->before.pairs[0], &ground, self->horizon, self->failures->height + 3,
      self->predicted[which], NULL);
}

/* Section 3.1. */
static void
find_edges (gpointer data, int which, int worker)
{
  const ObWarpDetector *self = data;
  const ObPlane *picture = which == ACTUAL ? self->step->now.grey[0] : self->predicted[which];

  if (which != ACTUAL)
    predict (self, which);
  for (int y = self->top - 1; y <= picture->height; y++)
    ob_edge_kernels (ob_cpu_get ())
        ->find_gradients (OB_ROW (guint8, picture, y), picture->stride, picture->width,
            OB_ROW (gint8, self->gradients[which][0], y),
            OB_ROW (gint8, self->gradients[which][1], y));
}

/* Section 3.4, turned round: an edge of this frame fails, so that the label lies on the obstacle
 * and not on the road where it was expected. */
static void
find_failures (const ObWarpDetector *self)
{
  const ObEdgeKernels *kernels = ob_edge_kernels (ob_cpu_get ());
  const ObPlane *failures = self->failures;

  for (int y = self->top; y < failures->height; y++) {
    ObGradientRow rows[N_PICTURES];

    for (int i = 0; i < N_PICTURES; i++)
      rows[i] = (ObGradientRow){ OB_ROW (gint8, self->gradients[i][0], y),
        OB_ROW (gint8, self->gradients[i][1], y), failures->stride };
    kernels->find_edges (&rows[ACTUAL], OB_ROW (guint8, self->step->now.grey[0], y),
        (int) lround (2 * self->settings->edge_threshold), failures->width,
        OB_ROW (guint8, failures, y));
    for (int i = 0; i < ACTUAL; i++)
      kernels->strike_predicted (
          &rows[ACTUAL], &rows[i], failures->width, OB_ROW (guint8, failures, y));
  }
  ob_plane_fill (self->cells, 0);
  for (int y = self->top / 2; y < self->cells->height; y++)
    ob_image_kernels (ob_cpu_get ())
        ->average (OB_ROW (guint8, failures, (gssize) 2 * y), failures->stride, self->cells->width,
            OB_ROW (guint8, self->cells, y));
}

static void
sum_support (const ObWarpDetector *self)
{
  int width = self->cells->width;

  for (int y = self->top / 2; y < self->cells->height; y++) {
    guint16 columns[OB_MAX_VIEW_SIZE / 2 + 2 * OB_PLANE_MARGIN],
        *out = OB_ROW (guint16, self->support, y);

    memset (columns, 0, sizeof *columns * (width + 2 * OB_PLANE_MARGIN));
    memset (out, 0, sizeof *out * width);
    for (int dy = -SUPPORT_ROWS; dy <= SUPPORT_ROWS; dy++) {
      const guint8 *row = OB_ROW (guint8, self->cells, y + dy);

      for (int x = 0; x < width; x++)
        columns[OB_PLANE_MARGIN + x] += row[x];
    }
    for (int dx = -SUPPORT_COLUMNS; dx <= SUPPORT_COLUMNS; dx++)
      for (int x = 0; x < width; x++)
        out[x] += columns[OB_PLANE_MARGIN + x + dx];
  }
}

/* Ground that came into view since the frame before cannot have been predicted. */
static gboolean
was_in_view (const ObWarpDetector *self, int x, int y)
{
  ObPoint from = ob_homography_apply (&self->ground, (float) (2 * x), (float) (2 * y));

  return from.x >= 3 && from.y >= 0 && from.x < (float) self->failures->width - 4 &&
      from.y < (float) self->failures->height - 4 &&
      !ob_mask_covers (self->mask, from.x / (float) self->failures->width,
          from.y / (float) self->failures->height);
}

/* Failures spill over an outline, onto the ground that it hid, so a cell needs them on every side
 * but the top. */
static gboolean
has_failed (const ObWarpDetector *self, int x, int y)
{
  const guint16 *support = OB_ROW (guint16, self->support, y),
                *below = OB_ROW (
                    guint16, self->support, MIN (y + ERODED_ROWS, self->support->height - 1));
  int least = MIN (MIN (support[MAX (x - ERODED_COLUMNS, 0)],
                       support[MIN (x + ERODED_COLUMNS, self->support->width - 1)]),
      below[x]);

  return OB_ROW (guint8, self->cells, y)[x] &&
      least >= MIN_SUPPORT * 255 * (2 * SUPPORT_COLUMNS + 1) * (2 * SUPPORT_ROWS + 1) &&
      (2 * y < self->horizon || was_in_view (self, x, y));
}

/* From the bottom up: ground as far as the first failure, which gives the range of those above it.
 */
static void
label_column (const ObWarpDetector *self, const ObEvidence *evidence, int x)
{
  const ObPlane *labels = evidence->labels.plane;
  double horizon = ob_horizon_row (self->motion->ego.up, &evidence->view.lens, x);
  double per_row =
             MAX (-self->motion->ego.up.y, 1e-3) / (evidence->view.lens.fy * evidence->view.height),
         nearness = 0;
  int end = ob_mask_find_end (self->mask, (x + 0.5) / labels->width, labels->height), last = -1,
      foot = 0;

  for (int y = end - 1; y >= self->top / 2; y--) {
    gboolean is_near = FOOT_BIAS * per_row * (y - horizon) * evidence->max_range > 1,
             continues = last >= 0 && last - y <= 2 + MAX_GAP * (foot - horizon);

    if (!has_failed (self, x, y)) {
      if (last < 0 && is_near && self->motion->status == OB_STATUS_OK)
        OB_ROW (guint8, labels, y)[x] = OB_LABEL_GROUND;
      continue;
    }
    if (!continues && is_near) {
      foot = y;
      last = y + 1;
      nearness = FOOT_BIAS * per_row * (y - horizon);
    } else if (last < 0 ||
        evidence->view.height + (horizon - y) * per_row * evidence->view.height / nearness >
            self->settings->limits.max_height) {
      continue;
    } else if (!continues) {
      last = y + 1;
    }
    for (int row = y; row < last; row++) {
      OB_ROW (guint8, labels, row)[x] = OB_LABEL_PROTRUSION;
      OB_ROW (float, self->nearness, row)[x] = (float) nearness;
    }
    last = y;
  }
}

static void
prepare (ObWarpDetector *self)
{
  int width = self->step->now.grey[0]->width, height = self->step->now.grey[0]->height;
  double horizon = ob_horizon_row (self->motion->ego.up, &self->lens, self->lens.cx);

  self->ground = ob_ego_ground_map (&self->motion->ego, &self->lens);
  self->horizon = (int) CLAMP (horizon, 0, height - 2) & ~1;
  self->top = (int) CLAMP (horizon - 0.15 * self->lens.fy, 0, self->horizon) & ~1;
  for (int i = 0; i < ACTUAL; i++)
    ob_plane_ensure (&self->predicted[i], width, height, 1);
  ob_plane_ensure (&self->failures, width, height, 1);
  for (int i = 0; i < 2 * N_PICTURES; i++)
    ob_plane_ensure (&self->gradients[i / 2][i % 2], width, height, 1);
  ob_plane_ensure (&self->cells, width / 2, height / 2, 1);
  ob_plane_ensure (&self->support, width / 2, height / 2, sizeof (guint16));
  ob_plane_ensure (&self->nearness, width / 2, height / 2, sizeof (float));
}

static ObDetection *
skip (ObWarpDetector *self, const ObWarpSettings *settings, const ObFrame *frame,
    const ObMotion *motion, const ObCamera *camera)
{
  ObDetection *detection =
      ob_detection_new_blind (frame->width, frame->height, motion->status, motion->reason);
  ObView view =
      ob_view_new (camera->lens, ob_pose_from_up (motion->ego.up, motion->height), camera->mount);

  ob_watch_place (&view, &settings->windows, detection);
  if (motion->status == OB_STATUS_WARMING_UP)
    self->watch = (ObWatch){ { 0 } };
  return detection;
}

ObDetection *
ob_warp_detector_run (ObWarpDetector *self, const ObWarpSettings *settings, const ObFrame *frame,
    const ObStep *step, const ObMotion *motion, const ObCamera *camera, const ObMask *mask)
{
  g_autoptr (ObPlane) labels = NULL;
  ObDetection *detection;
  ObEvidence evidence;

  if (!ob_motion_is_known (motion))
    return skip (self, settings, frame, motion, camera);
  self->settings = settings;
  self->step = step;
  self->motion = motion;
  self->mask = mask;
  self->lens = ob_lens_scale (camera->lens, 1.0 / step->factor, 1.0 / step->factor);
  prepare (self);
  ob_workers_run (frame->workers, N_PICTURES, find_edges, self);
  find_failures (self);
  ob_mask_erase (mask, &(ObMap){ self->cells, 2 * step->factor, 2 * step->factor }, frame->width,
      frame->height);
  sum_support (self);
  ob_trace_stage (frame->trace, "edges");

  labels = ob_plane_pool_acquire (&self->labels, self->cells->width, self->cells->height, 1);
  ob_plane_fill (labels, OB_LABEL_UNKNOWN);
  evidence = ob_evidence_from_motion (
      motion, camera, (ObMap){ labels, 2 * step->factor, 2 * step->factor }, self->nearness, mask);
  /* The 3 x 3 check forgives a pixel, so nothing shows where the ground moves by less. */
  evidence.max_range =
      ob_motion_reach (motion, &self->lens, MIN_PARALLAX, settings->limits.max_range);
  evidence.min_height = settings->limits.min_height;
  evidence.min_cells = MIN_CELLS;
  evidence.nearness_noise *= 2;
  for (int x = 0; x < labels->width; x++)
    label_column (self, &evidence, x);
  detection = ob_survey_run (&self->survey, frame, &evidence);
  detection->status = motion->status;
  detection->reason = motion->reason;
  ob_watch_run (&self->watch,
      &(ObWatchInput){
          &evidence, motion->tracks, self->lens, &settings->windows, settings->row_share },
      detection);
  ob_trace_stage (frame->trace, "obstacles");
  return detection;
}
