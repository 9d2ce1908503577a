/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "motion/strips.h"

#include "image/image-kernels.h"
#include "motion/motion-kernels.h"

#include <string.h>

/* Seconds. Over less, a difference is mostly noise. */
#define MIN_INTERVAL 0.03

/* The strips that the newest is compared with are 1, 2 and 3 times this many seconds old, or older
 * if the last would then lie back by less than this many camera heights. A slow camera gives its
 * three latest: chance peaks differ between them, and the true speed does not. */
#define LAGS 3
#define LAG_SECONDS 0.04
#define MIN_TRAVEL 0.3
#define MAX_LAG_SECONDS 0.1

/* In camera heights. The length is a multiple of the distance to the nearest ground in view, so
 * that the strip takes in the same rows of the picture with any lens. */
#define HALF_WIDTH 3.0
#define LENGTH_IN_NEAREST 5
#define MIN_LENGTH 4
#define MAX_LENGTH 25

enum {
  MAX_SHIFT = OB_STRIP_LENGTH * 5 / 8
};

/* The most that one picture counts for: a codec can make one look certain of anything. */
#define MAX_SCORE 12

/* The least deviation of a chance correlation. */
#define MIN_CHANCE 0.008

typedef struct {
  guint8 samples[OB_STRIP_CELLS];
  /* With rows of zeros at the end, for the greater shifts of a pass. */
  gint16 now[OB_STRIP_CELLS + OB_STRIP_SHIFTS * OB_STRIP_LINES],
      then[OB_STRIP_CELLS + OB_STRIP_SHIFTS * OB_STRIP_LINES];
} Scratch;

typedef struct {
  ObMat3 to_optical; /* from a line, a cell along it, and 1 */
  double cell;       /* its length */
} Layout;

/* Sampling repeats the outermost pixels, so with those blank all that is out of view is blank. */
static void
take_difference (ObStrips *self, const ObStep *step, const ObMask *mask, ObPlane **pairs)
{
  int level = ob_pyramid_half_level (&step->now);
  const ObPlane *now = step->now.grey[level];
  ObPlane *difference = ob_plane_ensure (&self->difference, now->width, now->height, 1);
  double size = ldexp (step->factor, level);

  ob_plane_fill (difference, 0);
  for (int y = 2; y < now->height - 2; y++)
    ob_motion_kernels (ob_cpu_get ())
        ->subtract (OB_ROW (guint8, now, y) + 2, OB_ROW (guint8, self->latest, y) + 2,
            now->width - 4, OB_ROW (gint8, difference, y) + 2);
  ob_mask_erase (mask, &(ObMap){ difference, size, size }, step->result.width, step->result.height);
  for (int y = 0; y < now->height; y++) {
    guint8 *row = OB_ROW (guint8, difference, y);

    for (int x = 0, width = now->width; x < width; x++)
      row[x] ^= 128;
  }
  ob_plane_extend_edges (difference, 1);
  ob_make_pairs (difference, ob_plane_ensure (pairs, now->width, now->height, 2));
}

gboolean
ob_strips_advance (
    ObStrips *self, const ObStep *step, const ObMask *mask, const ObMat3 *rotation, double interval)
{
  int level = ob_pyramid_half_level (&step->now);
  ObPlane *spare = self->changes[OB_MAX_CHANGES - 1].pairs;

  if (!self->latest)
    self->latest = ob_plane_ref (step->before.grey[level]);
  for (int i = 0; i < self->count; i++) {
    self->changes[i].rotation = ob_mat3_multiply (self->changes[i].rotation, *rotation);
    self->changes[i].age += interval;
  }
  if ((self->latest_age += interval) < MIN_INTERVAL)
    return FALSE;
  take_difference (self, step, mask, &spare);
  memmove (self->changes + 1, self->changes, sizeof self->changes - sizeof *self->changes);
  self->changes[0].pairs = spare;
  self->changes[0].rotation = ob_mat3_identity ();
  self->changes[0].age = self->latest_age = 0;
  self->count = MIN (self->count + 1, OB_MAX_CHANGES);
  ob_plane_unref (self->latest);
  self->latest = ob_plane_ref (step->now.grey[level]);
  return self->count > 1;
}

/* The strip runs along the way, wherever the camera looks. */
static Layout
lay_out (const ObStripView *view, const ObPlane *picture)
{
  ObVec3 left = ob_vec3_cross (view->up, view->forward);
  ObVec3 facing =
      ob_vec3_unit (ob_vec3_cross ((ObVec3){ copysign (1, view->up.y), 0, 1e-6 }, view->up));
  ObVec3 lowest = ob_lens_ray (&view->lens, view->lens.cx, view->up.y < 0 ? picture->height : 0);
  double nearest = ob_vec3_dot (lowest, facing) / MAX (-ob_vec3_dot (lowest, view->up), 0.05),
         length = CLAMP (LENGTH_IN_NEAREST * nearest, MIN_LENGTH, MAX_LENGTH);
  double along = ob_vec3_dot (facing, view->forward) * (nearest + length / 2) - length / 2,
         aside = ob_vec3_dot (facing, left) * (nearest + HALF_WIDTH / 2) - HALF_WIDTH;
  ObVec3 corner = ob_vec3_sub (
      ob_vec3_add (ob_vec3_scale (view->forward, along), ob_vec3_scale (left, aside)), view->up);

  return (Layout){ ob_mat3_transpose (ob_mat3_from_rows (
                       ob_vec3_scale (left, 2 * HALF_WIDTH / (OB_STRIP_LINES - 1)),
                       ob_vec3_scale (view->forward, length / OB_STRIP_LENGTH), corner)),
    length / OB_STRIP_LENGTH };
}

/* Returns the strip's energy. Its middle counts most, since traffic and verges lie to the sides. */
static double
cut_strip (const ObStrips *self, int index, const Layout *layout, const ObLens *lens, gint16 *out)
{
  const ObMotionKernels *kernels = ob_motion_kernels (ob_cpu_get ());
  guint8 *samples = ((Scratch *) self->scratch.data)->samples;
  ObHomography map = ob_homography_from_matrix (ob_mat3_multiply (ob_lens_to_matrix (lens),
      ob_mat3_multiply (self->changes[index].rotation, layout->to_optical)));
  float weights[OB_STRIP_LINES];
  int sums[OB_STRIP_SHIFTS];

  for (int line = 0; line < OB_STRIP_LINES; line++)
    weights[line] = (float) (1 - ob_square (2.0 * line / (OB_STRIP_LINES - 1) - 1));
  for (gssize row = 0; row < OB_STRIP_LENGTH; row++)
    ob_image_kernels (ob_cpu_get ())
        ->warp (self->changes[index].pairs, map.m, (int) row, OB_STRIP_LINES,
            samples + row * OB_STRIP_LINES);
  kernels->whiten (samples, weights, out);
  kernels->correlate (out, out, OB_STRIP_CELLS, sums);
  return sums[0];
}

/* Fills `scores` from -MAX_SHIFT to MAX_SHIFT. What is left of the things that stand still in the
 * picture correlates alike in both directions, and that is taken off. */
static void
correlate (const gint16 *now, const gint16 *then, double energy, float *scores)
{
  const ObMotionKernels *kernels = ob_motion_kernels (ob_cpu_get ());
  float sizes[2 * MAX_SHIFT], chance;
  int sums[2][MAX_SHIFT];

  G_STATIC_ASSERT (MAX_SHIFT % OB_STRIP_SHIFTS == 0);
  for (gssize shift = 1; shift <= MAX_SHIFT; shift += OB_STRIP_SHIFTS) {
    int count = OB_STRIP_CELLS - (int) shift * OB_STRIP_LINES;

    kernels->correlate (now, then + shift * OB_STRIP_LINES, count, sums[0] + shift - 1);
    kernels->correlate (then, now + shift * OB_STRIP_LINES, count, sums[1] + shift - 1);
  }
  scores[0] = 0;
  for (gssize shift = 1; shift <= MAX_SHIFT; shift++) {
    float forwards = (float) (sums[0][shift - 1] / energy),
          backwards = (float) (sums[1][shift - 1] / energy);

    scores[shift] = forwards - MAX (MIN (forwards, backwards), 0);
    scores[-shift] = backwards - MAX (MIN (forwards, backwards), 0);
    sizes[2 * shift - 2] = fabsf (forwards);
    sizes[2 * shift - 1] = fabsf (backwards);
  }
  /* Two thirds of a normal distribution lie within one deviation. */
  chance = MAX (ob_quantile (sizes, 2 * MAX_SHIFT, 2.0 / 3), (float) MIN_CHANCE);
  for (int shift = -MAX_SHIFT; shift <= MAX_SHIFT; shift++)
    scores[shift] = MAX (scores[shift], -chance) / chance;
}

static void
add_scores (const float *by_shift, double cells_at_unit_speed, float *by_speed)
{
  for (int bin = 0; bin < OB_SPEED_BINS; bin++) {
    double at = ob_speed_of_bin (bin) * cells_at_unit_speed, low = floor (at);

    if (fabs (at) < MAX_SHIFT)
      by_speed[bin] +=
          (float) (by_shift[(int) low] * (low + 1 - at) + by_shift[(int) low + 1] * (at - low));
  }
}

void
ob_strips_score (ObStrips *self, const ObStripView *view, float scores[OB_SPEED_BINS])
{
  Scratch *scratch = ob_array_reserve (&self->scratch, 1, sizeof (Scratch));
  Layout layout = lay_out (view, self->changes[0].pairs);
  double energy = cut_strip (self, 0, &layout, &view->lens, scratch->now);
  double lag = CLAMP (
      ob_known_or (MIN_TRAVEL / LAGS / fabs (view->likely_speed), 0), LAG_SECONDS, MAX_LAG_SECONDS);
  float by_shift[2 * MAX_SHIFT + 1], best = 0;
  int used = 0;

  memset (scores, 0, sizeof (float) * OB_SPEED_BINS);
  for (int index = 1; used < LAGS && index < self->count; index++, used++) {
    while (index + 1 < self->count &&
        self->changes[index].age + self->changes[index + 1].age < 2 * (used + 1) * lag)
      index++;
    correlate (scratch->now, scratch->then,
        sqrt (energy * cut_strip (self, index, &layout, &view->lens, scratch->then)) + 1,
        by_shift + MAX_SHIFT);
    add_scores (by_shift + MAX_SHIFT, self->changes[index].age / layout.cell, scores);
  }
  for (int bin = 0; bin < OB_SPEED_BINS; bin++)
    best = MAX (best, scores[bin]);
  for (int bin = 0; bin < OB_SPEED_BINS; bin++)
    scores[bin] /= MAX (sqrtf ((float) used), best / MAX_SCORE);
}

void
ob_strips_restart (ObStrips *self)
{
  ob_plane_clear (&self->latest);
  self->count = 0;
  self->latest_age = 0;
}

void
ob_strips_clear (ObStrips *self)
{
  ob_strips_restart (self);
  for (int i = 0; i < OB_MAX_CHANGES; i++)
    ob_plane_clear (&self->changes[i].pairs);
  ob_plane_clear (&self->difference);
  ob_array_clear (&self->scratch);
}
