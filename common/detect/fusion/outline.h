/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The part of an object's footprint that has been seen, as a line through a few points. */

#pragma once

#include "detect/travel.h"

#define OB_OUTLINE_POINTS 16

/* In the vehicle's axes, and in the order in which they were seen, from right to left. */
typedef struct {
  int count; /* at least 1 */
  ObPoint at[OB_OUTLINE_POINTS];
  float ages[OB_OUTLINE_POINTS]; /* seconds */
} ObOutline;

/* A camera on the ground plan. The bounds of its view are in radians to the left of its axis. */
typedef struct {
  ObPoint at, axis;
  float right, left;
  ObPoint velocity; /* over the ground */
} ObViewpoint;

/* How an outline looks from there. */
typedef struct {
  float right, left;   /* radians */
  float near, far;     /* of the part in view, or of all if none is */
  float nearest_angle; /* radians */
} ObAspect;

ObAspect ob_outline_get_aspect (const ObOutline *self, const ObViewpoint *viewpoint);

/* Its point that is nearest to `to`. */
ObPoint ob_outline_find_nearest (const ObOutline *self, ObPoint to);

/* The least and the greatest of its parts along the unit vector `axis`, and to the left of it. */
void ob_outline_bound (const ObOutline *self, ObPoint axis, ObPoint *least, ObPoint *most);

ObPoint ob_outline_get_middle (const ObOutline *self);

/* It moves by `offset`, and then the vehicle by `shift`. */
void ob_outline_move (ObOutline *self, ObPoint offset, const ObShift *shift);

/* Along the rays from `eye`. */
void ob_outline_scale (ObOutline *self, ObPoint eye, double factor);

/* Turns a straight outline, which only spans a thing as seen from `eye`, into the two faces of a
 * box that lies along the unit vector `heading`. Of those the end is at most `width` wide, and the
 * side at most `length` long. The corner stays on the line. */
void ob_outline_fold (ObOutline *self, ObPoint eye, ObPoint heading, double width, double length);

/* Adds the points of `old` that lie beyond its right end, or its left one, and are younger than
 * `max_age`. */
void ob_outline_extend (ObOutline *self, const ObOutline *old, const ObViewpoint *viewpoint,
    gboolean is_left, double max_age);

/* See ob_ranges_draw(). */
void ob_outline_draw (const ObOutline *self, float *ranges);
