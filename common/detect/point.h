/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Arithmetic on points of a plane. On the ground, x is forward and y left. */

#pragma once

#include "camera/view.h"
#include "image/warp.h"

static inline ObPoint
ob_point (double x, double y)
{
  return (ObPoint){ (float) x, (float) y };
}

/* a + factor b */
static inline ObPoint
ob_point_add (ObPoint a, double factor, ObPoint b)
{
  return (ObPoint){ a.x + (float) factor * b.x, a.y + (float) factor * b.y };
}

static inline ObPoint
ob_point_sub (ObPoint a, ObPoint b)
{
  return (ObPoint){ a.x - b.x, a.y - b.y };
}

static inline ObPoint
ob_point_scale (ObPoint a, double factor)
{
  return (ObPoint){ (float) factor * a.x, (float) factor * a.y };
}

static inline float
ob_point_dot (ObPoint a, ObPoint b)
{
  return a.x * b.x + a.y * b.y;
}

static inline float
ob_point_length (ObPoint a)
{
  return sqrtf (ob_point_dot (a, a));
}

/* Along x, if it has no length. */
static inline ObPoint
ob_point_unit (ObPoint a)
{
  float length = ob_point_length (a);

  return length > 0 ? ob_point_scale (a, 1 / length) : (ObPoint){ 1, 0 };
}

/* A quarter turn from x towards y. */
static inline ObPoint
ob_point_turn_left (ObPoint a)
{
  return (ObPoint){ -a.y, a.x };
}

/* Its parts along the unit vector `axis` and to the left of it. */
static inline ObPoint
ob_point_resolve (ObPoint a, ObPoint axis)
{
  return (ObPoint){ ob_point_dot (a, axis), ob_point_dot (a, ob_point_turn_left (axis)) };
}

/* In degrees. */
static inline double
ob_point_bearing (ObPoint a)
{
  return ob_degrees (atan2f (a.y, a.x));
}

static inline ObPoint
ob_point_from_polar (ObPolar place)
{
  float angle = (float) ob_radians (place.bearing);

  return ob_point (place.range * cosf (angle), place.range * sinf (angle));
}
