/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detect/fusion/sighting.h"

/* In radians: how well a box's side is known, and its foot against the horizon. */
#define SIDE_ERROR 0.006
#define FOOT_ERROR 0.012

/* Of the range: what the ground's unevenness and a shadow add to that of a foot, and the error of
 * one that is out of view. */
#define UNEVENNESS 0.05
#define UNSEEN_FOOT_ERROR 0.3

/* Of the frame: a box this near to its edge may go on past it. */
#define EDGE 0.015

/* Along a face. */
#define FACE_POINTS 4

ObPoint
ob_scenery_flatten (const ObScenery *self, ObVec3 optical)
{
  ObMat3 axes = ob_mount_get_axes (&self->view.mount);
  ObVec3 turned = ob_mat3_apply (&axes, ob_mat3_apply (&self->view.to_level, optical));

  return ob_point (turned.x, turned.y);
}

ObPoint
ob_scenery_locate (const ObScenery *self, double x, double y, double depth)
{
  return ob_point_add (ob_scenery_get_eye (self), depth,
      ob_scenery_flatten (self, ob_lens_ray (&self->view.lens, x - 0.5, y - 0.5)));
}

double
ob_scenery_get_ground_nearness (const ObScenery *self, double x, double y)
{
  return -ob_view_ray (&self->view, x - 0.5, y - 0.5).z / self->view.height;
}

void
ob_sighting_finish (ObSighting *self, const ObScenery *scenery)
{
  ObBox box = self->obstacle.box;
  ObOutline *outline = &self->outline;
  gboolean is_mirrored = scenery->view.mount.is_mirrored;
  ObVec3 top = ob_view_point (&scenery->view, box.x + box.width / 2, box.y - 0.5, self->near);

  for (int i = 0; is_mirrored && i < outline->count / 2; i++) {
    ObPoint other = outline->at[outline->count - 1 - i];

    outline->at[outline->count - 1 - i] = outline->at[i];
    outline->at[i] = other;
  }
  self->is_cut[is_mirrored] = box.x + box.width > (1 - EDGE) * scenery->width;
  /* The right camera does not see the left one's margin. */
  self->is_cut[!is_mirrored] =
      box.x < EDGE * scenery->width + scenery->view.lens.fx * scenery->baseline / self->near;
  self->height = self->obstacle.kind == OB_LABEL_PROTRUSION
      ? MAX (top.z - ob_terrain_rise (&scenery->terrain, top.x), 0)
      : NAN;
  self->error.across = SIDE_ERROR * self->near;
  self->velocity_error = (ObSpread){ INFINITY, INFINITY };
}

ObSighting
ob_sighting_from_depth (const ObScenery *scenery, ObBox box, double depth, double error)
{
  ObSighting self = {
    .obstacle = { .kind = OB_LABEL_PROTRUSION, .box = box, .confidence = 1, .ttc = NAN },
    .outline.count = FACE_POINTS,
    .near = (float) depth,
    .far = (float) depth,
    .error.along = error * depth,
  };

  for (int i = 0; i < FACE_POINTS; i++)
    self.outline.at[i] = ob_scenery_locate (scenery,
        box.x + box.width * (1 - (double) i / (FACE_POINTS - 1)), box.y + box.height, depth);
  ob_sighting_finish (&self, scenery);
  return self;
}

ObSighting
ob_sighting_from_foot (const ObScenery *scenery, ObBox box, double offset)
{
  double foot = box.y + box.height,
         nearness = ob_scenery_get_ground_nearness (scenery, box.x + box.width / 2, foot) + offset;
  gboolean is_bound = foot > (1 - EDGE) * scenery->height;
  ObSighting self;

  if (!(nearness > 0))
    return (ObSighting){ .obstacle.box = box, .near = INFINITY, .far = INFINITY };
  self = ob_sighting_from_depth (scenery, box, 1 / nearness,
      is_bound ? UNSEEN_FOOT_ERROR
               : hypot (UNEVENNESS, FOOT_ERROR / (nearness * scenery->view.height)));
  self.is_by_foot = TRUE;
  self.is_bound = is_bound;
  return self;
}

void
ob_sighting_absorb (ObSighting *self, const ObSighting *piece, const ObScenery *scenery)
{
  ObPoint eye = ob_scenery_get_eye (scenery), tip = ob_outline_find_nearest (&piece->outline, eye),
          *closest = self->outline.at;
  ObPoint axis = ob_point_unit (ob_point_sub (tip, eye));

  /* What shows through a thing's windows adds nothing to it. */
  if (piece->near > self->far + 2 * self->error.along)
    return;
  self->obstacle.box = ob_box_unite (self->obstacle.box, piece->obstacle.box);
  if (piece->near >= self->near)
    return;
  for (ObPoint *at = closest; at < self->outline.at + self->outline.count; at++)
    if (fabsf (ob_point_resolve (ob_point_sub (*at, eye), axis).y) <
        fabsf (ob_point_resolve (ob_point_sub (*closest, eye), axis).y))
      closest = at;
  *closest = tip;
  self->near = piece->near;
}

double
ob_box_get_share_in (ObBox box, ObBox other)
{
  ObBox common = ob_box_intersect (box, other);

  return MAX (common.width, 0) * MAX (common.height, 0) / MAX (box.width * box.height, 1e-9);
}
