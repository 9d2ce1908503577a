/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Rendered frames with their truth, for testing common/ without GStreamer. */

#pragma once

#include "base/array.h"
#include "image/luma.h"
#include "scene/film.h"

#define THINGS(...) \
  (const ObThing[]) \
  { \
    __VA_ARGS__, \
    { \
      OB_THING_END \
    } \
  }
#define NO_THINGS \
  (const ObThing[]) \
  { \
    { \
      OB_THING_END \
    } \
  }

typedef struct {
  /* These can be changed between frames. */
  ObScene scene;
  ObFilmSettings settings;
  ObFrame frame; /* of one view */

  /* The latest frame. */
  ObCamera *camera;
  ObPixels views[2];
  const ObStage *truth;

  /*< private >*/
  ObFilm *film;
  ObArray pixels;
  ObWarnings warnings;
  int count;
} Drive;

/* 70 degrees across, 1.3 m up, 4 degrees down, a baseline of 0.3 m, 15 frames a second. */
Drive *drive_new (ObScene scene, int n_views, int width, int height);
void drive_free (Drive *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Drive, drive_free)

void drive_next (Drive *self);

/* Sets rows `top` to `end` - 1 of every view to one grey. */
void drive_paint_over (Drive *self, int top, int end, guint8 grey);

/* Of the pixels that truly are `truth`, within `max_depth`, the share that is labelled `label`.
 * Protrusions count from 0.4 m to 1.9 m above the ground. */
double drive_share_labelled (const Drive *self, const ObDetection *detection, ObLabel truth,
    ObLabel label, double max_depth);

/* The nearest obstacle within a few degrees of `bearing`, or NULL. */
const ObObstacle *find_obstacle (const ObDetection *detection, double bearing, double tolerance);

/* A plane of seeded noise with its edges extended; `smoothing` passes blur it. */
ObPlane *noise_plane (int width, int height, guint32 seed, int smoothing);
