/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* One object, followed in metres from sighting to sighting. All is in the vehicle's axes. */

#pragma once

#include "detect/fusion/filter.h"

/* Seconds for which it may be missed in plain view, and be kept. */
#define OB_MAX_MISSED 0.6

/* In camera heights a second: from which a thing moves. */
#define OB_MOVING_SPEED 0.5

/* The most, in camera heights. */
#define OB_VEHICLE_WIDTH 1.3
#define OB_VEHICLE_LENGTH 4

typedef struct {
  guint id;
  double lifetime; /* seconds */
} ObIdentity;

typedef struct {
  ObIdentity identity;
  ObObstacle seen; /* as in its latest sighting, but with the latest label that it had */
  ObOutline outline;
  double height, unit;
  ObFilter filter;
  ObMovement movement;
  double stir; /* from 1 on, it has been seen to move */
  gboolean is_confirmed;
  gboolean is_whole;    /* its camera shows all of it now */
  gboolean is_steady;   /* its latest sighting had it whole, and confirmed */
  gboolean is_part;     /* of a vehicle that another object stands for */
  gboolean may_collide; /* its latest sighting is good enough to say so */
  gboolean is_fresh;    /* the latest picture of the camera that saw it last has it */

  guint camera, key; /* of its latest sighting */
  ObBox main_box;    /* in the latest picture of camera 0, or empty */

  /* Seconds: that it has been seen for, since it was last, and of those in plain view. */
  double age, unseen, missed;
  double unmeasured;               /* since it did more than pass for still */
  double flagged_ttc, flagged_age; /* by a detector */
  double on_course;                /* for which it has been heading for the vehicle */
} ObTracked;

/* One picture's sightings. */
typedef struct {
  guint camera;
  ObViewpoint viewpoint;
  double unit, interval;
  gboolean can_see; /* it would have found what is in its view, beyond `blind` metres */
  double blind;
  gboolean knows_ground; /* the vehicle's own motion, without which nothing passes for still */
  GArray *sightings;
} ObLook;

/* A sighting or an object, as the camera at hand sees it. */
typedef struct {
  ObAspect aspect;
  ObPoint axis;
  gboolean is_paired;
} ObSeen;

ObSeen ob_look_at (const ObOutline *outline, const ObViewpoint *viewpoint);

ObTracked ob_tracked_new (
    guint id, const ObLook *look, const ObSighting *sighting, const ObSeen *seen);

/* Lets `seconds` pass, in which the vehicle makes `shift`. FALSE once the object is lost. */
gboolean ob_tracked_predict (ObTracked *object, double seconds, const ObShift *shift);

/* `expected` is the object's own aspect, and `seen` that of the sighting. */
void ob_tracked_follow (
    ObTracked *object, const ObLook *look, ObAspect expected, ObSighting sighting, ObSeen seen);

/* A picture lacks it, and had it in plain view for `seconds`. */
void ob_tracked_miss (ObTracked *object, double seconds);

/* Whether it is sure and fresh enough to be reported. */
gboolean ob_tracked_is_listed (const ObTracked *self);
