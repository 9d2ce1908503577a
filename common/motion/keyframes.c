/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "motion/keyframes.h"

#include <string.h>

#define MAX_AGE 0.55 /* seconds */

/* The ground is compared over at least this many camera heights, unless that takes too long. */
#define GROUND_TRAVEL 0.15
#define MAX_GROUND_AGE 0.3

/* A keyframe goes if the two beside it are no farther apart than this ratio of their ages. */
#define AGE_RATIO 1.6

static void
drop (ObKeyframes *self, int index)
{
  ob_pyramid_clear (&self->at[index].picture);
  ob_result_unref (self->at[index].tracks);
  memmove (self->at + index, self->at + index + 1, (--self->count - index) * sizeof (ObKeyframe));
}

/* The one whose neighbours leave the least gap. */
static int
find_most_crowded (const ObKeyframes *self)
{
  int best = 1;

  for (int i = 2; i < self->count - 1; i++)
    if (self->at[i + 1].age * self->at[best - 1].age < self->at[best + 1].age * self->at[i - 1].age)
      best = i;
  return best;
}

void
ob_keyframes_begin_step (ObKeyframes *self, const ObStep *step, const ObTracks *tracks)
{
  ObPyramid finest = step->before;

  for (int i = 0; i < self->count; i++)
    self->at[i].age += step->interval;
  while (self->count && self->at[self->count - 1].age > MAX_AGE)
    drop (self, self->count - 1);
  while (self->count > 2) {
    int i = find_most_crowded (self);

    if (self->count < OB_MAX_KEYFRAMES && self->at[i + 1].age > AGE_RATIO * self->at[i - 1].age)
      break;
    drop (self, i);
  }
  memmove (self->at + 1, self->at, self->count++ * sizeof (ObKeyframe));
  finest.levels = MIN (finest.levels, 2);
  self->at[0] = (ObKeyframe){ ob_pyramid_share (&finest), ob_result_ref (tracks), step->interval,
    ob_mat3_identity (), 0 };
}

void
ob_keyframes_end_step (
    ObKeyframes *self, const ObMat3 *rotation, double parallax, double travel, double interval)
{
  for (ObKeyframe *key = self->at; key < self->at + self->count; key++) {
    key->rotation = ob_mat3_multiply (key->rotation, *rotation);
    key->parallax += parallax;
    key->travel += travel;
    key->seconds += interval;
  }
}

void
ob_keyframes_clear (ObKeyframes *self)
{
  while (self->count)
    drop (self, self->count - 1);
}

const ObKeyframe *
ob_keyframes_find (const ObKeyframes *self, double age)
{
  const ObKeyframe *key = self->at;

  while (key + 1 < self->at + self->count && key->age < age)
    key++;
  return key;
}

const ObKeyframe *
ob_keyframes_find_by_travel (const ObKeyframes *self, double speed)
{
  return ob_keyframes_find (self, MIN (GROUND_TRAVEL / fabs (speed), MAX_GROUND_AGE));
}

/* Ids rise with time, so those up to the keyframe's last one were alive then. If all lie before its
 * first, they have started again since. */
static int
count_survivors (const ObKeyframe *self, const ObTracks *tracks)
{
  guint last = self->tracks->count ? self->tracks->at[self->tracks->count - 1].id : 0;
  int count = tracks->count;

  if (count > 0 && last && tracks->at[count - 1].id < self->tracks->at[0].id)
    return 0;
  while (count > 0 && tracks->at[count - 1].id > last)
    count--;
  return count;
}

const ObKeyframe *
ob_keyframes_find_by_parallax (
    const ObKeyframes *self, const ObTracks *tracks, double parallax, double max_age)
{
  const ObKeyframe *key = self->at;

  while (key + 1 < self->at + self->count && key->parallax < parallax && key[1].age <= max_age &&
      2 * count_survivors (key + 1, tracks) >= tracks->count)
    key++;
  return key;
}

int
ob_keyframe_match (
    const ObKeyframe *self, const ObTracks *tracks, int room, ObMatch *to_key, ObMatch *to_before)
{
  const ObTrack *then = self->tracks->at, *end = then + self->tracks->count;
  int survivors = count_survivors (self, tracks), wanted = MIN (survivors, room), count = 0;

  for (int i = 0; i < wanted; i++) {
    const ObTrack *track = &tracks->at[i * survivors / wanted];

    while (then < end && then->id < track->id)
      then++;
    if (then < end && then->id == track->id) {
      if (to_before)
        to_before[count] = (ObMatch){ track->now, track->before, { 1, 0, 1 } };
      to_key[count++] = (ObMatch){ track->now, then->before, { 1, 0, 1 } };
    }
  }
  return count;
}

ObEgoMotion
ob_keyframe_extend (const ObKeyframe *self, const ObEgoMotion *step, double interval)
{
  ObEgoMotion whole = { ob_mat3_multiply (self->rotation, step->rotation),
    .distance = step->distance * self->age / interval, .up = step->up };

  ob_ego_set_tangent (&whole, ob_ego_tangent (step));
  return whole;
}

ObEgoMotion
ob_keyframe_shorten (const ObKeyframe *self, const ObEgoMotion *whole, double interval)
{
  ObMat3 rest = ob_mat3_multiply (ob_mat3_transpose (self->rotation), whole->rotation);
  /* Through the vector, or rounding errors would double with each step. */
  ObEgoMotion step = { ob_mat3_rotation (ob_mat3_to_rotation_vector (&rest)),
    .distance = whole->distance * interval / self->age, .up = whole->up };

  ob_ego_set_tangent (&step, ob_ego_tangent (whole));
  return step;
}
