/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detect/extractor.h"

#include "detect/sight.h"

/* Shorter segments lie along edges, where the distance is least sure. */
#define MIN_ROWS_TO_RANGE 3

/* The least that an obstacle shows of itself, in squares of its least height. */
#define MIN_AREA 0.12

/* Depressions, and protrusions lower than this many least heights, are weighed against the ground.
 * They must misfit by no more than these shares of what it does. */
#define LOW_GROUP 2
#define FLOATING 3.5 /* least heights above the ground */
#define MAX_PROTRUSION_MISFIT 0.93
#define MAX_UNSUPPORTED_MISFIT 0.65 /* a depression, or a protrusion that floats */

/* In least heights: what ends this low over the ground stands on it. */
#define GROUNDED 1.5

/* By chance, n cells can misfit less than the ground does by this share over the root of n. */
#define CHANCE_GAIN 5

/* A sliver is narrower than this many columns or camera heights, lies within so many columns of its
 * object, and is not nearer than that by more than this factor. */
#define SLIVER_COLUMNS 6
#define SLIVER_WIDTH 0.3
#define SLIVER_GAP 2
#define SLIVER_RANGE 1.3

/* Of a range at middle distances, as shares of it. */
#define MONO_RANGE_ERROR 0.1
#define STEREO_RANGE_ERROR 0.02

typedef struct {
  int cells, tallest;
  int cells_by_gait[OB_N_GAITS];
  double extent;    /* of its tallest segment, in metres */
  double clearance; /* of its lowest point over the ground */
  ObMisfits misfits;
  double area; /* square metres */
  int left, right, top, end;
  double range, least_bearing, most_bearing;
  int whole; /* the group that it is listed with: itself, unless it is a sliver of another */
  gboolean is_doubted;
} Group;

static double
clearance_of (const ObEvidence *evidence, const ObSegment *segment)
{
  ObVec3 foot = ob_view_point (&evidence->view, segment->x, segment->end, 1 / segment->nearness);

  return foot.z - ob_terrain_rise (&evidence->terrain, foot.x);
}

static void
add_to_group (Group *group, const ObSegment *segment, gboolean is_first, const ObEvidence *evidence)
{
  const ObLens *lens = &evidence->view.lens;
  int rows = segment->end - segment->top;

  if (is_first)
    *group = (Group){ .whole = segment->group,
      .left = segment->x,
      .top = segment->top,
      .clearance = INFINITY,
      .range = INFINITY,
      .least_bearing = INFINITY,
      .most_bearing = -INFINITY };
  group->cells += rows;
  group->cells_by_gait[segment->gait] += rows;
  group->tallest = MAX (group->tallest, rows);
  group->extent = MAX (group->extent, rows / (lens->fy * segment->nearness));
  group->clearance = MIN (group->clearance, clearance_of (evidence, segment));
  group->area += rows / (lens->fx * lens->fy * ob_square (segment->nearness));
  group->right = segment->x + 1;
  group->top = MIN (group->top, segment->top);
  group->end = MAX (group->end, segment->end);
}

static gboolean
is_obstacle (const Group *group, const ObEvidence *evidence)
{
  return group->cells >= evidence->min_cells &&
      group->area >= MIN_AREA * ob_square (evidence->min_height);
}

/* What fills much of the picture's height may be a small part of something near. */
static gboolean
is_low (const Group *group, const ObEvidence *evidence)
{
  return group->extent < LOW_GROUP * evidence->min_height &&
      2 * group->tallest < evidence->nearness->height;
}

static gboolean
is_refuted (const Group *group, ObLabel kind, const ObEvidence *evidence)
{
  gboolean is_supported =
      kind == OB_LABEL_PROTRUSION && group->clearance < FLOATING * evidence->min_height;

  return ob_misfits_exceed (
      &group->misfits, is_supported ? MAX_PROTRUSION_MISFIT : MAX_UNSUPPORTED_MISFIT);
}

static gboolean
is_chance (const Group *group, ObLabel kind)
{
  return kind == OB_LABEL_DEPRESSION &&
      ob_misfits_exceed (&group->misfits, 1 - CHANCE_GAIN / sqrt (group->cells));
}

static ObGait
get_gait (const Group *group)
{
  return ob_gait_of_most (group->cells_by_gait);
}

static void
relabel (const ObPlane *labels, const ObSegment *segment, ObLabel label)
{
  for (int y = segment->top; y < segment->end; y++)
    OB_ROW (guint8, labels, y)[segment->x] = label;
}

/* Badal's step 4: obstacle points projected onto the ground. */
static ObPolar
project (const ObEvidence *evidence, const ObSegment *segment)
{
  double row = segment->kind == OB_LABEL_DEPRESSION ? segment->end - 1
                                                    : (segment->top + segment->end - 1) / 2.0;

  return ob_mount_to_polar (&evidence->view.mount,
      ob_view_point (&evidence->view, segment->x, row, 1 / segment->nearness));
}

static void
include_place (const ObEvidence *evidence, ObPolar place, Group *group)
{
  double from_ahead = ob_wrap_degrees (place.bearing - evidence->view.mount.yaw);

  group->range = MIN (group->range, place.range);
  group->least_bearing = MIN (group->least_bearing, from_ahead);
  group->most_bearing = MAX (group->most_bearing, from_ahead);
}

/* The lowest part of a protrusion is labelled ground, but its box should stand on the ground. */
static void
include_foot (const ObEvidence *evidence, const ObSegment *segment, Group *group)
{
  const ObView *view = &evidence->view;
  const ObPlane *labels = evidence->labels.plane;
  double height = clearance_of (evidence, segment);

  if (segment->kind == OB_LABEL_PROTRUSION && height > 0 &&
      height < GROUNDED * evidence->min_height)
    group->end = MAX (group->end,
        MIN (segment->end + (int) (height * view->lens.fy * segment->nearness), labels->height));
}

static ObObstacle
describe (const ObEvidence *evidence, const Group *group, ObLabel kind)
{
  ObBox cells = { group->left, group->top, group->right - group->left, group->end - group->top };

  return (ObObstacle){
    .kind = kind,
    .box = ob_box_scale (cells, evidence->labels.cell_width, evidence->labels.cell_height),
    .confidence = (double) group->cells / (group->cells + 2 * evidence->min_cells),
    .range = group->range,
    .bearing = ob_wrap_degrees (
        (group->least_bearing + group->most_bearing) / 2 + evidence->view.mount.yaw),
    .ttc = NAN,
    .gait = get_gait (group),
  };
}

/* Relabels the segments of what is too slight or is refuted, and places the others. */
static void
measure_groups (const ObEvidence *evidence, ObSegment *segments, Group *groups, int count)
{
  for (int i = 0; i < count; i++)
    add_to_group (&groups[segments[i].group], &segments[i], segments[i].group == i, evidence);
  for (const ObSegment *segment = segments; segment < segments + count && evidence->weigh;
       segment++)
    if (segment->kind == OB_LABEL_DEPRESSION || is_low (&groups[segment->group], evidence))
      evidence->weigh (evidence->weigh_data, segment->x, segment->top, segment->end,
          &groups[segment->group].misfits);
  for (ObSegment *segment = segments; segment < segments + count; segment++) {
    Group *group = &groups[segment->group];

    segment->place.range = INFINITY;
    if (segment->kind == OB_LABEL_DEPRESSION && is_refuted (group, segment->kind, evidence)) {
      relabel (evidence->labels.plane, segment, OB_LABEL_GROUND);
    } else if (!is_obstacle (group, evidence) || is_refuted (group, segment->kind, evidence) ||
        is_chance (group, segment->kind)) {
      relabel (evidence->labels.plane, segment, OB_LABEL_UNKNOWN);
    } else if (segment->end - segment->top >= MIN (MIN_ROWS_TO_RANGE, group->tallest)) {
      segment->place = project (evidence, segment);
      include_place (evidence, segment->place, group);
      include_foot (evidence, segment, group);
    }
  }
}

static gboolean
is_sliver_of (const Group *piece, const Group *whole, const ObEvidence *evidence)
{
  int columns = piece->right - piece->left;

  return piece->cells < whole->cells && piece->left <= whole->right + SLIVER_GAP &&
      whole->left <= piece->right + SLIVER_GAP && piece->top < whole->end &&
      whole->top < piece->end && piece->range > whole->range / SLIVER_RANGE &&
      (columns < SLIVER_COLUMNS ||
          columns * piece->range < SLIVER_WIDTH * evidence->view.height * evidence->view.lens.fx);
}

/* One camera ranges an outline worst, so it tends to come off its object. `found` indexes the
 * groups. */
static void
absorb_slivers (
    const ObEvidence *evidence, const ObSegment *segments, Group *groups, const GArray *found)
{
  const int *indices = (const int *) found->data;

  for (guint i = 0; i < found->len; i++) {
    Group *piece = &groups[indices[i]];

    for (guint j = 0; j < found->len && piece->whole == indices[i]; j++) {
      Group *whole = &groups[indices[j]];

      if (whole->whole != indices[j] || segments[indices[i]].kind != segments[indices[j]].kind ||
          !is_sliver_of (piece, whole, evidence))
        continue;
      piece->whole = indices[j];
      if (piece->range < SLIVER_RANGE * whole->range) {
        whole->left = MIN (whole->left, piece->left);
        whole->right = MAX (whole->right, piece->right);
        whole->range = MIN (whole->range, piece->range);
        whole->least_bearing = MIN (whole->least_bearing, piece->least_bearing);
        whole->most_bearing = MAX (whole->most_bearing, piece->most_bearing);
      }
    }
  }
}

static gboolean
is_confirmed (const ObEvidence *evidence, const Group *group, double age)
{
  return !evidence->motion || age >= OB_CONFIRMING_SECONDS ||
      (group->right - group->left) > OB_OBVIOUS_WIDTH * evidence->view.lens.fx;
}

/* Gives each group that is listed its id. */
static void
list_obstacles (ObExtractor *self, const ObEvidence *evidence, double interval, GArray *obstacles)
{
  const ObSegment *segments = ob_segments_get (&self->segments, 0);
  Group *groups = self->groups.data;
  g_autoptr (GArray) found = g_array_new (FALSE, FALSE, sizeof (int));
  guint kept = 0;

  for (int i = 0; i < (int) self->segments.segments->len; i++)
    if (segments[i].group == i && groups[i].range <= evidence->max_range)
      g_array_append_val (found, i);
  if (evidence->motion)
    absorb_slivers (evidence, segments, groups, found);
  for (guint i = 0; i < found->len; i++) {
    int index = g_array_index (found, int, i);
    ObObstacle obstacle = describe (evidence, &groups[index], segments[index].kind);

    if (groups[index].whole == index) {
      g_array_index (found, int, obstacles->len) = index;
      g_array_append_val (obstacles, obstacle);
    }
  }
  ob_tracker_update (&self->tracker, obstacles, interval);
  for (guint i = 0; i < obstacles->len; i++) {
    ObObstacle obstacle = g_array_index (obstacles, ObObstacle, i);
    Group *group = &groups[g_array_index (found, int, i)];

    group->is_doubted = !is_confirmed (evidence, group, obstacle.age);
    if (!group->is_doubted)
      g_array_index (obstacles, ObObstacle, kept++) = obstacle;
  }
  g_array_set_size (obstacles, kept);
  ob_obstacles_sort (obstacles);
  g_array_set_size (obstacles, MIN (kept, OB_MAX_LISTED));
}

/* What is still in doubt has no range, but its labels end the sight. */
static void
fill_scan (const ObEvidence *evidence, const ObSegment *segments, const Group *groups, int count,
    ObScan *scan)
{
  for (const ObSegment *segment = segments; segment < segments + count; segment++) {
    const Group *group = &groups[segment->group];
    int bin = ob_scan_bin (segment->place.bearing);

    while (&groups[group->whole] != group)
      group = &groups[group->whole];
    if (!group->is_doubted &&
        segment->place.range <= MIN (evidence->max_range, scan->ranges[bin])) {
      scan->ranges[bin] = (float) segment->place.range;
      scan->gaits[bin] = get_gait (group);
    }
  }
}

ObDetection *
ob_extractor_run (ObExtractor *self, const ObFrame *frame, const ObEvidence *evidence)
{
  ObDetection *detection = ob_detection_new (frame->width, frame->height, OB_STATUS_OK);
  ObSegment *segments;
  Group *groups;
  int count;

  detection->range_error = evidence->motion
      ? hypot (MONO_RANGE_ERROR, ob_known_or (evidence->motion->distance_error, 0))
      : STEREO_RANGE_ERROR;
  detection->labels = evidence->labels;
  ob_plane_ref (detection->labels.plane);
  ob_mask_erase (evidence->mask, &evidence->labels, frame->width, frame->height);
  ob_segments_find (&self->segments, evidence);
  count = (int) self->segments.segments->len;
  segments = ob_segments_get (&self->segments, 0);
  groups = ob_array_reserve (&self->groups, count, sizeof (Group));
  measure_groups (evidence, segments, groups, count);
  if (frame->follows_cut)
    ob_tracker_forget (&self->tracker);
  list_obstacles (self, evidence,
      evidence->motion ? evidence->motion->interval : ob_frame_get_duration (frame),
      detection->obstacles);
  fill_scan (evidence, segments, groups, count, &detection->scan);
  ob_measure_sight (evidence, &detection->scan);
  return detection;
}

void
ob_extractor_clear (ObExtractor *self)
{
  ob_segments_clear (&self->segments);
  ob_array_clear (&self->groups);
  ob_tracker_forget (&self->tracker);
}
