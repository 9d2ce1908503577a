/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detectors/ttc/ttc-detector.h"

#include "detect/tracker.h"
#include "detectors/ttc/crossing.h"
#include "detectors/ttc/objects.h"

/* Clusters are found over at least this long. */
#define CLUSTER_SECONDS 0.11

/* A cluster with fewer corners is listed only if its pixels bear it out. */
#define MIN_CORNERS 9

#define MAX_OBSTACLES 32

struct _ObTtcDetector {
  ObPast past;
  guint serial;
  ObClusters clusters;
  ObObjects objects;
  ObCrossing crossing;
  ObTracker tracker;
  ObArray corners;
};

ObTtcDetector *
ob_ttc_detector_new (void)
{
  return g_new0 (ObTtcDetector, 1);
}

static void
forget (ObTtcDetector *self)
{
  ob_past_clear (&self->past);
  ob_objects_clear (&self->objects);
  self->crossing = (ObCrossing){ 0 };
  ob_tracker_forget (&self->tracker);
}

void
ob_ttc_detector_free (ObTtcDetector *self)
{
  forget (self);
  ob_clusters_clear (&self->clusters);
  ob_array_clear (&self->corners);
  g_free (self);
}

/* Among the corners that may be on an obstacle, and are on none that is followed already. */
static void
find_clusters (ObTtcDetector *self, const ObTtcInput *input, const ObSpan *span)
{
  const ObPlane *picture = input->step->now.grey[0];
  ObMatch *corners = ob_array_reserve (&self->corners, span->count, sizeof (ObMatch));
  int count = 0;

  for (const ObMatch *corner = span->corners; corner < span->corners + span->count; corner++)
    if (ob_collision_admits (input->model, span, corner) &&
        !ob_objects_claim (&self->objects, corner, span->seconds) &&
        !ob_mask_covers (input->mask, corner->now.x / (float) picture->width,
            corner->now.y / (float) picture->height))
      corners[count++] = *corner;
  ob_clusters_find (&self->clusters, input->workers, corners, count, span->seconds, picture->width,
      picture->height);
}

/* Hands those near the way on to be followed, and lists the others. */
static void
assess_clusters (ObTtcDetector *self, const ObTtcInput *input, GArray *obstacles)
{
  for (guint i = 0; i < self->clusters.found->len; i++) {
    const ObCluster *cluster = &g_array_index (self->clusters.found, ObCluster, i);
    ObAssessment assessment = ob_collision_assess (input->model, cluster);

    /* Treetops and the far scenery are clusters too. */
    if (!ob_objects_adopt (&self->objects, input, cluster, &assessment, &self->tracker) &&
        !assessment.is_overhead && cluster->count >= MIN_CORNERS)
      g_array_append_val (obstacles, assessment.obstacle);
  }
}

static void
add_to_scan (const ObView *view, const ObAssessment *assessment, ObScan *scan)
{
  ObBox box = assessment->obstacle.box;

  for (int x = (int) box.x; x < box.x + box.width; x++) {
    ObPolar place = ob_mount_to_polar (
        &view->mount, ob_view_point (view, x, box.y + box.height / 2, assessment->depth));
    int bin = ob_scan_bin (place.bearing);

    scan->ranges[bin] = MIN (scan->ranges[bin], (float) place.range);
  }
}

static void
report (ObTtcDetector *self, const ObTtcInput *input, ObDetection *detection)
{
  const ObView *view = &input->model->view;

  ob_tracker_update (&self->tracker, detection->obstacles, input->step->interval);
  for (int i = 0; i < self->objects.count; i++) {
    const ObAssessment *assessment = &self->objects.at[i].assessment;

    ob_trace_note (input->trace, "object %u in %.2f s, %.1f into the way", assessment->obstacle.id,
        assessment->obstacle.ttc, assessment->intrusion);
    if (self->objects.at[i].is_upright)
      g_array_append_val (detection->obstacles, assessment->obstacle);
    if (assessment->obstacle.collision && assessment->is_depth_sure)
      add_to_scan (view, assessment, &detection->scan);
  }
  if (self->crossing.obstacle.collision) {
    if (!self->crossing.obstacle.id)
      self->crossing.obstacle.id = ob_tracker_hand_over (&self->tracker, &self->crossing.obstacle);
    g_array_append_val (detection->obstacles, self->crossing.obstacle);
  }
  ob_obstacles_sort (detection->obstacles);
  g_array_set_size (detection->obstacles, MIN (detection->obstacles->len, MAX_OBSTACLES));
  ob_obstacles_scale (detection->obstacles, input->step->factor, input->step->factor);
  ob_scan_find_span (&detection->scan, view->mount.yaw);
}

ObDetection *
ob_ttc_detector_run (
    ObTtcDetector *self, const ObCollisionSettings *settings, const ObMonoInput *mono)
{
  const ObStep *step = mono->step;
  const ObMotion *motion = mono->motion;
  const ObCamera *camera = mono->camera;
  ObDetection *detection = ob_detection_new_blind (
      step->result.width, step->result.height, motion->status, motion->reason);
  ObLens lens = ob_lens_scale (camera->lens, 1.0 / step->factor, 1.0 / step->factor);
  ObCollisionModel model = { settings, motion,
    ob_view_new (lens, ob_pose_from_up (motion->ego.up, motion->height), camera->mount) };
  ObTtcInput input = { &model, step, mono->mask, &self->past, mono->frame->trace,
    mono->frame->workers };
  const ObSpan *span;

  detection->has_epipoles = TRUE;
  if (!motion->knows_rotation || step->serial_before != self->serial)
    forget (self);
  if (!motion->knows_rotation)
    return detection;
  if (!motion->is_timed) {
    detection->status = OB_STATUS_UNRELIABLE;
    detection->reason = "the frame rate is unknown";
    return detection;
  }
  self->serial = step->serial;
  ob_past_advance (&self->past, step, motion, &lens);
  model.yaw_rate = self->past.yaw_rate;
  span = ob_past_get_span (&self->past, CLUSTER_SECONDS);
  if (span->seconds < CLUSTER_SECONDS) {
    detection->status = OB_STATUS_WARMING_UP;
    detection->reason = "the tracks are still too short";
    return detection;
  }

  /* Times to collision need no ground and no speed. */
  detection->status = motion->status == OB_STATUS_NO_MOTION ? OB_STATUS_NO_MOTION : OB_STATUS_OK;
  ob_objects_follow (&self->objects, &input);
  ob_trace_stage (input.trace, "objects");
  find_clusters (self, &input, span);
  assess_clusters (self, &input, detection->obstacles);
  ob_crossing_update (&self->crossing, &input);
  report (self, &input, detection);
  ob_trace_stage (input.trace, "clusters");
  return detection;
}
