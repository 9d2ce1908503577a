/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Trusted depth, cell by cell: what the ground fit and the labelling work from. */

#pragma once

#include "base/frame.h"
#include "camera/camera.h"
#include "disparity/disparity.h"
#include "image/mask.h"
#include "image/pyramid.h"

/* Start from all zero. */
typedef struct {
  ObPlane *nearness;    /* floats: 1 / depth along the optical axis, or 0 where unknown */
  const ObPlane *grey;  /* the left view, with a pixel for each cell */
  ObLens lens;          /* in cells */
  double pixel, cell;   /* the nearness that a disparity of one of these stands for */
  double offset;        /* the nearness at no disparity */
  double matched_share; /* of the cells */
} ObDepths;

/* `left` is the view as it was matched. */
void ob_depths_measure (ObDepths *self, const ObFrame *frame, const ObLens *lens,
    const ObMask *mask, const ObDisparity *disparity, const ObPyramid *left);

void ob_depths_clear (ObDepths *self);

/* A contrast from which a disparity is more measured than guessed. */
#define OB_FAIR_CONTRAST 5

/* In grey levels. Only a change along the row tells a disparity. */
static inline int
ob_depths_get_contrast (const ObDepths *self, int x, int y)
{
  const guint8 *at = OB_ROW (guint8, self->grey, y) + x;

  return ABS (at[1] - at[-1]);
}

/* How fast the nearness grows down the picture, for each focal length; 0 unless it does so
 * steadily. On the ground that is about 1 / the camera's height. */
static inline float
ob_depths_get_slope (const ObDepths *self, int x, int y, int span)
{
  float above = OB_ROW (float, self->nearness, y - span)[x],
        own = OB_ROW (float, self->nearness, y)[x],
        below = OB_ROW (float, self->nearness, y + span)[x];

  return above > 0 && own > above && below > own
      ? (below - above) * (float) (self->lens.fy / (2 * span))
      : 0;
}

/* On the ground the slope is a fair part of the nearness, however steeply the camera looks at it.
 * On a wall it is not. */
static inline gboolean
ob_depths_slope_like_ground (const ObDepths *self, int x, int y, int span)
{
  return 4 * ob_depths_get_slope (self, x, y, span) > OB_ROW (float, self->nearness, y)[x];
}

/* The rows to either side over which that is measured. */
static inline int
ob_depths_get_span (const ObDepths *self)
{
  return CLAMP (self->nearness->height / 60, 2, OB_PLANE_MARGIN);
}
