/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detectors/stereo/checkup.h"

#include "image/luma.h"
#include "tracking/patch-kernels.h"

#include <stdlib.h>
#include <string.h>

/* The alignment is checked this often, on views of about this width. */
#define INTERVAL 100
#define WIDTH 320
#define PATCHES_ACROSS 12
#define PATCHES_DOWN 6
#define REACH_ACROSS 32
#define REACH_DOWN 6
#define MIN_MATCHES 10

/* In the pixels that were matched. */
#define MAX_ROW_ERROR 1.2

/* One frozen view gives wrong ranges at once. Two may be a still picture that is shown for a
 * moment. */
#define MAX_REPEATS_OF_ONE 1
#define MAX_SECONDS_OF_BOTH 0.5

/* A view shows something if, at 1% of the sites of a grid, neighbouring blocks differ by this many
 * grey levels. Sensor noise averages out over a block. */
#define MIN_CONTRAST 3
#define BLOCK 8
#define SITES 20
#define MIN_TEXTURED_SITES (SITES * SITES / 100)

static int
block_sum (const ObPlane *view, int left, int top)
{
  int sum = 0;

  for (int y = top; y < top + BLOCK; y++)
    for (int x = left; x < left + BLOCK; x++)
      sum += OB_ROW (guint8, view, y)[x];
  return sum;
}

/* The matcher does not notice: its cost ignores contrast, so it finds matches in noise. */
static gboolean
is_covered (const ObPlane *view)
{
  int textured = 0;

  if (MIN (view->width, view->height) < 2 * BLOCK)
    return FALSE;
  for (int i = 0; i < SITES * SITES && textured < MIN_TEXTURED_SITES; i++) {
    int x = i % SITES * (view->width - 2 * BLOCK) / (SITES - 1),
        y = i / SITES * (view->height - 2 * BLOCK) / (SITES - 1), sum = block_sum (view, x, y);

    textured += MAX (abs (block_sum (view, x + BLOCK, y) - sum),
                    abs (block_sum (view, x, y + BLOCK) - sum)) > MIN_CONTRAST * BLOCK * BLOCK;
  }
  return textured < MIN_TEXTURED_SITES;
}

/* Over every fourth row; sensor noise alone changes it. */
static guint32
fingerprint (const ObPlane *view)
{
  guint32 sum = 0;

  for (int y = 0; y < view->height; y += 4) {
    const guint32 *words = OB_ROW (guint32, view, y);
    guint32 row = 0;

    for (int i = 0; i < view->width / 4; i++)
      row += words[i] * (2 * (guint32) i + 1);
    sum = ob_hash (sum + row);
  }
  return sum;
}

static gboolean
is_frozen (ObCheckup *self, const ObFrame *frame, const ObPlane *const views[2])
{
  for (int i = 0; i < 2; i++) {
    guint32 now = fingerprint (views[i]);

    self->repeats[i] =
        now == self->fingerprints[i] && !frame->follows_cut ? self->repeats[i] + 1 : 0;
    self->fingerprints[i] = now;
  }
  if (self->repeats[0] != self->repeats[1])
    return MAX (self->repeats[0], self->repeats[1]) > MAX_REPEATS_OF_ONE;
  return self->repeats[0] * ob_known_or (frame->duration, 1.0 / 30) > MAX_SECONDS_OF_BOTH;
}

/* Looks for a patch in every direction. Returns FALSE unless one place stands out. */
static gboolean
match_anywhere (const ObCheckup *self, ObPoint centre, ObPoint *shift)
{
  const ObPatchKernels *kernels = ob_patch_kernels (ob_cpu_get ());
  ObProbe probes[(2 * REACH_ACROSS + 1) * (2 * REACH_DOWN + 1)], *best = probes;
  ObPatch patch;
  int count = 0;

  kernels->take (self->pairs[0], &centre, 1, &patch);
  if (ob_tensor_weakest (patch.tensor) < 4 + 0.08F * (patch.tensor.xx + patch.tensor.yy))
    return FALSE;
  for (int dy = -REACH_DOWN; dy <= REACH_DOWN; dy++)
    for (int dx = -REACH_ACROSS; dx <= REACH_ACROSS; dx++)
      probes[count++] =
          (ObProbe){ &patch, self->pairs[1], { centre.x + (float) dx, centre.y + (float) dy }, 0 };
  kernels->search (probes, count, 0);
  for (int i = 0; i < count; i++)
    best = probes[i].cost < best->cost ? &probes[i] : best;
  kernels->search (best, 1, 4);
  for (int i = 0; i < count; i++)
    if (fabsf (probes[i].at.x - best->at.x) + fabsf (probes[i].at.y - best->at.y) > 3 &&
        probes[i].cost < 2 * best->cost)
      return FALSE;
  *shift = (ObPoint){ best->at.x - centre.x, best->at.y - centre.y };
  return best->cost < 0.2F * patch.variance;
}

static void
check_alignment (ObCheckup *self, const ObFrame *frame, const ObPlane *const views[2], int factor)
{
  int shrink = ob_reduction_factor (views[0]->width, views[0]->height, WIDTH),
      width = views[0]->width / shrink, height = views[0]->height / shrink;
  float row_errors[PATCHES_ACROSS * PATCHES_DOWN];
  int count = 0, leftwards = 0, rightwards = 0;

  for (int i = 0; i < 2; i++) {
    ObPixels pixels = ob_pixels_of_plane (views[i]);

    ob_luma_read (&pixels, shrink, ob_plane_ensure (&self->grey, width, height, 1));
    ob_make_pairs (self->grey, ob_plane_ensure (&self->pairs[i], width, height, 2));
  }
  for (int i = 0; i < PATCHES_ACROSS * PATCHES_DOWN; i++) {
    int x = (i % PATCHES_ACROSS + 1) * width / (PATCHES_ACROSS + 1),
        y = (i / PATCHES_ACROSS + 1) * height / (PATCHES_DOWN + 1);
    ObPoint shift;

    if (match_anywhere (self, (ObPoint){ (float) x + 0.5F, (float) y + 0.5F }, &shift)) {
      row_errors[count++] = fabsf (shift.y) * (float) shrink;
      leftwards += shift.x < -0.5;
      rightwards += shift.x > 0.5;
    }
  }
  if (count >= MIN_MATCHES && ob_quantile (row_errors, count, 0.5) > MAX_ROW_ERROR)
    ob_warn_once (frame->warnings,
        "The views are not rectified: the same point lies about %.0f rows apart in them. "
        "Calibrate the pair and set calibration, or calibrate it again.",
        ob_quantile (row_errors, count, 0.5) * (float) factor);
  else if (rightwards >= MIN_MATCHES && rightwards > 4 * leftwards)
    ob_warn_once (frame->warnings,
        "The views seem to be swapped: near things lie farther right in the right one. Exchange "
        "the cameras, or change swap.");
}

gboolean
ob_checkup_run (ObCheckup *self, const ObFrame *frame, const ObPlane *const views[2], int factor)
{
  gboolean is_dark = is_covered (views[0]) || is_covered (views[1]);

  /* Cameras often start with black frames, which must not use up the first check. */
  if (!is_dark && self->frames++ % INTERVAL == 0)
    check_alignment (self, frame, views, factor);
  return !is_frozen (self, frame, views) && !is_dark;
}

void
ob_checkup_clear (ObCheckup *self)
{
  ob_plane_clear (&self->grey);
  ob_plane_clear (&self->pairs[0]);
  ob_plane_clear (&self->pairs[1]);
}
