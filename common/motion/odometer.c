/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "motion/odometer.h"

#define MIN_TRACKS 16

/* After a cut, less than this share of the corners is found again. */
#define MIN_FOUND_SHARE 0.15

/* Seconds: between two updates of the mask, and between the pictures that each compares. */
#define MASK_INTERVAL 0.07
#define MASK_BASELINE 0.3

/* Seconds over which nothing must have moved before the camera is said to stand. */
#define MIN_STANDING 0.25

/* And for which the tracks must then stream before it is said to move again. */
#define MIN_STARTING 0.09

/* Pixels by which the nearest ground moves in such a baseline under a camera that creeps. */
#define CREEPING 1

/* The share by which real cameras' heights differ from the assumed one. */
#define HEIGHT_SPREAD 0.2

/* Radians; the fit gives more where a standing camera leaves its heading open. */
#define MAX_ROTATION_ERROR 0.01

/* Seconds for which a jump of the speed is remembered. */
#define UNSTEADY_SECONDS 1.0

typedef struct {
  ObOdometer *self;
  const ObOdometerInput *input;
  ObMotion *motion;
  const ObCamera *camera; /* refined */
  ObLens lens;            /* of level 0 */
} Job;

static void
set_status (ObMotion *motion, ObStatus status, const char *reason)
{
  motion->status = status;
  motion->reason = reason;
}

/* The next step will not follow from the last. What is known of the camera itself stays. */
static void
restart_tracking (ObOdometer *self)
{
  ob_keyframes_clear (&self->keyframes);
  ob_speedometer_restart (&self->speedometer);
  ob_lens_finder_restart (&self->lens);
  self->turn_rate = (ObVec3){ 0, 0, 0 };
  self->turn.parallax = 0;
}

static void
start_afresh (ObOdometer *self, const ObOdometerInput *input)
{
  restart_tracking (self);
  ob_mask_finder_start (&self->mask, input->step);
  ob_attitude_start (&self->attitude, input->camera);
  self->shape = input->step->result;
  self->factor = input->step->factor;
  self->mount = input->camera->mount;
  self->since_mask = self->unsteadiness = 0;
  self->doubts = (ObDoubts){ 0 };
  self->scale_prior = (ObScalePrior){ 0 };
  ob_lens_finder_clear (&self->lens);
}

static gboolean
is_another_camera (const ObOdometer *self, const ObOdometerInput *input)
{
  const ObStep *step = input->step;

  return !self->serial || step->is_cut || input->frame->follows_cut ||
      step->factor != self->factor || step->result.width != self->shape.width ||
      step->result.height != self->shape.height || input->camera->mount.yaw != self->mount.yaw ||
      input->camera->mount.is_mirrored != self->mount.is_mirrored;
}

/* The last step again, with whatever the vehicle's own sensors say. */
static ObEgoMotion
predict (const Job *job)
{
  const ObAttitude *attitude = &job->self->attitude;
  ObVec3 rate = job->self->turn_rate;
  double given =
      ob_radians (job->input->camera->yaw_rate) * ob_mount_get_hand (&job->input->camera->mount);
  ObEgoMotion ego = { .up = attitude->up };

  if (!isnan (given))
    rate = ob_vec3_add (rate, ob_vec3_scale (ego.up, given - ob_vec3_dot (rate, ego.up)));
  ego.rotation = ob_mat3_rotation (ob_vec3_scale (rate, job->input->step->interval));
  ob_ego_set_tangent (&ego, attitude->forward);
  return ego;
}

static double
nearest_ground_parallax (const Job *job, double distance)
{
  const ObPlane *picture = job->input->step->now.grey[0];
  ObEgoMotion ego = ob_ego_at_rest (job->self->attitude.forward, job->self->attitude.up);
  ObPoint at = { (float) picture->width / 2, (float) picture->height }, from;
  ObHomography ground;

  ego.distance = distance;
  ground = ob_ego_ground_map (&ego, &job->lens);
  from = ob_homography_apply (&ground, at.x, at.y);
  return hypotf (from.x - at.x, from.y - at.y);
}

static void
measure_speed (Job *job)
{
  ObOdometer *self = job->self;
  const ObStep *step = job->input->step;
  const ObCamera *camera = job->camera;
  ObEgoMotion *ego = &job->motion->ego;
  ObSpeedInput input = { job->input->frame, step, &job->motion->mask, job->motion->tracks,
    &self->keyframes, &self->turn, &self->attitude, job->lens, camera->bend, job->input->height,
    step->is_timed ? camera->speed : NAN, !isnan (camera->pose.pitch + camera->pose.roll) };

  *ego = ob_turn_hold_heading (&self->turn, &job->lens, self->attitude.forward);
  ego->up = self->attitude.up;
  ob_speedometer_run (&self->speedometer, &input, ob_doubts_look_overhead (&self->doubts), ego);
  ob_doubts_observe (&self->doubts, &input, &self->speedometer, self->mask.has_body);
  if (self->speedometer.sees_ground)
    ob_attitude_observe_ground (&self->attitude, ego->up, fabs (ego->distance));
}

static void
stand (Job *job)
{
  ObOdometer *self = job->self;

  job->motion->ego = ob_ego_at_rest (self->attitude.forward, self->attitude.up);
  job->motion->ego.rotation = self->turn.rotation_if_standing;
  job->motion->distance_error = 0;
  if (ob_keyframes_find (&self->keyframes, MIN_STANDING)->age < MIN_STANDING) {
    set_status (job->motion, OB_STATUS_WARMING_UP, "nothing has moved yet");
    return;
  }
  ob_attitude_stand (&self->attitude, job->input->camera);
  ob_speedometer_stop (&self->speedometer, job->input->step->interval);
  set_status (job->motion, OB_STATUS_NO_MOTION, "the camera stands");
}

/* Traffic can move most corners of a vehicle that knows that it stands, and together with noise it
 * can look for a moment like a start. */
static gboolean
scenery_streams (const Job *job)
{
  ObOdometer *self = job->self;
  gboolean streams = self->turn.verdict == OB_TRACKS_STREAM &&
      (job->camera->speed != 0 || self->turn.direction > 0);
  double streamed = self->streamed;

  self->streamed = streams ? streamed + job->input->step->interval : 0;
  return streams && (streamed >= MIN_STARTING || !ob_speedometer_stands (&self->speedometer));
}

/* The power of the focal length that speeds grow with: depths do, and distances across the view do
 * not. */
static double
zoom_exponent (const ObOdometer *self)
{
  return ob_square (self->attitude.forward.z);
}

static double
find_scale_error (const Job *job)
{
  ObAssumptions assumptions = isnan (job->camera->speed) ? job->camera->assumptions : 0;
  double by_lens = zoom_exponent (job->self) * ob_lens_finder_get_zoom_error (&job->self->lens);

  return hypot (assumptions & OB_ASSUMES_FOV ? by_lens : 0,
      assumptions & OB_ASSUMES_HEIGHT ? HEIGHT_SPREAD : 0);
}

/* A height that is not the assumed one has been measured upstream. */
static void
correct_height (const Job *job)
{
  ObScalePrior *prior = &job->self->scale_prior;
  ObMotion *motion = job->motion;
  double assumed = job->input->height;

  if (!(job->camera->assumptions & OB_ASSUMES_HEIGHT) || assumed != OB_ASSUMED_HEIGHT ||
      !isnan (job->camera->speed))
    return;
  if (motion->status == OB_STATUS_OK && motion->is_timed)
    ob_scale_prior_observe (prior, job->self->speedometer.speed * assumed, motion->interval);
  motion->height = assumed * ob_scale_prior_get_factor (prior, find_scale_error (job));
}

/* A speed that jumps about is no surer than that, whatever each measurement says. `speed` is that
 * of the step before, or NaN. */
static double
find_distance_error (const Job *job, double speed)
{
  ObOdometer *self = job->self;
  double now = self->speedometer.speed, jump = fabs (now - speed) / MAX (fabs (now), fabs (speed));

  self->unsteadiness += (ob_square (ob_known_or (jump, 0)) - self->unsteadiness) *
      -expm1 (-job->motion->interval / UNSTEADY_SECONDS);
  return MAX (ob_speedometer_get_error (&self->speedometer), sqrt (self->unsteadiness));
}

/* Far scenery stays still for a camera that creeps or crosses a plain, and traffic streams past one
 * that stands. So where the ground has a say, it decides. */
static void
estimate (Job *job)
{
  ObOdometer *self = job->self;
  const ObSpeedometer *speedometer = &self->speedometer;
  const ObTurn *turn = &self->turn;
  gboolean streams = scenery_streams (job);
  double interval = job->input->step->interval,
         speed = speedometer->is_known ? speedometer->speed : NAN;

  ob_attitude_turn (&self->attitude, streams ? &turn->ego.rotation : &turn->rotation_if_standing,
      interval, job->input->camera);
  if (streams)
    ob_attitude_observe_heading (
        &self->attitude, ob_ego_tangent (&turn->to_key), turn->heading_error, interval);
  if (streams || speedometer->is_known || speedometer->awaits_horizon)
    measure_speed (job);
  if (speedometer->is_known
          ? nearest_ground_parallax (job, speedometer->speed * MASK_BASELINE) < CREEPING
          : !streams) {
    stand (job);
    return;
  }
  job->motion->interval = speedometer->interval;
  job->motion->steady_distance = speedometer->speed * speedometer->interval;
  job->motion->least_distance = turn->direction > 0 ? MAX (turn->ego.distance, 0) : 0;
  job->motion->sees_ground = ob_speedometer_sees_stream (speedometer);
  job->motion->is_coasting = ob_speedometer_coasts (speedometer);
  job->motion->scale_error = find_scale_error (job);
  if (speedometer->is_known)
    job->motion->distance_error = find_distance_error (job, speed);
  else
    set_status (
        job->motion, OB_STATUS_LOW_TEXTURE, "the camera moves, but the ground shows no speed");
}

static void
update_mask (Job *job)
{
  ObOdometer *self = job->self;
  const ObStep *step = job->input->step;
  const ObKeyframe *key = ob_keyframes_find (&self->keyframes, MASK_BASELINE);
  ObEgoMotion least = job->motion->ego;

  if ((self->since_mask += step->interval) < MASK_INTERVAL)
    return;
  if (job->motion->status == OB_STATUS_LOW_TEXTURE)
    least.distance = self->turn.ego.distance;
  least = ob_keyframe_extend (key, &least, step->interval);
  ob_fixtures_observe (
      &self->mask.fixtures, &step->now, &key->picture, &least, &job->lens, self->since_mask);
  if (job->motion->status == OB_STATUS_OK) {
    key = ob_keyframes_find_by_travel (&self->keyframes, self->speedometer.speed);
    least = ob_keyframe_extend (key, &job->motion->ego, step->interval);
    ob_fixtures_observe_ground (
        &self->mask.fixtures, &step->now, &key->picture, &least, &job->lens, self->since_mask);
  }
  ob_mask_finder_update (&self->mask, step, &least, &job->lens, &job->camera->mount);
  self->since_mask = 0;
  ob_trace_stage (job->input->frame->trace, "mask");
}

static void
refine_lens (const Job *job)
{
  const ObStep *step = job->input->step;
  ObLens assumed = ob_lens_scale (job->input->camera->lens, 1 / step->factor, 1 / step->factor);

  ob_lens_finder_observe (
      &job->self->lens, job->motion->tracks, &job->motion->ego, step->interval, &assumed);
  ob_trace_stage (job->input->frame->trace, "lens");
}

/* Returns the camera with the lens that has been found, or NULL if its own was given. */
static ObCamera *
apply_lens (ObOdometer *self, const ObCamera *assumed)
{
  ObCamera *camera;
  double zoom;

  if (!(assumed->assumptions & OB_ASSUMES_FOV))
    ob_lens_finder_clear (&self->lens);
  zoom = ob_lens_finder_get_zoom (&self->lens);
  if (zoom != self->attitude.zoom) {
    ob_speedometer_scale (
        &self->speedometer, pow (zoom / self->attitude.zoom, zoom_exponent (self)));
    ob_attitude_set_zoom (&self->attitude, zoom);
  }
  if (!(assumed->assumptions & OB_ASSUMES_FOV))
    return NULL;
  camera = ob_result_resize (assumed, assumed->result.width, assumed->result.height);
  camera->lens.fx *= zoom;
  camera->lens.fy *= zoom;
  camera->bend = ob_lens_finder_get_bend (&self->lens);
  return camera;
}

static void
note_pose (const Job *job)
{
  ObPose pose = ob_pose_from_up (job->self->attitude.up, 1);

  ob_trace_note (job->input->frame->trace, "pitch %.1f, roll %.1f", pose.pitch, pose.roll);
}

static void
follow (Job *job)
{
  ObOdometer *self = job->self;
  const ObStep *step = job->input->step;
  ObMotion *motion = job->motion;
  ObEgoMotion expected = predict (job);
  ObStatus verdict;

  ob_keyframes_begin_step (&self->keyframes, step, motion->tracks);
  ob_turn_measure (&self->turn, &self->keyframes, motion->tracks, &expected,
      ob_attitude_get_alternative_heading (&self->attitude), &job->lens, job->camera->bend,
      ob_speedometer_stands (&self->speedometer));
  ob_trace_stage (job->input->frame->trace, "rotation");
  ob_trace_note (job->input->frame->trace,
      "%d tracks over %.2f s, %.0f%% still, pace %.2f, top %.2f", motion->tracks->count,
      self->turn.key->age, 100 * self->turn.still_share, self->turn.pace, self->turn.top_heaviness);
  if (self->turn.verdict == OB_TRACKS_DISAGREE) {
    set_status (motion, OB_STATUS_LOW_TEXTURE, "the corners agree on no motion");
    restart_tracking (self);
    return;
  }
  estimate (job);
  correct_height (job);
  note_pose (job);
  if (job->camera != job->input->camera)
    refine_lens (job);
  update_mask (job);
  motion->knows_rotation = TRUE;
  motion->rotation_error = MIN (self->turn.rotation_error, MAX_ROTATION_ERROR);
  motion->heading_error = self->turn.heading_error;
  motion->knows_attitude = self->attitude.heading_seconds > 0;
  self->turn_rate =
      ob_vec3_scale (ob_mat3_to_rotation_vector (&motion->ego.rotation), 1 / motion->interval);
  ob_keyframes_end_step (&self->keyframes, &motion->ego.rotation, self->turn.parallax,
      self->speedometer.is_known || motion->is_coasting ? motion->ego.distance : NAN,
      motion->interval);
  verdict = ob_doubts_judge (&self->doubts, job->input->frame, job->camera, &motion->reason);
  if (verdict == OB_STATUS_OK) {
    ob_motion_derive_velocities (motion, job->camera);
  } else {
    motion->status = verdict;
    motion->knows_rotation = motion->knows_attitude = motion->is_coasting = FALSE;
    motion->is_doubted = TRUE;
  }
}

static void
fit_tracks (gpointer data)
{
  Job *job = data;
  ObMotion *motion = job->motion;
  const ObTracks *tracks = motion->tracks;

  if (job->input->step->status != OB_STATUS_OK)
    return;
  if (tracks->count < MIN_FOUND_SHARE * (tracks->count + tracks->lost)) {
    set_status (motion, OB_STATUS_WARMING_UP, "hardly a corner was found again, as after a cut");
    start_afresh (job->self, job->input);
  } else if (tracks->count < MIN_TRACKS) {
    set_status (motion, OB_STATUS_LOW_TEXTURE, "there are too few corners");
    restart_tracking (job->self);
  } else {
    follow (job);
  }
}

static void
find_new_corners (gpointer data)
{
  const Job *job = data;

  ob_corner_tracker_replenish (
      &job->self->corners, job->input->frame->workers, job->input->step, &job->motion->mask);
}

ObMotion *
ob_odometer_run (ObOdometer *self, const ObOdometerInput *input, ObCamera **refined)
{
  const ObStep *step = input->step;
  ObMotion *motion = ob_motion_new (step->result.width, step->result.height, step->status);
  Job job = { self, input, motion };
  const char *mistake;

  if (step->status != OB_STATUS_NO_INPUT && is_another_camera (self, input))
    start_afresh (self, input);
  else if (step->status != OB_STATUS_OK || step->serial_before != self->serial)
    restart_tracking (self);
  *refined = self->shape.width ? apply_lens (self, input->camera) : NULL;
  job.camera = *refined ? *refined : input->camera;
  job.lens = ob_lens_scale (job.camera->lens, 1 / step->factor, 1 / step->factor);
  motion->reason = step->reason;
  motion->serial = step->serial;
  motion->ego = ob_ego_at_rest (self->attitude.forward, self->attitude.up);
  motion->interval = step->interval;
  motion->is_timed = step->is_timed;
  motion->height = input->height;
  motion->mask = ob_mask_finder_get (&self->mask, step, input->ignored);
  motion->is_doubted = step->status == OB_STATUS_NO_INPUT;
  if (motion->is_doubted)
    return motion;
  if ((mistake = ob_doubts_check_settings (input->frame, input->camera))) {
    set_status (motion, OB_STATUS_UNRELIABLE, mistake);
    motion->is_doubted = TRUE;
    self->serial = 0;
    return motion;
  }
  self->serial = step->serial;
  motion->tracks =
      ob_corner_tracker_run (&self->corners, input->frame->workers, step, &motion->mask);
  ob_trace_stage (input->frame->trace, "tracks");
  ob_workers_run_both (input->frame->workers, fit_tracks, find_new_corners, &job);
  return motion;
}

void
ob_odometer_clear (ObOdometer *self)
{
  ob_corner_tracker_clear (&self->corners);
  ob_keyframes_clear (&self->keyframes);
  ob_lens_finder_clear (&self->lens);
  ob_mask_finder_clear (&self->mask);
  ob_speedometer_clear (&self->speedometer);
  self->serial = 0;
}
