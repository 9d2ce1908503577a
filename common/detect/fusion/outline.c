/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detect/fusion/outline.h"

#include <string.h>

/* Along each face of a box. */
#define FOLD_STEPS 3

static float
get_angle (const ObViewpoint *viewpoint, ObPoint point)
{
  ObPoint seen = ob_point_resolve (ob_point_sub (point, viewpoint->at), viewpoint->axis);

  return atan2f (seen.y, seen.x);
}

ObAspect
ob_outline_get_aspect (const ObOutline *self, const ObViewpoint *viewpoint)
{
  ObAspect all = { INFINITY, -INFINITY, INFINITY, 0 }, shown = all;

  for (int i = 0; i < self->count; i++) {
    float angle = get_angle (viewpoint, self->at[i]),
          range = ob_point_length (ob_point_sub (self->at[i], viewpoint->at));
    ObAspect *part = angle >= viewpoint->right && angle <= viewpoint->left ? &shown : &all;

    /* What lies across the line behind the camera must not seem to span its view. */
    if (i > 0 && fabsf (angle - all.right) > (float) G_PI)
      angle += copysignf ((float) (2 * G_PI), all.right - angle);
    all.right = ob_minf (all.right, angle);
    all.left = ob_maxf (all.left, angle);
    part->far = ob_maxf (part->far, range);
    if (range < part->near) {
      part->near = range;
      part->nearest_angle = angle;
    }
  }
  if (isinf (shown.near))
    return all;
  return (ObAspect){ all.right, all.left, shown.near, shown.far, shown.nearest_angle };
}

ObPoint
ob_outline_find_nearest (const ObOutline *self, ObPoint to)
{
  ObPoint nearest = ob_point_sub (self->at[0], to);

  for (int i = 1; i < self->count; i++) {
    ObPoint from = ob_point_sub (self->at[i - 1], to),
            side = ob_point_sub (self->at[i], self->at[i - 1]);
    ObPoint foot = ob_point_add (from,
        ob_clampf (-ob_point_dot (from, side) / (ob_point_dot (side, side) + 1e-12F), 0, 1), side);

    if (ob_point_dot (foot, foot) < ob_point_dot (nearest, nearest))
      nearest = foot;
  }
  return ob_point_add (to, 1, nearest);
}

void
ob_outline_bound (const ObOutline *self, ObPoint axis, ObPoint *least, ObPoint *most)
{
  *least = *most = ob_point_resolve (self->at[0], axis);
  for (int i = 1; i < self->count; i++) {
    ObPoint at = ob_point_resolve (self->at[i], axis);

    *least = (ObPoint){ ob_minf (least->x, at.x), ob_minf (least->y, at.y) };
    *most = (ObPoint){ ob_maxf (most->x, at.x), ob_maxf (most->y, at.y) };
  }
}

ObPoint
ob_outline_get_middle (const ObOutline *self)
{
  ObPoint least, most;

  ob_outline_bound (self, (ObPoint){ 1, 0 }, &least, &most);
  return ob_point_scale (ob_point_add (least, 1, most), 0.5);
}

void
ob_outline_move (ObOutline *self, ObPoint offset, const ObShift *shift)
{
  for (int i = 0; i < self->count; i++)
    self->at[i] = ob_shift_apply (shift, ob_point_add (self->at[i], 1, offset));
}

void
ob_outline_scale (ObOutline *self, ObPoint eye, double factor)
{
  for (int i = 0; i < self->count; i++)
    self->at[i] = ob_point_add (eye, factor, ob_point_sub (self->at[i], eye));
}

/* Where the ray from `eye` through `on_ray` meets the line from `corner` along `direction`, within
 * `most` of the corner. */
static ObPoint
run_to_ray (ObPoint eye, ObPoint on_ray, ObPoint corner, ObPoint direction, double most)
{
  ObPoint normal = ob_point_turn_left (ob_point_sub (on_ray, eye));
  double way = ob_point_dot (ob_point_sub (eye, corner), normal) / ob_point_dot (direction, normal);

  return ob_point_add (corner, way >= 0 ? MIN (way, most) : 0, direction);
}

void
ob_outline_fold (ObOutline *self, ObPoint eye, ObPoint heading, double width, double length)
{
  ObPoint first = self->at[0], last = self->at[self->count - 1],
          ray = ob_point_unit (
              ob_point_sub (ob_point_scale (ob_point_add (first, 1, last), 0.5), eye));
  ObPoint along = ob_point_scale (heading, copysignf (1, ob_point_dot (heading, ray))),
          across = ob_point_turn_left (along);
  gboolean ends_left = ob_point_dot (across, ray) > 0;
  ObPoint outer = ends_left ? last : first, inner = ends_left ? first : last, corner, end, side;
  double span = fabsf (ob_point_resolve (ob_point_sub (last, first), ray).y);

  if (!(span > 0))
    return;
  corner = ob_point_add (
      outer, MIN (width * ob_point_dot (along, ray) / span, 1), ob_point_sub (inner, outer));
  end = run_to_ray (eye, outer, corner, ob_point_scale (across, ends_left ? 1 : -1), 2 * width);
  side = run_to_ray (eye, inner, corner, along, length);
  *self = (ObOutline){ 2 * FOLD_STEPS + 1 };
  for (int i = 0; i <= FOLD_STEPS; i++) {
    self->at[FOLD_STEPS - i] = ob_point_add (
        corner, (double) i / FOLD_STEPS, ob_point_sub (ends_left ? side : end, corner));
    self->at[FOLD_STEPS + i] = ob_point_add (
        corner, (double) i / FOLD_STEPS, ob_point_sub (ends_left ? end : side, corner));
  }
}

static void
insert (ObOutline *self, int place, ObPoint at, float age)
{
  int after = self->count++ - place;

  memmove (self->at + place + 1, self->at + place, after * sizeof *self->at);
  memmove (self->ages + place + 1, self->ages + place, after * sizeof *self->ages);
  self->at[place] = at;
  self->ages[place] = age;
}

/* Drops the inner point whose loss changes the line least. */
static void
make_room (ObOutline *self)
{
  float least = INFINITY;
  int place = 1;

  for (int i = 1; i < self->count - 1; i++) {
    float area = fabsf (ob_point_dot (ob_point_sub (self->at[i], self->at[i - 1]),
        ob_point_turn_left (ob_point_sub (self->at[i + 1], self->at[i - 1]))));

    if (area < least) {
      least = area;
      place = i;
    }
  }
  self->count--;
  memmove (self->at + place, self->at + place + 1, (self->count - place) * sizeof *self->at);
  memmove (self->ages + place, self->ages + place + 1, (self->count - place) * sizeof *self->ages);
}

void
ob_outline_extend (ObOutline *self, const ObOutline *old, const ObViewpoint *viewpoint,
    gboolean is_left, double max_age)
{
  float end = get_angle (viewpoint, self->at[is_left ? self->count - 1 : 0]);

  for (int step = 0; step < old->count; step++) {
    int i = is_left ? step : old->count - 1 - step;
    float angle = get_angle (viewpoint, old->at[i]);

    if (old->ages[i] > max_age || (is_left ? angle <= end : angle >= end))
      continue;
    if (self->count == OB_OUTLINE_POINTS)
      make_room (self);
    insert (self, is_left ? self->count : 0, old->at[i], old->ages[i]);
  }
}

void
ob_outline_draw (const ObOutline *self, float *ranges)
{
  for (int i = self->count > 1; i < self->count; i++)
    ob_ranges_draw (ranges, self->at[MAX (i - 1, 0)], self->at[i]);
}
