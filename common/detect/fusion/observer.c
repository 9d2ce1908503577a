/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detect/fusion/observer.h"

#include "detect/fusion/box-ranging.h"
#include "detect/fusion/overlaps.h"

/* In camera heights a second: how fast something may be that passes for still with one camera,
 * and with two if it shows no corners. */
#define STILL_ERROR 0.3
#define CORNERLESS_ERROR 1
#define STILL_SECONDS 0.1

/* Of a detector's box: from this share on, the sightings account for it. */
#define ACCOUNTED 0.3

/* The lattice needs square cells, which a scaler may have squeezed by more than this share. */
#define MAX_SQUEEZE 0.02

/* The ranges of the keys of each kind of source. */
enum {
  KEY_BITS = 24,
  MOVER_KEYS = 1,
  BOX_KEYS,
  DETECTOR_KEYS
};

static guint
make_key (guint source, guint id)
{
  return id ? source << KEY_BITS | (id & ((1U << KEY_BITS) - 1)) : 0;
}

static ObScenery
describe_scenery (const ObFusionSettings *settings, const ObShot *shot)
{
  ObTerrain terrain = shot->ground ? shot->ground->terrain
                                   : ob_terrain_flat (ob_camera_assumed_pose (shot->camera));

  /* What flies is far higher than it is large. */
  return (ObScenery){ ob_view_new (shot->camera->lens, terrain.pose, shot->camera->mount), terrain,
    shot->frame->width, shot->frame->height, MIN (terrain.pose.height, 2 * settings->vehicle_width),
    settings->max_range, shot->disparity ? shot->camera->baseline : 0 };
}

/* The surest detection that has labels, and whose labels go with the disparity if there is one. */
static const ObDetection *
find_source (const ObShot *shot)
{
  const ObDetection *best = NULL;

  for (guint i = 0; i < shot->detections->len; i++) {
    const ObDetection *detection = shot->detections->pdata[i];
    const ObPlane *plane = detection->labels.plane;

    if (!plane || detection->is_fused || detection->has_windows ||
        (shot->disparity &&
            (!ob_detection_is_stereo (detection) ||
                plane->width != shot->disparity->map.plane->width ||
                plane->height != shot->disparity->map.plane->height)))
      continue;
    if (!best || detection->range_error < best->range_error)
      best = detection;
  }
  return best;
}

gboolean
ob_observer_begin (ObObserver *self, const ObFusionSettings *settings, const ObShot *shot)
{
  ObMotion *motion = NULL;

  self->scenery = describe_scenery (settings, shot);
  self->source = find_source (shot);
  if (shot->disparity) {
    if (!(motion = ob_scene_flow_run (&self->scene_flow, shot, &self->scenery,
              self->source ? &self->source->labels : NULL)))
      return FALSE;
  } else if (shot->motion) {
    if (self->motion && shot->motion->serial && self->motion->serial == shot->motion->serial)
      return FALSE;
    motion = ob_result_ref (shot->motion);
  }
  g_clear_pointer (&self->motion, ob_result_unref);
  self->motion = motion;
  return TRUE;
}

static void
read_lattice (ObObserver *self, const ObShot *shot)
{
  if (self->source &&
      fabs (self->source->labels.cell_width / self->source->labels.cell_height - 1) > MAX_SQUEEZE)
    self->source = NULL;
  if (self->source && shot->disparity) {
    ob_lattice_read_disparity (&self->lattice, shot->disparity, &self->source->labels);
  } else if (self->source && shot->flow && shot->flow->status == OB_STATUS_OK && shot->step &&
      shot->motion && ob_motion_is_known (shot->motion) && shot->motion->is_timed) {
    ob_lattice_read_flow (&self->lattice, shot, &self->scenery, &self->source->labels);
    ob_blob_finder_begin (&self->blobs, &self->lattice, &self->scenery, shot->step);
  } else {
    self->source = NULL;
    self->lattice.has_flow = FALSE;
    self->movers.count = 0;
  }
}

static ObPoint
get_camera_velocity (const ObObserver *self)
{
  return ob_point (self->motion->velocity.x, self->motion->velocity.y);
}

static void
take_for_still (const ObObserver *self, ObSighting *sighting)
{
  double error = (self->lattice.has_flow ? STILL_ERROR : CORNERLESS_ERROR) * self->scenery.unit;

  /* That says less where the parallax ranges badly, and no more for being repeated. */
  if (self->lattice.has_flow)
    error += 2 * fabs (self->motion->speed) * sighting->error.along / sighting->near;
  error *= sqrt (MAX (STILL_SECONDS / self->interval, 1));

  sighting->passes_for_still = TRUE;
  sighting->velocity = (ObPoint){ 0, 0 };
  sighting->velocity_error = (ObSpread){ error, error };
}

/* A time to collision shows how fast a thing closes far better than its rough ranges do. */
static void
take_ttc (const ObObserver *self, double ttc, ObSighting *sighting)
{
  ObPoint way = ob_point_sub (
      ob_outline_get_middle (&sighting->outline), ob_scenery_get_eye (&self->scenery));

  sighting->velocity = ob_point_add (get_camera_velocity (self), -1 / ttc, way);
  sighting->velocity_error.along = sighting->error.along / ttc + STILL_ERROR * self->scenery.unit;
}

/* By two views, else by the flow, else by its foot alone. */
static ObSighting
measure_box (ObObserver *self, ObBox box)
{
  ObSighting sighting = ob_sighting_from_foot (&self->scenery, box, 0);
  ObBlob blob;

  if (self->lattice.has_flow && ob_blob_find (&self->blobs, box, box, &blob))
    sighting = ob_blob_measure (&self->blobs, &blob, box, get_camera_velocity (self));
  if (self->source && sighting.obstacle.gait == OB_GAIT_STILL &&
      ob_sighting_range_by_cells (&self->lattice, &self->scenery, box, &sighting) &&
      self->lattice.has_flow)
    take_for_still (self, &sighting);
  return sighting;
}

static void
add_unplaced (ObObserver *self, ObObstacle obstacle)
{
  ObBox box = obstacle.box;

  obstacle.id = 0;
  obstacle.bearing = ob_point_bearing (ob_scenery_flatten (&self->scenery,
      ob_lens_ray (&self->scenery.view.lens, box.x + box.width / 2, box.y + box.height / 2)));
  obstacle.position = obstacle.size = obstacle.velocity = obstacle.epipole = (ObPoint){ NAN, NAN };
  obstacle.closing_speed = NAN;
  obstacle.movement = OB_MOVEMENT_UNKNOWN;
  g_array_append_val (self->unplaced, obstacle);
}

static void
add_box (ObObserver *self, const ObObstacle *obstacle, ObSighting sighting, guint key)
{
  if (!(sighting.near < self->scenery.max_range)) {
    if (obstacle->collision || (isinf (sighting.near) && (obstacle->label || obstacle->ttc > 0)))
      add_unplaced (self, *obstacle);
    return;
  }
  sighting.obstacle = *obstacle;
  sighting.key = key;
  sighting.is_confirmed = TRUE;
  sighting.height = obstacle->kind == OB_LABEL_PROTRUSION ? sighting.height : NAN;
  g_array_append_val (self->sightings, sighting);
}

/* A detector that works from no map of ours knows best where a thing begins and ends. */
static gboolean
gives_boxes (const ObDetection *detection)
{
  return !detection->labels.plane && !detection->has_epipoles;
}

static void
add_given_boxes (ObObserver *self, const ObShot *shot)
{
  for (guint i = 0; i < shot->boxes->len; i++) {
    const ObObstacle *obstacle = &g_array_index (shot->boxes, ObObstacle, i);
    ObSighting sighting = measure_box (self, obstacle->box);

    sighting.is_unscanned = TRUE;
    add_box (self, obstacle, sighting, make_key (BOX_KEYS, obstacle->id));
  }
  for (guint i = ob_detections_find_first (shot->detections); i < shot->detections->len; i++) {
    const ObDetection *detection = shot->detections->pdata[i];

    for (guint j = 0; gives_boxes (detection) && j < detection->obstacles->len; j++) {
      const ObObstacle *obstacle = ob_detection_obstacle (detection, j);

      if (obstacle->box.width > 0)
        add_box (self, obstacle,
            obstacle->is_by_foot || isnan (obstacle->range)
                ? measure_box (self, obstacle->box)
                : ob_sighting_from_range (&self->scenery, detection, obstacle),
            make_key (DETECTOR_KEYS + i, obstacle->id));
    }
  }
}

/* The parallax of what moves says nothing of its depth, so all its box is taken out. */
static void
claim_cells (ObObserver *self)
{
  for (guint i = 0; i < self->sightings->len; i++) {
    const ObSighting *sighting = ob_sightings_get (self->sightings, i);

    ob_lattice_claim (&self->lattice, sighting->obstacle.box,
        self->lattice.has_flow ? INFINITY : sighting->far + OB_HOLLOW_DEPTH * self->scenery.unit);
  }
}

static void
add_own_findings (ObObserver *self, const ObShot *shot)
{
  guint first = self->sightings->len;

  if (self->lattice.has_flow) {
    ob_movers_find (&self->movers, &self->blobs, shot->motion->interval, get_camera_velocity (self),
        self->sightings);
    for (guint i = first; i < self->sightings->len; i++)
      ob_sightings_get (self->sightings, i)->key =
          make_key (MOVER_KEYS, ob_sightings_get (self->sightings, i)->key);
    ob_sightings_absorb_pieces (self->sightings, &self->scenery, first);
    ob_trace_stage (shot->frame->trace, "movers");
  }
  claim_cells (self);
  first = self->sightings->len;
  ob_surfaces_find (&self->surfaces, &self->lattice, &self->scenery, self->sightings);
  ob_sightings_absorb_pieces (self->sightings, &self->scenery, first);
  for (guint i = first; i < self->sightings->len; i++) {
    ObSighting *sighting = ob_sightings_get (self->sightings, i);
    int bin = ob_scan_bin (ob_point_bearing (ob_outline_get_middle (&sighting->outline)));

    if (self->source->scan.gaits[bin] == OB_GAIT_STILL)
      take_for_still (self, sighting);
  }
}

/* Holes, what the lattice does not show, and every flagged collision. */
static void
add_rest (ObObserver *self, const ObDetection *detection, guint source)
{
  for (guint i = 0; i < detection->obstacles->len; i++) {
    const ObObstacle *obstacle = ob_detection_obstacle (detection, i);
    ObSighting *best = NULL, sighting = { .near = INFINITY };

    /* Every bush is a cluster with a time to collision. */
    if (!(obstacle->box.width > 0) ||
        (detection->has_epipoles && self->source && !obstacle->collision))
      continue;
    if (ob_sightings_find_cover (self->sightings, obstacle, &best) > ACCOUNTED) {
      if (obstacle->collision &&
          !(best->obstacle.collision && best->obstacle.ttc < obstacle->ttc)) {
        best->obstacle.collision = best->is_confirmed = TRUE;
        best->obstacle.ttc = obstacle->ttc;
      }
      continue;
    }
    if (obstacle->range > 0)
      sighting = ob_sighting_from_range (&self->scenery, detection, obstacle);
    if (obstacle->kind == OB_LABEL_DEPRESSION ||
        (self->source && !detection->has_epipoles && obstacle->gait == OB_GAIT_STILL))
      take_for_still (self, &sighting);
    else if (detection->has_epipoles && obstacle->range > 0 && obstacle->ttc > 0 && self->motion)
      take_ttc (self, obstacle->ttc, &sighting);
    add_box (self, obstacle, sighting, make_key (source, obstacle->id));
    if (obstacle->kind == OB_LABEL_PROTRUSION && sighting.near < self->scenery.max_range)
      ob_sightings_get (self->sightings, self->sightings->len - 1)->is_confirmed =
          obstacle->collision;
  }
}

/* What an earlier fusion follows outside this picture. */
static void
pass_on_unboxed (const ObObserver *self, const ObShot *shot)
{
  const ObDetection *fused = ob_detections_find_fused (shot->detections);

  for (guint i = 0; fused && i < fused->obstacles->len; i++)
    if (!(ob_detection_obstacle (fused, i)->box.width > 0))
      g_array_append_vals (self->unplaced, ob_detection_obstacle (fused, i), 1);
}

void
ob_observer_look (ObObserver *self, const ObShot *shot, double interval)
{
  if (!self->sightings) {
    self->sightings = g_array_new (FALSE, FALSE, sizeof (ObSighting));
    self->unplaced = g_array_new (FALSE, FALSE, sizeof (ObObstacle));
  }
  g_array_set_size (self->sightings, 0);
  g_array_set_size (self->unplaced, 0);
  self->interval = interval;
  read_lattice (self, shot);
  ob_trace_stage (shot->frame->trace, "lattice");
  add_given_boxes (self, shot);
  if (self->source)
    add_own_findings (self, shot);
  for (guint i = ob_detections_find_first (shot->detections); i < shot->detections->len; i++)
    if (!gives_boxes (shot->detections->pdata[i]))
      add_rest (self, shot->detections->pdata[i], DETECTOR_KEYS + i);
  for (guint i = 0; shot->disparity && i < self->sightings->len; i++) {
    ObSighting *sighting = ob_sightings_get (self->sightings, i);

    sighting->is_sure = !sighting->is_by_foot;
    if (sighting->obstacle.kind == OB_LABEL_PROTRUSION)
      ob_scene_flow_measure (&self->scene_flow, &self->scenery, sighting);
  }
  ob_sightings_mark_hidden_sides (self->sightings, &self->scenery);
  ob_tracker_update (&self->unplaced_ids, self->unplaced, interval);
  pass_on_unboxed (self, shot);
  ob_trace_stage (shot->frame->trace, "sightings");
}

void
ob_observer_clear (ObObserver *self)
{
  g_clear_pointer (&self->motion, ob_result_unref);
  g_clear_pointer (&self->sightings, g_array_unref);
  g_clear_pointer (&self->unplaced, g_array_unref);
  ob_lattice_clear (&self->lattice);
  ob_scene_flow_clear (&self->scene_flow);
  ob_blob_finder_clear (&self->blobs);
  ob_surfaces_clear (&self->surfaces);
  ob_tracker_forget (&self->unplaced_ids);
  *self = (ObObserver){ 0 };
}
