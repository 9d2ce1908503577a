/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "scene/scene.h"

/* A bend is a circle about (0, 1 / curvature). */
ObPlacement
ob_scene_to_world (const ObScene *self, double along, double left)
{
  double angle = along * self->curvature, radius;

  if (self->curvature == 0)
    return (ObPlacement){ along, left, 0 };
  radius = 1 / self->curvature;
  return (ObPlacement){ (radius - left) * sin (angle), radius - (radius - left) * cos (angle),
    ob_degrees (angle) };
}

void
ob_scene_to_road (const ObScene *self, double x, double y, double *along, double *left)
{
  double k = self->curvature;

  *along = k == 0 ? x : atan2 (k * x, 1 - k * y) / k;
  *left = k == 0 ? y : (1 - sqrt (ob_square (k * x) + ob_square (1 - k * y))) / k;
}

ObPlacement
ob_scene_route (const ObScene *self, double time)
{
  double along = self->speed * time, rate = self->weave ? 2 * G_PI / self->wavelength : 0;
  ObPlacement place = ob_scene_to_world (self, along, self->weave * sin (rate * along));

  place.heading += ob_degrees (atan (self->weave * rate * cos (rate * along)));
  return place;
}

ObPlacement
ob_scene_place_thing (const ObScene *self, const ObThing *thing, double time, double near_along)
{
  double along = thing->along + thing->speed_along * time;
  ObPlacement place;

  if (self->period > 0)
    along = near_along + remainder (along - near_along, self->period);
  place = ob_scene_to_world (self, along, thing->left + thing->speed_left * time);
  place.heading += ob_degrees (atan2 (thing->speed_left, thing->speed_along));
  return place;
}

ObEye
ob_eye_on_vehicle (const ObView *view, ObPlacement vehicle, double baseline)
{
  ObMat3 heading = ob_mat3_rotation ((ObVec3){ 0, 0, ob_radians (vehicle.heading) });
  ObMat3 facing =
      ob_mat3_rotation ((ObVec3){ 0, 0, ob_radians (vehicle.heading + view->mount.yaw) });
  ObEye eye = { view->lens, { vehicle.x, vehicle.y, view->height },
    ob_mat3_multiply (facing, view->to_level) };

  eye.position = ob_vec3_add (
      eye.position, ob_mat3_apply (&heading, (ObVec3){ view->mount.x, view->mount.y, 0 }));
  eye.position =
      ob_vec3_add (eye.position, ob_mat3_apply (&eye.to_world, (ObVec3){ baseline, 0, 0 }));
  return eye;
}

ObEye
ob_eye_mirror (ObEye eye)
{
  eye.position.z *= -1;
  for (int i = 0; i < 3; i++)
    eye.to_world.m[2][i] *= -1;
  return eye;
}

gboolean
ob_eye_project (const ObEye *self, ObVec3 point, double *x, double *y)
{
  ObView view = { self->lens, self->to_world, 0, { 0, 0, 0 } };

  return ob_view_project (&view, ob_vec3_sub (point, self->position), x, y);
}

/* Two frequencies of a sprung body that never fall into step. */
ObPose
ob_scene_bounce (const ObScene *self, ObPose pose, double time)
{
  pose.pitch +=
      self->bounce * (0.7 * sin (2 * G_PI * 1.1 * time) + 0.3 * sin (2 * G_PI * 2.7 * time));
  pose.roll += self->bounce * 0.4 * sin (2 * G_PI * 0.83 * time);
  return pose;
}
