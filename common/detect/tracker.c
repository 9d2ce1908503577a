/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detect/tracker.h"

/* For which a track outlasts its obstacle, and over which its velocity is averaged. */
#define MAX_MISSED_SECONDS 0.45
#define SETTLING_SECONDS 0.15

/* What pairs an obstacle with a track: the least affinity, and the greatest ratio of ranges. */
#define MIN_AFFINITY 0.08
#define MAX_RANGE_RATIO 1.5

typedef struct {
  ObObstacle last;
  double dx, dy;      /* pixels a second */
  double age, unseen; /* seconds */
  gboolean matched;
} Track;

typedef struct {
  double affinity;
  guint track, obstacle;
} Pairing;

/* A thin pole moves by more than its width in a frame, so boxes are compared at least square. */
static ObBox
widened (ObBox box, double dx, double dy)
{
  double side = MAX (box.width, box.height);

  return (ObBox){ box.x + dx - (side - box.width) / 2, box.y + dy - (side - box.height) / 2, side,
    side };
}

/* The overlap with where the track should be. One that is old, or was seen lately, is preferred. */
static double
affinity (const Track *track, const ObObstacle *obstacle)
{
  double ratio = ob_known_or (
      MAX (track->last.range / obstacle->range, obstacle->range / track->last.range), 1);
  ObBox expected = widened (track->last.box, track->unseen * track->dx, track->unseen * track->dy);

  if (track->last.kind != obstacle->kind || ratio > MAX_RANGE_RATIO)
    return 0;
  return ob_box_overlap (expected, widened (obstacle->box, 0, 0)) / ratio *
      (1 - MIN (track->unseen / MAX_MISSED_SECONDS, 1) / 2) * (1 + MIN (track->age, 1));
}

static int
by_falling_affinity (gconstpointer a, gconstpointer b)
{
  double difference = ((const Pairing *) b)->affinity - ((const Pairing *) a)->affinity;

  return (difference > 0) - (difference < 0);
}

static void
follow (Track *track, ObObstacle *obstacle)
{
  ObBox before = track->last.box, now = obstacle->box;

  double seconds = track->unseen + SETTLING_SECONDS;

  track->dx +=
      (now.x - before.x + (now.width - before.width) / 2 - track->unseen * track->dx) / seconds;
  track->dy +=
      (now.y - before.y + (now.height - before.height) / 2 - track->unseen * track->dy) / seconds;
  track->age += track->unseen;
  obstacle->id = track->last.id;
  obstacle->age = track->age;
  track->last = *obstacle;
  track->unseen = 0;
  track->matched = TRUE;
}

static void
pair_greedily (GArray *tracks, GArray *obstacles)
{
  g_autoptr (GArray) pairings = g_array_new (FALSE, FALSE, sizeof (Pairing));

  for (guint t = 0; t < tracks->len; t++) {
    for (guint o = 0; o < obstacles->len; o++) {
      const Track *track = &g_array_index (tracks, Track, t);
      Pairing pairing = { affinity (track, &g_array_index (obstacles, ObObstacle, o)), t, o };

      if (pairing.affinity >= MIN_AFFINITY)
        g_array_append_val (pairings, pairing);
    }
  }
  g_array_sort (pairings, by_falling_affinity);
  for (guint i = 0; i < pairings->len; i++) {
    const Pairing *pairing = &g_array_index (pairings, Pairing, i);
    Track *track = &g_array_index (tracks, Track, pairing->track);
    ObObstacle *obstacle = &g_array_index (obstacles, ObObstacle, pairing->obstacle);

    if (!track->matched && !obstacle->id)
      follow (track, obstacle);
  }
}

static guint
make_id (ObTracker *self)
{
  return self->last_id = self->last_id % G_MAXINT + 1;
}

void
ob_tracker_update (ObTracker *self, GArray *obstacles, double interval)
{
  if (!self->tracks)
    self->tracks = g_array_new (FALSE, FALSE, sizeof (Track));
  for (guint t = self->tracks->len; t-- > 0;) {
    Track *track = &g_array_index (self->tracks, Track, t);

    track->unseen += interval;
    if (!track->matched && track->unseen > MAX_MISSED_SECONDS)
      g_array_remove_index (self->tracks, t);
    else
      track->matched = FALSE;
  }
  pair_greedily (self->tracks, obstacles);
  for (guint o = 0; o < obstacles->len; o++) {
    ObObstacle *obstacle = &g_array_index (obstacles, ObObstacle, o);

    if (!obstacle->id) {
      obstacle->id = make_id (self);
      g_array_append_vals (self->tracks, &(Track){ .last = *obstacle, .matched = TRUE }, 1);
    }
  }
}

guint
ob_tracker_hand_over (ObTracker *self, const ObObstacle *obstacle)
{
  Pairing best = { 0 };
  guint id;

  for (guint t = 0; self->tracks && t < self->tracks->len; t++) {
    Pairing pairing = { affinity (&g_array_index (self->tracks, Track, t), obstacle), t };

    best = pairing.affinity > best.affinity ? pairing : best;
  }
  if (!self->tracks || best.affinity < MIN_AFFINITY)
    return make_id (self);
  id = g_array_index (self->tracks, Track, best.track).last.id;
  g_array_remove_index (self->tracks, best.track);
  return id;
}

void
ob_tracker_forget (ObTracker *self)
{
  g_clear_pointer (&self->tracks, g_array_unref);
}
