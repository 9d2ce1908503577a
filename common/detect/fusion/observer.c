/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detect/fusion/observer.h"

#include <stdlib.h>

/* Of a box's width and height: the middle, which surely lies on the thing. */
#define CORE 0.5
#define MAX_SAMPLES 128

/* The nearest part of a boxed thing is this quantile of its cells. In camera heights, they lie
 * within this depth of its middle. */
#define NEAREST_QUANTILE 0.85
#define THING_DEPTH 0.6

/* Of a range whose detector gives no error. */
#define GIVEN_RANGE_ERROR 0.05
#define ROUGH_RANGE_ERROR 0.2

/* In camera heights a second: how fast something may be that passes for still with one camera,
 * and with two if it shows no corners. */
#define STILL_ERROR 0.3
#define CORNERLESS_ERROR 1
#define STILL_SECONDS 0.1

/* A piece belongs to a larger thing if this share of its box lies in that one's, widened by these
 * camera heights, and their depths are within those. */
#define INSIDE 0.6
#define PIECE_MARGIN 0.2
#define PIECE_DEPTH 0.5
#define HOLLOW_DEPTH 1.5

/* Of a detector's box: from this share on, the sightings account for it. */
#define ACCOUNTED 0.3

/* Radians beside a thing in which what lies behind it gets no depth. */
#define HIDDEN_MARGIN 0.02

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

static ObSighting *
get_sighting (const ObObserver *self, guint index)
{
  return &g_array_index (self->sightings, ObSighting, index);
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
            (detection->ground == OB_GROUND_UNTOLD ||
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
    if (self->motion && self->motion->serial == shot->motion->serial)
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

  /* The worse the parallax ranges it, the less that says. Nor does it say more for being repeated.
   */
  if (self->lattice.has_flow)
    error += 2 * fabs (self->motion->speed) * sighting->error.along / sighting->near;
  error *= sqrt (MAX (STILL_SECONDS / self->interval, 1));

  sighting->passes_for_still = TRUE;
  sighting->velocity = (ObPoint){ 0, 0 };
  sighting->velocity_error = (ObSpread){ error, error };
}

/* By the lattice's cells in the middle of the box. FALSE if too few of them have a depth. */
static gboolean
range_by_cells (const ObObserver *self, ObBox box, ObSighting *sighting)
{
  const ObLattice *lattice = &self->lattice;
  ObCellBox core = ob_lattice_find_cells (
      lattice, (ObBox){ box.x + box.width * (1 - CORE) / 2, box.y, box.width * CORE, box.height });
  int stride = 1 + (core.right - core.left) * (core.end - core.top) / MAX_SAMPLES, count = 0,
      kept = 0;
  float samples[MAX_SAMPLES], noise = 0, middle, depth;

  for (int i = 0, width = core.right - core.left; i < width * (core.end - core.top); i += stride) {
    int x = core.left + i % width, y = core.top + i / width;

    if (ob_byte_at (lattice->labels, x, y) && count < MAX_SAMPLES) {
      samples[count++] = ob_float_at (lattice->nearness, x, y);
      noise += ob_float_at (lattice->noise, x, y);
    }
  }
  if (count < 2 || 8 * count * stride < (core.right - core.left) * (core.end - core.top))
    return FALSE;
  middle = ob_quantile (samples, count, 0.6);
  for (int i = 0; i < count; i++)
    if (fabs (1 / samples[i] - 1 / middle) <= THING_DEPTH * self->scenery.unit)
      samples[kept++] = samples[i];
  depth = 1 / (kept ? ob_quantile (samples, kept, NEAREST_QUANTILE) : middle);
  *sighting = ob_sighting_from_depth (&self->scenery, box, depth, noise / (float) count * depth);
  return TRUE;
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
      range_by_cells (self, box, &sighting) && self->lattice.has_flow)
    take_for_still (self, &sighting);
  return sighting;
}

/* A rail runs away from its nearest point, so each part is as far as the scan has it. */
static ObSighting
place_by_range (const ObObserver *self, const ObDetection *detection, const ObObstacle *obstacle)
{
  const ObScenery *scenery = &self->scenery;
  ObPoint eye = ob_point (scenery->view.mount.x, scenery->view.mount.y);
  double depth = obstacle->range,
         error = detection->has_epipoles ? ROUGH_RANGE_ERROR : GIVEN_RANGE_ERROR;
  ObSighting sighting;

  for (int pass = 0; pass < 3; pass++) {
    sighting = ob_sighting_from_depth (
        scenery, obstacle->box, depth, detection->range_error > 0 ? detection->range_error : error);
    depth *= CLAMP (obstacle->range /
            ob_point_length (ob_outline_find_nearest (&sighting.outline, (ObPoint){ 0, 0 })),
        0.5, 2);
  }
  for (ObPoint *at = sighting.outline.at; at < sighting.outline.at + sighting.outline.count; at++) {
    float found = detection->scan.ranges[ob_scan_bin (ob_point_bearing (*at))],
          factor = found / ob_point_length (*at);

    if (obstacle->box.width * depth > 2 * scenery->unit * scenery->view.lens.fx && factor > 1 &&
        isfinite (factor))
      *at = ob_point_add (eye, factor, ob_point_sub (*at, eye));
  }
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
                : place_by_range (self, detection, obstacle),
            make_key (DETECTOR_KEYS + i, obstacle->id));
    }
  }
}

static double
get_area (const ObSighting *sighting)
{
  return sighting->obstacle.box.width * sighting->obstacle.box.height;
}

/* What lies within a thing's box, and not far behind its face, is seen through its windows or is
 * a part of it. */
static gboolean
is_piece_of (const ObScenery *scenery, const ObSighting *piece, const ObSighting *whole)
{
  ObBox box = whole->obstacle.box;
  double noise = 2 * hypot (piece->error.along, whole->error.along),
         margin = PIECE_MARGIN * scenery->unit * scenery->view.lens.fx / whole->near,
         behind =
             ob_box_get_share_in (piece->obstacle.box, box) > INSIDE ? HOLLOW_DEPTH : PIECE_DEPTH;

  return ob_box_get_share_in (piece->obstacle.box, ob_box_widen (box, margin)) > INSIDE &&
      piece->far > whole->near - PIECE_DEPTH * scenery->unit - noise &&
      piece->near < whole->far + behind * scenery->unit + noise;
}

static int
by_falling_area (gconstpointer a, gconstpointer b)
{
  return (get_area (a) < get_area (b)) - (get_area (a) > get_area (b));
}

/* Of the sightings from `first` on. Those before it are whole already. */
static void
absorb_pieces (ObObserver *self, guint first)
{
  guint kept = first;

  if (first < self->sightings->len)
    qsort (get_sighting (self, first), self->sightings->len - first, sizeof (ObSighting),
        by_falling_area);
  for (guint i = first; i < self->sightings->len; i++) {
    const ObSighting *piece = get_sighting (self, i);
    guint j = 0;

    while (j < kept && !is_piece_of (&self->scenery, piece, get_sighting (self, j)))
      j++;
    if (j == kept)
      *get_sighting (self, kept++) = *piece;
    else if (j >= first)
      ob_sighting_absorb (get_sighting (self, j), piece, &self->scenery);
  }
  g_array_set_size (self->sightings, kept);
}

/* The parallax of what moves says nothing of its depth, so all its box is taken out. */
static void
claim_cells (ObObserver *self)
{
  for (guint i = 0; i < self->sightings->len; i++) {
    const ObSighting *sighting = get_sighting (self, i);

    ob_lattice_claim (&self->lattice, sighting->obstacle.box,
        self->lattice.has_flow ? INFINITY : sighting->far + HOLLOW_DEPTH * self->scenery.unit);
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
      get_sighting (self, i)->key = make_key (MOVER_KEYS, get_sighting (self, i)->key);
    absorb_pieces (self, first);
    ob_trace_stage (shot->frame->trace, "movers");
  }
  claim_cells (self);
  first = self->sightings->len;
  ob_surfaces_find (&self->surfaces, &self->lattice, &self->scenery, self->sightings);
  absorb_pieces (self, first);
  for (guint i = first; i < self->sightings->len; i++) {
    ObSighting *sighting = get_sighting (self, i);
    int bin = ob_scan_bin (ob_point_bearing (ob_outline_get_middle (&sighting->outline)));

    if (self->source->scan.gaits[bin] == OB_GAIT_STILL)
      take_for_still (self, sighting);
  }
}

/* Returns the share of the obstacle's box that sightings cover, and the one that fits it best. */
static double
find_cover (const ObObserver *self, const ObObstacle *obstacle, ObSighting **best)
{
  double share = 0, overlap = 0;

  for (guint i = 0; i < self->sightings->len; i++) {
    ObSighting *sighting = get_sighting (self, i);
    double own = ob_box_overlap (obstacle->box, sighting->obstacle.box);

    if (sighting->obstacle.kind != obstacle->kind || !(own > 0))
      continue;
    share += ob_box_get_share_in (obstacle->box, sighting->obstacle.box);
    if (own > overlap) {
      overlap = own;
      *best = sighting;
    }
  }
  return share;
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
    if (find_cover (self, obstacle, &best) > ACCOUNTED) {
      if (obstacle->collision &&
          !(best->obstacle.collision && best->obstacle.ttc < obstacle->ttc)) {
        best->obstacle.collision = best->is_confirmed = TRUE;
        best->obstacle.ttc = obstacle->ttc;
      }
      continue;
    }
    if (obstacle->range > 0)
      sighting = place_by_range (self, detection, obstacle);
    if (obstacle->kind == OB_LABEL_DEPRESSION ||
        (self->source && !detection->has_epipoles && obstacle->gait == OB_GAIT_STILL))
      take_for_still (self, &sighting);
    add_box (self, obstacle, sighting, make_key (source, obstacle->id));
    if (obstacle->kind == OB_LABEL_PROTRUSION && sighting.near < self->scenery.max_range)
      get_sighting (self, self->sightings->len - 1)->is_confirmed = obstacle->collision;
  }
}

/* Whether a nearer thing covers much of the side of `sighting` that lies at `x`. */
static gboolean
is_hidden_at (const ObObserver *self, const ObSighting *sighting, double x)
{
  ObBox box = sighting->obstacle.box;
  double margin = HIDDEN_MARGIN * self->scenery.view.lens.fx;

  for (guint i = 0; i < self->sightings->len; i++) {
    const ObSighting *other = get_sighting (self, i);
    ObBox front = other->obstacle.box;

    if (other->near < sighting->near && x > front.x - margin &&
        x < front.x + front.width + margin && ob_box_intersect (box, front).height > box.height / 2)
      return TRUE;
  }
  return FALSE;
}

static void
find_hidden_sides (const ObObserver *self)
{
  gboolean is_mirrored = self->scenery.view.mount.is_mirrored;

  for (guint i = 0; i < self->sightings->len; i++) {
    ObSighting *sighting = get_sighting (self, i);
    ObBox box = sighting->obstacle.box;

    sighting->is_hidden[is_mirrored] = is_hidden_at (self, sighting, box.x + box.width);
    sighting->is_hidden[!is_mirrored] = is_hidden_at (self, sighting, box.x);
  }
}

/* What an earlier fusion follows outside this picture. */
static void
pass_on_unboxed (const ObObserver *self, const ObDetection *detection)
{
  for (guint i = 0; detection->is_fused && i < detection->obstacles->len; i++)
    if (!(ob_detection_obstacle (detection, i)->box.width > 0))
      g_array_append_vals (self->unplaced, ob_detection_obstacle (detection, i), 1);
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
    ObSighting *sighting = get_sighting (self, i);

    sighting->is_sure = !sighting->is_by_foot;
    if (sighting->obstacle.kind == OB_LABEL_PROTRUSION)
      ob_scene_flow_measure (&self->scene_flow, &self->scenery, sighting);
  }
  find_hidden_sides (self);
  ob_tracker_update (&self->unplaced_ids, self->unplaced, interval);
  if (shot->detections->len)
    pass_on_unboxed (self, shot->detections->pdata[ob_detections_find_first (shot->detections)]);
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
