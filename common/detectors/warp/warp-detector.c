/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detectors/warp/warp-detector.h"

#include "detectors/warp/edge-kernels.h"
#include "image/image-kernels.h"

#include <string.h>

/* Lone failures are noise. A cell counts if this share of the pixels around it failed too, over a
 * stretch that is wider than it is tall, as the edges of a vehicle are. */
#define SUPPORT_COLUMNS 2
#define SUPPORT_ROWS 2
#define MIN_SUPPORT 0.05

/* Pavements and verges are ground too, so there is a second prediction for this share of the least
 * height. */
#define RAISED_SHARE 0.6

/* Cells by which support is eroded again, to undo its blur. */
#define ERODED_COLUMNS 5
#define ERODED_ROWS 2

/* The tangent of the angle over the horizon up to which edges are compared. */
#define HEADROOM 0.15

/* The log odds of an obstacle in a cell that failed. */
#define FAILURE_ODDS 3

enum {
  PREDICTED,
  PREDICTED_RAISED,
  ACTUAL,
  N_PICTURES
};

struct _ObWarpDetector {
  ObPlane *predicted[ACTUAL], *gradients[N_PICTURES][2], *failures, *cells, *support;
  ObLabeller labeller;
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
  ob_labeller_clear (&self->labeller);
  ob_watch_clear (&self->watch);
  g_free (self);
}

/* Over the horizon the two predictions are the same. */
static int
get_first_row (const ObWarpDetector *self, int which)
{
  return which == PREDICTED_RAISED ? MAX (self->top, self->horizon - 3) : self->top;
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
  ob_warp_rows (self->step->before.pairs[0], &distant, get_first_row (self, which) - 3,
      self->horizon, self->predicted[which], NULL);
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
  for (int y = get_first_row (self, which) - 1; y <= picture->height; y++)
    ob_edge_kernels (ob_cpu_get ())
        ->find_gradients (OB_ROW (guint8, picture, y), picture->stride, picture->width,
            OB_ROW (gint8, self->gradients[which][0], y),
            OB_ROW (gint8, self->gradients[which][1], y));
}

/* Section 3.4, turned round: an edge of this frame fails, so that the label lies on the obstacle
 * and not on the road where it was expected. */
static void
find_failures (gpointer data, int first, int end, int worker)
{
  const ObWarpDetector *self = data;
  const ObEdgeKernels *kernels = ob_edge_kernels (ob_cpu_get ());
  const ObPlane *failures = self->failures;

  for (int y = self->top + first; y < self->top + end; y++) {
    ObGradientRow rows[N_PICTURES];

    for (int i = 0; i < N_PICTURES; i++)
      rows[i] = (ObGradientRow){ OB_ROW (gint8, self->gradients[i][0], y),
        OB_ROW (gint8, self->gradients[i][1], y), failures->stride };
    kernels->find_edges (&rows[ACTUAL], OB_ROW (guint8, self->step->now.grey[0], y),
        (int) lround (2 * self->settings->edge_threshold), failures->width,
        OB_ROW (guint8, failures, y));
    for (int i = 0; i < ACTUAL && y >= get_first_row (self, i); i++)
      kernels->strike_predicted (
          &rows[ACTUAL], &rows[i], failures->width, OB_ROW (guint8, failures, y));
  }
}

static void
reduce_failures (const ObWarpDetector *self)
{
  const ObPlane *failures = self->failures;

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

/* Leaves only the cells that count. Failures spill over an outline, onto the ground that it hid, so
 * a cell needs them on every side but the top. */
static void
drop_lone_failures (const ObWarpDetector *self)
{
  const guint16 least =
      (guint16) ceil (MIN_SUPPORT * 255 * (2 * SUPPORT_COLUMNS + 1) * (2 * SUPPORT_ROWS + 1));
  int width = self->cells->width, height = self->cells->height;

  ob_plane_extend_edges (self->support, ERODED_COLUMNS);
  for (int y = self->top / 2; y < height; y++) {
    const guint16 *beside = OB_ROW (guint16, self->support, y),
                  *below = OB_ROW (guint16, self->support, y + ERODED_ROWS);
    guint8 *restrict row = OB_ROW (guint8, self->cells, y);

    for (int x = 0; x < width; x++)
      row[x] &= -((beside[x - ERODED_COLUMNS] >= least) & (beside[x + ERODED_COLUMNS] >= least) &
          (below[x] >= least));
    for (int x = 0; x < width && 2 * y >= self->horizon; x++)
      if (row[x] && !was_in_view (self, x, y))
        row[x] = 0;
  }
}

/* Those of row `y` of the labels. A cell of these is a pixel in a tiny picture, and then the row is
 * stretched into `room`. */
static const guint8 *
get_failures (const ObWarpDetector *self, int y, guint8 *room)
{
  if (ob_pyramid_cell_level (&self->step->now))
    return OB_ROW (guint8, self->cells, y);
  for (int x = 0; x < self->failures->width; x++)
    room[x] = ob_byte_at (self->cells, x / 2, y / 2);
  return room;
}

static void
weigh_failures (ObWarpDetector *self)
{
  int level = ob_pyramid_cell_level (&self->step->now);
  int width = self->step->now.grey[level]->width, height = self->step->now.grey[level]->height;
  guint8 room[OB_MAX_VIEW_SIZE] = { 0 };

  ob_labeller_prepare (&self->labeller, width, height, ldexp (self->step->factor, level));
  for (int y = 0; y < height; y++) {
    const guint8 *failed = get_failures (self, y, room);
    float *odds = OB_ROW (float, self->labeller.odds, y);

    for (int x = 0; x < width; x++)
      odds[x] = failed[x] ? FAILURE_ODDS : 0;
  }
}

/* The alarms count the edges that failed, so of an obstacle only those stay labelled. */
static void
keep_failures (const ObWarpDetector *self, const ObPlane *labels)
{
  guint8 room[OB_MAX_VIEW_SIZE] = { 0 };

  for (int y = 0, width = labels->width; y < labels->height; y++) {
    const guint8 *failed = get_failures (self, y, room);
    guint8 *row = OB_ROW (guint8, labels, y);

    for (int x = 0; x < width; x++)
      row[x] = (row[x] == OB_LABEL_PROTRUSION) & !failed[x] ? OB_LABEL_UNKNOWN : row[x];
  }
}

static void
prepare (ObWarpDetector *self)
{
  int width = self->step->now.grey[0]->width, height = self->step->now.grey[0]->height;
  double horizon = ob_horizon_row (self->motion->ego.up, &self->lens, self->lens.cx);

  self->ground = ob_ego_ground_map (&self->motion->ego, &self->lens);
  self->horizon = (int) CLAMP (horizon, 0, height - 2) & ~1;
  self->top = (int) CLAMP (horizon - HEADROOM * self->lens.fy, 0, self->horizon) & ~1;
  for (int i = 0; i < ACTUAL; i++)
    ob_plane_ensure (&self->predicted[i], width, height, 1);
  ob_plane_ensure (&self->failures, width, height, 1);
  for (int i = 0; i < 2 * N_PICTURES; i++)
    ob_plane_ensure (&self->gradients[i / 2][i % 2], width, height, 1);
  ob_plane_ensure (&self->cells, width / 2, height / 2, 1);
  ob_plane_ensure (&self->support, width / 2, height / 2, sizeof (guint16));
}

static ObDetection *
find_obstacles (ObWarpDetector *self, const ObWarpSettings *settings, const ObMonoInput *input)
{
  const ObFrame *frame = input->frame;
  const ObStep *step = input->step;
  const ObMotion *motion = input->motion;
  const ObCamera *camera = input->camera;
  const ObMask *mask = input->mask;
  ObDetection *detection;

  self->settings = settings;
  self->step = step;
  self->motion = motion;
  self->mask = mask;
  self->lens = ob_lens_scale (camera->lens, 1.0 / step->factor, 1.0 / step->factor);
  prepare (self);
  ob_workers_run (frame->workers, N_PICTURES, find_edges, self);
  ob_workers_run_rows (
      frame->workers, self->failures->height - self->top, OB_CELL_BAND, find_failures, self);
  reduce_failures (self);
  ob_mask_erase (mask, &(ObMap){ self->cells, 2 * step->factor, 2 * step->factor }, frame->width,
      frame->height);
  sum_support (self);
  drop_lone_failures (self);
  ob_trace_stage (frame->trace, "edges");

  weigh_failures (self);
  detection = ob_labeller_run (&self->labeller, &settings->limits, input, NULL);
  keep_failures (self, detection->labels.plane);
  return detection;
}

ObDetection *
ob_warp_detector_run (
    ObWarpDetector *self, const ObWarpSettings *settings, const ObMonoInput *input)
{
  const ObMotion *motion = input->motion;
  ObDetection *detection = ob_motion_is_known (motion)
      ? find_obstacles (self, settings, input)
      : ob_labeller_skip (&self->labeller, input, motion->status, motion->reason);

  ob_watch_run (&self->watch, &settings->watch, input, detection);
  ob_trace_stage (input->frame->trace, "windows");
  return detection;
}
