/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "scene/stage.h"

#define SIGHT 110.0 /* metres; the haze hides what appears there */
#define NEAR_PLANE 0.02
#define TREE_SPACING 13.0

const ObVec3 ob_sun = { -0.42, 0.40, 0.8146 };

/* Parts with less than this half extent cast no shadow of their own; they are details on larger
 * ones. */
#define MIN_SHADOW_SIZE 0.035

/* A solid, and the pixels that it can affect. */
typedef struct {
  int index;
  float left, right, top, bottom;
} Entry;

static void
add_thing (ObStage *self, ObThingKind kind, ObPlacement place, guint32 seed, int index)
{
  static const guint32 paints[] = { 0xb8322c, 0x2f62a8, 0xc8ccd0, 0xd8a828, 0x3c8070, 0x70787f };

  if (hypot (place.x - self->eye.position.x, place.y - self->eye.position.y) > SIGHT)
    return;
  for (const ObPart *part = ob_thing_parts (kind); part->shape != OB_SHAPE_END; part++) {
    ObSolid solid =
        ob_solid_place (part, place, paints[(seed + (guint) index) % G_N_ELEMENTS (paints)], index);

    solid.index = (int) self->solids->len;
    g_array_append_val (self->solids, solid);
  }
}

static void
add_trees (ObStage *self, guint32 seed, double near_along)
{
  for (long i = lround ((near_along - SIGHT) / TREE_SPACING);
       i <= lround ((near_along + SIGHT) / TREE_SPACING); i++) {
    for (int side = 0; side < 2; side++) {
      guint32 random = ob_hash (seed ^ ob_hash ((guint32) (2 * i + side)));
      double out = (random & 255) / 40.0,
             along = (double) i * TREE_SPACING + (random >> 8 & 255) / 32.0;
      ObPlacement place = ob_scene_to_world (self->scene, along, side ? 10 + out : -7.5 - out);

      place.heading = random >> 16;
      add_thing (self, OB_THING_TREE, place, seed, -1);
    }
  }
}

static void
add_solids (ObStage *self, guint32 seed, double time)
{
  const ObScene *scene = self->scene;
  double along, left;

  ob_scene_to_road (scene, self->eye.position.x, self->eye.position.y, &along, &left);
  /* Round a bend the same place comes again with each lap; take the lap that the route is on. */
  if (scene->curvature != 0)
    along =
        scene->speed * time + remainder (along - scene->speed * time, 2 * G_PI / scene->curvature);
  for (const ObThing *thing = scene->things; thing->kind != OB_THING_END; thing++)
    add_thing (self, thing->kind,
        ob_scene_place_thing (
            scene, thing, time, along + 0.25 * scene->period * self->eye.to_world.m[0][2]),
        seed, (int) (thing - scene->things));
  add_trees (self, seed, along);
}

/* The corners of a solid's bounding box in optical axes or, if `cast`, those of its shadow. */
static void
find_corners (const ObStage *self, const ObSolid *solid, gboolean cast, ObVec3 corners[8])
{
  ObMat3 to_optical = ob_mat3_transpose (self->eye.to_world);
  ObVec3 size = solid->part->size;

  if (solid->part->shape == OB_SHAPE_POST)
    size.x = size.y = MAX (size.x, size.y);
  for (int i = 0; i < 8; i++) {
    ObVec3 local = { i & 1 ? size.x : -size.x, i & 2 ? size.y : -size.y, i & 4 ? size.z : -size.z };
    ObVec3 corner = ob_vec3_add (solid->centre, ob_solid_turn_out (solid, local));

    if (cast)
      corner = ob_vec3_sub (corner, ob_vec3_scale (ob_sun, corner.z / ob_sun.z));
    corners[i] = ob_mat3_apply (&to_optical, ob_vec3_sub (corner, self->eye.position));
  }
}

static int
tile_of (double pixel, int size)
{
  return (int) ob_clamp (pixel, 0, size - 1) / OB_TILE;
}

static void
enter_in_tiles (ObStage *self, int index, gboolean cast)
{
  const ObLens *lens = &self->eye.lens;
  double left = INFINITY, right = -INFINITY, top = INFINITY, bottom = -INFINITY;
  ObVec3 corners[8];

  find_corners (self, &g_array_index (self->solids, ObSolid, index), cast, corners);
  /* Each corner in front of the eye, and each place where an edge from it passes behind the eye. */
  for (int i = 0; i < 8 * 3; i++) {
    ObVec3 point = corners[i / 3], other = corners[(i / 3) ^ (1 << i % 3)];

    if (point.z < NEAR_PLANE && other.z <= NEAR_PLANE)
      continue;
    if (point.z < NEAR_PLANE)
      point = ob_vec3_add (point,
          ob_vec3_scale (ob_vec3_sub (other, point), (NEAR_PLANE - point.z) / (other.z - point.z)));
    left = MIN (left, lens->cx + lens->fx * point.x / point.z - 1);
    right = MAX (right, lens->cx + lens->fx * point.x / point.z + 1);
    top = MIN (top, lens->cy + lens->fy * point.y / point.z - 1);
    bottom = MAX (bottom, lens->cy + lens->fy * point.y / point.z + 1);
  }
  if (right < 0 || bottom < 0 || left > self->width || top > self->height)
    return;
  for (int y = tile_of (top, self->height); y <= tile_of (bottom, self->height); y++) {
    for (int x = tile_of (left, self->width); x <= tile_of (right, self->width); x++) {
      ObTile *tile = &g_array_index (self->tiles, ObTile, y * self->tiles_across + x);

      g_array_append_vals (cast ? tile->darkening : tile->visible,
          &(Entry){ index, (float) left, (float) right, (float) top, (float) bottom }, 1);
    }
  }
}

static void
clear_tile (gpointer data)
{
  g_array_unref (((ObTile *) data)->visible);
  g_array_unref (((ObTile *) data)->darkening);
}

static void
empty_tiles (ObStage *self, guint count)
{
  if (!self->tiles) {
    self->solids = g_array_new (FALSE, FALSE, sizeof (ObSolid));
    self->tiles = g_array_new (FALSE, FALSE, sizeof (ObTile));
    g_array_set_clear_func (self->tiles, clear_tile);
  }
  while (self->tiles->len < count) {
    ObTile tile = { g_array_new (FALSE, FALSE, sizeof (Entry)),
      g_array_new (FALSE, FALSE, sizeof (Entry)) };

    g_array_append_val (self->tiles, tile);
  }
  for (guint i = 0; i < count; i++) {
    g_array_set_size (g_array_index (self->tiles, ObTile, i).visible, 0);
    g_array_set_size (g_array_index (self->tiles, ObTile, i).darkening, 0);
  }
  g_array_set_size (self->solids, 0);
}

void
ob_stage_set (ObStage *self, const ObScene *scene, guint32 seed, double time, const ObEye *eye,
    int width, int height)
{
  self->scene = scene;
  self->eye = *eye;
  self->width = width;
  self->height = height;
  self->tiles_across = ob_div_up (width, OB_TILE);
  empty_tiles (self, self->tiles_across * ob_div_up (height, OB_TILE));
  add_solids (self, seed, time);
  for (int i = 0; i < (int) self->solids->len; i++) {
    const ObPart *part = g_array_index (self->solids, ObSolid, i).part;
    ObShape shape = part->shape;

    if (shape != OB_SHAPE_SHADE)
      enter_in_tiles (self, i, FALSE);
    if (shape != OB_SHAPE_PIT && MIN (part->size.x, part->size.y) > MIN_SHADOW_SIZE)
      enter_in_tiles (self, i, TRUE);
  }
}

void
ob_stage_clear (ObStage *self)
{
  g_clear_pointer (&self->solids, g_array_unref);
  g_clear_pointer (&self->tiles, g_array_unref);
}

static const ObTile *
tile_at (const ObStage *self, double x, double y)
{
  return &g_array_index (self->tiles, ObTile,
      tile_of (y, self->height) * self->tiles_across + tile_of (x, self->width));
}

/* NULL if entry `i` cannot affect this pixel. */
static inline const ObSolid *
solid_in (const ObStage *self, const GArray *entries, guint i, double x, double y)
{
  const Entry *entry = &g_array_index (entries, Entry, i);

  if (x < entry->left || x > entry->right || y < entry->top || y > entry->bottom)
    return NULL;
  return &g_array_index (self->solids, ObSolid, entry->index);
}

ObHit
ob_stage_probe (const ObStage *self, double x, double y)
{
  const GArray *visible = tile_at (self, x, y)->visible;
  ObVec3 origin = self->eye.position,
         ray = ob_mat3_apply (&self->eye.to_world, ob_lens_ray (&self->eye.lens, x, y));
  ObHit hit = { .label = ray.z < 0 ? OB_LABEL_GROUND : OB_LABEL_DISTANT,
    .depth = ray.z < 0 ? -origin.z / ray.z : INFINITY,
    .ray = ray };
  const ObSolid *pit = NULL;

  for (guint i = 0; i < visible->len; i++) {
    const ObSolid *solid = solid_in (self, visible, i, x, y);
    double depth;

    if (!solid)
      continue;
    depth = solid->part->shape == OB_SHAPE_PIT ? INFINITY : ob_solid_intersect (solid, origin, ray);

    if (depth < hit.depth)
      hit = (ObHit){ .label = OB_LABEL_PROTRUSION, .depth = depth, .ray = ray, .solid = solid };
    else if (solid->part->shape == OB_SHAPE_PIT && hit.label == OB_LABEL_GROUND &&
        ob_solid_radius_at (solid, ob_vec3_add (origin, ob_vec3_scale (ray, hit.depth))) < 1)
      pit = solid;
  }
  if (pit && hit.label == OB_LABEL_GROUND) {
    hit.depth +=
        ob_solid_leave_pit (pit, ob_vec3_add (origin, ob_vec3_scale (ray, hit.depth)), ray);
    hit.label = OB_LABEL_DEPRESSION;
    hit.solid = pit;
  }
  if (hit.label != OB_LABEL_DISTANT)
    hit.point = ob_vec3_add (origin, ob_vec3_scale (ray, hit.depth));
  return hit;
}

double
ob_stage_shadow (const ObStage *self, double x, double y, ObVec3 point)
{
  const GArray *darkening = tile_at (self, x, y)->darkening;
  double shadow = 0;

  point.z = -1e-4;
  for (guint i = 0; i < darkening->len && shadow < 1; i++) {
    const ObSolid *solid = solid_in (self, darkening, i, x, y);
    double own;

    if (!solid)
      continue;
    own = solid->part->shape == OB_SHAPE_SHADE
        ? 12 * (1 - ob_solid_radius_at (solid, point))
        : isfinite (ob_solid_intersect (solid, point, ob_sun));

    shadow = MAX (shadow, own);
  }
  return MIN (shadow, 1);
}
