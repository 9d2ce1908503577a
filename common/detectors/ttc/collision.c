/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detectors/ttc/collision.h"

#include "detect/travel.h"
#include "detectors/ttc/equations.h"

/* Standard deviations from which a rate counts. */
#define SIGNIFICANT 3

/* Of a motion that gives a sure depth, as a share. */
#define MAX_DISTANCE_ERROR 0.15

/* Degrees between an epipole and our heading from which a thing is crossing, and up to which it
 * comes our way at all. */
#define MIN_CROSSING 6
#define MAX_CROSSING 80

/* Radians under the horizon from which a foot gives a depth. */
#define MIN_DROP 0.02

/* Degrees by which an assumed horizon may be off. */
#define MAX_PITCH_ERROR 10

/* Oncoming traffic is up to this many times as far as a still thing with its time would be. */
#define ONCOMING 3

/* A corner on the ground moves as the ground does, to within this share and these pixels. */
#define GROUND_SPREAD 0.2F
#define GROUND_NOISE 0.3F

/* What nobody can tell of the way to come: a share of a thing's distance from it, and radians for
 * each second, up to so many seconds. */
#define ASIDE_ERROR 0.15
#define STEERING_ERROR 0.01
#define STEERING_SECONDS 4

/* What would just cross ahead of us is hit if it loses this share of its speed. Nobody can
 * tell where it will be in more than these seconds. */
#define CROSSER_BRAKING 0.25
#define CROSSER_SECONDS 3

/* Radians a second from which a thing moves towards our heading. */
#define MIN_INWARDS 0.02

/* The cosine of the camera's angle to our line from which that is in its picture. */
#define AXIAL 0.5

/* Seconds by which the epipoles lag behind a turn. */
#define EPIPOLE_LAG 0.3

/* A depth by motion that is this many times that by the foot shows a thing that drives our way. */
#define DRIVING_OUR_WAY 1.3

/* Corners that make a confidence of a half. */
#define HALF_SURE 8.0

static ObVec3
get_heading (const ObCollisionModel *self)
{
  return ob_vec3_scale (self->motion->ego.heading, copysign (1, self->motion->ego.distance));
}

static double
find_heading_column (const ObCollisionModel *self)
{
  ObVec3 heading = self->motion->ego.heading;

  return self->view.lens.cx + self->view.lens.fx * heading.x / heading.z;
}

static gboolean
moved_as (ObPoint expected, const ObMatch *corner)
{
  return ob_square (corner->before.x - expected.x) + ob_square (corner->before.y - expected.y) <
      ob_square (GROUND_NOISE) +
      ob_square (GROUND_SPREAD) *
          (ob_square (corner->now.x - expected.x) + ob_square (corner->now.y - expected.y));
}

/* The road expands from the epipole too, and is no collision. Over the horizon the ground's map is
 * that of a ceiling at twice the camera's height, and what lags far behind that is higher. */
gboolean
ob_collision_admits (const ObCollisionModel *self, const ObSpan *span, const ObMatch *corner)
{
  ObPoint now = corner->now, ground;
  double rise = ob_view_ray (&self->view, now.x, now.y).z, moved, ceiling;

  if (self->motion->status == OB_STATUS_NO_MOTION)
    return !moved_as (now, corner);
  if (!ob_motion_has_distance (self->motion))
    return TRUE;
  ground = ob_homography_apply (&span->ground, now.x, now.y);
  if (rise < 0)
    return !moved_as (ground, corner);
  moved = ob_square (corner->before.x - now.x) + ob_square (corner->before.y - now.y);
  ceiling = ob_square (ground.x - now.x) + ob_square (ground.y - now.y);
  return (moved + ob_square (GROUND_NOISE)) *
      ob_square (2 * MAX (self->settings->vehicle_height / self->view.height - 1, 0.5)) >
      ceiling;
}

/* Radians by which its epipole lies to the left of our heading. */
static double
find_alpha (const ObCollisionModel *self, const ObExpansion *expansion)
{
  ObPoint epipole = ob_expansion_epipole (expansion);
  ObVec3 heading = get_heading (self),
         towards = ob_lens_ray (&self->view.lens, epipole.x, epipole.y);

  return atan2 (ob_vec3_dot (towards, ob_vec3_cross (self->motion->ego.up, heading)),
      ob_vec3_dot (towards, heading));
}

/* The same from the line that we travel on, whichever way the thing goes along that. */
static double
find_crossing_angle (const ObCollisionModel *self, const ObExpansion *expansion)
{
  return remainder (find_alpha (self, expansion), G_PI);
}

static gboolean
is_crossing (const ObCollisionModel *self, const ObExpansion *expansion)
{
  return fabs (find_crossing_angle (self, expansion)) >
      ob_radians (MIN_CROSSING) + fabs (self->yaw_rate) * EPIPOLE_LAG;
}

/* Equations 1 to 5: the depth of something that stands still or crosses at a right angle. */
static double
triangulate (const ObCollisionModel *self, const ObExpansion *expansion)
{
  const ObLens *lens = &self->view.lens;
  ObPoint epipole = ob_expansion_epipole (expansion);
  ObVec3 towards = ob_vec3_unit (ob_lens_ray (lens, epipole.x, epipole.y));
  double alpha = find_alpha (self, expansion), speed = fabs (self->motion->likely_speed),
         seconds = 1 / expansion->rate;
  /* Any of its points gives the same depth, except the one at the epipole. */
  ObPoint point = { epipole.x, epipole.y + (float) lens->fy },
          earlier = ob_expansion_look_back (expansion, point, seconds);
  ObVec3 now = ob_vec3_unit (ob_lens_ray (lens, point.x, point.y));

  if (fabs (alpha) > ob_radians (MAX_CROSSING))
    return NAN;
  return now.z *
      ob_distance_from_motion (ob_vec3_unit (ob_lens_ray (lens, earlier.x, earlier.y)), now,
          ob_vec3_scale (towards, -speed * seconds / cos (alpha)));
}

/* What the vehicle sweeps at `depth` if the camera passes through `column`. */
static ObBox
find_way (const ObCollisionModel *self, double column, double depth)
{
  const ObView *view = &self->view;
  double across = view->lens.fx / depth, down = view->lens.fy / depth;
  double ground = ob_horizon_row (ob_view_get_up (view), &view->lens, column) + view->height * down,
         middle = column + view->mount.y * ob_mount_get_axes (&view->mount).m[1][1] * across;

  return (ObBox){ middle - self->settings->vehicle_width / 2 * across,
    ground - self->settings->vehicle_height * down, self->settings->vehicle_width * across,
    (self->settings->vehicle_height - self->settings->min_height) * down };
}

/* Pixels across by which two boxes overlap; negative for a gap. */
static double
find_overlap (ObBox a, ObBox b)
{
  return MIN (a.x + a.width - b.x, b.x + b.width - a.x);
}

/* The camera passes through the epipole, and the vehicle sweeps a box around it. A slant or a turn
 * draws the epipole of a thing that keeps to our line towards it, so that must be in the way of our
 * own heading too. One that crosses may brake, or turn as we do. */
static void
test_collision (
    const ObCollisionModel *self, const ObCluster *thing, double depth, ObAssessment *result)
{
  const ObExpansion *expansion = &thing->expansion;
  ObBox box = thing->box;
  double focal = self->view.lens.fx, ttc = result->obstacle.ttc,
         turn = focal * ob_predict_mean_turn (self->yaw_rate, ttc);
  ObBox way = find_way (self, result->obstacle.epipole.x - turn, depth);
  double overlap = find_overlap (way, box),
         error = hypot (focal * STEERING_ERROR * MIN (ttc, STEERING_SECONDS),
             expansion->velocity.x * ttc * hypot (ASIDE_ERROR, expansion->rate_error * ttc));

  if (box.y + box.height < way.y || box.y > way.y + way.height ||
      box.height * depth < self->settings->min_height * self->view.lens.fy)
    return;
  if (is_crossing (self, expansion)) {
    double braking = ob_motion_is_moving (self->motion)
        ? CROSSER_BRAKING * focal * find_crossing_angle (self, expansion)
        : 0;

    result->way = ob_box_sweep (ob_box_sweep (way, braking), -turn);
    result->intrusion = find_overlap (result->way, box) / error;
    if (ttc > CROSSER_SECONDS && !result->is_ahead)
      result->intrusion = MIN (result->intrusion, 0);
  } else {
    result->way = find_way (self, find_heading_column (self), depth);
    result->intrusion = MIN (overlap, find_overlap (result->way, box)) / hypot (error, turn / 2);
  }
}

gboolean
ob_collision_is_ahead (const ObCollisionModel *self, ObBox box, double depth)
{
  return fabs (self->motion->ego.heading.z) > AXIAL &&
      find_overlap (find_way (self, find_heading_column (self), depth), box) > 0;
}

/* All that stands still or keeps to a lane streams away from our heading. */
static gboolean
moves_inwards (const ObCollisionModel *self, const ObExpansion *expansion)
{
  double inwards = copysign (1, find_heading_column (self) - expansion->centre.x);

  return ob_motion_is_moving (self->motion) && fabs (self->motion->ego.heading.z) > AXIAL &&
      expansion->rate > 0 && inwards * expansion->velocity.x > MIN_INWARDS * self->view.lens.fx;
}

static void
locate (const ObCollisionModel *self, ObObstacle *obstacle, double depth)
{
  ObBox box = obstacle->box;
  double row = box.y + box.height / 2,
         nearest_x = CLAMP (self->view.lens.cx, box.x, box.x + box.width);
  ObVec3 nearest = ob_view_point (&self->view, nearest_x, row, depth),
         middle = ob_view_point (
             &self->view, box.x + box.width / 2, row, ob_known_or (depth, OB_FAR_AWAY));

  obstacle->range = ob_mount_to_polar (&self->view.mount, nearest).range;
  obstacle->bearing = ob_mount_to_polar (&self->view.mount, middle).bearing;
}

static gboolean
is_significant (const ObExpansion *expansion)
{
  return fabs (expansion->rate) > SIGNIFICANT * expansion->rate_error;
}

/* With nothing known of its motion or its place. */
static ObObstacle
describe (const ObCluster *thing)
{
  return (ObObstacle){
    .kind = OB_LABEL_PROTRUSION,
    .box = thing->box,
    .confidence = thing->count / (thing->count + HALF_SURE),
    .ttc = NAN,
    .epipole = { NAN, NAN },
    .crossing_speed = NAN,
  };
}

static ObAssessment
assess (const ObCollisionModel *self, const ObCluster *thing)
{
  const ObExpansion *expansion = &thing->expansion;
  const ObMotion *motion = self->motion;
  ObBox box = thing->box;
  ObAssessment result = { describe (thing), .intrusion = -INFINITY, .way = box };
  ObObstacle *obstacle = &result.obstacle;
  double drop = -ob_view_ray (&self->view, box.x + box.width / 2, box.y + box.height).z;
  double by_foot = drop > MIN_DROP ? OB_FOOT_BIAS * self->view.height / drop : NAN, by_motion = NAN;
  gboolean crosses = FALSE;
  double farthest;

  if (is_significant (expansion))
    obstacle->epipole = ob_expansion_epipole (expansion);
  if (!isnan (obstacle->epipole.x) && expansion->rate * self->settings->max_ttc > 1) {
    obstacle->ttc = 1 / expansion->rate;
    crosses = is_crossing (self, expansion);
    by_motion = ob_motion_has_distance (motion) ? triangulate (self, expansion) : NAN;
  }
  result.depth = by_motion > DRIVING_OUR_WAY * by_foot ? by_foot : ob_known_or (by_motion, by_foot);
  result.is_depth_sure =
      (result.depth == by_motion && motion->distance_error < MAX_DISTANCE_ERROR) ||
      (motion->status == OB_STATUS_NO_MOTION && !isnan (result.depth));
  if (crosses && result.depth == by_motion)
    obstacle->crossing_speed = ob_mount_get_hand (&self->view.mount) *
        ob_crossing_speed (find_alpha (self, expansion), fabs (motion->likely_speed));
  locate (self, obstacle, result.depth);
  result.is_overhead =
      !(ob_view_point (&self->view, box.x + box.width / 2, box.y + box.height, result.depth).z <
          self->settings->vehicle_height);
  result.is_converging = moves_inwards (self, expansion);
  result.is_ahead =
      expansion->rate * self->settings->max_ttc > 1 && ob_collision_is_ahead (self, box, by_foot);

  /* A thing is in the way only if it is so at the farthest that it can be. What crosses does so on
   * the ground. */
  farthest = crosses ? by_foot : fmin (by_foot, ONCOMING * by_motion);
  if (!isnan (obstacle->ttc + farthest))
    test_collision (self, thing, farthest, &result);
  else if (result.is_ahead)
    result.way = find_way (self, find_heading_column (self), by_foot);
  return result;
}

/* A camera that has never moved does not know its horizon, but what comes towards it over level
 * ground has its epipole there. */
ObAssessment
ob_collision_assess (const ObCollisionModel *self, const ObCluster *thing)
{
  const ObLens *lens = &self->view.lens;
  ObCollisionModel model = *self;

  if (!self->motion->knows_attitude && is_significant (&thing->expansion) &&
      thing->expansion.rate > 0 && !is_crossing (self, &thing->expansion)) {
    ObPose pose = ob_pose_from_up (self->motion->ego.up, self->view.height);
    double pitch =
        ob_degrees (atan2 (lens->cy - ob_expansion_epipole (&thing->expansion).y, lens->fy));

    pose.pitch = CLAMP (pitch, pose.pitch - MAX_PITCH_ERROR, pose.pitch + MAX_PITCH_ERROR);
    model.view = ob_view_new (*lens, pose, self->view.mount);
  }
  return assess (&model, thing);
}
