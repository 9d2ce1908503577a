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
  _Alignas(64) guint8 samples[OB_STRIP_CELLS];
  /* With rows of zeros at the end, for the greater shifts of a pass. */
  gint16 cells[OB_STRIP_CELLS + OB_STRIP_SHIFTS * OB_STRIP_LINES];
  int change; /* that it is cut from */
  double energy;
  int sums[2][MAX_SHIFT]; /* of its products with the newest, from a shift of 1 on, each way */
} Strip;

typedef struct {
  ObMat3 to_optical; /* from a line, a cell along it, and 1 */
  double cell;       /* its length */
} Layout;

typedef struct {
  const ObStrips *self;
  const ObLens *lens;
  Layout layout;
  Strip *strips; /* the newest, and those that it is compared with */
} Job;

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

/* A strip's middle counts most, since traffic and verges lie to the sides. */
static void
cut_strip (gpointer data, int index, int worker)
{
  const ObMotionKernels *kernels = ob_motion_kernels (ob_cpu_get ());
  const Job *job = data;
  Strip *strip = &job->strips[index];
  ObHomography map = ob_homography_from_matrix (ob_mat3_multiply (ob_lens_to_matrix (job->lens),
      ob_mat3_multiply (job->self->changes[strip->change].rotation, job->layout.to_optical)));
  float weights[OB_STRIP_LINES];
  int sums[OB_STRIP_SHIFTS];

  for (int line = 0; line < OB_STRIP_LINES; line++)
    weights[line] = (float) (1 - ob_square (2.0 * line / (OB_STRIP_LINES - 1) - 1));
  for (gssize row = 0; row < OB_STRIP_LENGTH; row++)
    ob_image_kernels (ob_cpu_get ())
        ->warp (job->self->changes[strip->change].pairs, map.m, (int) row, OB_STRIP_LINES,
            strip->samples + row * OB_STRIP_LINES);
  kernels->whiten (strip->samples, weights, strip->cells);
  kernels->correlate (strip->cells, strip->cells, OB_STRIP_CELLS, sums);
  strip->energy = sums[0];
}

/* There are two jobs for each older strip, one each way. */
static void
correlate (gpointer data, int index, int worker)
{
  const Job *job = data;
  Strip *then = &job->strips[1 + index / 2];
  const gint16 *cells[2] = { job->strips->cells, then->cells };
  int way = index % 2;

  G_STATIC_ASSERT (MAX_SHIFT % OB_STRIP_SHIFTS == 0);
  for (gssize shift = 1; shift <= MAX_SHIFT; shift += OB_STRIP_SHIFTS)
    ob_motion_kernels (ob_cpu_get ())
        ->correlate (cells[way], cells[!way] + shift * OB_STRIP_LINES,
            OB_STRIP_CELLS - (int) shift * OB_STRIP_LINES, then->sums[way] + shift - 1);
}

/* Fills `scores` from -MAX_SHIFT to MAX_SHIFT. What is left of the things that stand still in the
 * picture correlates alike in both directions, and that is taken off. */
static void
score_shifts (const Strip *now, const Strip *then, float *scores)
{
  double energy = sqrt (now->energy * then->energy) + 1;
  float sizes[2 * MAX_SHIFT], chance;

  scores[0] = 0;
  for (gssize shift = 1; shift <= MAX_SHIFT; shift++) {
    float forwards = (float) (then->sums[0][shift - 1] / energy),
          backwards = (float) (then->sums[1][shift - 1] / energy);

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

/* Gives the older strips their changes, and returns how many have one. */
static int
choose_lags (const ObStrips *self, double likely_speed, Strip older[LAGS])
{
  double lag = CLAMP (
      ob_known_or (MIN_TRAVEL / LAGS / fabs (likely_speed), 0), LAG_SECONDS, MAX_LAG_SECONDS);
  int used = 0;

  for (int index = 1; used < LAGS && index < self->count; index++, used++) {
    while (index + 1 < self->count &&
        self->changes[index].age + self->changes[index + 1].age < 2 * (used + 1) * lag)
      index++;
    older[used].change = index;
  }
  return used;
}

void
ob_strips_score (
    ObStrips *self, ObWorkers *workers, const ObStripView *view, float scores[OB_SPEED_BINS])
{
  Strip *strips = ob_array_reserve (&self->scratch, 1 + LAGS, sizeof (Strip));
  Job job = { self, &view->lens, lay_out (view, self->changes[0].pairs), strips };
  int used = choose_lags (self, view->likely_speed, strips + 1);
  float by_shift[2 * MAX_SHIFT + 1], best = 0;

  strips->change = 0;
  ob_workers_run (workers, 1 + used, cut_strip, &job);
  ob_workers_run (workers, 2 * used, correlate, &job);
  memset (scores, 0, sizeof (float) * OB_SPEED_BINS);
  for (const Strip *then = strips + 1; then <= strips + used; then++) {
    score_shifts (strips, then, by_shift + MAX_SHIFT);
    add_scores (by_shift + MAX_SHIFT, self->changes[then->change].age / job.layout.cell, scores);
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
