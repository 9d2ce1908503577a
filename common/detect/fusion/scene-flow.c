/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detect/fusion/scene-flow.h"

/* Of the picture in which corners are followed. */
#define PIXELS 30000

/* The standard deviation of a corner, in those pixels. */
#define CORNER_NOISE 0.125

/* The fit heeds corners within so many pixels at first, and halves that down to twice the noise. It
 * starts wide only if the last motion leads nowhere, since a lorry may fill most of the view. */
#define NARROW_START 4
#define WIDE_START 64
#define MAX_FITTED 120

/* The ground surely stands still, so its corners count for more. */
#define GROUND_WEIGHT 3

/* A corner that grows by this share in a step counts half, since its patch no longer fits. */
#define MAX_STRETCH 0.05

/* Of the corners: the least that must agree, and the share from which no other start is tried. */
#define MIN_AGREEING 10
#define MIN_SHARE 0.25
#define GOOD_SHARE 0.6

/* A speed is given if its error is under this share of it, plus these camera heights a second. The
 * camera stands if it is under the last. */
#define MAX_ERROR_SHARE 0.2
#define MAX_ERROR 0.2
#define STANDING 0.04

/* Of the speed: by how much it may differ from that of the step before, besides that error. */
#define MAX_CHANGE 0.15

/* Of a speed: what errors of the calibration leave, however many corners there are. */
#define SCALE_ERROR 0.02

/* For an object's velocity: its corners, and the least error in camera heights a second. */
#define MAX_SAMPLES 32
#define SPEED_FLOOR 0.1

/* The quantiles that lie one standard deviation under and over the mean. */
#define SIGMA_UNDER 0.16
#define SIGMA_OVER 0.84

typedef struct {
  ObPoint pixel;       /* between the frame's pixel edges */
  ObVec3 ray, old_ray; /* with a depth of 1 */
  double nearness, old_nearness;
  double weight;
} Point;

typedef struct {
  ObMat3 rotation;
  ObVec3 travel;
  double share; /* of the weight that agrees */
  int agreeing;
  double error; /* of the travel */
} Fit;

/* 0 where it is unknown. */
static double
read_nearness (const ObDisparity *disparity, ObPoint pixel)
{
  const ObMap *map = &disparity->map;
  double depth = ob_disparity_to_depth (disparity,
      disparity->unit *
          OB_ROW (guint16, map->plane,
              ob_map_row (map, pixel.y - 0.5))[ob_map_column (map, pixel.x - 0.5)]);

  return depth > 0 ? 1 / depth : 0;
}

static void
gather_points (ObSceneFlow *self, const ObShot *shot, const ObTracks *tracks, double factor,
    const ObMap *labels)
{
  Point *points = ob_array_reserve (&self->points, tracks->count, sizeof (Point));
  const ObLens *lens = &shot->camera->lens;

  for (const ObTrack *track = tracks->at; track < tracks->at + tracks->count; track++) {
    ObPoint now = ob_point ((track->now.x + 0.5) * factor, (track->now.y + 0.5) * factor),
            before = ob_point ((track->before.x + 0.5) * factor, (track->before.y + 0.5) * factor);
    Point point = { now, ob_lens_ray (lens, now.x - 0.5, now.y - 0.5),
      ob_lens_ray (lens, before.x - 0.5, before.y - 0.5), read_nearness (shot->disparity, now),
      read_nearness (self->before, before), 1 };

    if (labels &&
        ob_byte_at (labels->plane, ob_map_column (labels, now.x), ob_map_row (labels, now.y)) ==
            OB_LABEL_GROUND)
      point.weight = GROUND_WEIGHT;
    if (point.nearness > 0)
      points[self->count++] = point;
  }
}

/* One step of Gauss and Newton on where the corners were, with the weights of Geman and McClure at
 * `scale` radians. */
static gboolean
improve (const ObSceneFlow *self, double scale, Fit *fit)
{
  ObLeastSquares problem = { .n = 6 };
  double x[OB_MAX_UNKNOWNS], all = 0, agreed = 0;

  fit->agreeing = 0;
  for (int i = 0; i < self->count; i += ob_div_up (self->count, MAX_FITTED)) {
    const Point *point = (const Point *) self->points.data + i;
    ObVec3 r = ob_mat3_apply (&fit->rotation, point->ray),
           q = ob_vec3_add (r, ob_vec3_scale (fit->travel, point->nearness));
    double z = 1 / MAX (q.z, 0.1), u = q.x * z, v = q.y * z, n = point->nearness * z,
           du = point->old_ray.x - u, dv = point->old_ray.y - v,
           miss = (du * du + dv * dv) / (scale * scale),
           weight = point->weight / ob_square ((1 + miss) * self->pixel_noise) /
        (1 + ob_square (fit->travel.z * point->nearness / MAX_STRETCH));

    all += point->weight;
    agreed += miss < 4 ? point->weight : 0;
    fit->agreeing += miss < 4;
    ob_least_squares_add (&problem,
        (double[OB_MAX_UNKNOWNS]){ -u * r.y * z, (r.z + u * r.x) * z, -r.y * z, n, 0, -u * n }, du,
        weight);
    ob_least_squares_add (&problem,
        (double[OB_MAX_UNKNOWNS]){ -(r.z + v * r.y) * z, v * r.x * z, r.x * z, 0, n, -v * n }, dv,
        weight);
  }
  fit->share = agreed / all;
  if (!ob_least_squares_solve (&problem, x))
    return FALSE;
  fit->rotation = ob_mat3_multiply (ob_mat3_rotation ((ObVec3){ x[0], x[1], x[2] }), fit->rotation);
  fit->travel = ob_vec3_add (fit->travel, (ObVec3){ x[3], x[4], x[5] });
  if (scale <= 2 * self->pixel_noise)
    fit->error =
        sqrt (ob_least_squares_variance (&problem, 3) + ob_least_squares_variance (&problem, 5));
  return TRUE;
}

static Fit
fit_from (const ObSceneFlow *self, Fit fit, int pixels)
{
  for (int sigmas = (int) (pixels / CORNER_NOISE); sigmas >= 1; sigmas /= 2)
    if (!improve (self, MAX (sigmas, 2) * self->pixel_noise, &fit))
      return (Fit){ 0 };
  return fit;
}

static Fit
fit_motion (const ObSceneFlow *self, double interval)
{
  double gain = self->interval > 0 ? interval / self->interval : 0;
  Fit start = { ob_mat3_rotation ((ObVec3){ 0 }) }, narrow = { 0 }, wide;

  if (gain > 0) {
    start = (Fit){ ob_mat3_rotation (
                       ob_vec3_scale (ob_mat3_to_rotation_vector (&self->rotation), gain)),
      ob_vec3_scale (self->travel, gain) };
    narrow = fit_from (self, start, NARROW_START);
  }
  if (narrow.share >= GOOD_SHARE)
    return narrow;
  wide = fit_from (self, start, WIDE_START);
  return wide.share > narrow.share ? wide : narrow;
}

static void
describe_motion (const Fit *fit, const ObScenery *scenery, ObMotion *motion)
{
  double length = ob_vec3_length (fit->travel), slow = scenery->unit * motion->interval;
  gboolean stands = length < MAX (STANDING * slow, 2 * fit->error);

  motion->knows_rotation = TRUE;
  motion->height = scenery->view.height;
  motion->ego =
      (ObEgoMotion){ fit->rotation, stands ? (ObVec3){ 0, 0, 1 } : ob_vec3_unit (fit->travel),
        stands ? 0 : length / motion->height, ob_view_get_up (&scenery->view) };
  motion->steady_distance = motion->ego.distance;
  motion->distance_error = stands ? 0 : hypot (SCALE_ERROR, fit->error / length);
  motion->status = stands ? OB_STATUS_NO_MOTION : OB_STATUS_OK;
  motion->reason = stands ? "the camera stands" : NULL;
  if (fit->error > MAX_ERROR_SHARE * length + MAX_ERROR * slow) {
    motion->status = OB_STATUS_LOW_TEXTURE;
    motion->reason = "all corners are too far to show the speed";
  }
}

/* Whether the step before was at about the same velocity. */
static gboolean
bears_out (const ObSceneFlow *self, const Fit *fit, const ObScenery *scenery, double interval)
{
  return self->interval > 0 &&
      ob_vec3_length (
          ob_vec3_sub (fit->travel, ob_vec3_scale (self->travel, interval / self->interval))) <
      MAX_CHANGE * ob_vec3_length (fit->travel) + MAX_ERROR * scenery->unit * interval +
          3 * fit->error;
}

static void
follow (ObSceneFlow *self, const ObShot *shot, const ObScenery *scenery, ObMotion *motion)
{
  Fit fit = self->count >= MIN_AGREEING ? fit_motion (self, motion->interval) : (Fit){ 0 };

  if (fit.agreeing < MIN_AGREEING || fit.share < MIN_SHARE) {
    motion->status = OB_STATUS_LOW_TEXTURE;
    motion->reason = "too few corners agree on a motion";
    return;
  }
  describe_motion (&fit, scenery, motion);
  /* New corners have no past to be sought by, and on a fast road many stay where they were. */
  if (ob_motion_is_known (motion) && !bears_out (self, &fit, scenery, motion->interval)) {
    motion->status = OB_STATUS_WARMING_UP;
    motion->reason = "the speed has not settled";
  }
  ob_motion_derive_velocities (motion, shot->camera);
  self->rotation = fit.rotation;
  self->travel = fit.travel;
}

ObMotion *
ob_scene_flow_run (
    ObSceneFlow *self, const ObShot *shot, const ObScenery *scenery, const ObMap *labels)
{
  const ObDisparity *disparity = shot->disparity;
  double factor = CLAMP (round (sqrt ((double) scenery->width * scenery->height / PIXELS)), 1,
      MIN (scenery->width, scenery->height) / OB_MIN_VIEW_SIZE);
  ObStep *step = ob_stepper_advance (&self->stepper, shot->frame, shot->pixels, factor);
  ObMotion *motion = NULL;

  if (step->serial != self->serial) {
    ObTracks *tracks =
        ob_corner_tracker_run (&self->corners, shot->frame->workers, step, &(ObMask){ 0 });

    ob_corner_tracker_replenish (&self->corners, shot->frame->workers, step, &(ObMask){ 0 });
    motion = ob_motion_new (scenery->width, scenery->height, step->status);
    motion->reason = step->reason;
    motion->interval = step->interval;
    motion->is_timed = step->is_timed;
    self->count = 0;
    self->pixel_noise = CORNER_NOISE * factor / scenery->view.lens.fx;
    self->nearness_noise = OB_DISPARITY_NOISE * disparity->map.cell_width / disparity->depth_scale;
    if (step->status == OB_STATUS_OK) {
      gather_points (self, shot, tracks, factor, labels);
      follow (self, shot, scenery, motion);
    }
    self->interval = motion->knows_rotation ? motion->interval : 0;
    self->is_known = ob_motion_is_known (motion);
    self->serial = step->serial;
    g_clear_pointer (&self->before, ob_result_unref);
    self->before = ob_result_ref (disparity);
    ob_result_unref (tracks);
  }
  ob_result_unref (step);
  return motion;
}

/* The median and its error, by the noise or by the scatter if that is greater. */
static float
find_middle (float *values, int count, double noise, double *error)
{
  double scatter =
      ob_quantile (values, count, SIGMA_OVER) - ob_quantile (values, count, SIGMA_UNDER);

  *error = MAX (noise, scatter / 2) * sqrt (G_PI / 2 / count);
  return ob_quantile (values, count, 0.5);
}

void
ob_scene_flow_measure (const ObSceneFlow *self, const ObScenery *scenery, ObSighting *sighting)
{
  ObPoint axis = ob_point_unit (
      ob_point_sub (ob_outline_get_middle (&sighting->outline), ob_scenery_get_eye (scenery)));
  double margin = 3 * self->nearness_noise, rate = 1 / self->interval,
         nearest = 1 / sighting->near + margin,
         farthest = 1 / (sighting->far + scenery->unit / 2) - margin;
  ObBox box = sighting->obstacle.box;
  float left = (float) box.x, right = (float) (box.x + box.width);
  float along[MAX_SAMPLES], across[MAX_SAMPLES];
  ObSpread *error = &sighting->velocity_error;
  int count = 0;

  for (const Point *point = self->points.data; self->is_known &&
       point < (const Point *) self->points.data + self->count && count < MAX_SAMPLES;
       point++) {
    ObVec3 still;
    ObPoint moved;

    if (!((point->pixel.x >= left) & (point->pixel.x < right) & (point->nearness < nearest) &
            (point->nearness > farthest)) ||
        !ob_box_contains (box, point->pixel.x, point->pixel.y) || point->weight > 1 ||
        !(point->old_nearness > 0))
      continue;
    still = ob_vec3_add (self->travel,
        ob_vec3_scale (ob_mat3_apply (&self->rotation, point->ray), 1 / point->nearness));
    moved = ob_point_resolve (
        ob_scenery_flatten (
            scenery, ob_vec3_sub (still, ob_vec3_scale (point->old_ray, 1 / point->old_nearness))),
        axis);
    along[count] = (float) (moved.x * rate);
    across[count++] = (float) (moved.y * rate);
  }
  if (count < 2)
    return;
  sighting->passes_for_still = FALSE;
  sighting->velocity = ob_point_add (
      ob_point_scale (axis,
          find_middle (along, count,
              G_SQRT2 * self->nearness_noise * ob_square (sighting->near) * rate, &error->along)),
      find_middle (
          across, count, G_SQRT2 * self->pixel_noise * sighting->near * rate, &error->across),
      ob_point_turn_left (axis));
  error->along += SPEED_FLOOR * scenery->unit;
  error->across += SPEED_FLOOR * scenery->unit;
}

void
ob_scene_flow_clear (ObSceneFlow *self)
{
  ob_stepper_clear (&self->stepper);
  ob_corner_tracker_clear (&self->corners);
  g_clear_pointer (&self->before, ob_result_unref);
  ob_array_clear (&self->points);
  *self = (ObSceneFlow){ 0 };
}
