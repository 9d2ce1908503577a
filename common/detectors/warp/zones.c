/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detectors/warp/zones.h"

/* A vehicle is this many times as wide as its camera is high, but no wider than a car. */
#define WIDTH_BY_HEIGHT 1.4
#define CAR_WIDTH 1.8

/* In widths of the vehicle. A blind spot lies in the next lane, counted from the middle of ours. */
#define BLIND_REAR (-8.5)
#define BLIND_FRONT 1.5
#define BLIND_INNER 0.8
#define BLIND_OUTER 2.6
#define AHEAD_REAR 2.2
#define AHEAD_FRONT 8.3

/* Degrees: the yaw from which a camera watches the blind spots, and how far from straight back it
 * may look and still watch both. */
#define MIN_YAW 60
#define STRAIGHT_BACK 15

/* Of the camera's height, up to which a window reaches. */
#define WINDOW_HEIGHT 0.7

#define SAMPLES 12

gboolean
ob_zones_are_blind_spots (const ObMount *mount)
{
  return fabs (ob_wrap_degrees (mount->yaw)) > MIN_YAW;
}

int
ob_zones_find (const ObView *view, double vehicle_width, ObZone zones[2])
{
  double width =
             vehicle_width > 0 ? vehicle_width : MIN (WIDTH_BY_HEIGHT * view->height, CAR_WIDTH),
         yaw = ob_wrap_degrees (view->mount.yaw), left = view->mount.y;
  gboolean is_angled = fabs (yaw) < 180 - STRAIGHT_BACK;
  int count = 0;

  if (!ob_zones_are_blind_spots (&view->mount)) {
    zones[0] = (ObZone){ "ahead", AHEAD_REAR * width, AHEAD_FRONT * width, -width / 2, width / 2 };
    return 1;
  }
  /* One that looks to a side is on that flank, unless it is said to be elsewhere. */
  if (is_angled && left == 0)
    left = copysign (width / 2, yaw);
  for (int side = 1; side >= -1; side -= 2) {
    /* The vehicle itself hides the other side. */
    if (is_angled ? side * yaw > 0 : side * left > -width / 3)
      zones[count++] =
          (ObZone){ side > 0 ? "left" : "right", BLIND_REAR * width, BLIND_FRONT * width,
            BLIND_INNER * width - side * left, BLIND_OUTER * width - side * left, side };
  }
  return count;
}

ObBox
ob_zone_project (const ObZone *self, const ObView *view, int width, int height)
{
  ObMat3 to_level = ob_mat3_transpose (ob_mount_get_axes (&view->mount));
  double left = width, right = 0, top = height, bottom = 0, x, y;

  for (int i = 0; i < 2 * SAMPLES * SAMPLES; i++) {
    int along = i % SAMPLES, aside = i / SAMPLES % SAMPLES;
    ObVec3 point = { self->rear + (self->front - self->rear) * along / (SAMPLES - 1),
      (self->side < 0 ? -1 : 1) *
          (self->inner + (self->outer - self->inner) * aside / (SAMPLES - 1)),
      i < SAMPLES * SAMPLES ? 0 : WINDOW_HEIGHT * view->height };

    if (ob_view_project (view, ob_mat3_apply (&to_level, point), &x, &y) && x > -width / 2.0 &&
        x < 1.5 * width) {
      left = CLAMP (x, 0, left);
      right = CLAMP (x, right, width);
      top = CLAMP (y, 0, top);
      bottom = CLAMP (y, bottom, height);
    }
  }
  return (ObBox){ left, top, right - left, bottom - top };
}

ObVec3
ob_zone_locate (const ObZone *self, const ObView *view, ObPoint pixel)
{
  ObMat3 to_vehicle = ob_mount_get_axes (&view->mount);
  ObVec3 ray = ob_mat3_apply (&to_vehicle, ob_view_ray (view, pixel.x, pixel.y));
  double depth = view->height / MAX (-ray.z, 1e-3);

  return (ObVec3){ depth * ray.x, depth * ray.y * self->side, depth };
}
