/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detect/fusion/fuser.h"

#include "detect/fusion/describe.h"
#include "detect/fusion/objects.h"
#include "detect/fusion/observer.h"
#include "detect/occupancy.h"

/* A camera's results hold for this many of its frames, so that one may be late, but for no longer
 * than these seconds. After the last, it is forgotten. */
#define FRESH_FRAMES 2.5
#define MAX_FRESH_SECONDS 0.5
#define FORGET_SECONDS 5

/* A step in time of more than this is another drive. */
#define MAX_STEP 2

/* A scan's range belongs to an object within this factor. */
#define SAME_OBJECT 1.35F

/* The ids of what has no place begin here, with a block for each camera. */
#define UNPLACED_IDS (1U << 30)
#define UNPLACED_BITS 20

typedef struct {
  guint number;
  ObObserver observer;
  double time, interval; /* of its latest shot, and since the one before */
  ObStatus status;
  const char *reason;
  gboolean has_had_boxes;
  ObEgo ego;
  ObScan scan;
  double scan_time;
} Camera;

struct _ObFuser {
  GPtrArray *cameras;
  double time, report_time; /* NaN at first */
  ObEgo ego;
  gboolean has_had_others; /* than the main camera */
  double coasted;          /* seconds */
  ObOccupancy grid;
  ObTrackedObjects objects;
};

static void
free_camera (gpointer camera)
{
  ob_observer_clear (&((Camera *) camera)->observer);
  g_free (camera);
}

void
ob_fuser_reset (ObFuser *self)
{
  g_ptr_array_set_size (self->cameras, 0);
  self->time = self->report_time = NAN;
  self->ego = (ObEgo){ .error = INFINITY };
  ob_occupancy_clear (&self->grid);
  ob_tracked_objects_clear (&self->objects);
}

ObFuser *
ob_fuser_new (void)
{
  ObFuser *self = g_new0 (ObFuser, 1);

  self->cameras = g_ptr_array_new_with_free_func (free_camera);
  ob_fuser_reset (self);
  return self;
}

void
ob_fuser_free (ObFuser *self)
{
  ob_fuser_reset (self);
  g_ptr_array_unref (self->cameras);
  g_free (self);
}

static Camera *
find_camera (const ObFuser *self, guint number)
{
  for (guint i = 0; i < self->cameras->len; i++)
    if (((Camera *) self->cameras->pdata[i])->number == number)
      return self->cameras->pdata[i];
  return NULL;
}

static gboolean
is_fresh (const ObFuser *self, const Camera *camera)
{
  return self->time - camera->time <= MIN (FRESH_FRAMES * camera->interval, MAX_FRESH_SECONDS);
}

/* From the surest camera. While it was unknown, the objects' velocities were against a ground that
 * moved as the vehicle last did. */
static void
update_ego (ObFuser *self, double seconds)
{
  ObEgo best = { self->ego.velocity, NAN, INFINITY };

  for (guint i = 0; i < self->cameras->len; i++) {
    const Camera *camera = self->cameras->pdata[i];

    if (is_fresh (self, camera))
      ob_ego_take_surer (&best, &camera->ego);
  }
  self->coasted = isinf (best.error) ? self->coasted + seconds : 0;
  ob_ego_coast (&best, &self->ego, self->coasted);
  for (guint i = 0; isinf (self->ego.error) && isfinite (best.error) &&
       i < ob_tracked_objects_count (&self->objects);
       i++) {
    ObTracked *object = ob_tracked_objects_get (&self->objects, i);

    object->filter.velocity =
        ob_point_add (object->filter.velocity, 1, ob_point_sub (best.velocity, self->ego.velocity));
    object->movement = OB_MOVEMENT_UNKNOWN;
  }
  self->ego = best;
}

static void
advance (ObFuser *self, const ObFusionSettings *settings, double time)
{
  double seconds = time > self->time ? time - self->time : 0;

  self->time = fmax (self->time, time);
  update_ego (self, seconds);
  if (isinf (self->ego.error) || settings->memory == 0)
    ob_occupancy_clear (&self->grid);
  else if (seconds > 0 || self->grid.radius != settings->memory)
    ob_occupancy_move (
        &self->grid, ob_ego_get_travel (&self->ego, seconds), seconds, settings->memory);
  if (seconds > 0)
    ob_tracked_objects_predict (&self->objects, seconds, ob_ego_get_travel (&self->ego, seconds));
}

/* Where a surer detector has about the same range, that one holds. */
static ObScan
merge_scans (const GPtrArray *detections, double *range_error)
{
  ObScan scan = ob_scan_merge (detections);
  const ObDetection *surest = NULL;
  double roughest = 0;

  for (guint i = ob_detections_find_first (detections); i < detections->len; i++) {
    const ObDetection *detection = detections->pdata[i];

    if (detection->range_error > 0 && (!surest || detection->range_error < surest->range_error))
      surest = detection;
    roughest = MAX (roughest, detection->range_error);
  }
  *range_error = surest ? surest->range_error : 0;
  for (int bin = 0; surest && bin < OB_SCAN_BINS; bin++)
    if (surest->scan.ranges[bin] < scan.ranges[bin] * (1 + 2 * (roughest - *range_error)))
      scan.ranges[bin] = surest->scan.ranges[bin];
  return scan;
}

static void
read_status (Camera *camera, const ObShot *shot)
{
  camera->has_had_boxes |= shot->boxes->len > 0;
  camera->status = camera->has_had_boxes && !shot->is_blank ? OB_STATUS_OK : OB_STATUS_NO_INPUT;
  camera->reason = "no detection and no box has arrived";
  for (guint i = shot->detections->len; i-- > 0;) {
    const ObDetection *detection = shot->detections->pdata[i];

    if (i == shot->detections->len - 1 || camera->status != OB_STATUS_OK) {
      camera->status = detection->status;
      camera->reason = detection->reason;
    }
  }
}

static void
update_objects (ObFuser *self, Camera *camera, double lag)
{
  const ObObserver *observer = &camera->observer;
  ObShift shift = ob_travel_to_shift (ob_ego_get_travel (&self->ego, lag));

  for (guint i = 0; i < observer->sightings->len; i++) {
    ObSighting *sighting = ob_sightings_get (observer->sightings, i);

    if (sighting->is_unscanned)
      ob_outline_draw (&sighting->outline, camera->scan.ranges);
    ob_outline_move (&sighting->outline, ob_point_scale (sighting->velocity, lag), &shift);
  }
  ob_tracked_objects_update (&self->objects,
      &(ObLook){ camera->number, ob_ego_get_viewpoint (&self->ego, &observer->scenery, &shift),
          observer->scenery.unit, camera->interval, camera->status == OB_STATUS_OK,
          observer->scenery.baseline == 0 ? camera->scan.blind : 0, isfinite (self->ego.error),
          observer->sightings });
}

/* What moves leaves the grid sooner, and what keeps pace can be followed. */
static void
mark_movers (const ObFuser *self, ObScan *scan)
{
  for (guint i = 0; i < ob_tracked_objects_count (&self->objects); i++) {
    const ObTracked *object = ob_tracked_objects_get (&self->objects, i);
    ObGait gait = ob_tracked_get_gait (object, &self->ego);
    float ranges[OB_SCAN_BINS];

    if (gait == OB_GAIT_STILL || !ob_tracked_is_listed (object))
      continue;
    ob_ranges_clear (ranges);
    ob_outline_draw (&object->outline, ranges);
    for (int bin = 0; bin < OB_SCAN_BINS; bin++) {
      float range = ob_minf (ranges[bin],
          ob_minf (
              ranges[(bin + OB_SCAN_BINS - 1) % OB_SCAN_BINS], ranges[(bin + 1) % OB_SCAN_BINS]));

      if (scan->ranges[bin] < SAME_OBJECT * range && range < SAME_OBJECT * scan->ranges[bin] &&
          scan->gaits[bin] == OB_GAIT_STILL)
        scan->gaits[bin] = gait;
    }
  }
}

static void
take_picture (ObFuser *self, Camera *camera, const ObShot *shot)
{
  double lag = self->time - shot->time, range_error;

  ob_observer_look (&camera->observer, shot, camera->interval);
  camera->scan = merge_scans (shot->detections, &range_error);
  update_objects (self, camera, lag);
  ob_scan_find_span (&camera->scan, shot->camera->mount.yaw);
  camera->scan = ob_scan_carry (&camera->scan, ob_ego_get_travel (&self->ego, lag));
  camera->scan_time = self->time;
  mark_movers (self, &camera->scan);
  ob_trace_stage (shot->frame->trace, "objects");
  ob_occupancy_add_scan (
      &self->grid, &camera->scan, (ObScanWeight){ camera->interval, range_error });
  ob_trace_stage (shot->frame->trace, "grid");
}

static Camera *
get_camera (ObFuser *self, guint number, const ObShot *shot)
{
  Camera *camera;

  for (guint i = self->cameras->len; i-- > 0;) {
    camera = self->cameras->pdata[i];
    if (shot->time - camera->time > FORGET_SECONDS ||
        (camera->number == number && shot->frame->follows_cut))
      g_ptr_array_remove_index (self->cameras, i);
  }
  if (!(camera = find_camera (self, number))) {
    camera = g_new0 (Camera, 1);
    camera->number = number;
    camera->time = NAN;
    g_ptr_array_add (self->cameras, camera);
  }
  return camera;
}

/* A further camera that is out of step only loses its say. */
static gboolean
breaks_off (const ObFuser *self, guint number, const ObShot *shot)
{
  const Camera *main = find_camera (self, 0);

  return shot->present - self->time > MAX_STEP ||
      (number == 0 && main && (shot->frame->follows_cut || shot->time < main->time));
}

void
ob_fuser_add_shot (
    ObFuser *self, const ObFusionSettings *settings, guint number, const ObShot *shot)
{
  Camera *camera;
  gboolean is_new;

  if (breaks_off (self, number, shot))
    ob_fuser_reset (self);
  self->has_had_others |= number != 0;
  camera = get_camera (self, number, shot);
  camera->interval =
      shot->time > camera->time ? shot->time - camera->time : ob_frame_get_duration (shot->frame);
  camera->time = shot->time;
  is_new = ob_observer_begin (&camera->observer, settings, shot);
  ob_trace_stage (shot->frame->trace, "motion");
  read_status (camera, shot);
  camera->ego = ob_ego_read (shot->camera, camera->observer.motion);
  advance (self, settings, shot->present);
  if (is_new && is_fresh (self, camera))
    take_picture (self, camera, shot);
  else if (is_new || camera->status != OB_STATUS_OK)
    ob_scan_init (&camera->scan);
}

/* One camera may see where another cannot. The way ahead has the blind range and the reach of the
 * camera that sees it, and `blind` gets that of each bearing. */
static void
add_scan (const ObScan *own, ObScan *scan, float *blind)
{
  if (own->seen[0] > scan->seen[0] || (ob_scan_spans (own, 0) && isinf (scan->reach))) {
    scan->blind = own->blind;
    scan->reach = own->reach;
  }
  scan->max_range = MAX (scan->max_range, own->max_range);
  for (int bin = 0; bin < OB_SCAN_BINS; bin++) {
    if (own->ranges[bin] < scan->ranges[bin]) {
      scan->ranges[bin] = own->ranges[bin];
      scan->gaits[bin] = own->gaits[bin];
    }
    scan->seen[bin] = MIN (MAX (scan->seen[bin], own->seen[bin]), scan->ranges[bin]);
    if (ob_scan_spans (own, bin))
      blind[bin] = MIN (blind[bin], own->blind);
  }
}

static void
add_unplaced (const Camera *camera, GArray *obstacles)
{
  for (guint i = 0; camera->observer.unplaced && i < camera->observer.unplaced->len; i++) {
    ObObstacle obstacle = g_array_index (camera->observer.unplaced, ObObstacle, i);

    obstacle.id = UNPLACED_IDS |
        (camera->number << UNPLACED_BITS | obstacle.id % (1U << UNPLACED_BITS)) % UNPLACED_IDS;
    obstacle.box = camera->number == 0 ? obstacle.box : (ObBox){ 0 };
    g_array_append_val (obstacles, obstacle);
  }
}

/* Where a detector shows the ground, it knows better than a track, unless that has a name. */
static void
remember_object (const ObTracked *object, ObGait gait, const float *blind, ObScan *scan)
{
  float ranges[OB_SCAN_BINS];

  ob_ranges_clear (ranges);
  ob_outline_draw (&object->outline, ranges);
  for (int bin = 0; !object->seen.label && bin < OB_SCAN_BINS; bin++)
    ranges[bin] = ranges[bin] < blind[bin] ? ranges[bin] : INFINITY;
  ob_scan_add_remembered (scan, ranges, gait);
}

static void
add_objects (ObFuser *self, const ObFusionSettings *settings, const ObScenery *main,
    const float *blind, ObDetection *detection)
{
  double interval = ob_known_or (self->time - self->report_time, 0);

  for (guint i = 0; i < ob_tracked_objects_count (&self->objects); i++) {
    ObTracked *object = ob_tracked_objects_get (&self->objects, i);
    const Camera *camera = find_camera (self, object->camera);
    ObObstacle obstacle;

    object->is_fresh &= camera && is_fresh (self, camera);
    if (!ob_tracked_is_listed (object))
      continue;
    obstacle = ob_tracked_describe (object, settings, &self->ego, main, interval);
    if (obstacle.range > settings->max_range && !obstacle.collision)
      continue;
    if (!object->is_part || obstacle.collision)
      g_array_append_val (detection->obstacles, obstacle);
    if (obstacle.label || (obstacle.movement == OB_MOVEMENT_MOVING && object->missed == 0))
      remember_object (object, obstacle.gait, blind, &detection->scan);
  }
}

ObDetection *
ob_fuser_report (ObFuser *self, const ObFusionSettings *settings)
{
  const Camera *main = find_camera (self, 0);
  const ObScenery *scenery = &main->observer.scenery;
  ObDetection *detection =
      ob_detection_new_blind (scenery->width, scenery->height, main->status, main->reason);
  float blind[OB_SCAN_BINS];

  ob_ranges_clear (blind);
  detection->is_fused = TRUE;
  detection->is_all_round = self->has_had_others;
  for (guint i = 0; i < self->cameras->len; i++) {
    const Camera *camera = self->cameras->pdata[i];
    ObScan scan;

    if (!is_fresh (self, camera))
      continue;
    scan = ob_scan_carry (
        &camera->scan, ob_ego_get_travel (&self->ego, self->time - camera->scan_time));
    add_scan (&scan, &detection->scan, blind);
    add_unplaced (camera, detection->obstacles);
    if (camera->status == OB_STATUS_OK)
      detection->status = OB_STATUS_OK;
  }
  add_objects (self, settings, scenery, blind, detection);
  ob_occupancy_recall (&self->grid, &detection->scan);
  ob_scan_find_span (&detection->scan, 0);
  ob_obstacles_sort (detection->obstacles);
  g_array_set_size (detection->obstacles, MIN (detection->obstacles->len, OB_MAX_LISTED));
  self->report_time = self->time;
  return detection;
}

ObMotion *
ob_fuser_get_motion (const ObFuser *self)
{
  const ObMotion *motion = find_camera (self, 0)->observer.motion;

  return motion ? ob_result_ref (motion) : NULL;
}
