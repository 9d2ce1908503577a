/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "scene/paint.h"

#include <string.h>

static void
set_floats (float *out, ObVec3 v)
{
  out[0] = (float) v.x;
  out[1] = (float) v.y;
  out[2] = (float) v.z;
}

ObBackdrop
ob_backdrop_new (const ObStage *stage, const ObGrain *grain)
{
  const ObEye *eye = &stage->eye;
  ObBackdrop backdrop = {
    .grain = grain->quads,
    .height = (float) eye->position.z,
    .grain_x = (float) fmod (eye->position.x, OB_GRAIN_PERIOD),
    .grain_y = (float) fmod (eye->position.y, OB_GRAIN_PERIOD),
    .smoothness = (float) stage->scene->smoothness,
    .curvature = (float) stage->scene->curvature,
  };
  double along, left;

  set_floats (backdrop.corner, ob_mat3_apply (&eye->to_world, ob_lens_ray (&eye->lens, 0, 0)));
  set_floats (backdrop.across, ob_mat3_apply (&eye->to_world, (ObVec3){ 1 / eye->lens.fx, 0, 0 }));
  set_floats (backdrop.down, ob_mat3_apply (&eye->to_world, (ObVec3){ 0, 1 / eye->lens.fy, 0 }));
  ob_scene_to_road (stage->scene, eye->position.x, eye->position.y, &along, &left);
  backdrop.along = (float) fmod (along, OB_DASH_PERIOD);
  backdrop.left = (float) left;
  backdrop.cos_heading = (float) cos (along * stage->scene->curvature);
  backdrop.sin_heading = (float) sin (along * stage->scene->curvature);
  return backdrop;
}

/* The texture is laid on from whichever side the surface faces most. */
static guint16
paint_solid (
    const ObStage *stage, const ObBackdrop *backdrop, const ObHit *hit, ObBatch *batch, int i)
{
  static const float haze_colour[3] = { OB_HAZE_COLOUR };
  const ObSolid *solid = hit->solid;
  ObVec3 local = ob_solid_turn_in (solid, ob_vec3_sub (hit->point, solid->centre));
  ObVec3 normal = ob_solid_normal (solid, local), outwards = ob_solid_turn_out (solid, normal);
  int side = fabs (normal.z) > 0.7 ? 2 : fabs (normal.y) > fabs (normal.x);
  double facing = fabs (ob_vec3_dot (outwards, hit->ray)), pixel = hit->depth / stage->eye.lens.fx;
  double texture = ob_grain_read (backdrop->grain,
      (float) ((side == 0 ? local.y : local.x) + 1.7 * solid->thing),
      (float) ((side == 2 ? local.y : local.z) + solid->part->centre.z),
      (float) (pixel / MAX (facing, 0.1)), (float) pixel);
  double light = hit->label == OB_LABEL_DEPRESSION
      ? 0.6 + 0.5 * local.z
      : 0.62 + 0.1 * outwards.z + 0.42 * MAX (ob_vec3_dot (outwards, ob_sun), 0);
  float haze = ob_haze ((float) hit->depth),
        gain = (1 - haze) * (float) (light * (1 + 0.6 * solid->part->roughness * texture));

  batch->red[i] = gain * (float) (solid->colour >> 16) + haze * haze_colour[0];
  batch->green[i] = gain * (float) (solid->colour >> 8 & 255) + haze * haze_colour[1];
  batch->blue[i] = gain * (float) (solid->colour & 255) + haze * haze_colour[2];
  return (guint16) (OB_SURFACE_SOLIDS + 4 * solid->index +
      (solid->part->shape == OB_SHAPE_BLOCK ? side : 0));
}

void
ob_paint (const ObStage *stage, const ObBackdrop *backdrop, ObBatch *batch, guint16 *surfaces)
{
  const ObBackdropKernels *kernels = ob_backdrop_kernels (ob_cpu_get ());
  ObHit hits[OB_BATCH];
  int solids[OB_BATCH], n_solids = 0, n_ground = 0;

  for (int i = 0; i < batch->count; i++) {
    float rise =
        backdrop->corner[2] + batch->x[i] * backdrop->across[2] + batch->y[i] * backdrop->down[2];

    surfaces[i] = rise < 0 ? OB_SURFACE_GROUND : OB_SURFACE_SKY;
    n_ground += rise < 0;
    batch->shadow[i] = 0;
  }
  for (int i = 0; i < batch->count; i++) {
    ObHit *hit = &hits[n_solids];

    if (ob_stage_is_bare (stage, batch->x[i], batch->y[i]))
      continue;
    *hit = ob_stage_probe (stage, batch->x[i], batch->y[i]);
    if (hit->solid)
      solids[n_solids++] = i;
    else if (hit->label == OB_LABEL_GROUND)
      batch->shadow[i] = (float) ob_stage_shadow (stage, batch->x[i], batch->y[i], hit->point);
    if (batch->shadow[i] > 0.5)
      surfaces[i] = OB_SURFACE_SHADOW;
  }
  if (n_ground < batch->count)
    kernels->paint_sky (backdrop, batch);
  if (n_ground > 0)
    kernels->paint_ground (backdrop, batch);
  for (int i = 0; i < n_solids; i++)
    surfaces[solids[i]] = paint_solid (stage, backdrop, &hits[i], batch, solids[i]);
}
