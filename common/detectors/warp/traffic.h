/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Finds the points that travel our way: those that keep pace with the vehicle or catch up, and
 * those that did so until both came to a stand. Scenery, parked cars and oncoming traffic fall back
 * at least as fast as the ground behind them. */

#pragma once

#include "detect/labeller.h"

typedef struct {
  ObPoint at;     /* in pixels of level 0 */
  float rate;     /* its speed forwards against the camera, over its depth: 1/s */
  gboolean gains; /* clearly; a reflection or a mark on the glass can only keep pace */
} ObTraveller;

/* Start from all zero. */
typedef struct {
  GArray *found; /* of ObTraveller */

  /*< private >*/
  ObArray histories[2];
  int count;
  guint serial;
} ObTraffic;

/* By the tracked corners. `lens` is that of level 0. */
void ob_traffic_find (ObTraffic *self, const ObMonoInput *input, const ObLens *lens);

/* Adds those in `box` that catch up too fast to be tracked. */
void ob_traffic_sweep (ObTraffic *self, const ObMonoInput *input, const ObLens *lens, ObBox box);

void ob_traffic_clear (ObTraffic *self);
