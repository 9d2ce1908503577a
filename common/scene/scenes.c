/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The built-in scenes. New ones go last: their order is the `scene` property's values. */

#include "scene/scene.h"

#define THINGS(...) \
  (const ObThing[]) \
  { \
    __VA_ARGS__, \
    { \
      OB_THING_END \
    } \
  }
#define AT(kind, along, left) \
  { \
    OB_THING_##kind, along, left, 0, 0 \
  }
#define MOVING(kind, along, left, speed_along, speed_left) \
  { \
    OB_THING_##kind, along, left, speed_along, speed_left \
  }

/* clang-format off */
const ObScene ob_scenes[] = {
  { "street", "Parked cars, road works, a lost box and a pothole",
    THINGS (AT (CAR, 13, -3.3), AT (CONE, 19, 2.4), AT (CONE, 22, 2.2), AT (CONE, 25, 2.4),
        AT (SHADOW, 9, 1), AT (VAN, 30, -3.4), AT (BOX, 41, -1.5), AT (PERSON, 47, 4.6),
        AT (POTHOLE, 60, 1.3), AT (SHADOW, 53, -1), AT (CAR, 72, -3.4), AT (GANTRY, 82, 1.75),
        AT (CONE, 95, -1.7), AT (CONE, 99, -1.3), AT (CONE, 103, -1.7), AT (BOX, 118, 1.7),
        AT (CAR, 135, -3.6), MOVING (CAR, 70, 4.2, -5, 0)),
    .period = 160, .speed = 3, .weave = -0.7, .wavelength = 53.333333, .bounce = 0.15 },
  { "cones", "A slalom of cones",
    THINGS (AT (CONE, 20, -0.6), AT (CONE, 20, -1.8), AT (CONE, 60, 0.6), AT (CONE, 60, 1.8),
        AT (CONE, 100, -0.6), AT (CONE, 100, -1.8), AT (CONE, 140, 0.6), AT (CONE, 140, 1.8),
        AT (SHADOW, 36, 0)),
    .period = 160, .speed = 3, .weave = 1.2, .wavelength = 80, .bounce = 0.15 },
  { "empty", "Nothing on the road but markings and shadows",
    THINGS (AT (SHADOW, 12, 0), AT (SHADOW, 31, 2), AT (SHADOW, 47, -1)),
    .period = 60, .speed = 5, .bounce = 0.15 },
  { "wall", "A wall across the road, 24 m ahead at the start",
    THINGS (AT (WALL, 24, 0)),
    .speed = 3 },
  { "overtaking", "Looking back on a bend, as a car comes up on the left",
    THINGS (MOVING (CAR, -28, 3.5, 19, 0), AT (SHADOW, -10, 2), AT (SHADOW, -45, -1), AT (SHADOW, -70, 3)),
    .period = 96, .curvature = 0.002, .speed = 15, .bounce = 0.3, .camera_yaw = 180 },
  { "crossing", "A van from the right on a collision course, 4 s away at the start",
    THINGS (MOVING (VAN, 25, -12, 0, 3)),
    .speed = 6, .bounce = 0.1 },
  { "course", "60 m of cones, boxes, potholes, plain walls and a pedestrian, laid out from the seed",
    .speed = 2.5, .bounce = 0.15 },
  { "motorway", "25 m/s, behind a van that keeps pace and past slower cars",
    THINGS (MOVING (VAN, 30, 0, 25, 0), MOVING (CAR, 25, -3.4, 21, 0), MOVING (CAR, 60, -3.4, 22, 0),
        MOVING (CAR, -5, 3.6, 29, 0)),
    .period = 200, .speed = 25, .bounce = 0.1 },
  { "plain-wall", "Over a glossy floor to a wall with no texture, 24 m ahead at the start",
    THINGS (AT (PLAIN_WALL, 24, 0)),
    .speed = 3, .gloss = 0.35 },
  { "traffic", "For cameras on every side: overtaken from behind, past parked cars, with one oncoming",
    THINGS (MOVING (CAR, -16, 3.4, 9, 0), AT (CAR, 10, -3.3), AT (VAN, 19, -3.4), AT (CAR, 31, -3.3),
        AT (CONE, 40, -2.2), AT (PERSON, 46, -4), AT (CAR, 55, -3.4), AT (BOX, 66, -2.4),
        AT (SHADOW, 25, 0), AT (CAR, -8, -3.3), MOVING (CAR, 70, 6.6, -6, 0)),
    .period = 100, .speed = 5, .bounce = 0.1 },
  { NULL }
};
/* clang-format on */
