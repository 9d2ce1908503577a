/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "scene/paint.h"

#define HAZE_DISTANCE 170.0

/* In road coordinates: two lanes with a parking strip beside each. */
#define ROAD_RIGHT (-4.9)
#define ROAD_LEFT 7.4
#define LINE_WIDTH 0.14
#define DASH_PERIOD 9.0
#define DASH_LENGTH 3.0

static const ObColour HAZE = { 196, 210, 222 };

static inline ObColour
mix (ObColour a, ObColour b, double share_of_b)
{
  return ob_vec3_add (a, ob_vec3_scale (ob_vec3_sub (b, a), share_of_b));
}

/* The share of a stretch of `extent` around `at` that lies between `from` and `to`. */
static inline double
coverage (double at, double extent, double from, double to)
{
  double inside = MIN (at + extent / 2, to) - MAX (at - extent / 2, from);

  return inside > 0 ? inside / extent : 0;
}

static inline double
line_coverage (double left, double extent, double centre)
{
  return coverage (left, extent, centre - LINE_WIDTH / 2, centre + LINE_WIDTH / 2);
}

/* The painted length from 0 up to `along`. */
static double
dashes_up_to (double along)
{
  double periods = floor (along / DASH_PERIOD);

  return periods * DASH_LENGTH + MIN (along - periods * DASH_PERIOD, DASH_LENGTH);
}

static ObColour
paint_sky (const ObStage *stage, const ObGrain *grain, ObVec3 ray)
{
  ObVec3 unit = ob_vec3_unit (ray);
  double pixel = 1 / stage->eye.lens.fx, lift = 1 / (unit.z + 0.25), ridge;
  double cloud = ob_grain_read (grain, 1.2 * unit.x * lift, 1.2 * unit.y * lift, 0.12F, 0.12F);
  ObColour sky = mix (mix (HAZE, (ObColour){ 84, 140, 214 }, MIN (2.2 * unit.z, 1)),
      (ObColour){ 244, 246, 250 }, CLAMP (1.5 * cloud, 0, 0.8));

  if (unit.z > 0.12)
    return sky;
  ridge = 0.055 + 0.11 * ob_grain_read (grain, 1.5 * unit.x, 1.5 * unit.y, 0.12F, 0.12F);
  return mix (sky,
      ob_vec3_scale ((ObColour){ 140, 164, 170 },
          1 +
              0.22 *
                  ob_grain_read (grain, 4 * (unit.y + unit.x), 8 * unit.z, (float) (5 * pixel),
                      (float) (8 * pixel))),
      coverage (unit.z, pixel, -1, ridge));
}

/* How far the point on the ground moves for one pixel along optical axis `axis`. */
static ObVec3
ground_step (const ObStage *stage, const ObHit *hit, int axis)
{
  const double (*m)[3] = stage->eye.to_world.m;
  ObVec3 turn = { m[0][axis], m[1][axis], m[2][axis] };

  return ob_vec3_scale (ob_vec3_sub (turn, ob_vec3_scale (hit->ray, turn.z / hit->ray.z)),
      hit->depth / (axis ? stage->eye.lens.fy : stage->eye.lens.fx));
}

static ObColour
paint_ground (const ObStage *stage, const ObGrain *grain, const ObHit *hit)
{
  ObVec3 across = ground_step (stage, hit, 0), down = ground_step (stage, hit, 1), p = hit->point;
  float extent_x = (float) MAX (fabs (across.x), fabs (down.x) / 2),
        extent_y = (float) MAX (fabs (across.y), fabs (down.y) / 2);
  double texture = ob_grain_read (grain, p.x + down.x / 4, p.y + down.y / 4, extent_x, extent_y) +
      ob_grain_read (grain, p.x - down.x / 4, p.y - down.y / 4, extent_x, extent_y);
  double along, left, extent_along = fabs (across.x) + fabs (down.x) + 1e-6,
                      extent_left = fabs (across.y) + fabs (down.y) + 1e-6, paint;
  ObColour colour;

  ob_scene_to_road (stage->scene, p.x, p.y, &along, &left);
  if (stage->scene->curvature != 0) {
    double next_along, next_left;

    ob_scene_to_road (stage->scene, p.x + down.x, p.y + down.y, &next_along, &next_left);
    extent_along = fabs (next_along - along) + 1e-6;
    extent_left = fabs (next_left - left) + hit->depth / stage->eye.lens.fx;
  }
  paint = line_coverage (left, extent_left, 1.75);
  if (paint > 0)
    paint *= (dashes_up_to (along + extent_along / 2) - dashes_up_to (along - extent_along / 2)) /
        extent_along;
  paint += line_coverage (left, extent_left, -2.1) + line_coverage (left, extent_left, 5.6);
  colour = mix (ob_vec3_scale ((ObColour){ 98, 130, 66 }, 1 + 0.42 * texture),
      ob_vec3_scale ((ObColour){ 112, 112, 116 }, 1 + 0.24 * texture),
      coverage (left, extent_left, ROAD_RIGHT, ROAD_LEFT));
  return mix (colour, ob_vec3_scale ((ObColour){ 226, 226, 218 }, 1 + 0.08 * texture), paint);
}

/* The texture is laid on from whichever side the surface faces most. */
static ObColour
paint_solid (const ObStage *stage, const ObGrain *grain, const ObHit *hit, guint16 *surface)
{
  const ObSolid *solid = hit->solid;
  ObVec3 local = ob_solid_turn_in (solid, ob_vec3_sub (hit->point, solid->centre));
  ObVec3 normal = ob_solid_normal (solid, local), outwards = ob_solid_turn_out (solid, normal);
  int side = fabs (normal.z) > 0.7 ? 2 : fabs (normal.y) > fabs (normal.x);
  double facing = fabs (ob_vec3_dot (outwards, ob_vec3_unit (hit->ray))),
         pixel = hit->depth / stage->eye.lens.fx;
  double slanted = pixel / MAX (facing, 0.1), shift = 1.7 * solid->thing;
  double texture = ob_grain_read (grain, (side == 0 ? local.y : local.x) + shift,
      (side == 2 ? local.y : local.z) + solid->part->centre.z, (float) slanted, (float) pixel);
  double light = hit->label == OB_LABEL_DEPRESSION
      ? 0.6 + 0.5 * local.z
      : 0.62 + 0.1 * outwards.z + 0.42 * MAX (ob_vec3_dot (outwards, ob_sun), 0);
  ObColour colour = { solid->colour >> 16, solid->colour >> 8 & 255, solid->colour & 255 };

  *surface = (guint16) (4 * (1 + (solid - &g_array_index (stage->solids, ObSolid, 0))) +
      (solid->part->shape == OB_SHAPE_BLOCK ? side : 0));
  return ob_vec3_scale (colour, light * (1 + 0.6 * solid->part->roughness * texture));
}

ObColour
ob_paint (const ObStage *stage, const ObGrain *grain, double x, double y, guint16 *surface)
{
  ObHit hit = ob_stage_probe (stage, x, y);
  ObColour colour;

  if (hit.label == OB_LABEL_DISTANT) {
    *surface = 0;
    return paint_sky (stage, grain, hit.ray);
  }
  if (hit.solid) {
    colour = paint_solid (stage, grain, &hit, surface);
  } else {
    double shadow = ob_stage_shadow (stage, x, y, hit.point);

    *surface = 1 + (shadow > 0.5);
    colour = ob_vec3_scale (paint_ground (stage, grain, &hit), 1 - 0.45 * shadow);
  }
  return mix (colour, HAZE, 0.85 * hit.depth / (hit.depth + HAZE_DISTANCE));
}
