/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detectors/ttc/trails.h"

void
ob_trails_extend (ObTrails *self, const ObTracks *tracks, const ObHomography *turn, double interval)
{
  ObArray *spare = &self->storage[self->at == self->storage[0].data];
  ObTrail *trails = ob_array_reserve (spare, tracks->count, sizeof (ObTrail));
  const ObHomography map = *turn;
  int earlier = 0;

  /* Both lists are ordered by id. */
  for (int i = 0; i < tracks->count; i++) {
    const ObTrack *track = &tracks->at[i];
    ObTrail *trail = &trails[i];
    const ObPoint *past = &track->before;

    while (earlier < self->count && self->at[earlier].id < track->id)
      earlier++;
    trail->id = track->id;
    trail->span = 1;
    if (earlier < self->count && self->at[earlier].id == track->id) {
      trail->span = MIN (self->at[earlier].span + 1, OB_MAX_SPAN);
      past = self->at[earlier].at;
    }
    trail->at[0] = track->now;
    for (int k = 0; k < trail->span; k++)
      trail->at[k + 1] = ob_homography_apply (&map, past[k].x, past[k].y);
  }
  self->at = trails;
  self->count = tracks->count;
  self->span = MIN (self->span + 1, OB_MAX_SPAN);
  for (int k = OB_MAX_SPAN; k > 0; k--)
    self->ages[k] = self->ages[k - 1] + interval;
}

void
ob_trails_clear (ObTrails *self)
{
  ob_array_clear (&self->storage[0]);
  ob_array_clear (&self->storage[1]);
  *self = (ObTrails){ 0 };
}
