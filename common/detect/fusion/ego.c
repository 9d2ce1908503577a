/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detect/fusion/ego.h"

/* For which the vehicle is taken to go on as it did, when no camera knows its motion. */
#define COASTING_SECONDS 0.5

/* In m/s: the errors of a given speed, and the least of one that was found. */
#define GIVEN_ERROR 0.01
#define FOUND_ERROR 0.02

/* One camera that looks sideways knows the speed this share as well as one that looks ahead. */
#define SIDEWAYS_SURENESS 0.25

ObEgo
ob_ego_read (const ObCamera *camera, const ObMotion *motion)
{
  gboolean is_found = motion && isfinite (motion->velocity.x + motion->velocity.y + motion->speed);
  ObEgo ego = { .yaw_rate = ob_known_or (camera->yaw_rate, motion ? motion->turn_rate.z : NAN),
    .error = INFINITY };
  double turn = ob_radians (ob_known_or (ego.yaw_rate, 0));

  if (is_found) {
    ego.velocity = ob_point (
        motion->velocity.x + turn * camera->mount.y, motion->velocity.y - turn * camera->mount.x);
    ego.error = (FOUND_ERROR + fabs (motion->speed) * ob_known_or (motion->distance_error, 0)) /
        (camera->baseline > 0
                ? 1
                : MAX (ob_square (cos (ob_radians (camera->mount.yaw))), SIDEWAYS_SURENESS));
  }
  if (isfinite (camera->speed)) {
    /* A wheel's speed does not tell the slip, but two views do. */
    ego.velocity = ob_point (camera->speed, camera->baseline > 0 ? ego.velocity.y : 0);
    ego.error = GIVEN_ERROR;
  }
  return ego;
}

void
ob_ego_take_surer (ObEgo *self, const ObEgo *other)
{
  if (other->error < self->error)
    *self = (ObEgo){ other->velocity, ob_known_or (other->yaw_rate, self->yaw_rate), other->error };
  else
    self->yaw_rate = ob_known_or (self->yaw_rate, other->yaw_rate);
}

void
ob_ego_coast (ObEgo *self, const ObEgo *last, double coasted)
{
  if (isinf (self->error) && coasted < COASTING_SECONDS)
    self->error = last->error;
  self->yaw_rate =
      ob_known_or (self->yaw_rate, coasted > 0 && isfinite (self->error) ? last->yaw_rate : 0);
}

ObTravel
ob_ego_get_travel (const ObEgo *self, double seconds)
{
  ObPoint velocity = self->velocity;

  return (ObTravel){ velocity.x * seconds, self->yaw_rate * seconds, velocity.y * seconds };
}

static float
get_edge_angle (const ObScenery *scenery, ObPoint axis, double x)
{
  ObPoint seen = ob_point_resolve (
      ob_scenery_flatten (scenery, ob_lens_ray (&scenery->view.lens, x, scenery->view.lens.cy)),
      axis);

  return atan2f (seen.y, seen.x);
}

ObViewpoint
ob_ego_get_viewpoint (const ObEgo *self, const ObScenery *scenery, const ObShift *shift)
{
  const ObMount *mount = &scenery->view.mount;
  ObPoint axis = ob_point_from_polar ((ObPolar){ 1, mount->yaw }),
          at = ob_point (mount->x, mount->y);
  float first = get_edge_angle (scenery, axis, -0.5),
        last = get_edge_angle (scenery, axis, scenery->width - 0.5);

  return (ObViewpoint){ ob_shift_apply (shift, at), ob_point_resolve (axis, shift->forward),
    MIN (first, last), MAX (first, last),
    ob_point_add (self->velocity, ob_radians (self->yaw_rate), ob_point_turn_left (at)) };
}
