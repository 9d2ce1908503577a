/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "motion/odometer.h"

#define MIN_TRACKS 16

/* After a cut, less than this share of the corners is found again. */
#define MIN_FOUND_SHARE 0.15

/* The camera stands if this share of the corners keeps to a rotation, and the ground does too. */
#define STANDING_SHARE 0.55
#define STANDING_PARALLAX 0.35 /* pixels, of the nearest ground */

/* Ground matches' worth of evidence: to believe a distance, and to look for no better one. */
#define MIN_SUPPORT 1.5
#define GOOD_SUPPORT 6

/* Shares: of the distance, within which two steps agree, and of the support that is handed on. */
#define HUNCH_TOLERANCE 0.08
#define HUNCH_MEMORY 0.7

#define MAX_ACCELERATION 8.0 /* m/s^2 */
#define MAX_STEPS_UNSEEN 30
#define LEARNING_STEPS 20

/* Degrees by which a step may differ from what is expected of it, once the filter has settled. */
#define HEADING_SPREAD 2
#define UP_SPREAD 0.15
#define CLIMB_SPREAD 0.12

/* Corners that are used, and the share of them that must agree. */
#define MAX_MATCHES 500
#define MIN_AGREEMENT 0.2

typedef struct {
  ObOdometer *self;
  const ObCamera *camera;
  ObRoadView view;
  ObEgoProblem problem;
  double height;
} Job;

static void
start_afresh (ObOdometer *self, const ObCamera *camera)
{
  ObView view = ob_view_new (camera->lens, ob_camera_assumed_pose (camera), camera->mount);
  ObMat3 to_optical = ob_mat3_transpose (view.to_level);
  double yaw = ob_radians (camera->mount.yaw);

  self->usual_heading = ob_mat3_apply (&to_optical, (ObVec3){ cos (yaw), -sin (yaw), 0 });
  self->usual_up = ob_mat3_row (&view.to_level, 2);
  self->latest = (ObEgoMotion){ ob_mat3_rotation ((ObVec3){ 0, 0, 0 }), self->usual_heading, 0,
    self->usual_up };
  self->hunch = 0;
  self->steps_moved = 0;
  self->steps_unseen = MAX_STEPS_UNSEEN;
}

static ObVec3
blend_units (ObVec3 a, ObVec3 b, double share_of_b)
{
  return ob_vec3_unit (
      ob_vec3_add (ob_vec3_scale (a, 1 - share_of_b), ob_vec3_scale (b, share_of_b)));
}

/* The last step again, with whatever the vehicle's own sensors say. */
static void
predict (Job *job)
{
  const ObOdometer *self = job->self;
  const ObCamera *camera = job->camera;
  ObEgoProblem *problem = &job->problem;
  ObEgoMotion *prior = &problem->prior;
  double interval = job->view.step->interval,
         speed_up = self->interval > 0 ? interval / self->interval : 1;
  double doubt = 1.0 / (1 + ob_square (self->steps_moved));
  ObVec3 turn = ob_vec3_scale (ob_mat3_to_rotation_vector (&self->latest.rotation), speed_up);
  ObPose pose = ob_pose_from_up (blend_units (self->latest.up, self->usual_up, 0.5), 1);

  prior->up = ob_pose_up ((ObPose){ 1, ob_known_or (camera->pose.pitch, pose.pitch),
      ob_known_or (camera->pose.roll, pose.roll) });
  if (!isnan (camera->yaw_rate))
    turn = ob_vec3_add (turn,
        ob_vec3_scale (
            prior->up, ob_radians (camera->yaw_rate) * interval - ob_vec3_dot (turn, prior->up)));
  prior->rotation = ob_mat3_rotation (turn);
  prior->heading = self->usual_heading;
  prior->distance =
      ob_known_or (camera->speed * interval / job->height, self->latest.distance * speed_up);

  problem->rotation_spread = 0.1;
  problem->heading_spread = ob_radians (HEADING_SPREAD + 20 * doubt);
  problem->up_spread = isnan (camera->pose.pitch + camera->pose.roll)
      ? ob_radians (UP_SPREAD + 3 * doubt)
      : ob_radians (0.15);
  problem->climb_spread = ob_radians (CLIMB_SPREAD);
  problem->distance_spread =
      (0.1 * MAX_ACCELERATION * interval * (1 + self->steps_unseen)) * interval / job->height;
  if (self->steps_unseen >= MAX_STEPS_UNSEEN) {
    problem->distance_spread = 10;
    if (self->hunch != 0 && isnan (camera->speed))
      prior->distance = self->hunch;
  }
  if (!isnan (camera->speed))
    problem->distance_spread = 0.05 * fabs (prior->distance) + 0.002;
}

static void
gather_tracks (Job *job, const ObTracks *tracks, const ObMotion *motion)
{
  const ObPlane *picture = job->view.step->now.grey[0];
  ObMatch *matches = ob_array_reserve (&job->self->matches, tracks->count, sizeof (ObMatch));
  int stride = ob_div_up (tracks->count, MAX_MATCHES);

  job->problem.anywhere = matches;
  for (const ObTrack *track = tracks->at; track < tracks->at + tracks->count; track += stride)
    if (!ob_motion_is_bonnet (
            motion, track->now.x / (float) picture->width, track->now.y / (float) picture->height))
      matches[job->problem.n_anywhere++] = (ObMatch){ track->now, track->before, { 1, 0, 1 } };
}

/* Returns the support that the ground gives the result. */
static double
align_with_ground (Job *job, const ObEgoProblem *start, ObEgoMotion *ego)
{
  ObEgoProblem problem = *start;

  for (int level = MIN (job->view.step->now.levels - 1, 1); level >= 0; level--) {
    ob_road_match (&job->self->road, &job->view, ego, level, &problem);
    ob_ego_refine (&problem, ego, level ? 3 : 1.2, 1);
    ob_ego_refine (&problem, ego, level ? 1.5 : 0.8, 1);
  }
  return ob_ego_ground_support (&problem, ego);
}

static double
nearest_ground_parallax (const Job *job, const ObEgoMotion *ego)
{
  const ObPlane *picture = job->view.step->now.grey[0];
  ObHomography ground = ob_ego_ground_map (ego, &job->view.lens),
               distant = ob_ego_distant_map (ego, &job->view.lens);
  ObPoint a = ob_homography_apply (&ground, (float) picture->width / 2, (float) picture->height);
  ObPoint b = ob_homography_apply (&distant, (float) picture->width / 2, (float) picture->height);

  return hypotf (a.x - b.x, a.y - b.y);
}

static gboolean
is_standing (Job *job, ObEgoMotion *ego)
{
  ObEgoProblem problem = job->problem;
  double reachable = MAX_ACCELERATION * ob_square (job->view.step->interval) / job->height;

  if (job->self->steps_unseen == 0 && isnan (job->camera->speed) &&
      fabs (problem.prior.distance) > 2 * reachable)
    return FALSE;
  problem.is_standing = TRUE;
  problem.prior.distance = 0;
  problem.distance_spread = 1;
  *ego = problem.prior;
  if (ob_ego_search (&problem, ego) < STANDING_SHARE)
    return FALSE;
  align_with_ground (job, &problem, ego);
  if (nearest_ground_parallax (job, ego) > STANDING_PARALLAX)
    return FALSE;
  *ego = (ObEgoMotion){ ego->rotation, problem.prior.heading, 0, problem.prior.up };
  return TRUE;
}

/* A smooth road at speed gives little support in any one step, so steps that agree pool theirs. */
static double
add_to_hunch (ObOdometer *self, double distance, double support)
{
  gboolean agrees = fabs (distance - self->hunch) < HUNCH_TOLERANCE * fabs (distance);

  self->hunch = support > 0 ? distance : 0;
  self->hunch_support = support + (agrees ? HUNCH_MEMORY * self->hunch_support : 0);
  return self->hunch_support;
}

/* Follows the distance from the last step, and sweeps for it if the ground does not confirm that.
 * Returns the support. */
static double
find_distance (Job *job, ObEgoMotion *ego)
{
  ObEgoProblem loose = job->problem;
  ObEgoMotion followed = *ego, swept = *ego;
  /* The ground is nearer than most things, so it cannot move much less than they do. */
  double least = 0.5 * ob_ego_parallax (&job->problem, ego, 0.7), support = 0, rival;

  if (nearest_ground_parallax (job, ego) >= fabs (least))
    support = align_with_ground (job, &job->problem, &followed);
  if (support < GOOD_SUPPORT || job->self->steps_unseen >= MAX_STEPS_UNSEEN) {
    loose.prior.distance = swept.distance =
        ob_road_sweep (&job->self->road, &job->view, ego, least);
    loose.distance_spread = 0.1 * fabs (swept.distance) + 0.01;
    rival = swept.distance != 0 ? align_with_ground (job, &loose, &swept) : 0;
    if (rival >
        (job->self->steps_unseen < MAX_STEPS_UNSEEN ? 1.5 * support + MIN_SUPPORT : support)) {
      followed = swept;
      support = rival;
    }
  }
  if (job->self->steps_unseen >= MAX_STEPS_UNSEEN)
    support = add_to_hunch (job->self, followed.distance, support);
  if (support >= MIN_SUPPORT)
    *ego = followed;
  return support;
}

static void
learn (ObOdometer *self, const ObEgoMotion *ego)
{
  double rate;

  self->steps_moved = MIN (self->steps_moved + 1, LEARNING_STEPS);
  self->hunch = 0;
  rate = 1.0 / self->steps_moved;
  self->usual_heading = blend_units (self->usual_heading, ego->heading, MIN (2 * rate, 1));
  self->usual_up = blend_units (self->usual_up, ego->up, rate);
}

static ObStatus
estimate (Job *job, ObMotion *motion)
{
  ObOdometer *self = job->self;
  ObEgoMotion *ego = &motion->ego;

  motion->knows_rotation = is_standing (job, ego);
  if (motion->knows_rotation) {
    self->steps_unseen = 0;
    return OB_STATUS_NO_MOTION;
  }
  *ego = job->problem.prior;
  if (ob_ego_search (&job->problem, ego) < MIN_AGREEMENT)
    return OB_STATUS_LOW_TEXTURE;
  motion->knows_rotation = TRUE;
  if (self->steps_moved == 0 && isnan (job->camera->pose.pitch)) {
    ob_ego_level_with_heading (ego);
    job->problem.prior.up = ego->up;
  }
  motion->sees_ground = find_distance (job, ego) >= MIN_SUPPORT;
  self->steps_unseen = motion->sees_ground ? 0 : MIN (self->steps_unseen + 1, MAX_STEPS_UNSEEN);
  if (motion->sees_ground) {
    learn (self, ego);
    ob_bonnet_finder_observe (&self->bonnet, job->view.step, ego, &job->view.lens);
  }
  return self->steps_unseen < MAX_STEPS_UNSEEN || !isnan (job->camera->speed)
      ? OB_STATUS_OK
      : OB_STATUS_LOW_TEXTURE;
}

ObMotion *
ob_odometer_run (ObOdometer *self, const ObStep *step, const ObTracks *tracks,
    const ObCamera *camera, double height)
{
  ObMotion *motion = ob_motion_new (step->result.width, step->result.height, step->status);
  ObLens lens = ob_lens_scale (camera->lens, 1.0 / step->factor, 1.0 / step->factor);
  Job job = { self, camera, { step, lens, motion->bonnet }, ob_ego_problem_new (lens), height };

  if (step->status == OB_STATUS_OK &&
      tracks->count < MIN_FOUND_SHARE * (tracks->count + tracks->lost))
    motion->status = OB_STATUS_WARMING_UP;
  else if (step->status == OB_STATUS_OK && tracks->count < MIN_TRACKS)
    motion->status = OB_STATUS_LOW_TEXTURE;
  if (!self->has_estimate || motion->status == OB_STATUS_WARMING_UP)
    start_afresh (self, camera);
  self->has_estimate = TRUE;
  motion->serial = step->serial;
  motion->ego = self->latest;
  motion->height = job.height;
  ob_bonnet_finder_outline (&self->bonnet, motion);
  if (motion->status != OB_STATUS_OK)
    return motion;

  predict (&job);
  gather_tracks (&job, tracks, motion);
  motion->interval = step->interval;
  motion->status = estimate (&job, motion);
  if (ob_motion_is_known (motion)) {
    self->latest = motion->ego;
    self->interval = step->interval;
    ob_motion_derive_velocities (motion, camera);
  }
  return motion;
}

void
ob_odometer_clear (ObOdometer *self)
{
  ob_road_clear (&self->road);
  ob_bonnet_finder_clear (&self->bonnet);
  ob_array_clear (&self->matches);
  self->has_estimate = FALSE;
}
