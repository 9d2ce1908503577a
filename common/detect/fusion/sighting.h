/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* One object as one camera sees it in one frame, measured in metres. */

#pragma once

#include "camera/ground.h"
#include "detect/fusion/outline.h"

/* Of a box's width and height: the middle, which surely lies on the thing. */
#define OB_BOX_CORE 0.5

/* Standard deviations, along the line of sight and across it. */
typedef struct {
  double along, across;
} ObSpread;

typedef struct {
  ObObstacle obstacle; /* its kind, label, box, confidence, gait and any flagged collision */
  guint key;           /* the same from frame to frame if its finder follows it; else 0 */
  ObOutline outline;
  double height;
  float near, far; /* depths */
  ObSpread error;

  /* Over the ground. Its error is infinite if it was not measured. */
  ObPoint velocity;
  ObSpread velocity_error;

  gboolean is_cut[2];    /* by the picture's edge, on the right and on the left of the view */
  gboolean is_hidden[2]; /* likewise by something nearer */
  gboolean is_by_foot;   /* its range is rough, and its speed against the camera scales with that */
  gboolean is_bound;     /* its foot is out of view, so it may be any nearer */
  gboolean passes_for_still; /* its velocity is no more than that */
  gboolean is_sure;          /* of its range, by two views */
  gboolean is_confirmed;     /* by its finder, so it need not prove itself */
  gboolean is_unscanned;     /* no detector has it in its scan */
} ObSighting;

/* What every finder needs to know of the frame. */
typedef struct {
  ObView view; /* with its lens in the frame's pixels */
  ObTerrain terrain;
  int width, height;
  double unit; /* metres that stand for a camera's height in every constant */
  double max_range;
  double baseline; /* 0 for one camera */
} ObScenery;

/* The camera's place on the ground plan. */
static inline ObPoint
ob_scenery_get_eye (const ObScenery *self)
{
  return ob_point (self->view.mount.x, self->view.mount.y);
}

/* The place on the ground plan of what a pixel shows at `depth`. */
ObPoint ob_scenery_locate (const ObScenery *self, double x, double y, double depth);

/* Turns a vector in optical axes into the vehicle's, and drops its height. */
ObPoint ob_scenery_flatten (const ObScenery *self, ObVec3 optical);

/* 1 / depth of the ground that a point between pixel edges shows; negative above the horizon. */
double ob_scenery_get_ground_nearness (const ObScenery *self, double x, double y);

/* A face that fills `box`, square to the line of sight at `depth`. Its error is a share of that. */
ObSighting ob_sighting_from_depth (const ObScenery *scenery, ObBox box, double depth, double error);

/* The same where the bottom of `box` meets the ground, whose nearness is `offset` more than that of
 * the plane. Its depth is infinite if it does not. */
ObSighting ob_sighting_from_foot (const ObScenery *scenery, ObBox box, double offset);

/* Once the box and the outline, from the picture's right to its left, are set: completes the rest
 * but the velocity and the error along the line of sight. */
void ob_sighting_finish (ObSighting *self, const ObScenery *scenery);

/* Takes in the box of a piece and, if that is nearer, its nearest point. */
void ob_sighting_absorb (ObSighting *self, const ObSighting *piece, const ObScenery *scenery);

static inline ObSighting *
ob_sightings_get (const GArray *sightings, guint index)
{
  return &g_array_index (sightings, ObSighting, index);
}

/* The share of `box` that lies in `other`. */
double ob_box_get_share_in (ObBox box, ObBox other);
