/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A made-up world: a road, things on and beside it, and a vehicle that travels along it.
 *
 * Road coordinates are metres along the middle of the vehicle's lane and to the left of it. */

#pragma once

#include "camera/view.h"

typedef enum {
  OB_THING_END,
  OB_THING_CONE,
  OB_THING_BOX,
  OB_THING_POTHOLE,
  OB_THING_CAR,
  OB_THING_VAN,
  OB_THING_PERSON,
  OB_THING_TREE,
  OB_THING_WALL,       /* across the whole road */
  OB_THING_GANTRY,     /* that the vehicle passes under */
  OB_THING_SHADOW,     /* of something out of view */
  OB_THING_DEAD_END,   /* a wall across the road, and one back along either side */
  OB_THING_PLAIN_WALL, /* with no texture */
  OB_THING_HOARDING,   /* the same, 2 m wide */
} ObThingKind;

typedef struct {
  ObThingKind kind;
  double along, left;
  double speed_along, speed_left;
} ObThing;

typedef struct {
  const char *name, *description;
  /* Up to an OB_THING_END; NULL for a course that is laid out from the seed. */
  const ObThing *things;
  double period;    /* the things come again after this many metres; 0 for never */
  double curvature; /* of the road, 1/m, positive to the left */

  double speed;
  double weave, wavelength; /* the vehicle swings this far to either side, once in that distance */
  double bounce;            /* degrees of pitch */
  double camera_yaw;

  double smoothness; /* of the road, from 0 to 1 for no texture at all */
  double gloss;      /* the share of the ground's light that it mirrors */
} ObScene;

/* The built-in scenes, up to one with no name. */
extern const ObScene ob_scenes[];

/* A place and a direction on the ground, in world axes: metres, and degrees to the left. */
typedef struct {
  double x, y, heading;
} ObPlacement;

ObPlacement ob_scene_to_world (const ObScene *self, double along, double left);
void ob_scene_to_road (const ObScene *self, double x, double y, double *along, double *left);

/* Where the scene's own route has the vehicle at `time`. */
ObPlacement ob_scene_route (const ObScene *self, double time);

/* Where a thing is at `time`: of its repeats, the one nearest to `near_along`. */
ObPlacement ob_scene_place_thing (
    const ObScene *self, const ObThing *thing, double time, double near_along);

/* A camera in the world. */
typedef struct {
  ObLens lens;
  ObVec3 position;
  ObMat3 to_world; /* from optical axes */
} ObEye;

/* The camera of `view` on a vehicle, moved `baseline` to its right. */
ObEye ob_eye_on_vehicle (const ObView *view, ObPlacement vehicle, double baseline);

/* Its image in the ground, which sees in each pixel what the ground mirrors there. */
ObEye ob_eye_mirror (ObEye eye);

/* The pixel of a point in the world; FALSE if it is behind the eye. */
gboolean ob_eye_project (const ObEye *self, ObVec3 point, double *x, double *y);

/* `pose` with the scene's bounce at `time`. */
ObPose ob_scene_bounce (const ObScene *self, ObPose pose, double time);
