/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detectors/ttc/ttc-detector.h"

#include "detect/tracker.h"

#include <stdlib.h>

/* Clusters are found over about this long, and two steps at least. */
#define CLUSTER_SECONDS 0.2

/* A corner on the ground moves as the ground does, to within this share and these pixels. */
#define GROUND_SPREAD 0.2
#define GROUND_NOISE 0.15
#define MAX_GROUND_SHARE 0.7 /* of a cluster's corners */
#define MIN_CORNERS 9        /* that are left without those */

/* In frame pixels, and as a ratio of times. */
#define MERGE_GAP 16
#define MERGE_RATIO 1.6

#define SUSPICION_SECONDS 0.5
#define MAX_OBSTACLES 32

struct _ObTtcDetector {
  ObTrails trails;
  guint serial;
  ObClusters clusters;
  ObTracker tracker;
  ObArray candidates;
  double suspicion;    /* seconds for which a collision in an earlier frame still counts */
  ObHomography ground; /* over the span of the clusters */
};

typedef struct {
  const ObTrail *trail;
  float from_heading;
} Candidate;

ObTtcDetector *
ob_ttc_detector_new (void)
{
  return g_new0 (ObTtcDetector, 1);
}

void
ob_ttc_detector_free (ObTtcDetector *self)
{
  ob_trails_clear (&self->trails);
  ob_clusters_clear (&self->clusters);
  ob_tracker_forget (&self->tracker);
  ob_array_clear (&self->candidates);
  g_free (self);
}

/* The road expands from the epipole too, and is no collision. `ground` spans the course's steps. */
static gboolean
is_on_ground (const ObCourse *course, const ObHomography *ground, const ObTrail *trail)
{
  ObPoint now = trail->at[0], then = trail->at[course->span],
          expected = ob_homography_apply (ground, now.x, now.y);

  return ob_motion_has_distance (course->motion) &&
      now.y > ob_horizon_row (course->motion->ego.up, &course->view.lens, now.x) + 2 &&
      hypotf (then.x - expected.x, then.y - expected.y) <
      GROUND_NOISE + GROUND_SPREAD * hypotf (now.x - expected.x, now.y - expected.y);
}

static int
by_distance_from_heading (const void *a, const void *b)
{
  float difference = ((const Candidate *) a)->from_heading - ((const Candidate *) b)->from_heading;

  return (difference > 0) - (difference < 0);
}

/* The corners that may belong to an obstacle, those nearest to the way ahead first. */
static const ObTrail **
choose_corners (ObTtcDetector *self, const ObCourse *course, const ObPlane *picture,
    const ObMask *mask, int *count)
{
  Candidate *candidates = ob_array_reserve (
      &self->candidates, self->trails.count, sizeof (Candidate) + sizeof (ObTrail *));
  const ObTrail **chosen = (const ObTrail **) (candidates + self->trails.count);
  ObEgoMotion straight = course->motion->ego;
  straight.rotation = ob_mat3_rotation ((ObVec3){ 0, 0, 0 });
  straight.distance *= self->trails.ages[course->span] / self->trails.ages[1];
  self->ground = ob_ego_ground_map (&straight, &course->view.lens);
  *count = 0;
  for (const ObTrail *trail = self->trails.at; trail < self->trails.at + self->trails.count;
       trail++) {
    ObPoint at = trail->at[0];
    double x = at.x / (float) picture->width, y = at.y / (float) picture->height;

    if (trail->span < course->span || ob_mask_covers (mask, x, y))
      continue;
    /* Those on the ground too: a vehicle that creeps ahead has a band that moves just like it. */
    candidates[(*count)++] = (Candidate){ trail,
      (float) hypot (
          at.x - course->view.lens.cx, at.y - course->view.lens.cy - 0.08 * course->view.lens.fy) };
  }
  qsort (candidates, *count, sizeof (Candidate), by_distance_from_heading);
  for (int i = 0; i < *count; i++)
    chosen[i] = candidates[i].trail;
  return chosen;
}

static void
add_to_scan (const ObView *view, const ObCluster *cluster, double depth, ObScan *scan)
{
  for (int i = 0; i < cluster->count; i++) {
    ObPolar place = ob_mount_to_polar (&view->mount,
        ob_view_point (view, cluster->members[i]->at[0].x, cluster->members[i]->at[0].y, depth));
    int bin = ob_scan_bin (place.bearing);

    scan->ranges[bin] = MIN (scan->ranges[bin], (float) place.range);
  }
}

/* Takes the corners on the ground out of a cluster. Returns whether it is more than ground. */
static gboolean
drop_ground (const ObTtcDetector *self, const ObCourse *course, ObCluster *cluster)
{
  int all = cluster->count;

  cluster->count = 0;
  for (int i = 0; i < all; i++)
    if (!is_on_ground (course, &self->ground, cluster->members[i]))
      cluster->members[cluster->count++] = cluster->members[i];
  return ob_expansion_fit (&cluster->expansion, cluster->members, cluster->count, course->span) >=
      MAX ((1 - MAX_GROUND_SHARE) * all, MIN_CORNERS);
}

/* To a standing camera the whole scenery is one cluster that does not move. */
static gboolean
is_scenery (const ObCourse *course, const ObCluster *cluster, const ObObstacle *obstacle)
{
  return course->motion->status == OB_STATUS_NO_MOTION && isnan (obstacle->epipole.x) &&
      hypotf (cluster->expansion.shift.x, cluster->expansion.shift.y) < 2 * GROUND_NOISE;
}

/* A vehicle's bonnet and windscreen expand at different rates, but they are one collision. */
static gboolean
merge_collision (GArray *obstacles, const ObObstacle *part)
{
  ObBox near = { part->box.x - MERGE_GAP, part->box.y - MERGE_GAP, part->box.width + 2 * MERGE_GAP,
    part->box.height + 2 * MERGE_GAP };

  for (guint i = 0; i < obstacles->len && part->collision; i++) {
    ObObstacle *whole = &g_array_index (obstacles, ObObstacle, i);
    ObBox a = whole->box, b = part->box;

    if (whole->collision && ob_box_overlap (a, near) > 0 &&
        fabs (log (whole->ttc / part->ttc)) < log (MERGE_RATIO)) {
      *whole = part->ttc < whole->ttc ? *part : *whole;
      whole->box = (ObBox){ MIN (a.x, b.x), MIN (a.y, b.y),
        MAX (a.x + a.width, b.x + b.width) - MIN (a.x, b.x),
        MAX (a.y + a.height, b.y + b.height) - MIN (a.y, b.y) };
      return TRUE;
    }
  }
  return FALSE;
}

/* One frame's clusters can be wrong, so a collision is flagged when it shows for the second time.
 */
static void
confirm_collisions (ObTtcDetector *self, GArray *obstacles, double interval)
{
  gboolean was_suspected = self->suspicion > 0;

  self->suspicion -= interval;
  for (guint i = 0; i < obstacles->len; i++) {
    ObObstacle *obstacle = &g_array_index (obstacles, ObObstacle, i);

    if (obstacle->collision)
      self->suspicion = SUSPICION_SECONDS;
    obstacle->collision &= was_suspected;
  }
}

static void
assess_clusters (ObTtcDetector *self, const ObCourse *course, double scale, ObDetection *detection)
{
  for (guint i = 0; i < self->clusters.found->len; i++) {
    ObCluster *cluster = &g_array_index (self->clusters.found, ObCluster, i);
    ObObstacle obstacle;
    double depth, lowest;
    gboolean is_sure;

    if (!drop_ground (self, course, cluster))
      continue;
    obstacle = ob_course_assess (course, cluster, &depth, &is_sure);
    if (is_scenery (course, cluster, &obstacle))
      continue;
    lowest = ob_view_point (&course->view, obstacle.box.x + obstacle.box.width / 2,
        obstacle.box.y + obstacle.box.height, depth)
                 .z;
    if (obstacle.collision && self->suspicion > 0 && is_sure)
      add_to_scan (&course->view, cluster, depth, &detection->scan);
    /* Treetops and the far scenery are clusters too. */
    if (!obstacle.collision && !(lowest < course->settings->vehicle_height))
      continue;
    obstacle.box = ob_box_scale (obstacle.box, scale, scale);
    obstacle.epipole = (ObPoint){ (obstacle.epipole.x + 0.5F) * (float) scale - 0.5F,
      (obstacle.epipole.y + 0.5F) * (float) scale - 0.5F };
    if (!merge_collision (detection->obstacles, &obstacle))
      g_array_append_val (detection->obstacles, obstacle);
  }
  confirm_collisions (self, detection->obstacles, self->trails.ages[1]);
  ob_obstacles_sort (detection->obstacles);
  g_array_set_size (detection->obstacles, MIN (detection->obstacles->len, MAX_OBSTACLES));
  ob_tracker_update (&self->tracker, detection->obstacles, self->trails.ages[1]);
  ob_scan_find_span (&detection->scan, course->view.mount.yaw);
}

ObDetection *
ob_ttc_detector_run (ObTtcDetector *self, const ObCourseSettings *settings, const ObStep *step,
    const ObMotion *motion, const ObCamera *camera, const ObMask *mask)
{
  ObDetection *detection = ob_detection_new_blind (
      step->result.width, step->result.height, motion->status, motion->reason);
  ObLens lens = ob_lens_scale (camera->lens, 1.0 / step->factor, 1.0 / step->factor);
  ObCourse course = { settings, &self->trails, motion,
    ob_view_new (lens, ob_pose_from_up (motion->ego.up, motion->height), camera->mount), 2 };
  ObHomography turn = ob_ego_distant_map (&motion->ego, &lens);
  const ObTrail **corners;
  int count;

  detection->has_epipoles = TRUE;
  if (!motion->knows_rotation || step->serial_before != self->serial)
    self->trails.count = self->trails.span = 0;
  if (!motion->knows_rotation)
    return detection;
  if (!motion->is_timed) {
    detection->status = OB_STATUS_UNRELIABLE;
    detection->reason = "the frame rate is unknown";
    return detection;
  }
  self->serial = step->serial;
  turn = ob_homography_invert (&turn);
  ob_trails_extend (&self->trails, motion->tracks, &turn, step->interval);
  while (course.span < OB_MAX_SPAN && step->interval * (course.span + 0.5) < CLUSTER_SECONDS)
    course.span++;
  /* Times to collision need no ground and no speed. */
  detection->status = self->trails.span < course.span ? OB_STATUS_WARMING_UP
      : motion->status == OB_STATUS_NO_MOTION         ? OB_STATUS_NO_MOTION
                                                      : OB_STATUS_OK;
  if (detection->status == OB_STATUS_WARMING_UP) {
    detection->reason = "the tracks are still too short";
    return detection;
  }

  corners = choose_corners (self, &course, step->now.grey[0], mask, &count);
  ob_clusters_find (&self->clusters, corners, count, course.span, step->now.grey[0]->width,
      step->now.grey[0]->height);
  assess_clusters (self, &course, step->factor, detection);
  return detection;
}
