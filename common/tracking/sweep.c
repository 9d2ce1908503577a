/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tracking/sweep.h"

#include "tracking/patch-grid.h"

/* The picture is the coarsest that is at least this wide. */
#define MIN_WIDTH 120

/* In its pixels: the least distance between patches, that from the edge, and the least shift that
 * is not left to the corners. */
#define MIN_SPACING 4
#define BORDER 4
#define MIN_SHIFT 2

/* A patch is sought this share of the width away, but not where it would have grown by more than
 * this share. */
#define MAX_SHIFT 0.25
#define MAX_GROWTH 0.3
#define MAX_PLACES 97

/* In (grey levels a pixel) squared, along the line. */
#define MIN_GRADIENT 1

/* A match leaves at most this share of the patch's variance, and of what any other place does. */
#define MAX_UNEXPLAINED 0.4F
#define UNIQUENESS 0.8F

typedef struct {
  const ObPlane *before;
  ObLens lens; /* of its level */
  ObHomography distant;
  ObVec3 heading;
} Job;

static gboolean
is_inside (const ObPlane *picture, ObPoint at)
{
  return MIN (at.x, at.y) > BORDER - 1 && at.x < (float) picture->width - BORDER &&
      at.y < (float) picture->height - BORDER;
}

/* One for each pixel along the line that is in the picture. */
static int
place_probes (const Job *job, const ObPatch *patch, ObPoint far, ObProbe *probes)
{
  ObPoint line = ob_ego_find_line (job->heading, &job->lens, far);
  float length = hypotf (line.x, line.y);
  int reach = (int) MIN (MIN (MAX_SHIFT * job->before->width, (MAX_PLACES - 1) / 2.0),
          MAX_GROWTH * length / fabs (job->heading.z)),
      count = 0;

  if (!(ob_tensor_weigh (patch->tensor, line.x, line.y) > MIN_GRADIENT * length * length))
    return 0;
  for (int i = -reach; i <= reach; i++) {
    probes[count] = (ObProbe){ patch, job->before,
      { far.x + (float) i * line.x / length, far.y + (float) i * line.y / length }, 0 };
    count += is_inside (job->before, probes[count].at);
  }
  return count;
}

/* Returns whether one place stands out. */
static gboolean
search (const Job *job, const ObPatch *patch, ObPoint centre, ObPoint *found)
{
  const ObPatchKernels *kernels = ob_patch_kernels (ob_cpu_get ());
  ObPoint far = ob_homography_apply (&job->distant, centre.x, centre.y);
  ObProbe probes[MAX_PLACES] = { { patch, job->before, far, 0 } };
  float runner_up = INFINITY;
  int count, best = 0;

  kernels->search (probes, 1, 0);
  if (probes[0].cost < MAX_UNEXPLAINED * patch->variance ||
      !(count = place_probes (job, patch, far, probes)))
    return FALSE;
  kernels->search (probes, count, 0);
  for (int i = 1; i < count; i++)
    best = probes[i].cost < probes[best].cost ? i : best;
  for (int i = 0; i < count; i++)
    if (ABS (i - best) > MIN_SHIFT)
      runner_up = MIN (runner_up, probes[i].cost);
  kernels->search (&probes[best], 1, 2);
  *found = probes[best].at;
  return probes[best].cost < MIN (MAX_UNEXPLAINED * patch->variance, UNIQUENESS * runner_up) &&
      hypotf (found->x - far.x, found->y - far.y) > MIN_SHIFT;
}

int
ob_sweep_match (const ObStep *step, const ObMask *mask, const ObEgoMotion *ego, const ObLens *lens,
    ObBox box, ObMatch matches[OB_MAX_SWEPT])
{
  int level = ob_pyramid_find_level (&step->now, MIN_WIDTH), count = 0;
  ObPatchGrid grid;
  Job job;

  job.before = step->before.pairs[level];
  job.lens = ob_lens_scale (*lens, ldexp (1, -level), ldexp (1, -level));
  job.distant = ob_ego_distant_map (ego, &job.lens);
  job.heading = ego->heading;
  grid = ob_patch_grid_lay (job.before, level, box, MIN_SPACING, OB_MAX_SWEPT);
  for (int i = 0; i < grid.columns * grid.rows; i++) {
    ObPoint centre = ob_patch_grid_get (&grid, i), found;
    ObPatch patch;

    if (ob_mask_covers (
            mask, centre.x / (float) job.before->width, centre.y / (float) job.before->height))
      continue;
    ob_patch_kernels (ob_cpu_get ())->take (step->now.pairs[level], &centre, 1, &patch);
    if (search (&job, &patch, centre, &found))
      matches[count++] = (ObMatch){ ob_point_to_level (centre, -level),
        ob_point_to_level (found, -level), { 1, 0, 1 } };
  }
  return count;
}
