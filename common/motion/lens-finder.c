/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "motion/lens-finder.h"

#include <string.h>

#define VIEWS (OB_BUNDLE_VIEWS + 1)
#define REFERENCE (VIEWS / 2)

/* A view is kept after this many seconds or degrees, before too many corners have left. */
#define VIEW_INTERVAL 0.49
#define VIEW_TURN 10

#define MIN_POINTS 30

/* Traffic and tracks that slip mislead a fit as if the turn among the views were off by TURN_ERROR
 * degrees. Under MIN_TURN they do so the same way each time, and no number of fits would help. */
#define TURN_ERROR 2
#define MIN_TURN 8

/* A fit's errors are this many times what independent tracks would give, since tracks drift and
 * each view is in several fits. */
#define DRIFT 3

static const struct {
  double spread; /* of real lenses about the assumed one */
  double least, most;
} TERMS[] = {
  [OB_LENS_ZOOM] = { 0.25, -1, 0.7 },
  [OB_LENS_BEND] = { 0.2, -0.03, 1 },
};

static double
variance (const ObLensFinder *self, int term)
{
  return 1 / (self->weights[term] + 1 / ob_square (TERMS[term].spread));
}

static double
estimate (const ObLensFinder *self, int term)
{
  return CLAMP (self->sums[term] * variance (self, term), TERMS[term].least, TERMS[term].most);
}

double
ob_lens_finder_get_zoom (const ObLensFinder *self)
{
  return exp (estimate (self, OB_LENS_ZOOM));
}

double
ob_lens_finder_get_zoom_error (const ObLensFinder *self)
{
  return sqrt (variance (self, OB_LENS_ZOOM));
}

double
ob_lens_finder_get_bend (const ObLensFinder *self)
{
  return estimate (self, OB_LENS_BEND) * ob_square (ob_lens_finder_get_zoom (self));
}

/* Degrees from the view to the latest frame. */
static double
turn_since (const ObLensView *view)
{
  return ob_degrees (ob_mat3_get_angle (&view->pose.rotation));
}

static int
compare_ids (const void *a, const void *b)
{
  guint first = ((const ObTrack *) a)->id, second = ((const ObTrack *) b)->id;

  return (first > second) - (first < second);
}

static ObPoint
find_place (const ObLensView *view, const ObTrack *wanted, const ObLens *assumed)
{
  const ObTrack *track =
      bsearch (wanted, view->tracks->at, view->tracks->count, sizeof (ObTrack), compare_ids);
  ObVec3 ray = track ? ob_lens_ray (assumed, track->now.x, track->now.y) : (ObVec3){ NAN, NAN };

  return (ObPoint){ (float) ray.x, (float) ray.y };
}

/* Takes the corners that are in three views or more, or a fair sample of them. */
static void
gather_points (const ObLensFinder *self, const ObLens *assumed, ObBundle *bundle)
{
  const ObLensView *reference = &self->views[REFERENCE];
  guint32 random = 0;
  int found = 0;

  for (int i = 0; i < reference->tracks->count; i++) {
    const ObTrack *track = &reference->tracks->at[i];
    ObBundlePoint point = { find_place (reference, track, assumed) };
    int others = 0, slot;

    for (int view = 0; view < OB_BUNDLE_VIEWS; view++) {
      point.at[view] = find_place (&self->views[view + (view >= REFERENCE)], track, assumed);
      others += !isnan (point.at[view].x);
    }
    if (others < 2)
      continue;
    slot = found < OB_BUNDLE_POINTS ? found : ob_random_below (&random, found + 1);
    if (slot < OB_BUNDLE_POINTS)
      bundle->points[slot] = point;
    found++;
  }
  bundle->count = MIN (found, OB_BUNDLE_POINTS);
}

static void
gather_poses (const ObLensFinder *self, ObBundle *bundle)
{
  const ObBundlePose *reference = &self->views[REFERENCE].pose;

  for (int view = 0; view < OB_BUNDLE_VIEWS; view++) {
    const ObBundlePose *pose = &self->views[view + (view >= REFERENCE)].pose;
    ObMat3 rotation = ob_mat3_multiply (pose->rotation, ob_mat3_transpose (reference->rotation));

    bundle->poses[view] = (ObBundlePose){ rotation,
      ob_vec3_sub (pose->travel, ob_mat3_apply (&rotation, reference->travel)) };
  }
}

static void
fit (ObLensFinder *self, const ObLens *assumed)
{
  ObBundle bundle = { { estimate (self, OB_LENS_ZOOM), estimate (self, OB_LENS_BEND) } };
  double errors[OB_LENS_TERMS], turn = 0;

  for (int view = 0; view < VIEWS; view++)
    turn = MAX (turn, turn_since (&self->views[view]));
  if (turn < MIN_TURN)
    return;
  gather_points (self, assumed, &bundle);
  gather_poses (self, &bundle);
  if (bundle.count < MIN_POINTS || !ob_bundle_adjust (&bundle, 1 / assumed->fx, errors))
    return;
  for (int term = 0; term < OB_LENS_TERMS; term++) {
    double weight = 1 / (ob_square (DRIFT * errors[term]) + ob_square (TURN_ERROR / turn));

    self->sums[term] += weight * bundle.lens[term];
    self->weights[term] += weight;
  }
}

void
ob_lens_finder_observe (ObLensFinder *self, const ObTracks *tracks, const ObEgoMotion *step,
    double interval, const ObLens *assumed)
{
  for (ObLensView *view = self->views; view < self->views + self->count; view++) {
    ObBundlePose *pose = &view->pose;

    pose->travel = ob_vec3_add (
        pose->travel, ob_vec3_scale (ob_mat3_apply (&pose->rotation, step->heading), interval));
    pose->rotation = ob_mat3_multiply (pose->rotation, step->rotation);
  }
  self->since_view += interval;
  if (self->count && self->since_view < VIEW_INTERVAL &&
      turn_since (&self->views[self->count - 1]) < VIEW_TURN)
    return;
  if (self->count == VIEWS) {
    ob_result_unref (self->views[0].tracks);
    memmove (self->views, self->views + 1, --self->count * sizeof (ObLensView));
  }
  self->views[self->count++] = (ObLensView){ ob_result_ref (tracks), { ob_mat3_identity () } };
  self->since_view = 0;
  if (self->count == VIEWS)
    fit (self, assumed);
}

void
ob_lens_finder_restart (ObLensFinder *self)
{
  while (self->count)
    ob_result_unref (self->views[--self->count].tracks);
}

void
ob_lens_finder_clear (ObLensFinder *self)
{
  ob_lens_finder_restart (self);
  *self = (ObLensFinder){ 0 };
}
