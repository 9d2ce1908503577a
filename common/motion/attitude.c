/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "motion/attitude.h"

#define BIN (G_PI / OB_ATTITUDE_BINS)

/* Seconds: for which the headings are remembered, and in which a sway dies. */
#define HEADING_MEMORY 8.0
#define SWAY_SECONDS 0.25

/* Camera heights of travel for which the ground's tilt is remembered. */
#define TILT_MEMORY 10.0

/* Degrees by which the direction of travel really varies, however well it is measured. */
#define HEADING_NOISE 0.3

/* Seconds after which a heading that is seen badly is not waited for any longer. */
#define MAX_SETTLING 1.0

/* Camera heights that the flank of a passing vehicle can stream for as if it were the ground. */
#define MAX_FALSE_TRAVEL 0.5

void
ob_attitude_start (ObAttitude *self, const ObCamera *camera)
{
  ObView view = ob_view_new (camera->lens, ob_camera_assumed_pose (camera), camera->mount);

  *self =
      (ObAttitude){ .nominal = ob_mat3_multiply (ob_mount_get_axes (&camera->mount), view.to_level),
        .zoom = 1 };
  self->forward = self->usual_forward = ob_mat3_row (&self->nominal, 0);
  self->up = self->usual_up = self->ground_up = ob_mat3_row (&self->nominal, 2);
}

void
ob_attitude_stand (ObAttitude *self, const ObCamera *camera)
{
  double zoom = self->zoom;

  if (self->watched_seconds == 0 || self->watched_seconds > MAX_SETTLING ||
      self->ground_travel > MAX_FALSE_TRAVEL)
    return;
  ob_attitude_start (self, camera);
  self->zoom = zoom;
}

static void
set_up (ObAttitude *self, ObVec3 up)
{
  self->up = up;
  self->forward = ob_vec3_flatten (self->usual_forward, up);
}

void
ob_attitude_turn (ObAttitude *self, const ObMat3 *rotation, double interval, const ObCamera *camera)
{
  ObMat3 back = ob_mat3_transpose (*rotation);
  ObPose pose = ob_pose_from_up (ob_vec3_blend (self->usual_up, ob_mat3_apply (&back, self->up),
                                     exp (-interval / SWAY_SECONDS)),
      1);

  set_up (self,
      ob_pose_up ((ObPose){ 1, ob_known_or (camera->pose.pitch, pose.pitch),
          ob_known_or (camera->pose.roll, pose.roll) }));
}

/* The direction of the same pixel through a lens that is `factor` times as long. */
static ObVec3
magnify (ObVec3 direction, double factor)
{
  return ob_vec3_unit ((ObVec3){ direction.x, direction.y, direction.z * factor });
}

void
ob_attitude_set_zoom (ObAttitude *self, double zoom)
{
  double factor = zoom / self->zoom;

  self->zoom = zoom;
  if (self->heading_seconds == 0)
    return;
  self->usual_forward = magnify (self->usual_forward, factor);
  self->usual_up = magnify (self->usual_up, 1 / factor);
  self->ground_up = magnify (self->ground_up, 1 / factor);
  set_up (self, magnify (self->up, 1 / factor));
}

ObVec3
ob_attitude_get_alternative_heading (const ObAttitude *self)
{
  return self->heading_seconds < OB_SETTLING_SECONDS
      ? magnify (ob_mat3_row (&self->nominal, 0), self->zoom)
      : self->forward;
}

double
ob_attitude_get_settledness (const ObAttitude *self)
{
  return MIN (
      MAX (self->heading_seconds / OB_SETTLING_SECONDS, self->watched_seconds / MAX_SETTLING), 1);
}

/* Adds an angle, shared between two bins, and returns the median. */
static double
add_to_histogram (float *bins, double angle, double weight, double fading)
{
  double at = ob_clamp ((angle + G_PI / 2) / BIN - 0.5, 0, OB_ATTITUDE_BINS - 1.001), rest = 0;
  int bin = (int) at;

  for (int i = 0; i < OB_ATTITUDE_BINS; i++)
    rest += bins[i] = bins[i] > 1e-20F ? bins[i] * (float) fading : 0;
  bins[bin] += (float) (weight * (bin + 1 - at));
  bins[bin + 1] += (float) (weight * (at - bin));
  rest = (rest + weight) / 2;
  for (bin = 0; bin < OB_ATTITUDE_BINS - 1 && bins[bin] < rest; bin++)
    rest -= bins[bin];
  return (bin + rest / MAX (bins[bin], rest)) * BIN - G_PI / 2;
}

void
ob_attitude_observe_heading (ObAttitude *self, ObVec3 tangent, double error, double interval)
{
  ObMat3 to_optical = ob_mat3_transpose (self->nominal);
  ObVec3 sway = ob_vec3_sub (self->up, self->usual_up);
  /* As it would be without the sway. */
  ObVec3 steady =
      ob_vec3_add (tangent, ob_vec3_scale (self->usual_up, ob_vec3_dot (tangent, sway)));
  ObVec3 way = ob_mat3_apply (&self->nominal, magnify (steady, 1 / self->zoom));
  double weight = interval / (1 + ob_square (error / ob_radians (HEADING_NOISE))),
         fading = exp (-weight / HEADING_MEMORY), azimuth, elevation;

  if (!(weight > 0))
    return;
  /* Reversing is along the same axis. */
  way = ob_vec3_scale (way, copysign (1, way.x));
  azimuth = add_to_histogram (self->histograms[0], atan2 (way.y, way.x), weight, fading);
  elevation =
      add_to_histogram (self->histograms[1], atan2 (way.z, hypot (way.x, way.y)), weight, fading);
  self->heading_seconds += weight;
  self->watched_seconds += interval;
  self->usual_forward = ob_mat3_apply (&to_optical,
      (ObVec3){
          cos (azimuth) * cos (elevation), sin (azimuth) * cos (elevation), sin (elevation) });
  self->usual_forward = magnify (self->usual_forward, self->zoom);
  /* Not from the last such: as the first headings wander, those tilts would add up to a roll. */
  self->usual_up = ob_vec3_flatten (self->ground_up, self->usual_forward);
  set_up (self, ob_vec3_unit (ob_vec3_add (self->usual_up, sway)));
}

void
ob_attitude_observe_ground (ObAttitude *self, ObVec3 up, double travel)
{
  double share;

  self->ground_travel += travel;
  share = MIN (travel / MIN (self->ground_travel + OB_SETTLING_TRAVEL, TILT_MEMORY), 1);
  self->ground_up = ob_vec3_blend (self->ground_up, up, share);
  self->usual_up = ob_vec3_blend (self->usual_up, up, share);
  set_up (self, up);
}
