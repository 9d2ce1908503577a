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

/* Each stage is done for so many patches before the next. One patch alone is a long chain, in which
 * the processor would mostly wait. */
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

/* The mean product of two blocks with their own means taken off. */
OB_INLINE float
covariance (int products, float sum_a, float sum_b)
{
  return ((float) products - sum_a * sum_b * (1.0F / OB_PATCH_AREA)) * (1.0F / OB_PATCH_AREA);
}

/* What block_moments() gives. */
typedef int Moments[4];

static inline void
finish_patch (ObPatch *patch, const Moments v, const Moments a, const Moments d)
{
  ObTensor t = { covariance (a[1], (float) a[0], (float) a[0]) / 256,
    covariance (a[2], (float) a[0], (float) d[0]) / 256,
    covariance (d[1], (float) d[0], (float) d[0]) / 256 };
  float damping = DAMPING + RELATIVE_DAMPING * (t.xx + t.yy);
  float scale = 1 / ((t.xx + damping) * (t.yy + damping) - t.xy * t.xy);

  patch->sum_across = (float) a[0];
  patch->sum_down = (float) d[0];
  patch->variance = covariance (v[1], (float) v[0], (float) v[0]) / 64;
  patch->tensor = t;
  patch->inverse = (ObTensor){ (t.yy + damping) * scale, -t.xy * scale, (t.xx + damping) * scale };
}

OB_INLINE Block
read_block (Place place, gboolean is_whole, gssize dx, gssize dy)
{
  const guint8 *from = place.from + 2 * dx + dy * place.stride;

  return is_whole ? block_copy (from, place.stride)
                  : block_sample (from, place.stride, place.right, place.down);
}

/* A patch `is_whole` if it lies on whole pixels, as those of a grid do. */
OB_INLINE void
fill_patch (Place place, gboolean is_whole, ObPatch *patch, Moments v, Moments a, Moments d)
{
  Block values = read_block (place, is_whole, 0, 0);
  Block across = block_subtract (
            read_block (place, is_whole, 1, 0), read_block (place, is_whole, -1, 0)),
        down = block_subtract (
            read_block (place, is_whole, 0, 1), read_block (place, is_whole, 0, -1));

  block_store (values, patch->values);
  block_store (across, patch->across);
  block_store (down, patch->down);
  block_moments (values, values, values, v);
  block_moments (across, down, down, a);
  block_moments (down, down, down, d);
}

static void
take_some (const ObPlane *pairs, const ObPoint *centres, int count, ObPatch *patches)
{
  Place places[SIDE_BY_SIDE];
  Moments v[SIDE_BY_SIDE], a[SIDE_BY_SIDE], d[SIDE_BY_SIDE];

  for (int i = 0; i < count; i++)
    places[i] = locate (pairs, centres[i]);
  for (int i = 0; i < count; i++) {
    if (places[i].right == 0 && places[i].down == 0)
      fill_patch (places[i], TRUE, &patches[i], v[i], a[i], d[i]);
    else
      fill_patch (places[i], FALSE, &patches[i], v[i], a[i], d[i]);
  }
  for (int i = 0; i < count; i++)
    finish_patch (&patches[i], v[i], a[i], d[i]);
}

static void
take (const ObPlane *pairs, const ObPoint *centres, int count, ObPatch *patches)
{
  for (int first = 0; first < count; first += SIDE_BY_SIDE)
    take_some (pairs, centres + first, MIN (count - first, SIDE_BY_SIDE), patches + first);
}

OB_INLINE Block
subtract_patch (Place place, const ObPatch *patch)
{
  return block_subtract (read_block (place, FALSE, 0, 0), block_load (patch->values));
}

OB_INLINE float
to_cost (const Moments sums)
{
  return covariance (sums[1], (float) sums[0], (float) sums[0]) / 64;
}

static void
measure_some (ObProbe *probes, int count)
{
  Place places[SIDE_BY_SIDE];
  Moments sums[SIDE_BY_SIDE];

  for (int i = 0; i < count; i++)
    places[i] = locate (probes[i].target, probes[i].at);
  for (int i = 0; i < count; i++) {
    Block difference = subtract_patch (places[i], probes[i].patch);

    block_moments (difference, difference, difference, sums[i]);
  }
  for (int i = 0; i < count; i++)
    probes[i].cost = to_cost (sums[i]);
}

/* A place that a probe tries, its cost, and the step from there that should lower that. */
typedef struct {
  ObProbe *probe;
  ObPoint at, step;
  float cost;
} Trial;

static void
run_trials (Trial *trials, int count)
{
  Place places[SIDE_BY_SIDE];
  Moments sums[SIDE_BY_SIDE];

  for (int i = 0; i < count; i++)
    places[i] = locate (trials[i].probe->target, trials[i].at);
  for (int i = 0; i < count; i++) {
    const ObPatch *patch = trials[i].probe->patch;

    block_moments (subtract_patch (places[i], patch), block_load (patch->across),
        block_load (patch->down), sums[i]);
  }
  for (int i = 0; i < count; i++) {
    const ObPatch *patch = trials[i].probe->patch;
    float x = covariance (sums[i][2], (float) sums[i][0], patch->sum_across) * (-1.0F / 128),
          y = covariance (sums[i][3], (float) sums[i][0], patch->sum_down) * (-1.0F / 128);

    trials[i].step =
        (ObPoint){ ob_clampf (patch->inverse.xx * x + patch->inverse.xy * y, -MAX_STEP, MAX_STEP),
          ob_clampf (patch->inverse.xy * x + patch->inverse.yy * y, -MAX_STEP, MAX_STEP) };
    trials[i].cost = to_cost (sums[i]);
  }
}

static void
slide_some (ObProbe *probes, int count, int steps)
{
  Trial trials[SIDE_BY_SIDE];

  for (int i = 0; i < count; i++)
    trials[i] = (Trial){ &probes[i], probes[i].at };
  for (int round = 0; round <= steps && count > 0; round++) {
    int going = 0;

    run_trials (trials, count);
    for (int i = 0; i < count; i++) {
      ObProbe *probe = trials[i].probe;
      ObPoint at = trials[i].at, step = trials[i].step;
      int better = (round == 0) | (trials[i].cost < COST_SLACK * probe->cost);
      const ObPoint places[2] = { probe->at, at };
      const float costs[2] = { probe->cost, trials[i].cost };

      probe->at = places[better];
      probe->cost = costs[better];
      trials[going].probe = probe;
      trials[going].at = (ObPoint){ at.x + step.x, at.y + step.y };
      going += better & ((round == 0) | (fabsf (step.x) + fabsf (step.y) > MIN_STEP));
    }
    count = going;
  }
}

static void
search (ObProbe *probes, int count, int steps)
{
  for (int first = 0; first < count; first += SIDE_BY_SIDE) {
    if (steps > 0)
      slide_some (probes + first, MIN (count - first, SIDE_BY_SIDE), steps);
    else
      measure_some (probes + first, MIN (count - first, SIDE_BY_SIDE));
  }
}

static void
differ (const ObProbe *probe, guint8 *out, gssize stride)
{
  Block block = subtract_patch (locate (probe->target, probe->at), probe->patch);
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
