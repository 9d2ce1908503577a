/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Follows objects in metres, from the sightings of any camera. All is in the vehicle's axes. */

#pragma once

#include "base/array.h"
#include "detect/fusion/filter.h"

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

/* Start from all zero. */
typedef struct {
  GArray *all; /* of ObTracked, the oldest first */
  guint last_id;
  ObArray scratch;
} ObTrackedObjects;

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

/* Lets `seconds` pass, in which the vehicle makes `travel`. */
void ob_tracked_objects_predict (ObTrackedObjects *self, double seconds, ObTravel travel);

void ob_tracked_objects_update (ObTrackedObjects *self, const ObLook *look);

/* Keeps the ids from being given out again. */
void ob_tracked_objects_clear (ObTrackedObjects *self);

static inline guint
ob_tracked_objects_count (const ObTrackedObjects *self)
{
  return self->all ? self->all->len : 0;
}

static inline ObTracked *
ob_tracked_objects_get (const ObTrackedObjects *self, guint index)
{
  return &g_array_index (self->all, ObTracked, index);
}

/* Whether it is sure and fresh enough to be reported. */
gboolean ob_tracked_is_listed (const ObTracked *self);
