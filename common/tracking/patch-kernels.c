/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tracking/patch-kernels.h"

#include <stdlib.h>
#include <string.h>

#ifdef OB_VECTORS
#include "tracking/patch-simd.h"
#else
#include "tracking/patch-c.h"
#endif

/* Added to the tensor, so that a patch does not slide along an edge on noise alone. */
#define DAMPING 0.3F
#define RELATIVE_DAMPING 0.01F

/* In pixels. */
#define MAX_STEP 2.0F
#define MIN_STEP 0.02F

/* Interpolation smooths, so a right step can raise the cost by this factor. */
#define COST_SLACK 1.1F

/* Searches advance in turn, so that one need not wait for its own last step. */
#define SIDE_BY_SIDE 32

typedef struct {
  const guint8 *from;
  gssize stride;
  int right, down;
} Place;

/* A patch may hang over the edge into the margin. */
OB_INLINE Place
locate (const ObPlane *pairs, ObPoint centre)
{
  int x = (int) (ob_clampf (centre.x, -4, (float) pairs->width + 3) * 64 + (8.5F * 64 + 0.5F));
  int y = (int) (ob_clampf (centre.y, -4, (float) pairs->height + 3) * 64 + (8.5F * 64 + 0.5F));

  return (Place){ pairs->data + ((y >> 6) - 12) * pairs->stride + (gssize) 2 * ((x >> 6) - 12),
    pairs->stride, x & 63, y & 63 };
}

OB_INLINE Block
sample (Place place, gssize dx, gssize dy)
{
  return block_sample (
      place.from + 2 * dx + dy * place.stride, place.stride, place.right, place.down);
}

/* The mean product of two blocks with their own means taken off. */
OB_INLINE float
covariance (int products, float sum_a, float sum_b)
{
  return ((float) products - sum_a * sum_b * (1.0F / OB_PATCH_AREA)) * (1.0F / OB_PATCH_AREA);
}

static void
take (const ObPlane *pairs, const ObPoint *centres, int count, ObPatch *patches)
{
  for (int i = 0; i < count; i++) {
    ObPatch *patch = &patches[i];
    Place place = locate (pairs, centres[i]);
    Block values = sample (place, 0, 0);
    Block across = block_subtract (sample (place, 1, 0), sample (place, -1, 0)),
          down = block_subtract (sample (place, 0, 1), sample (place, 0, -1));
    int v[4], a[4], d[4];
    float damping, scale;
    ObTensor t;

    block_store (values, patch->values);
    block_store (across, patch->across);
    block_store (down, patch->down);
    block_moments (values, values, values, v);
    block_moments (across, down, down, a);
    block_moments (down, down, down, d);
    patch->sum_across = (float) a[0];
    patch->sum_down = (float) d[0];
    patch->variance = covariance (v[1], (float) v[0], (float) v[0]) / 64;
    t = (ObTensor){ covariance (a[1], (float) a[0], (float) a[0]) / 256,
      covariance (a[2], (float) a[0], (float) d[0]) / 256,
      covariance (d[1], (float) d[0], (float) d[0]) / 256 };
    damping = DAMPING + RELATIVE_DAMPING * (t.xx + t.yy);
    scale = 1 / ((t.xx + damping) * (t.yy + damping) - t.xy * t.xy);
    patch->tensor = t;
    patch->inverse =
        (ObTensor){ (t.yy + damping) * scale, -t.xy * scale, (t.xx + damping) * scale };
  }
}

/* Returns the cost at `at`, and sets the step that should lower it. */
OB_INLINE float
compare (const ObProbe *probe, ObPoint at, ObPoint *step)
{
  const ObPatch *patch = probe->patch;
  int sums[4];
  float along_x, along_y;

  block_moments (
      block_subtract (sample (locate (probe->target, at), 0, 0), block_load (patch->values)),
      block_load (patch->across), block_load (patch->down), sums);
  along_x = covariance (sums[2], (float) sums[0], patch->sum_across) * (-1.0F / 128);
  along_y = covariance (sums[3], (float) sums[0], patch->sum_down) * (-1.0F / 128);
  step->x =
      ob_clampf (patch->inverse.xx * along_x + patch->inverse.xy * along_y, -MAX_STEP, MAX_STEP);
  step->y =
      ob_clampf (patch->inverse.xy * along_x + patch->inverse.yy * along_y, -MAX_STEP, MAX_STEP);
  return covariance (sums[1], (float) sums[0], (float) sums[0]) / 64;
}

static void
search_some (ObProbe *probes, int count, int steps)
{
  ObPoint next[SIDE_BY_SIDE];
  int active[SIDE_BY_SIDE] = { 0 };

  for (int i = 0; i < count; i++) {
    probes[i].cost = compare (&probes[i], probes[i].at, &next[i]);
    active[i] = i;
  }
  for (int round = 0; round < steps; round++) {
    int still_active = 0;

    for (int i = 0; i < count; i++) {
      ObProbe *probe = &probes[active[i]];
      ObPoint *step = &next[active[i]], at = { probe->at.x + step->x, probe->at.y + step->y };
      float cost = compare (probe, at, step);
      int better = cost < COST_SLACK * probe->cost;
      const ObPoint places[2] = { probe->at, at };
      const float costs[2] = { probe->cost, cost };

      probe->at = places[better];
      probe->cost = costs[better];
      active[still_active] = active[i];
      still_active += better & (fabsf (step->x) + fabsf (step->y) > MIN_STEP);
    }
    count = still_active;
  }
}

static void
search (ObProbe *probes, int count, int steps)
{
  ObPoint unused;

  for (int i = 0; i < count && steps == 0; i++)
    probes[i].cost = compare (&probes[i], probes[i].at, &unused);
  for (int first = 0; first < count && steps > 0; first += SIDE_BY_SIDE)
    search_some (probes + first, MIN (count - first, SIDE_BY_SIDE), steps);
}

static void
differ (const ObProbe *probe, guint8 *out, gssize stride)
{
  Block block = block_subtract (
      sample (locate (probe->target, probe->at), 0, 0), block_load (probe->patch->values));
  gint16 differences[OB_PATCH_AREA];
  guint8 bytes[OB_PATCH_AREA];
  int sums[4];

  block_moments (block, block, block, sums);
  memcpy (differences, &block, sizeof block);
  for (int i = 0; i < OB_PATCH_AREA; i++) {
    gint16 size = (gint16) (abs ((gint16) (differences[i] - (gint16) (sums[0] >> 6))) >> 3);

    bytes[i] = (guint8) MIN (size, 255);
  }
  for (gssize y = 0; y < OB_PATCH_SIZE; y++)
    memcpy (out + y * stride, bytes + y * OB_PATCH_SIZE, OB_PATCH_SIZE);
}

const ObPatchKernels OB_KERNEL_TABLE (ob_patch_kernels) = { take, search, differ };
