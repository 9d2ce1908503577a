/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detectors/ttc/course.h"

#include "detectors/ttc/equations.h"

/* The span grows until the cluster has expanded by this much, and by this many times its error. A
 * longer one would lag behind a vehicle that brakes. */
#define WANTED_GROWTH 0.02
#define WANTED_SIGNIFICANCE 25
#define MIN_SIGNIFICANCE 5
#define MIN_GROWTH 0.006
#define MAX_SPAN_SECONDS 0.55

/* Of a motion that gives a sure depth, as a share. */
#define MAX_DISTANCE_ERROR 0.15

/* Degrees between an epipole and our heading from which a thing is crossing. */
#define MIN_CROSSING 6

/* The lowest corners of a thing lie above its foot, which is nearer by about this much. */
#define FOOT_BIAS 0.85

#define MIN_CORNERS_IN_THE_WAY 4
#define MAX_CORNERS 64

/* In camera heights, for something that has no foot in view while our own speed is unknown. */
#define ASSUMED_DEPTH 10

/* A slanted surface grows faster across than upright, and only the upright growth gives its time.
 * That is used if it is less by this share, or if it is too unsure to tell. */
#define SLANT 0.15
#define UPRIGHT_DOUBT 0.15

static ObExpansion
fit_over_adaptive_span (const ObCourse *self, const ObCluster *cluster, int *span)
{
  ObExpansion best = cluster->expansion, longer;

  for (*span = self->span;
       *span < self->trails->span && self->trails->ages[*span + 1] <= MAX_SPAN_SECONDS; ++*span) {
    if ((fabs (best.growth) > WANTED_GROWTH &&
            fabs (best.growth) > WANTED_SIGNIFICANCE * best.growth_error) ||
        2 * ob_expansion_fit (&longer, cluster->members, cluster->count, *span + 1) <
            cluster->count)
      break;
    best = longer;
  }
  if (best.growth > (1 + SLANT) * best.upright_growth ||
      best.upright_error > UPRIGHT_DOUBT * best.growth) {
    best.growth = MIN (best.upright_growth, best.growth);
    best.growth_error = best.upright_error;
  }
  return best;
}

/* A still thing's corners stream straight out from our heading, however it slants. Then that is its
 * epipole, which its own corners would give only roughly. */
static void
prefer_own_epipole (const ObCourse *self, ObExpansion *expansion)
{
  ObVec3 heading = self->motion->ego.heading;
  double x = expansion->centre.x - self->view.lens.cx - self->view.lens.fx * heading.x / heading.z;
  double y = expansion->centre.y - self->view.lens.cy - self->view.lens.fy * heading.y / heading.z,
         squared = x * x + y * y;
  double outwards = (expansion->shift.x * x + expansion->shift.y * y) / squared,
         aside = (expansion->shift.x * y - expansion->shift.y * x) / squared;

  if (ob_motion_has_distance (self->motion) && fabs (heading.z) > 0.3 &&
      squared > ob_square (0.1 * self->view.lens.fx) && fabs (aside) < 0.15 * outwards &&
      outwards > 0.45 * expansion->growth && outwards < 1.25 * expansion->growth)
    expansion->growth = outwards;
}

static ObBox
bound (const ObCluster *cluster)
{
  double left = INFINITY, right = -INFINITY, top = INFINITY, bottom = -INFINITY;

  for (int i = 0; i < cluster->count; i++) {
    left = MIN (left, cluster->members[i]->at[0].x);
    right = MAX (right, cluster->members[i]->at[0].x);
    top = MIN (top, cluster->members[i]->at[0].y);
    bottom = MAX (bottom, cluster->members[i]->at[0].y);
  }
  return (ObBox){ left - 2, top - 2, right - left + 5, bottom - top + 5 };
}

/* Equations 1 to 5 for something that stands still or crosses at a right angle. Returns its depth.
 */
static double
triangulate (const ObCourse *self, const ObCluster *cluster, ObPoint epipole, int span,
    double *crossing_speed)
{
  const ObLens *lens = &self->view.lens;
  ObVec3 heading =
      ob_vec3_scale (self->motion->ego.heading, copysign (1, self->motion->ego.distance));
  ObVec3 towards = ob_vec3_unit (ob_lens_ray (lens, epipole.x, epipole.y)),
         left = ob_vec3_cross (self->motion->ego.up, heading);
  double alpha = atan2 (ob_vec3_dot (towards, left), ob_vec3_dot (towards, heading)),
         speed = fabs (self->motion->likely_speed);
  float depths[MAX_CORNERS];
  ObVec3 relative;
  int count = 0;

  if (fabs (alpha) > ob_radians (80))
    return NAN;
  *crossing_speed =
      fabs (alpha) < ob_radians (MIN_CROSSING) ? NAN : ob_crossing_speed (alpha, speed);
  relative = ob_vec3_scale (towards, -speed * self->trails->ages[span] / cos (alpha));
  for (int i = 0; i < cluster->count && count < MAX_CORNERS;
       i += ob_div_up (cluster->count, MAX_CORNERS)) {
    const ObTrail *trail = cluster->members[i];
    ObVec3 now = ob_vec3_unit (ob_lens_ray (lens, trail->at[0].x, trail->at[0].y));
    double distance = trail->span < span
        ? NAN
        : ob_distance_from_motion (
              ob_vec3_unit (ob_lens_ray (lens, trail->at[span].x, trail->at[span].y)), now,
              relative);

    if (distance > 0)
      depths[count++] = (float) (distance * now.z);
  }
  return ob_quantile (depths, count, 0.5);
}

/* The camera passes through the epipole, and the vehicle sweeps a box around it. Corners close to
 * the epipole fit any cluster, so those in that box must be expanding by themselves. */
static gboolean
is_in_the_way (const ObCourse *self, const ObCluster *cluster, const ObObstacle *obstacle,
    double depth, int span)
{
  const ObView *view = &self->view;
  double passes = ob_view_point (view, obstacle->epipole.x, obstacle->epipole.y, depth).y -
      view->mount.y * cos (ob_radians (view->mount.yaw));
  const ObTrail *inside[MAX_CORNERS];
  ObExpansion own;
  int count = 0;

  for (int i = 0; i < cluster->count && count < MAX_CORNERS; i++) {
    ObVec3 point =
        ob_view_point (view, cluster->members[i]->at[0].x, cluster->members[i]->at[0].y, depth);

    if (fabs (point.y - passes) < self->settings->vehicle_width / 2 &&
        point.z < self->settings->vehicle_height &&
        point.z > self->settings->min_height + (1 - FOOT_BIAS) * view->height)
      inside[count++] = cluster->members[i];
  }
  return ob_expansion_fit (&own, inside, count, span) >= MIN_CORNERS_IN_THE_WAY &&
      own.growth > 2.5 * own.growth_error &&
      ob_time_to_collision (1 - own.growth, 1, self->trails->ages[span]) < 2 * obstacle->ttc;
}

static void
locate (const ObCourse *self, ObObstacle *obstacle, double depth)
{
  ObBox box = obstacle->box;
  double row = box.y + box.height / 2,
         nearest_x = CLAMP (self->view.lens.cx, box.x, box.x + box.width);

  obstacle->range =
      ob_mount_to_polar (&self->view.mount, ob_view_point (&self->view, nearest_x, row, depth))
          .range;
  obstacle->bearing = ob_mount_to_polar (&self->view.mount,
      ob_view_point (&self->view, box.x + box.width / 2, row, ob_known_or (depth, 1e3)))
                          .bearing;
}

ObObstacle
ob_course_assess (const ObCourse *self, const ObCluster *cluster, double *depth, gboolean *is_sure)
{
  ObObstacle obstacle = { .kind = OB_LABEL_PROTRUSION,
    .box = bound (cluster),
    .confidence = cluster->count / (cluster->count + 8.0),
    .ttc = NAN,
    .epipole = { NAN, NAN },
    .crossing_speed = NAN };
  int span;
  ObExpansion expansion = fit_over_adaptive_span (self, cluster, &span);
  double ttc, by_motion = NAN;
  double drop = -ob_view_ray (
      &self->view, obstacle.box.x + obstacle.box.width / 2, obstacle.box.y + obstacle.box.height)
                     .z;
  double by_foot = drop > 0.02 ? FOOT_BIAS * self->view.height / drop : NAN;

  prefer_own_epipole (self, &expansion);
  ttc = ob_time_to_collision (1 - expansion.growth, 1, self->trails->ages[span]);
  if (fabs (expansion.growth) > MAX (MIN_SIGNIFICANCE * expansion.growth_error, MIN_GROWTH))
    obstacle.epipole = ob_expansion_epipole (&expansion);
  if (!isnan (obstacle.epipole.x) && ttc > 0 && ttc < self->settings->max_ttc)
    obstacle.ttc = ttc;
  if (!isnan (obstacle.ttc) && ob_motion_has_distance (self->motion))
    by_motion = triangulate (self, cluster, obstacle.epipole, span, &obstacle.crossing_speed);
  /* Something that drives our way seems farther by its motion than its foot allows. */
  *depth = by_motion > 1.3 * by_foot ? by_foot : ob_known_or (by_motion, by_foot);
  *is_sure = (*depth == by_motion && self->motion->distance_error < MAX_DISTANCE_ERROR) ||
      (self->motion->status == OB_STATUS_NO_MOTION && !isnan (*depth));
  if (*depth != by_motion)
    obstacle.crossing_speed = NAN;
  locate (self, &obstacle, *depth);
  obstacle.collision = !isnan (obstacle.ttc) &&
      is_in_the_way (
          self, cluster, &obstacle, ob_known_or (*depth, ASSUMED_DEPTH * self->view.height), span);
  /* Without our own motion the lowest corner only says how far a thing is at most. */
  if (!isnan (obstacle.ttc + *depth) && !ob_motion_has_distance (self->motion))
    obstacle.collision |= is_in_the_way (self, cluster, &obstacle, *depth / 2, span);
  return obstacle;
}
