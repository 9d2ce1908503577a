/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "image/cadence.h"

#include "image/image-kernels.h"

#include <stdlib.h>
#include <string.h>

/* Seconds for which one picture may stand for the present. */
#define MAX_AGE 0.25

/* A frame this many usual gaps after the one before does not follow from it. */
#define MAX_GAP 3.5

/* The share of the usual gap that each new gap makes up. */
#define NEW_GAP_SHARE 0.3

/* In grey levels: what coding a picture again does to most of its pixels, and the most that one
 * pixel counts for. */
#define CODING_NOISE 4
#define MAX_CHANGE 16

/* Across and down. */
#define TILES 8

/* A repeat changes by less than this share of what the pictures before it did. That can be told
 * only if they changed by this many grey levels a pixel. */
#define REPEAT_SHARE 0.2
#define MIN_CHANGE 0.01

/* Grey levels a pixel by which a sensor's noise makes two frames differ, at the least. */
#define SENSOR_NOISE 0.05

static ObChange
measure_change (const ObPlane *a, const ObPlane *b, int noise)
{
  const ObImageKernels *kernels = ob_image_kernels (ob_cpu_get ());
  double tile_area = (double) a->width * a->height / (TILES * TILES);
  int sums[TILES * TILES] = { 0 };
  ObChange change = { 0 };

  for (int y = 0; y < a->height; y++) {
    for (int column = 0; column < TILES; column++) {
      int first = column * a->width / TILES, end = (column + 1) * a->width / TILES;

      sums[y * TILES / a->height * TILES + column] +=
          kernels->change (OB_ROW (guint8, a, y) + first, OB_ROW (guint8, b, y) + first, a->stride,
              noise, MAX_CHANGE, end - first);
    }
  }
  for (int i = 0; i < TILES * TILES; i++) {
    change.mean += sums[i] / tile_area / (TILES * TILES);
    change.most = MAX (change.most, sums[i] / tile_area);
  }
  return change;
}

gboolean
ob_picture_is_stale (double age, double frame_duration)
{
  return age + frame_duration > MAX_AGE;
}

void
ob_cadence_start (ObCadence *self, const ObFrame *frame)
{
  *self = (ObCadence){ .is_timed = TRUE, .frame_time = frame->time, .usual_gap = frame->duration };
}

/* By the timestamps or, failing those, by the frame rate. */
static double
measure_gap (ObCadence *self, const ObFrame *frame)
{
  double gap = frame->time - self->frame_time;

  if (isnan (gap) || gap == 0)
    gap = frame->duration;
  self->is_timed = !isnan (gap);
  self->frame_time = frame->time;
  return ob_known_or (gap, 1.0 / OB_ASSUMED_FRAME_RATE);
}

static gboolean
is_break (ObCadence *self, double gap)
{
  double usual = ob_known_or (self->usual_gap, gap);

  if (gap < 0)
    return TRUE;
  /* Gaps that go on are the new rate. */
  self->usual_gap = (1 - NEW_GAP_SHARE) * usual + NEW_GAP_SHARE * MIN (gap, 2 * MAX_GAP * usual);
  return gap > MAX_GAP * usual;
}

static void
add_mark (ObCadence *self)
{
  /* A conversion repeats in a rhythm, and a camera that stalls does not. */
  if (self->n_marks >= 2 &&
      abs (self->pictures - 2 * self->marks[0].picture + self->marks[1].picture) > 1)
    self->n_marks = 1;
  memmove (self->marks + 1, self->marks, sizeof self->marks - sizeof *self->marks);
  self->marks[0].clock = self->clock;
  self->marks[0].picture = self->pictures;
  self->n_marks = MIN (self->n_marks + 1, OB_CADENCE_MARKS);
}

/* The mean interval of the rhythm, if rounding to whole frames explains the one that was shown. */
static double
even_interval (const ObCadence *self, double shown, double gap)
{
  int last = self->n_marks - 1, pictures;
  double mean;

  if (last < 1)
    return shown;
  pictures = self->marks[0].picture - self->marks[last].picture;
  mean = (self->marks[0].clock - self->marks[last].clock) / pictures;
  if (self->pictures - self->marks[0].picture > pictures / last + 1 || fabs (shown - mean) >= gap)
    return shown;
  return mean;
}

/* Against the latest picture's change, unless that stood out as a flash does. A camera that rocks
 * changes the whole picture by fits and starts, so no part of it may have gone on changing. */
static gboolean
is_as_slight_as_coding (const ObCadence *self, ObChange change)
{
  ObChange usual = { 0 };

  for (guint i = 1; i < G_N_ELEMENTS (self->changes); i++)
    usual = (ObChange){ MAX (usual.mean, self->changes[i].mean),
      MAX (usual.most, self->changes[i].most) };
  usual = (ObChange){ MIN (usual.mean, self->changes[0].mean),
    MIN (usual.most, self->changes[0].most) };
  return usual.mean > MIN_CHANGE && change.mean < REPEAT_SHARE * usual.mean &&
      change.most < REPEAT_SHARE * usual.most;
}

/* A camera that has come to a sudden stop changes as little as a frozen one, but its noise lives.
 */
static gboolean
has_stopped (ObCadence *self, const ObPlane *now, const ObPlane *latest_frame)
{
  gboolean was_lively = self->was_lively;

  /* The first repeat is where an encoder touches a picture up. */
  self->was_lively =
      self->was_repeated && measure_change (now, latest_frame, 0).mean > SENSOR_NOISE;
  return self->was_lively && (was_lively || !self->was_frozen);
}

ObNovelty
ob_cadence_advance (ObCadence *self, const ObFrame *frame, const ObPlane *now,
    const ObPlane *latest_picture, const ObPlane *latest_frame)
{
  double gap = measure_gap (self, frame), age;
  ObChange change = measure_change (now, latest_picture, CODING_NOISE);
  gboolean follows = !is_break (self, gap) && !self->was_frozen, is_stale;

  self->clock += fabs (gap);
  age = self->clock - self->picture_clock;
  is_stale = ob_picture_is_stale (age, gap) || !follows;
  if (ob_plane_equal (now, latest_picture) ||
      (is_as_slight_as_coding (self, change) &&
          !(has_stopped (self, now, latest_frame) && is_stale))) {
    self->was_repeated = TRUE;
    self->was_frozen = is_stale;
    return is_stale ? OB_PICTURE_FROZEN : OB_PICTURE_REPEATED;
  }
  for (int i = G_N_ELEMENTS (self->changes) - 1; i >= 0; i--)
    self->changes[i] = i && self->pictures ? self->changes[i - 1] : change;
  self->pictures++;
  if (!follows)
    self->n_marks = 0;
  else if (self->was_repeated)
    add_mark (self);
  self->interval = even_interval (self, age, gap);
  self->picture_clock = self->clock;
  self->was_repeated = self->was_frozen = self->was_lively = FALSE;
  return follows ? OB_PICTURE_NEW : OB_PICTURE_AFTER_GAP;
}
