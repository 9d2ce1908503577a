/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Walks out along the ground on each bearing and looks at the label of each place. The walk ends at
 * the first stretch of unproven ground that is long enough to hide an obstacle. */

#include "detect/sight.h"

/* The ratio of each distance of a walk to the one before, and of eight such steps. */
#define STEP 1.03
#define LEAP (STEP * STEP * STEP * STEP * STEP * STEP * STEP * STEP)

/* Where a walk starts. */
#define NEAREST_IN_HEIGHTS 0.2

/* In blind ranges; see get_backing(). */
#define MIN_BACKING 1.25

/* Degrees to either side of a bearing at which ground counts too, which is just inside its bin. */
#define HALF_BIN 0.4

/* How far the ray through the picture's bottom goes forwards for each unit of depth, if the camera
 * shows nothing behind itself. */
#define MIN_FORWARDS 0.2

/* The heights at which air is looked through, and the share of them that must show something. */
#define AIR_SAMPLES 12
#define MIN_PROVEN_AIR 0.25

/* The most of them in a row that may show nothing between two that do. The sky is blank too, but
 * nothing shows above it. */
#define MAX_AIR_GAP 2

/* Of the width: the longest stretch with no depth that hides nothing nearer than its ends. */
#define MAX_GAP_SHARE 0.06

typedef enum {
  OUT_OF_VIEW,
  HIDDEN, /* ground that has passed behind the vehicle itself */
  UNPROVEN,
  PROVEN,
} Place;

/* A bearing from the vehicle's origin, in level axes. */
typedef struct {
  ObVec3 origin, direction;
} Line;

OB_INLINE ObVec3
go_along (const Line *line, double distance)
{
  return ob_vec3_add (line->origin, ob_vec3_scale (line->direction, distance));
}

/* To the ground under `point`, in cells from the corner of the labels. */
OB_INLINE gboolean
project (const ObEvidence *evidence, ObVec3 point, double *x, double *y)
{
  point.z = ob_terrain_rise (&evidence->terrain, point.x);
  if (!ob_view_project (&evidence->view, point, x, y))
    return FALSE;
  *x += 0.5;
  *y += 0.5;
  return TRUE;
}

/* Most of a walk's steps would lie under the picture. Returns a distance past `start` that still
 * does. */
static double
leap_to_view (const ObEvidence *evidence, const Line *line, double start)
{
  double distance = MAX (NEAREST_IN_HEIGHTS * evidence->view.height, 1e-3), x, y;

  while (!evidence->is_aloft && distance < evidence->max_range &&
      project (evidence, go_along (line, start + distance * LEAP), &x, &y) &&
      y >= evidence->labels.plane->height)
    distance *= LEAP;
  return distance;
}

/* A narrow stretch with no depth, as beside every near thing, is taken to be as near as the nearer
 * of its ends. */
static float
read_across_gap (const ObPlane *nearness, int x, int y)
{
  const float *row = OB_ROW (float, nearness, y);
  int left = x, right = x, most = (int) (MAX_GAP_SHARE * nearness->width);

  while (left > MAX (x - most, 0) && row[left] == 0)
    left--;
  while (right < MIN (left + most, nearness->width - 1) && row[right] == 0)
    right++;
  return row[left] > 0 && row[right] > 0 ? MAX (row[left], row[right]) : 0;
}

/* Air is proven by what is seen through it, at any height of the layer over `point`. */
static Place
look_through (const ObEvidence *evidence, ObVec3 point)
{
  const ObPlane *nearness = evidence->nearness;
  int in_view = 0, proven = 0, gap = 0;

  for (int i = 0; i < AIR_SAMPLES; i++) {
    double x, y;
    float own;

    point.z = 2 * evidence->view.height * (i + 0.5) / AIR_SAMPLES;
    if (!ob_view_project (&evidence->view, point, &x, &y) ||
        !(x >= 0 && y >= 0 && x <= nearness->width - 1 && y <= nearness->height - 1) ||
        ob_mask_covers (evidence->mask, x / nearness->width, y / nearness->height))
      continue;
    own = read_across_gap (nearness, (int) lround (x), (int) lround (y));
    in_view++;
    if (own == 0 || ob_view_point (&evidence->view, x, y, 1 / own).x <= point.x) {
      gap += proven > 0;
      continue;
    }
    if (gap > MAX_AIR_GAP)
      return UNPROVEN;
    gap = 0;
    proven++;
  }
  if (!in_view)
    return OUT_OF_VIEW;
  return proven >= MIN_PROVEN_AIR * in_view ? PROVEN : UNPROVEN;
}

/* `half_width` is half the bin, in cells. */
OB_INLINE Place
look_at (const ObEvidence *evidence, ObVec3 point, int half_width)
{
  const ObPlane *labels = evidence->labels.plane;
  const guint8 *row;
  double x, y;
  ObMasking masking;
  int column;

  if (evidence->is_aloft)
    return look_through (evidence, point);
  if (!project (evidence, point, &x, &y) ||
      !(x >= 0 && y >= 0 && x < labels->width && y < labels->height))
    return OUT_OF_VIEW;
  masking = ob_mask_get (evidence->mask, x / labels->width, y / labels->height);
  if (masking != OB_MASKING_NONE) {
    if (masking == OB_MASKING_GIVEN || !evidence->belief ||
        ob_byte_at (evidence->belief, (int) x, (int) y) <= OB_TRUSTED_BELIEF)
      return OUT_OF_VIEW;
    /* What passes behind dirt was proven just before. */
    return masking == OB_MASKING_SPOT ? PROVEN : HIDDEN;
  }
  row = OB_ROW (guint8, labels, (int) y);
  column = (int) x;
  if (row[column] == OB_LABEL_GROUND || row[MAX (column - half_width, 0)] == OB_LABEL_GROUND ||
      row[MIN (column + half_width, labels->width - 1)] == OB_LABEL_GROUND)
    return PROVEN;
  return UNPROVEN;
}

/* To one camera the lowest part of a still thing moves like the ground, so the ground must show for
 * some way past the blind range. Returns how far that is. */
static double
get_backing (const ObEvidence *evidence, ObGait gait, double blind)
{
  return evidence->motion && gait != OB_GAIT_PACING ? MIN_BACKING * blind : 0;
}

/* Returns NaN if no ground on this bearing is in view. */
static double
walk (const ObEvidence *evidence, const ObScan *scan, int bearing, const Line *line, float *blind)
{
  double obstacle = scan->ranges[ob_scan_bin (bearing)];
  const ObView *view = &evidence->view;
  double max_gap = ob_evidence_harmless_gap (evidence);
  double start = MAX (-ob_vec3_dot (line->origin, line->direction), 0),
         end = MIN (obstacle, evidence->reach) - start;
  double distance = leap_to_view (evidence, line, start), reached = NAN, seen = 0;
  int half_width = (int) (view->lens.fx * ob_radians (HALF_BIN));

  while (distance < evidence->max_range - start) {
    Place place = look_at (evidence, go_along (line, start + distance), half_width);

    if (place == HIDDEN)
      place = seen > 0 ? PROVEN : OUT_OF_VIEW;
    /* The view begins past the last piece of the vehicle itself. */
    if (place == OUT_OF_VIEW && seen == 0 && distance < end)
      reached = NAN;
    if (isnan (reached) && place != OUT_OF_VIEW) {
      reached = distance;
      *blind = (float) (start + distance);
    }
    if (distance >= end && !isnan (reached)) {
      double backing = get_backing (evidence, scan->gaits[ob_scan_bin (bearing)], *blind);

      if (evidence->motion && (seen == 0 || obstacle <= backing))
        return 0;
      if (start + distance >= backing)
        return start + end;
    }
    if (place == PROVEN) {
      reached = distance;
      seen = start + distance;
    } else if (distance > reached * max_gap) {
      return MIN (seen, start + end);
    }
    distance *= STEP;
  }
  if (isnan (reached))
    return NAN;
  return seen > 0 ? start + end : 0;
}

/* A quick test that spares most bearings the walk, at these shares of the range. */
static gboolean
is_in_view (const ObEvidence *evidence, const Line *line)
{
  static const double shares[] = { 1, 1.0 / 2, 1.0 / 8, 1.0 / 32, 1.0 / 128 };

  for (guint i = 0; i < G_N_ELEMENTS (shares); i++)
    if (look_at (evidence, go_along (line, evidence->max_range * shares[i]), 0) >= UNPROVEN)
      return TRUE;
  return FALSE;
}

typedef struct {
  const ObEvidence *evidence;
  const ObScan *scan;
  int first_bearing;
  ObMat3 to_level;
  ObVec3 origin;
  double seen[OB_SCAN_BINS]; /* from that bearing on */
  float blind[OB_SCAN_BINS];
} Job;

static void
walk_bearings (gpointer data, int first, int end, int worker)
{
  Job *job = data;

  for (int i = first; i < end; i++) {
    int bearing = job->first_bearing + i;
    Line line = { job->origin,
      ob_mat3_apply (
          &job->to_level, (ObVec3){ cos (ob_radians (bearing)), sin (ob_radians (bearing)), 0 }) };

    job->seen[i] =
        isinf (job->scan->ranges[ob_scan_bin (bearing)]) && !is_in_view (job->evidence, &line)
        ? NAN
        : walk (job->evidence, job->scan, bearing, &line, &job->blind[i]);
  }
}

void
ob_measure_sight (const ObEvidence *evidence, ObScan *scan)
{
  const ObView *view = &evidence->view;
  int facing = (int) lround (ob_wrap_degrees (view->mount.yaw)), first = G_MAXINT, last = G_MININT;
  /* Nothing behind the camera is in view unless it looks steeply down or sits off the origin. */
  double lowest = ob_view_ray (view, view->lens.cx, evidence->labels.plane->height).x;
  gboolean is_at_origin = view->mount.x == 0 && view->mount.y == 0;
  int reach = lowest > MIN_FORWARDS && is_at_origin ? 90 : 180;
  Job job = { evidence, scan, facing - reach, ob_mat3_transpose (ob_mount_get_axes (&view->mount)),
    ob_mount_from_polar (&view->mount, (ObPolar){ 0, 0 }) };

  ob_workers_run_rows (evidence->workers, 2 * reach, OB_CELL_BAND, walk_bearings, &job);
  scan->reach = (float) evidence->reach;
  scan->max_range = (float) evidence->max_range;
  scan->blind = job.blind[reach];
  for (int i = 0; i < 2 * reach; i++) {
    int bearing = job.first_bearing + i, bin = ob_scan_bin (bearing);

    if (isnan (job.seen[i]) && isinf (scan->ranges[bin]))
      continue;
    scan->seen[bin] = (float) ob_known_or (job.seen[i], 0);
    first = MIN (first, bearing);
    last = bearing;
  }
  scan->first = first <= last ? first : 0;
  scan->count = first <= last ? last - first + 1 : 0;
}
