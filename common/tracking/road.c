/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tracking/road.h"

#include "image/image-kernels.h"

#include <stdlib.h>

/* The stretch of ground that is looked at, in camera heights. */
#define REACH 12
#define HALF_WIDTH 1.6

/* The cosine of the angle to the heading up to which the camera sees the vehicle's track. */
#define FACES_TRACK 0.7

/* The sweep goes up to this many camera heights. It steps by so many pixels of the nearest ground
 * or by this share of the distance, whichever is more. */
#define MAX_DISTANCE 2.5
#define SWEEP_PIXELS 0.7
#define SWEEP_SHARE 0.05
#define MAX_SWEEP_STEPS 72

/* The patches are spaced for a stretch that fills this share of the rows under the horizon. */
#define MAX_PATCHES 320
#define FILLED_SHARE 0.55
#define BATCH 32

/* In grey levels squared: the cost of a perfect match. */
#define NOISE 2.0

/* A match is not trusted at all once it leaves 1 over this of the patch's variance. */
#define DISTRUST 1.5

/* In grey levels: the most that one pixel can say for a guess. */
#define MAX_EVIDENCE 24

typedef struct {
  const ObPlane *now, *before;
  ObLens lens;
  ObEgoMotion ego;
  ObVec3 aside;
  int top;
} Region;

static Region
region_new (const ObRoadView *view, const ObEgoMotion *ego, int level)
{
  Region self = { view->now->grey[level], view->before->pairs[level],
    ob_lens_scale (view->lens, 1.0 / (1 << level), 1.0 / (1 << level)), *ego };
  double row = ob_horizon_row (ego->up, &self.lens, self.lens.cx) + self.lens.fy / REACH / 2;

  self.aside = ob_vec3_cross (ego->up, ego->heading);
  self.top = (int) ob_clamp (row, 1, self.now->height - 1);
  return self;
}

/* From 1 on the vehicle's own track to 0 where the ground is not looked at. A camera that looks
 * sideways does not see the track, so what lies along its own axis counts too. */
static double
weight_at (const Region *self, const ObRoadView *view, double x, double y)
{
  ObVec3 ray = ob_lens_ray (&self->lens, x, y);
  double nearness = -ob_vec3_dot (self->ego.up, ray);
  double off = fabs (self->ego.heading.z) > FACES_TRACK ? ob_vec3_dot (self->aside, ray) : ray.x;

  if (nearness < 1.0 / REACH ||
      ob_mask_covers (view->mask, x / self->now->width, (y + 4) / self->now->height))
    return 0;
  return MAX (1 - ob_square (off / (nearness * HALF_WIDTH)), 0);
}

static void
warp_region (
    ObRoad *self, const Region *region, const ObHomography *map, int level, gboolean with_pairs)
{
  int width = region->now->width, height = region->now->height, margin = with_pairs ? 10 : 1;

  ob_warp_rows (region->before, map, region->top - margin, height + margin,
      ob_plane_ensure (&self->warped[level], width, height, 1),
      with_pairs ? ob_plane_ensure (&self->warped_pairs[level], width, height, 2) : NULL);
}

/* How much of the region's contrast the frame before explains at this distance. */
static double
score_distance (ObRoad *self, Region *region, int level, const int (*spans)[2], double distance)
{
  guint8 misfits[OB_MAX_VIEW_SIZE];
  gssize stride = region->now->stride;
  ObHomography map;
  int sum = 0;

  region->ego.distance = distance;
  map = ob_ego_ground_map (&region->ego, &region->lens);
  warp_region (self, region, &map, level, FALSE);
  for (int y = region->top; y < region->now->height; y++) {
    const guint8 *now = OB_ROW (guint8, region->now, y);

    ob_image_kernels (ob_cpu_get ())
        ->misfit (
            now, OB_ROW (guint8, self->warped[level], y), stride, region->now->width, misfits);
    for (int x = spans[y][0]; x < spans[y][1]; x++) {
      int explained =
          abs (now[x + 1] - now[x - 1]) + abs (now[x + stride] - now[x - stride]) - misfits[x];

      sum += CLAMP (explained, 0, MAX_EVIDENCE);
    }
  }
  return sum;
}

double
ob_road_sweep (ObRoad *self, const ObRoadView *view, const ObEgoMotion *ego, double least)
{
  int level = ob_pyramid_half_level (view->now), spans[OB_MAX_VIEW_SIZE][2], count = 0;
  Region region = region_new (view, ego, level);
  ObVec3 nearest = ob_lens_ray (&region.lens, region.lens.cx, region.now->height);
  /* Pixels that the nearest ground moves for each camera height travelled. */
  double rate = region.lens.fx * MAX (-ob_vec3_dot (ego->up, nearest), 0.05) *
      MAX (hypot (ego->heading.x - nearest.x * ego->heading.z,
               ego->heading.y - nearest.y * ego->heading.z),
          0.05);
  double distances[MAX_SWEEP_STEPS], scores[MAX_SWEEP_STEPS], best = 0, most = 0;

  for (int y = region.top; y < region.now->height; y++) {
    spans[y][0] = spans[y][1] = 0;
    for (int x = 0; x < region.now->width; x += 2) {
      if (weight_at (&region, view, x, y) > 0) {
        spans[y][0] = spans[y][1] ? spans[y][0] : x;
        spans[y][1] = x + 1;
      }
    }
  }
  for (double distance = -1 / rate; distance < MAX_DISTANCE && count < MAX_SWEEP_STEPS; count++) {
    distances[count] = copysign (1, least) * distance;
    scores[count] = score_distance (self, &region, level, spans, distances[count]);
    distance += MAX (SWEEP_PIXELS / rate, SWEEP_SHARE * distance);
  }
  /* Lines along the road fit every distance, so what counts is how far one stands out. */
  for (int i = 1; i < count - 1; i++) {
    double prominence = scores[i] - (scores[MAX (i - 4, 0)] + scores[MIN (i + 4, count - 1)]) / 2;

    if (prominence > most && scores[i] >= MAX (scores[i - 1], scores[i + 1]) &&
        fabs (distances[i]) * rate * (1 << level) >= fabs (least)) {
      most = prominence;
      best = distances[i];
    }
  }
  return best;
}

static int
place_patches (const Region *region, const ObRoadView *view, const ObHomography *map,
    ObPoint *centres, float *weights)
{
  int width = region->now->width, height = region->now->height, count = 0;
  int spacing =
      MAX ((int) ceil (sqrt (FILLED_SHARE * width * (height - region->top) / MAX_PATCHES)), 4);

  for (int y = height - 5; y >= region->top; y -= spacing) {
    for (int x = 4 + y % spacing; x < width - 4 && count < MAX_PATCHES; x += spacing) {
      ObPoint from = ob_homography_apply (map, (float) x, (float) y);

      centres[count] = (ObPoint){ (float) x + 0.5F, (float) y - 0.5F };
      weights[count] = (float) weight_at (region, view, x, y);
      count += weights[count] > 0 && from.x > 4 && from.y > 4 && from.x < (float) width - 5 &&
          from.y < (float) height - 5;
    }
  }
  return count;
}

ObMatch *
ob_road_match (
    ObRoad *self, const ObRoadView *view, const ObEgoMotion *ego, int level, ObEgoProblem *problem)
{
  const ObPatchKernels *kernels = ob_patch_kernels (ob_cpu_get ());
  Region region = region_new (view, ego, level);
  ObHomography map = ob_ego_ground_map (ego, &region.lens);
  ObPoint centres[MAX_PATCHES + 1];
  float weights[MAX_PATCHES + 1], size = (float) (1 << level), shift = (size - 1) / 2;
  int count = place_patches (&region, view, &map, centres, weights);

  if (!self->matches)
    self->matches = g_array_new (FALSE, FALSE, sizeof (ObMatch));
  g_array_set_size (self->matches, 0);
  warp_region (self, &region, &map, level, TRUE);
  for (int first = 0; first < count; first += BATCH) {
    int batch = MIN (count - first, BATCH);
    ObPatch patches[BATCH];
    ObProbe probes[BATCH];

    kernels->take (view->now->pairs[level], centres + first, batch, patches);
    for (int i = 0; i < batch; i++)
      probes[i] = (ObProbe){ &patches[i], self->warped_pairs[level], centres[first + i], 0 };
    kernels->search (probes, batch, 3);
    for (int i = 0; i < batch; i++) {
      ObPoint now = centres[first + i],
              before = ob_homography_apply (&map, probes[i].at.x, probes[i].at.y);
      ObTensor t = patches[i].tensor;
      float firmness = 1 / (probes[i].cost + NOISE),
            trust = weights[first + i] *
          (1 - DISTRUST * probes[i].cost / (patches[i].variance + 1e-3F));
      ObMatch match = { { now.x * size + shift, now.y * size + shift },
        { before.x * size + shift, before.y * size + shift },
        ob_match_weight ((ObTensor){ t.xx * firmness, t.xy * firmness, t.yy * firmness }) };

      match.weight =
          (ObTensor){ match.weight.xx * trust, match.weight.xy * trust, match.weight.yy * trust };
      if (trust > 0)
        g_array_append_val (self->matches, match);
    }
  }
  problem->ground = (const ObMatch *) self->matches->data;
  problem->n_ground = (int) self->matches->len;
  return (ObMatch *) self->matches->data;
}

void
ob_road_clear (ObRoad *self)
{
  for (int level = 0; level < 2; level++) {
    ob_plane_clear (&self->warped[level]);
    ob_plane_clear (&self->warped_pairs[level]);
  }
  g_clear_pointer (&self->matches, g_array_unref);
}
