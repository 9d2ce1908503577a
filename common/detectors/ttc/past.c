/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detectors/ttc/past.h"

void
ob_past_advance (ObPast *self, const ObStep *step, const ObMotion *motion, const ObLens *lens)
{
  const ObKeyframe *oldest;

  ob_keyframes_begin_step (&self->keyframes, step, motion->tracks);
  ob_keyframes_end_step (
      &self->keyframes, &motion->ego.rotation, 0, motion->ego.distance, motion->interval);
  self->motion = motion;
  self->lens = *lens;
  for (int i = 0; i < OB_MAX_KEYFRAMES; i++)
    self->spans[i].picture = NULL;
  oldest = ob_keyframes_find (&self->keyframes, INFINITY);
  self->yaw_rate =
      ob_vec3_dot (ob_mat3_to_rotation_vector (&oldest->rotation), motion->ego.up) / oldest->age;
}

static void
make_span (const ObPast *self, const ObKeyframe *key, ObArray *storage, ObSpan *span)
{
  const ObTracks *tracks = self->motion->tracks;
  ObEgoMotion turn = { .rotation = key->rotation }, straight = self->motion->ego;

  straight.rotation = ob_mat3_rotation ((ObVec3){ 0, 0, 0 });
  straight.distance = key->travel;
  span->picture = &key->picture;
  span->seconds = key->age;
  span->to_picture = ob_ego_distant_map (&turn, &self->lens);
  span->from_picture = ob_homography_invert (&span->to_picture);
  span->ground = ob_ego_ground_map (&straight, &self->lens);
  span->has_ground = ob_motion_is_known_or_coasts (self->motion);
  span->corners = ob_array_reserve (storage, tracks->count, sizeof (ObMatch));
  span->count = ob_keyframe_match (key, tracks, tracks->count, span->corners, NULL);
  for (ObMatch *corner = span->corners; corner < span->corners + span->count; corner++)
    corner->before = ob_homography_apply (&span->from_picture, corner->before.x, corner->before.y);
}

const ObSpan *
ob_past_get_span (ObPast *self, double seconds)
{
  const ObKeyframe *key = ob_keyframes_find (&self->keyframes, seconds);
  gsize index = key - self->keyframes.at;

  if (!self->spans[index].picture)
    make_span (self, key, &self->corners[index], &self->spans[index]);
  return &self->spans[index];
}

void
ob_past_clear (ObPast *self)
{
  ob_keyframes_clear (&self->keyframes);
  for (int i = 0; i < OB_MAX_KEYFRAMES; i++)
    ob_array_clear (&self->corners[i]);
}
