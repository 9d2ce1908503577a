/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detectors/ttc/tiles.h"

#include "tracking/patch-grid.h"

/* In pixels of the level that is used: the least distance between tiles, that of their centres from
 * the picture's edge, and the room around those in the warped patch. */
#define MIN_SPACING 5
#define BORDER 5
#define ROOM 8

/* A greater area is aligned at half the size. */
#define MAX_FINE_AREA (128 * 128)

/* In squared grey levels: a tile's least misfit, and the gradients of one that should match. */
#define NOISE 2.0F
#define TEXTURED 8

/* Noise leaves a tile up to this many times the misfit of the best quarter. */
#define NOISE_RATIO 3

/* The share of an edge's gradients that the pixels' steps make run along it. */
#define EDGE_LEAK 0.04F

#define SEARCH_STEPS 3

/* A tile tells nothing if its weights add up to less. */
#define MIN_WEIGHT 0.2F

gboolean
ob_tiles_cut (ObTiles *self, const ObPyramid *now, ObBox box)
{
  int level = box.width * box.height > MAX_FINE_AREA ? ob_pyramid_half_level (now) : 0;
  const ObPlane *picture = now->pairs[level];
  ObPatchGrid grid = ob_patch_grid_lay (picture, level, box, MIN_SPACING, OB_MAX_TILES);

  if (MIN (grid.columns, grid.rows) < 2)
    return FALSE;
  self->level = level;
  self->first = ob_point_to_level (grid.first, -level);
  self->spacing = (float) (grid.spacing << level);
  self->columns = grid.columns;
  self->rows = grid.rows;
  for (int i = 0; i < self->columns * self->rows; i++)
    self->centres[i] = ob_patch_grid_get (&grid, i);
  ob_patch_kernels (ob_cpu_get ())
      ->take (picture, self->centres, self->columns * self->rows,
          ob_array_reserve (&self->patches, OB_MAX_TILES, sizeof (ObPatch)));
  ob_plane_ensure (&self->warped, now->grey[0]->width + ROOM, now->grey[0]->height + ROOM, 1);
  ob_plane_ensure (&self->warped_pairs, self->warped->width, self->warped->height, 2);
  return TRUE;
}

/* Makes the patch whose first pixel lies at `origin`. Returns its map to the earlier picture. */
static ObHomography
warp_patch (ObTiles *self, const ObSpan *span, const ObExpansion *expected, ObPoint origin)
{
  ObHomography map = ob_expansion_to_map (expected, span->seconds);
  ObMat3 shift = { { { 1, 0, origin.x }, { 0, 1, origin.y }, { 0, 0, 1 } } };
  ObPoint last = self->centres[self->columns * self->rows - 1];
  ObPlane part = *self->warped;

  map = ob_homography_from_matrix (ob_mat3_multiply (
      ob_homography_to_matrix (&span->to_picture), ob_homography_to_matrix (&map)));
  map = ob_homography_scale (&map, ldexp (1, -self->level));
  map = ob_homography_from_matrix (ob_mat3_multiply (ob_homography_to_matrix (&map), shift));
  part.width = (int) (last.x - origin.x) + ROOM + 1;
  ob_warp_rows (span->picture->pairs[self->level], &map, -ROOM,
      (int) (last.y - origin.y) + 2 * ROOM, &part, self->warped_pairs);
  return map;
}

static gboolean
is_open (const ObPlane *picture, const ObMask *mask, ObPoint at)
{
  return MIN (at.x, at.y) > OB_PATCH_SIZE / 2.0 &&
      MIN (picture->width - at.x, picture->height - at.y) > BORDER &&
      !ob_mask_covers (mask, (at.x + 0.5) / picture->width, (at.y + 0.5) / picture->height);
}

/* From a tile's centre to that of its gradients, which is where its shift is measured. */
static ObPoint
find_centroid (const ObPatch *patch)
{
  int total = 1, x = 0, y = 0;

  for (int i = 0; i < OB_PATCH_AREA; i++) {
    int strength = (patch->across[i] * patch->across[i] + patch->down[i] * patch->down[i]) >> 4;

    total += strength;
    x += strength * (2 * (i % OB_PATCH_SIZE) + 1 - OB_PATCH_SIZE);
    y += strength * (2 * (i / OB_PATCH_SIZE) + 1 - OB_PATCH_SIZE);
  }
  return (ObPoint){ (float) x / (float) (2 * total), (float) y / (float) (2 * total) };
}

/* A tile stays where it was expected along an edge, and on texture that does not match at all. So
 * its weaker direction counts only as far as that stands out from both. */
static ObTensor
weigh_tile (ObTensor t, float cost)
{
  float chance = ob_clampf (ob_tensor_weakest (t), 0, cost + EDGE_LEAK * (t.xx + t.yy)),
        firmness = 1 / (cost + NOISE);

  return ob_match_weight (
      (ObTensor){ (t.xx - chance) * firmness, t.xy * firmness, (t.yy - chance) * firmness });
}

void
ob_tiles_find (ObTiles *self, const ObMask *mask, const ObSpan *span, const ObExpansion *expected)
{
  const ObPlane *earlier = span->picture->pairs[self->level];
  const ObPatch *patches = self->patches.data;
  ObPoint origin = { self->centres[0].x + 0.5F - ROOM, self->centres[0].y + 0.5F - ROOM };
  ObHomography map = warp_patch (self, span, expected, origin);
  int count = self->columns * self->rows;
  ObProbe probes[OB_MAX_TILES];
  float costs[OB_MAX_TILES], most_noise;

  for (int i = 0; i < count; i++)
    probes[i] = (ObProbe){ &patches[i], self->warped_pairs,
      { self->centres[i].x - origin.x, self->centres[i].y - origin.y }, 0 };
  ob_patch_kernels (ob_cpu_get ())->search (probes, count, SEARCH_STEPS);
  for (int i = 0; i < count; i++)
    costs[i] = probes[i].cost;
  most_noise = NOISE_RATIO * ob_quantile (costs, count, 0.25);
  for (int i = 0; i < count; i++) {
    ObPoint off = find_centroid (&patches[i]),
            now = { self->centres[i].x + off.x, self->centres[i].y + off.y },
            at = { probes[i].at.x + origin.x + off.x, probes[i].at.y + origin.y + off.y };
    ObTensor weight = weigh_tile (patches[i].tensor, probes[i].cost);
    gboolean shows = is_open (earlier, mask, self->centres[i]) &&
        is_open (earlier, mask, ob_homography_apply (&map, probes[i].at.x, probes[i].at.y));
    gboolean is_found =
        shows && weight.xx + weight.yy > MIN_WEIGHT && probes[i].cost < patches[i].variance / 2;

    self->at[i] = (ObMatch){ ob_point_to_level (now, -self->level),
      ob_expansion_look_back (expected, ob_point_to_level (at, -self->level), span->seconds),
      is_found ? weight : (ObTensor){ 0, 0, 0 } };
    self->is_lost[i] = shows && !is_found && probes[i].cost > most_noise &&
        patches[i].tensor.xx + patches[i].tensor.yy > TEXTURED;
  }
}

void
ob_tiles_clear (ObTiles *self)
{
  ob_array_clear (&self->patches);
  ob_plane_clear (&self->warped);
  ob_plane_clear (&self->warped_pairs);
}
