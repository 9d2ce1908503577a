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

/* Rows above and below the region that a patch can slide into. */
#define WARP_MARGIN 10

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

typedef struct {
  ObRoad *self;
  Region region;
  int spans[OB_MAX_VIEW_SIZE][2]; /* of each row: the columns that are looked at */
  double distances[MAX_SWEEP_STEPS], scores[MAX_SWEEP_STEPS];
} Sweep;

static void
find_spans (Sweep *sweep, const ObRoadView *view)
{
  const Region *region = &sweep->region;

  for (int y = region->top; y < region->now->height; y++) {
    int *span = sweep->spans[y];

    for (int x = 0; x < region->now->width; x += 2) {
      if (weight_at (region, view, x, y) > 0) {
        span[0] = span[1] ? span[0] : x;
        span[1] = x + 1;
      }
    }
  }
}

/* How much of the region's contrast the frame before explains at one of the distances. */
static void
score_distance (gpointer data, int index, int worker)
{
  Sweep *sweep = data;
  const Region *region = &sweep->region;
  int width = region->now->width, height = region->now->height, sum = 0;
  ObPlane *warped = ob_plane_ensure (&sweep->self->swept[worker], width, height, 1);
  guint8 misfits[OB_MAX_VIEW_SIZE];
  gssize stride = region->now->stride;
  ObEgoMotion ego = region->ego;
  ObHomography map;

  ego.distance = sweep->distances[index];
  map = ob_ego_ground_map (&ego, &region->lens);
  ob_warp_rows (region->before, &map, region->top - 1, height + 1, warped, NULL);
  for (int y = region->top; y < height; y++) {
    const guint8 *now = OB_ROW (guint8, region->now, y);

    ob_image_kernels (ob_cpu_get ())
        ->misfit (now, OB_ROW (guint8, warped, y), stride, width, misfits);
    for (int x = sweep->spans[y][0], end = sweep->spans[y][1]; x < end; x++) {
      int explained =
          abs (now[x + 1] - now[x - 1]) + abs (now[x + stride] - now[x - stride]) - misfits[x];

      sum += CLAMP (explained, 0, MAX_EVIDENCE);
    }
  }
  sweep->scores[index] = sum;
}

double
ob_road_sweep (ObRoad *self, const ObRoadView *view, const ObEgoMotion *ego, double least)
{
  int level = ob_pyramid_half_level (view->now), count = 0;
  Region region = region_new (view, ego, level);
  Sweep sweep = { self, region };
  ObVec3 nearest = ob_lens_ray (&region.lens, region.lens.cx, region.now->height);
  /* Pixels that the nearest ground moves for each camera height travelled. */
  double rate = region.lens.fx * MAX (-ob_vec3_dot (ego->up, nearest), 0.05) *
      MAX (hypot (ego->heading.x - nearest.x * ego->heading.z,
               ego->heading.y - nearest.y * ego->heading.z),
          0.05);
  double *distances = sweep.distances, *scores = sweep.scores, best = 0, most = 0;

  find_spans (&sweep, view);
  for (double distance = -1 / rate; distance < MAX_DISTANCE && count < MAX_SWEEP_STEPS; count++) {
    distances[count] = copysign (1, least) * distance;
    distance += MAX (SWEEP_PIXELS / rate, SWEEP_SHARE * distance);
  }
  ob_workers_run (view->workers, count, score_distance, &sweep);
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

typedef struct {
  Region region;
  ObHomography map;
  const ObPlane *now_pairs;
  ObPlane *warped, *warped_pairs;
  float size; /* of the level's pixels */
  ObPoint centres[MAX_PATCHES + 1];
  float trusts[MAX_PATCHES + 1]; /* by their place at first, and then by their match too */
  ObMatch *matches;
} Matching;

static void
warp_rows (gpointer data, int first, int end, int worker)
{
  const Matching *job = data;
  int top = job->region.top - WARP_MARGIN;

  ob_warp_rows (
      job->region.before, &job->map, top + first, top + end, job->warped, job->warped_pairs);
}

static void
match_patches (gpointer data, int first, int end, int worker)
{
  const ObPatchKernels *kernels = ob_patch_kernels (ob_cpu_get ());
  Matching *job = data;
  float size = job->size, shift = (size - 1) / 2;
  ObPatch patches[BATCH];
  ObProbe probes[BATCH];

  kernels->take (job->now_pairs, job->centres + first, end - first, patches);
  for (int i = 0; i < end - first; i++)
    probes[i] = (ObProbe){ &patches[i], job->warped_pairs, job->centres[first + i], 0 };
  kernels->search (probes, end - first, 3);
  for (int i = 0; i < end - first; i++) {
    ObPoint now = job->centres[first + i],
            before = ob_homography_apply (&job->map, probes[i].at.x, probes[i].at.y);
    float firmness = 1 / (probes[i].cost + NOISE),
          trust = job->trusts[first + i] *
        (1 - DISTRUST * probes[i].cost / (patches[i].variance + 1e-3F));

    job->trusts[first + i] = trust;
    job->matches[first + i] = (ObMatch){ { now.x * size + shift, now.y * size + shift },
      { before.x * size + shift, before.y * size + shift },
      ob_tensor_scale (ob_match_weight (ob_tensor_scale (patches[i].tensor, firmness)), trust) };
  }
}

ObMatch *
ob_road_match (
    ObRoad *self, const ObRoadView *view, const ObEgoMotion *ego, int level, ObEgoProblem *problem)
{
  Region region = region_new (view, ego, level);
  int width = region.now->width, height = region.now->height;
  Matching job = { region, ob_ego_ground_map (ego, &region.lens), view->now->pairs[level],
    ob_plane_ensure (&self->warped[level], width, height, 1),
    ob_plane_ensure (&self->warped_pairs[level], width, height, 2), (float) (1 << level),
    .matches = ob_array_reserve (&self->matches, MAX_PATCHES, sizeof (ObMatch)) };
  int count = place_patches (&region, view, &job.map, job.centres, job.trusts);

  ob_workers_run_rows (
      view->workers, height - region.top + 2 * WARP_MARGIN, OB_CELL_BAND, warp_rows, &job);
  ob_workers_run_rows (view->workers, count, BATCH, match_patches, &job);
  problem->ground = job.matches;
  problem->n_ground = 0;
  for (int i = 0; i < count; i++)
    if (job.trusts[i] > 0)
      job.matches[problem->n_ground++] = job.matches[i];
  return job.matches;
}

void
ob_road_clear (ObRoad *self)
{
  for (int level = 0; level < 2; level++) {
    ob_plane_clear (&self->warped[level]);
    ob_plane_clear (&self->warped_pairs[level]);
  }
  for (int i = 0; i < OB_MAX_WORKERS; i++)
    ob_plane_clear (&self->swept[i]);
  ob_array_clear (&self->matches);
}
