/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Where each corner was in the latest frames, with the camera's rotation taken out. */

#pragma once

#include "tracking/tracks.h"

#define OB_MAX_SPAN 24

typedef struct {
  guint id;
  int span;                    /* steps that it reaches back */
  ObPoint at[OB_MAX_SPAN + 1]; /* the newest first, all as the camera faces now */
} ObTrail;

/* Start from all zero. */
typedef struct {
  ObTrail *at;
  int count;
  int span;                     /* steps since the start */
  double ages[OB_MAX_SPAN + 1]; /* seconds back to each frame */

  /*< private >*/
  ObArray storage[2];
} ObTrails;

/* `turn` takes a distant point of the frame before to its place in this one. */
void ob_trails_extend (
    ObTrails *self, const ObTracks *tracks, const ObHomography *turn, double interval);

void ob_trails_clear (ObTrails *self);
