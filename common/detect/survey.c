/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detect/survey.h"

#include "detect/sight.h"

/* The scan holds them all; the list keeps the nearest. */
#define MAX_OBSTACLES 128

/* Shorter sticks lie along edges, where the distance is least sure. */
#define MIN_ROWS_TO_RANGE 3

/* The least that an obstacle shows of itself, in squares of its least height. */
#define MIN_AREA 0.12

/* Depressions, and protrusions lower than this many least heights, are weighed against the ground.
 * They must misfit by no more than these shares of what it does. */
#define LOW_GROUP 2
#define FLOATING 3.5 /* least heights above the ground */
#define MAX_PROTRUSION_MISFIT 0.93
#define MAX_UNSUPPORTED_MISFIT 0.65 /* a depression, or a protrusion that floats */

typedef struct {
  int cells, tallest;
  double extent;    /* of its tallest stick, in metres */
  double clearance; /* of its lowest point over the ground */
  ObMisfits misfits;
  double area; /* square metres */
  int left, right, top, end;
  double range, least_bearing, most_bearing;
} Group;

static double
clearance_of (const ObEvidence *evidence, const ObStick *stick)
{
  ObVec3 foot = ob_view_point (&evidence->view, stick->x, stick->end, 1 / stick->nearness);

  return foot.z - ob_terrain_rise (&evidence->terrain, foot.x);
}

static void
add_to_group (Group *group, const ObStick *stick, gboolean is_first, const ObEvidence *evidence)
{
  const ObLens *lens = &evidence->view.lens;
  int rows = stick->end - stick->top;

  if (is_first)
    *group = (Group){ .left = stick->x,
      .top = stick->top,
      .clearance = INFINITY,
      .range = INFINITY,
      .least_bearing = INFINITY,
      .most_bearing = -INFINITY };
  group->cells += rows;
  group->tallest = MAX (group->tallest, rows);
  group->extent = MAX (group->extent, rows / (lens->fy * stick->nearness));
  group->clearance = MIN (group->clearance, clearance_of (evidence, stick));
  group->area += rows / (lens->fx * lens->fy * ob_square (stick->nearness));
  group->right = stick->x + 1;
  group->top = MIN (group->top, stick->top);
  group->end = MAX (group->end, stick->end);
}

static gboolean
is_obstacle (const Group *group, const ObEvidence *evidence)
{
  return group->cells >= evidence->min_cells &&
      group->area >= MIN_AREA * ob_square (evidence->min_height);
}

static gboolean
is_refuted (const Group *group, ObLabel kind, const ObEvidence *evidence)
{
  gboolean is_supported =
      kind == OB_LABEL_PROTRUSION && group->clearance < FLOATING * evidence->min_height;

  for (int i = 0; i < OB_GROUND_TRIALS; i++)
    if (group->misfits.own >
        (is_supported ? MAX_PROTRUSION_MISFIT : MAX_UNSUPPORTED_MISFIT) * group->misfits.ground[i])
      return TRUE;
  return FALSE;
}

static void
relabel (const ObPlane *labels, const ObStick *stick, ObLabel label)
{
  for (int y = stick->top; y < stick->end; y++)
    OB_ROW (guint8, labels, y)[stick->x] = label;
}

/* Badal's step 4: obstacle points projected onto the ground. */
static void
project (const ObEvidence *evidence, const ObStick *stick, Group *group, ObScan *scan)
{
  const ObView *view = &evidence->view;
  double row =
      stick->kind == OB_LABEL_DEPRESSION ? stick->end - 1 : (stick->top + stick->end - 1) / 2.0;
  ObPolar place =
      ob_mount_to_polar (&view->mount, ob_view_point (view, stick->x, row, 1 / stick->nearness));
  double from_ahead = ob_wrap_degrees (place.bearing - view->mount.yaw);
  float *range = &scan->ranges[ob_scan_bin (place.bearing)];

  if (place.range <= evidence->max_range)
    *range = MIN (*range, (float) place.range);
  group->range = MIN (group->range, place.range);
  group->least_bearing = MIN (group->least_bearing, from_ahead);
  group->most_bearing = MAX (group->most_bearing, from_ahead);
}

/* The lowest part of a protrusion is labelled ground, but its box should stand on the ground. */
static void
include_foot (const ObEvidence *evidence, const ObStick *stick, Group *group)
{
  const ObView *view = &evidence->view;
  const ObPlane *labels = evidence->labels.plane;
  double height = clearance_of (evidence, stick);

  if (stick->kind == OB_LABEL_PROTRUSION && height > 0 && height < 1.5 * evidence->min_height)
    group->end = MAX (group->end,
        MIN (stick->end + (int) (height * view->lens.fy * stick->nearness), labels->height));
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
  };
}

static void
collect_obstacles (ObSurvey *self, const ObEvidence *evidence, ObDetection *detection)
{
  int count = (int) self->sticks.sticks->len;
  Group *groups = ob_array_reserve (&self->groups, count, sizeof (Group));
  const ObStick *sticks = ob_sticks_get (&self->sticks, 0);

  for (int i = 0; i < count; i++)
    add_to_group (&groups[sticks[i].group], &sticks[i], sticks[i].group == i, evidence);
  for (const ObStick *stick = sticks; stick < sticks + count && evidence->weigh; stick++)
    if (stick->kind == OB_LABEL_DEPRESSION ||
        groups[stick->group].extent < LOW_GROUP * evidence->min_height)
      evidence->weigh (
          evidence->weigh_data, stick->x, stick->top, stick->end, &groups[stick->group].misfits);
  for (const ObStick *stick = sticks; stick < sticks + count; stick++) {
    Group *group = &groups[stick->group];

    if (stick->kind == OB_LABEL_DEPRESSION && is_refuted (group, stick->kind, evidence)) {
      relabel (evidence->labels.plane, stick, OB_LABEL_GROUND);
    } else if (!is_obstacle (group, evidence) || is_refuted (group, stick->kind, evidence)) {
      relabel (evidence->labels.plane, stick, OB_LABEL_UNKNOWN);
    } else if (stick->end - stick->top >= MIN (MIN_ROWS_TO_RANGE, group->tallest)) {
      project (evidence, stick, group, &detection->scan);
      include_foot (evidence, stick, group);
    }
  }
  for (int i = 0; i < count; i++) {
    if (sticks[i].group == i && groups[i].range <= evidence->max_range) {
      ObObstacle obstacle = describe (evidence, &groups[i], sticks[i].kind);

      g_array_append_val (detection->obstacles, obstacle);
    }
  }
  ob_obstacles_sort (detection->obstacles);
  g_array_set_size (detection->obstacles, MIN (detection->obstacles->len, MAX_OBSTACLES));
}

ObDetection *
ob_survey_run (ObSurvey *self, const ObFrame *frame, const ObEvidence *evidence)
{
  ObDetection *detection = ob_detection_new (frame->width, frame->height, OB_STATUS_OK);

  detection->labels = evidence->labels;
  ob_plane_ref (detection->labels.plane);
  ob_mask_erase (evidence->mask, &evidence->labels, frame->width, frame->height);
  ob_sticks_find (&self->sticks, evidence);
  collect_obstacles (self, evidence, detection);
  ob_measure_sight (evidence, &detection->scan);
  if (frame->follows_cut)
    ob_tracker_forget (&self->tracker);
  ob_tracker_update (&self->tracker, detection->obstacles);
  return detection;
}

void
ob_survey_clear (ObSurvey *self)
{
  ob_sticks_clear (&self->sticks);
  ob_array_clear (&self->groups);
  ob_tracker_forget (&self->tracker);
}
