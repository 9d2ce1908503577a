/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detectors/warp/windows.h"

#define HOLD_SECONDS 0.25

/* Corners that must keep pace in a window or a box, and the ground's parallax in pixels from which
 * that can be told. */
#define MIN_PACING_CORNERS 3
#define MIN_PARALLAX 0.8

/* A false match can look as if it kept pace, but not for this many steps. */
#define MIN_AGE 3

/* A stretch of road beside or ahead of the vehicle, in metres from the camera along the vehicle's
 * axes. */
typedef struct {
  const char *name;
  double near, far, inner, outer;
} Zone;

static const Zone REAR[] = { { "left", -3, -13, 1.9, 4.6 }, { "right", -3, -13, -1.9, -4.6 },
  { NULL } };
static const Zone FRONT[] = { { "ahead", 4, 15, -0.9, 0.9 }, { NULL } };

static gboolean
looks_back (const ObView *view)
{
  return fabs (ob_wrap_degrees (view->mount.yaw)) > 60;
}

/* The box around what shows of a zone, from the ground up to most of the camera's height. */
static ObBox
project_zone (const ObView *view, const Zone *zone, const ObResult *frame)
{
  double left = frame->width, right = 0, top = frame->height, bottom = 0;
  ObMount turned = { 0, 0, view->mount.yaw };

  for (int i = 0; i < 2 * 8 * 8; i++) {
    double along = zone->near + (zone->far - zone->near) * (i & 7) / 7,
           aside = zone->inner + (zone->outer - zone->inner) * (i >> 3 & 7) / 7, x, y;
    ObVec3 point = ob_mount_from_polar (
        &turned, (ObPolar){ hypot (along, aside), ob_degrees (atan2 (aside, along)) });

    point.z = i >> 6 ? 0.7 * view->height : 0;
    if (ob_view_project (view, point, &x, &y) && x > -0.2 * frame->width &&
        x < 1.2 * frame->width) {
      left = CLAMP (x, 0, left);
      right = CLAMP (x, right, frame->width);
      top = CLAMP (y, 0, top);
      bottom = CLAMP (y, bottom, frame->height);
    }
  }
  return (ObBox){ left, top, right - left, bottom - top };
}

void
ob_watch_place (const ObView *view, const ObRegions *chosen, ObDetection *detection)
{
  static const char *const numbers[OB_MAX_REGIONS] = { "1", "2", "3", "4", "5", "6", "7", "8" };

  detection->has_windows = TRUE;
  for (int i = 0; i < chosen->count; i++)
    detection->windows[detection->n_windows++] = (ObWindow){ numbers[i],
      ob_box_scale (chosen->boxes[i], detection->result.width, detection->result.height), FALSE };
  for (const Zone *zone = looks_back (view) ? REAR : FRONT; zone->name && !chosen->count; zone++) {
    ObBox box = project_zone (view, zone, &detection->result);

    if (box.width > 4 && box.height > 4)
      detection->windows[detection->n_windows++] = (ObWindow){ zone->name, box, FALSE };
  }
}

/* Section 3.4: the failures are summed along each row, and a peak is a vehicle's horizontal edge.
 */
static double
peak_row_share (const ObMap *labels, ObBox box)
{
  int left = ob_map_column (labels, box.x), right = ob_map_column (labels, box.x + box.width - 1),
      most = 0;

  for (int y = ob_map_row (labels, box.y); y <= ob_map_row (labels, box.y + box.height - 1); y++) {
    int sum = 0;

    for (int x = left; x <= right; x++)
      sum += OB_ROW (guint8, labels->plane, y)[x] == OB_LABEL_PROTRUSION;
    most = MAX (most, sum);
  }
  return (double) most / MAX (right - left + 1, 1);
}

/* Scenery moves at least as fast as the ground behind it. What moves far slower, or the other way,
 * travels with us or is catching up. */
static gboolean
keeps_pace (const ObTrack *track, const ObHomography *ground, const ObHomography *distant)
{
  ObPoint far = ob_homography_apply (distant, track->now.x, track->now.y),
          near = ob_homography_apply (ground, track->now.x, track->now.y);
  float line_x = near.x - far.x, line_y = near.y - far.y,
        squared = line_x * line_x + line_y * line_y;

  return squared > MIN_PARALLAX * MIN_PARALLAX &&
      (track->before.x - far.x) * line_x + (track->before.y - far.y) * line_y < 0.4F * squared;
}

static int
count_inside (const GArray *points, ObBox box)
{
  int count = 0;

  for (guint i = 0; i < points->len; i++) {
    ObPoint point = g_array_index (points, ObPoint, i);

    count += point.x >= box.x && point.x < box.x + box.width && point.y >= box.y &&
        point.y < box.y + box.height;
  }
  return count;
}

/* In frame pixels. Only corners on what failed the prediction count. */
static GArray *
find_pacing_corners (const ObWatchInput *input, double scale)
{
  const ObEgoMotion *ego = &input->evidence->motion->ego;
  const ObMap *labels = &input->evidence->labels;
  ObHomography ground = ob_ego_ground_map (ego, &input->track_lens),
               distant = ob_ego_distant_map (ego, &input->track_lens);
  GArray *points = g_array_new (FALSE, FALSE, sizeof (ObPoint));

  for (const ObTrack *track = input->tracks->at; track < input->tracks->at + input->tracks->count;
       track++) {
    ObPoint point = { (track->now.x + 0.5F) * (float) scale,
      (track->now.y + 0.5F) * (float) scale };

    if (track->age >= MIN_AGE &&
        track->now.y > ob_horizon_row (ego->up, &input->track_lens, track->now.x) &&
        keeps_pace (track, &ground, &distant) &&
        OB_ROW (guint8, labels->plane,
            ob_map_row (labels, point.y))[ob_map_column (labels, point.x)] == OB_LABEL_PROTRUSION)
      g_array_append_val (points, point);
  }
  return points;
}

void
ob_watch_run (ObWatch *self, const ObWatchInput *input, ObDetection *detection)
{
  const ObEvidence *evidence = input->evidence;
  ObView view = evidence->view;
  g_autoptr (GArray) pacing = NULL;
  /* Behind a moving vehicle the scenery only falls back, and is no cause for alarm. */
  gboolean needs_pace =
      looks_back (&view) && evidence->motion->status == OB_STATUS_OK && evidence->motion->speed > 0;

  view.lens = ob_lens_scale (view.lens, evidence->labels.cell_width, evidence->labels.cell_height);
  pacing = find_pacing_corners (input, view.lens.fx / input->track_lens.fx);
  ob_watch_place (&view, input->chosen, detection);
  for (int i = 0; i < detection->n_windows; i++) {
    ObWindow *window = &detection->windows[i];

    if (peak_row_share (&evidence->labels, window->box) >= input->row_share &&
        (!needs_pace || count_inside (pacing, window->box) >= MIN_PACING_CORNERS))
      self->held[i] = HOLD_SECONDS;
    else
      self->held[i] -= evidence->motion->interval;
    window->alarm = self->held[i] > 0;
  }
  for (guint i = 0; i < detection->obstacles->len; i++) {
    ObObstacle *obstacle = ob_detection_obstacle (detection, i);

    obstacle->keeps_pace = count_inside (pacing, obstacle->box) >= MIN_PACING_CORNERS;
  }
}
