/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* From one camera's shots to its sightings: each object once, by whichever source knows it best. */

#pragma once

#include "detect/fusion/movers.h"
#include "detect/fusion/scene-flow.h"
#include "detect/fusion/surfaces.h"
#include "detect/tracker.h"

/* Start from all zero. */
typedef struct {
  /* Of the latest picture. */
  ObScenery scenery;
  ObMotion *motion;  /* as found upstream, or here from two views; may be NULL */
  GArray *sightings; /* of ObSighting */
  GArray *unplaced;  /* of ObObstacle: worth listing, but with no range or no box */

  /*< private >*/
  double interval;
  ObLattice lattice;
  ObSceneFlow scene_flow;
  ObBlobFinder blobs;
  ObMovers movers;
  ObSurfaces surfaces;
  ObTracker unplaced_ids;
  const ObDetection *source; /* of the lattice's labels during a shot, or NULL */
} ObObserver;

/* Sets the scenery and the motion. FALSE if the shot only repeats the latest picture. */
gboolean ob_observer_begin (ObObserver *self, const ObFusionSettings *settings, const ObShot *shot);

/* Sets the rest, `interval` seconds after the last picture. */
void ob_observer_look (ObObserver *self, const ObShot *shot, double interval);

void ob_observer_clear (ObObserver *self);
